//! Counting and searching whole bytes.
//!
//! The plain way to count takes the population count of each word. Vector instructions have no
//! cheap one, so this uses the method of Harley and Seal. Each bit position keeps a small binary
//! counter, whose digits lie in the words `ones`, `twos`, `fours` and `eights`. Logic gates add two
//! words into a digit at once. Only the carry out of the top needs counting: one word in sixteen.
//!
//! That is faster than memory. So the bytes are read as four streams, each a quarter of them, and
//! each is prefetched a little ahead. Four streams keep more loads in flight than one does.

use crate::types::simd;

/// Words that are worked on side by side.
const LANES: usize = 8;
const ROW: usize = 8 * LANES;

/// The rows that are taken from one stream at a time.
type Rows = [[u8; ROW]; 4];

const STREAMS: usize = 4;

/// How many turns ahead a stream is prefetched.
const AHEAD: usize = 8;

/// Adds the bits of `a` and `b` to `digit`, and returns the carries.
#[inline(always)]
fn add(digit: &mut u64, a: u64, b: u64) -> u64 {
    let odd = a ^ b;
    let carry = (a & b) | (odd & *digit);
    *digit ^= odd;
    carry
}

/// The digits of a counter for each bit of a row.
#[derive(Default)]
struct Counters {
    ones: [u64; LANES],
    twos: [u64; LANES],
    fours: [u64; LANES],
    eights: [u64; LANES],
}

impl Counters {
    /// Adds one word of each of four rows, and returns the carries that are worth four.
    #[inline(always)]
    fn add_four(&mut self, rows: &Rows, lane: usize) -> u64 {
        let word = |row: usize| u64::from_ne_bytes(rows[row].as_chunks().0[lane]);
        let first = add(&mut self.ones[lane], word(0), word(1));
        let second = add(&mut self.ones[lane], word(2), word(3));
        add(&mut self.twos[lane], first, second)
    }

    /// As [`add_four`](Self::add_four), for eight rows.
    #[inline(always)]
    fn add_eight(&mut self, rows: [&Rows; 2], lane: usize) -> u64 {
        let (first, second) = (self.add_four(rows[0], lane), self.add_four(rows[1], lane));
        add(&mut self.fours[lane], first, second)
    }
}

#[inline(always)]
fn count_words(words: impl IntoIterator<Item = u64>) -> u64 {
    words.into_iter().map(|word| u64::from(word.count_ones())).sum()
}

/// Counts four streams of equal length, which lie end to end in `all`.
#[inline(always)]
fn count_streams(all: &[Rows]) -> u64 {
    let (mut counters, mut sixteens) = (Counters::default(), [0; LANES]);
    let turns = all.len() / STREAMS;
    for turn in 0..turns {
        let at = |stream: usize| stream * turns + turn;
        for stream in 0..STREAMS {
            for row in &all[(at(stream) + AHEAD).min(all.len() - 1)] {
                dict::raw::prefetch(row);
            }
        }
        let (a, b, c, d) = (&all[at(0)], &all[at(1)], &all[at(2)], &all[at(3)]);
        for (lane, sixteens) in sixteens.iter_mut().enumerate() {
            let first = counters.add_eight([a, b], lane);
            let second = counters.add_eight([c, d], lane);
            *sixteens += u64::from(add(&mut counters.eights[lane], first, second).count_ones());
        }
    }
    let Counters { ones, twos, fours, eights } = counters;
    let digits = [eights, fours, twos, ones].into_iter();
    digits.fold(sixteens.iter().sum(), |total, digit| 2 * total + count_words(digit))
}

#[inline(always)]
fn count_bytes(bytes: &[u8]) -> u64 {
    let rows: &[Rows] = bytes.as_chunks().0.as_chunks().0;
    let streams = &rows[..rows.len() / STREAMS * STREAMS];
    let (words, tail) = bytes[size_of_val(streams)..].as_chunks();
    let in_streams = if streams.is_empty() { 0 } else { count_streams(streams) };
    in_streams
        + count_words(words.iter().map(|&word| u64::from_ne_bytes(word)))
        + count_words(tail.iter().map(|&byte| byte.into()))
}

/// The number of bits that are 1.
pub(super) fn ones(bytes: &[u8]) -> u64 {
    simd::widest(
        #[inline(always)]
        || count_bytes(bytes),
    )
}

/// The index of the first byte that is not `filler`.
pub(super) fn first_other_than(filler: u8, bytes: &[u8]) -> Option<usize> {
    // A test with no early exit inside a block becomes a few vector instructions.
    const BLOCK: usize = 128;
    let is_filler =
        |block: &&[u8; BLOCK]| block.iter().fold(0, |odd, byte| odd | (byte ^ filler)) == 0;
    let skipped = BLOCK * bytes.as_chunks().0.iter().take_while(is_filler).count();
    bytes[skipped..].iter().position(|&byte| byte != filler).map(|index| skipped + index)
}

#[test]
fn both_builds_of_the_count_agree_with_counting_each_byte() {
    let mut draw = testkit::Draw::new(1);
    for len in (0..80).chain([1023, 1024, 1025, 2048, 5000, 70_001]) {
        for bytes in [draw.bytes(len), vec![0xff; len]] {
            let plain: u64 = bytes.iter().map(|byte| u64::from(byte.count_ones())).sum();
            assert_eq!((ones(&bytes), count_bytes(&bytes)), (plain, plain), "{len} bytes");
        }
    }
}
