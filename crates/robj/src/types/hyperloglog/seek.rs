//! Finding the run that holds a register.
//!
//! A plain walk must read each run to find the next, since the second byte of long zeros can look
//! like anything. But a byte is such a second byte just if the one before it looks like long zeros
//! and the one before that does not. So every byte can be judged alone, and the lengths of many runs
//! can be added at once. The rule fails only where three bytes in a row look like long zeros. No
//! server writes that, and there the plain walk takes over.

use super::sparse::Run;
use crate::types::simd;

/// How many bytes before a block are needed to judge its first.
const BEHIND: usize = 2;

/// Where a run starts.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Place {
    /// The offset from the first run.
    pub(super) at: usize,
    pub(super) register: usize,
}

#[derive(Debug, PartialEq)]
pub(super) struct Found {
    pub(super) place: Place,
    /// The run before it, or the same if the search started there.
    pub(super) previous: Place,
}

impl Place {
    pub(super) const FIRST: Self = Self { at: 0, register: 0 };

    /// Moves on to the run that holds register `index`, or to the end of the whole runs.
    pub(super) fn seek(mut self, runs: &[u8], index: usize) -> Found {
        let mut previous = self;
        while self.at < BEHIND
            && let Some(next) = self.after_run(runs, index)
        {
            (previous, self) = (self, next);
        }
        let mut start = self;
        simd::widest(
            #[inline(always)]
            || {
                while let Some(next) = self.after_block::<8>(runs, index) {
                    (start, self) = (self, next);
                }
                while let Some(next) = self.after_block::<1>(runs, index) {
                    (start, self) = (self, next);
                }
            },
        );
        // If a block ended just at the run, only a walk through that block finds the previous one.
        if self.after_run(runs, index).is_none() {
            self = start;
        }
        self.walk(previous, runs, index)
    }

    #[inline]
    fn walk(mut self, mut previous: Self, runs: &[u8], index: usize) -> Found {
        while let Some(next) = self.after_run(runs, index) {
            (previous, self) = (self, next);
        }
        Found { place: self, previous }
    }

    /// The place after `size` bytes and `len` registers, unless that is past register `index`.
    #[inline(always)]
    fn after(self, size: usize, len: usize, index: usize) -> Option<Self> {
        (self.register + len <= index)
            .then_some(Self { at: self.at + size, register: self.register + len })
    }

    #[inline]
    fn after_run(self, runs: &[u8], index: usize) -> Option<Self> {
        let run = Run::read(runs, self.at)?;
        self.after(run.size(), run.len(), index)
    }

    /// The place after the runs that start in the next `WORDS` words. Each word is eight bytes side by
    /// side, and a mark is 1 in the bytes that it holds for.
    #[inline(always)]
    fn after_block<const WORDS: usize>(self, runs: &[u8], index: usize) -> Option<Self> {
        const EACH: u64 = u64::from_ne_bytes([1; 8]);
        const EVEN_BYTES: u64 = 0x00ff_00ff_00ff_00ff;
        let looks_long = |word: u64| !word >> 7 & word >> 6 & EACH;
        let mask = |marks: u64| (marks << 8).wrapping_sub(marks);
        let pair_sums = |word: u64| (word & EVEN_BYTES) + (word >> 8 & EVEN_BYTES);
        let total = |sums: u64| (sums.wrapping_mul(0x0001_0001_0001_0001) >> 48) as usize;

        let window = runs.get(self.at.checked_sub(BEHIND)?..self.at + 8 * WORDS + 1)?;
        let (mut low_sums, mut high_sums, mut ambiguous) = (0, 0, 0);
        for word in 0..WORDS {
            let from = |offset: usize| u64::from_le_bytes(window[offset..].as_chunks().0[word]);
            let (earlier, last) = (looks_long(from(0)), looks_long(from(1)));
            let (bytes, following) = (from(BEHIND), from(BEHIND + 1));
            let (is_long, starts_run) = (looks_long(bytes), (last & !earlier) ^ EACH);
            let value_bits = mask(bytes >> 7 & EACH) & (0xfc * EACH);
            let low = (following & mask(is_long)) | (bytes & !mask(is_long) & !value_bits);
            low_sums += pair_sums(low & mask(starts_run)) + pair_sums(starts_run);
            high_sums += pair_sums(bytes & (0x3f * EACH) & mask(is_long & starts_run));
            ambiguous |= is_long & last & earlier;
        }
        let looks_long_at = |at: usize| window[BEHIND + at] >> 6 == 1;
        let overhang = looks_long_at(8 * WORDS - 1) & !looks_long_at(8 * WORDS - 2);
        let len = total(low_sums) + (total(high_sums) << 8);
        self.after(8 * WORDS + usize::from(overhang), len, index).filter(|_| ambiguous == 0)
    }
}

#[test]
fn seeking_by_blocks_ends_where_a_plain_walk_does() {
    let mut draw = testkit::Draw::new(1);
    for _ in 0..5000 {
        let (len, rarity) = (draw.below(400), draw.pick(&[2, 6, 40, 400]));
        let mut runs = draw.bytes(len);
        for byte in &mut runs {
            if *byte >> 6 == 1 && !draw.one_in(rarity) {
                *byte |= 0x80;
            }
        }
        let most = draw.pick(&[4000, 200_000]);
        let (first, index) = (Place::FIRST, draw.below(most));
        assert_eq!(first.seek(&runs, index), first.walk(first, &runs, index), "{runs:02x?}");
    }
}
