//! Seeded quickcheck runs of a structure against a plain model.
//!
//! A model is a function from a list of [`Step`]s to a panic or nothing. quickcheck generates and
//! shrinks the lists in tests, and [`steps_from_bytes`] lets a fuzzer drive the same function.

use std::cell::RefCell;
use std::collections::BTreeSet;
use std::fmt::Debug;

use quickcheck::{Arbitrary, Gen, QuickCheck};

use crate::Draw;

/// An enum of operations, declared with [`operations!`](crate::operations).
pub trait Operation: Copy + Debug + 'static {
    /// Every variant, repeated by its weight.
    fn weighted() -> Vec<Self>;
}

/// Declares an enum of operations, each with the weight by which it is picked. The generator is
/// derived from the declaration, so it cannot leave a variant out.
#[macro_export]
macro_rules! operations {
    ($name:ident { $($variant:ident: $weight:expr),+ $(,)? }) => {
        #[derive(Clone, Copy, Debug, PartialEq)]
        pub(crate) enum $name { $($variant),+ }

        impl $crate::model::Operation for $name {
            fn weighted() -> Vec<Self> {
                [$(vec![Self::$variant; $weight]),+].concat()
            }
        }
    };
}

/// One operation and the seed of its arguments.
#[derive(Clone, Debug)]
pub struct Step<Op> {
    op: Op,
    seed: u64,
}

impl<Op: Operation> Step<Op> {
    /// Marks the operation as reached, and returns it with its arguments.
    pub fn begin(&self) -> (Op, Draw) {
        reach(self.op);
        (self.op, Draw::new(self.seed))
    }

    /// A source for choices made before the first step, such as a configuration.
    pub fn setup(steps: &[Self]) -> Draw {
        Draw::new(steps.first().map_or(0, |step| !step.seed))
    }
}

impl<Op: Operation> Arbitrary for Step<Op> {
    fn arbitrary(g: &mut Gen) -> Self {
        let op = *g.choose(&Op::weighted()).expect("at least one operation");
        // quickcheck favours a few special integers; two draws make repeats rare.
        Self { op, seed: u64::arbitrary(g) ^ u64::arbitrary(g).rotate_left(17) }
    }
}

/// Reads a fuzzer's input as steps of four bytes each.
pub fn steps_from_bytes<Op: Operation>(bytes: &[u8]) -> Vec<Step<Op>> {
    let ops = Op::weighted();
    let step = |&[op, a, b, c]: &[u8; 4]| Step {
        op: ops[usize::from(op) % ops.len()],
        seed: u32::from_le_bytes([a, b, c, 0]).into(),
    };
    bytes.as_chunks().0.iter().map(step).collect()
}

thread_local! {
    static REACHED: RefCell<BTreeSet<String>> = const { RefCell::new(BTreeSet::new()) };
}

/// Records that this thread's test has reached `state`.
pub fn reach(state: impl Debug) {
    REACHED.with_borrow_mut(|reached| reached.insert(format!("{state:?}")));
}

/// Asserts that this thread's test has reached each of `states`.
pub fn assert_reached(states: impl IntoIterator<Item: Debug>) {
    for state in states {
        let state = format!("{state:?}");
        assert!(REACHED.with_borrow(|reached| reached.contains(&state)), "never reached {state}");
    }
}

/// Runs `model` on `cases` lists of up to `most_steps` steps, and asserts that every operation ran.
pub fn check<Op: Operation>(cases: u64, most_steps: usize, model: fn(Vec<Step<Op>>)) {
    const SEED: u64 = 0x726f_626a;
    QuickCheck::new().rng(Gen::from_size_and_seed(most_steps, SEED)).tests(cases).quickcheck(model);
    assert_reached(Op::weighted());
}

/// Asserts that `actual` yields `expected` when both are read from either end at random, and that
/// its length is right throughout.
pub fn assert_same_from_both_ends<T: PartialEq<U> + Debug, U: Debug>(
    mut actual: impl DoubleEndedIterator<Item = T> + ExactSizeIterator,
    expected: impl IntoIterator<Item = U>,
    draw: &mut Draw,
) {
    let mut expected = expected.into_iter().collect::<Vec<_>>().into_iter();
    loop {
        assert_eq!(actual.len(), expected.len());
        let skip = if draw.one_in(8) { draw.below(5) } else { 0 };
        let pair = match (draw.one_in(2), skip) {
            (true, 0) => (actual.next(), expected.next()),
            (true, _) => (actual.nth(skip), expected.nth(skip)),
            (false, 0) => (actual.next_back(), expected.next_back()),
            (false, _) => (actual.nth_back(skip), expected.nth_back(skip)),
        };
        match pair {
            (Some(actual), Some(expected)) => assert_eq!(actual, expected),
            (None, None) => {
                return assert!(actual.next().is_none() && actual.next_back().is_none());
            }
            (actual, expected) => panic!("got {actual:?}, expected {expected:?}"),
        }
    }
}
