//! Which subject each command is about, and the ids of subjects.

use rand::RngExt;
use rand::rngs::SmallRng;

use super::SEED;

/// The order in which a stream takes its subjects.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Order {
    /// From the first to the last, and round again.
    InTurn,
    /// Each once in a scrambled order, and round again.
    Scrambled,
    /// Any of them, each time.
    Random,
    /// Any of them or of as many others, each time.
    HalfAbsent,
    /// The subjects after them, in turn.
    New,
}

#[derive(Clone, Debug)]
pub(super) struct Subjects {
    order: Order,
    count: u64,
    taken: u64,
    /// The subject that was taken last.
    pub(super) last: u64,
}

impl Subjects {
    pub(super) fn new(order: Order, count: u64) -> Self {
        Self { order, count: count.max(1), taken: 0, last: 0 }
    }

    pub(super) fn take(&mut self, rng: &mut SmallRng) -> u64 {
        let turn = self.taken;
        self.taken += 1;
        self.last = match self.order {
            Order::InTurn => turn % self.count,
            Order::Scrambled => permute(turn % self.count, self.count),
            Order::Random => rng.random_range(0..self.count),
            Order::HalfAbsent => rng.random_range(0..2 * self.count),
            Order::New => self.count + turn,
        };
        self.last
    }
}

/// A permutation of the numbers of `bits` bits. Each step can be undone, so no two numbers meet.
pub(super) fn mix(number: u64, bits: u32) -> u64 {
    let mask = u64::MAX >> (64 - bits);
    (0..3).fold(number, |number, _| {
        let product = number.wrapping_add(SEED).wrapping_mul(0x9e37_79b9_7f4a_7c15) & mask;
        product ^ product >> bits.div_ceil(2)
    })
}

/// A permutation of `0..bound`: it mixes until the result is in range again.
pub(super) fn permute(mut number: u64, bound: u64) -> u64 {
    assert!(number < bound, "there are too few digits for subject {number}");
    loop {
        number = mix(number, bound.ilog2() + 1);
        if number < bound {
            return number;
        }
    }
}

#[test]
fn a_permutation_gives_every_number_once() {
    for bound in [1, 2, 9, 1024, 9000] {
        let mut numbers: Vec<u64> = (0..bound).map(|number| permute(number, bound)).collect();
        assert_eq!(numbers.is_sorted(), bound <= 2 && numbers[0] == 0);
        numbers.sort_unstable();
        assert!(numbers.into_iter().eq(0..bound));
    }
}
