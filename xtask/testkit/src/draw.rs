//! Seeded arguments that favour the values where encodings change.

use std::ops::Range;

use rand::rngs::SmallRng;
use rand::{RngExt, SeedableRng};

/// A seeded source of test arguments.
#[derive(Debug)]
pub struct Draw {
    /// The generator, for calls that take one.
    pub rng: SmallRng,
}

impl Draw {
    /// A source that always gives the same values for `seed`.
    pub fn new(seed: u64) -> Self {
        Self { rng: SmallRng::seed_from_u64(seed) }
    }

    /// A number in `0..bound`, or 0 if there is none.
    pub fn below(&mut self, bound: usize) -> usize {
        self.rng.random_range(0..bound.max(1))
    }

    /// True once in `n` calls.
    pub fn one_in(&mut self, n: usize) -> bool {
        self.below(n) == 0
    }

    /// One of `choices`.
    pub fn pick<T: Clone>(&mut self, choices: &[T]) -> T {
        choices[self.below(choices.len())].clone()
    }

    /// A range within `0..len`, usually short.
    pub fn range(&mut self, len: usize) -> Range<usize> {
        let start = self.below(len + 1);
        let most = if self.one_in(6) { len - start } else { (len - start).min(4) };
        start..start + self.below(most + 1)
    }

    /// An integer next to a limit of one of the packed integer widths.
    pub fn int(&mut self) -> i64 {
        let edge = (1_i128 << self.pick(&[0, 3, 4, 7, 12, 15, 23, 31, 63])) * self.pick(&[1, -1]);
        (edge + self.below(7) as i128 - 3).clamp(i64::MIN.into(), i64::MAX.into()) as i64
    }

    /// `len` arbitrary bytes.
    pub fn bytes(&mut self, len: usize) -> Vec<u8> {
        (0..len).map(|_| self.rng.random()).collect()
    }

    /// The text of a packed entry: an integer, something that only resembles one, or bytes whose
    /// length is near a limit of one of the string encodings.
    pub fn entry(&mut self) -> Vec<u8> {
        let len = match self.below(40) {
            0..12 => return self.int().to_string().into_bytes(),
            12..14 => return self.pick(&["007", "+1", "-0", "", "9223372036854775808"]).into(),
            14..28 => self.below(4),
            28..32 => self.pick(&[63, 64, 125, 126, 127, 128]),
            32..39 => 244 + self.below(12),
            _ => self.pick(&[4095, 4096, 16_377, 16_378, 16_379, 16_383, 16_384]),
        };
        vec![self.pick(&[b'a', b'b', 0, 0xfe, 0xff]); len]
    }
}
