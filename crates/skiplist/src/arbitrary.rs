//! Lists and maps made from a fuzzer's bytes.
//!
//! The seed is fixed, so the same bytes always give the same towers.

use arbitrary::{Arbitrary, Result, Unstructured};

use crate::{SkipList, SkipMap};

fn fill<C: Extend<T>, T>(mut empty: C, items: impl Iterator<Item = Result<T>>) -> Result<C> {
    for item in items {
        empty.extend([item?]);
    }
    Ok(empty)
}

impl<'a, T: Arbitrary<'a> + Ord> Arbitrary<'a> for SkipList<T> {
    fn arbitrary(input: &mut Unstructured<'a>) -> Result<Self> {
        fill(Self::with_seed(0), input.arbitrary_iter::<T>()?)
    }

    fn arbitrary_take_rest(input: Unstructured<'a>) -> Result<Self> {
        fill(Self::with_seed(0), input.arbitrary_take_rest_iter::<T>()?)
    }
}

impl<'a, K: Arbitrary<'a> + Ord, V: Arbitrary<'a>> Arbitrary<'a> for SkipMap<K, V> {
    fn arbitrary(input: &mut Unstructured<'a>) -> Result<Self> {
        fill(Self::with_seed(0), input.arbitrary_iter::<(K, V)>()?)
    }

    fn arbitrary_take_rest(input: Unstructured<'a>) -> Result<Self> {
        fill(Self::with_seed(0), input.arbitrary_take_rest_iter::<(K, V)>()?)
    }
}
