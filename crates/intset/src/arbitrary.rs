//! `Arbitrary`, for fuzzing.

use arbitrary::{Arbitrary, Result, Unstructured};

use crate::IntSet;

/// Picks a width first, so that narrow sets are as likely as wide ones.
impl<'a> Arbitrary<'a> for IntSet {
    fn arbitrary(input: &mut Unstructured<'a>) -> Result<Self> {
        fn members<'a, T: Arbitrary<'a> + Into<i64>>(
            input: &mut Unstructured<'a>,
        ) -> Result<IntSet> {
            input.arbitrary_iter::<T>()?.map(|member| member.map(T::into)).collect()
        }
        match input.choose_index(3)? {
            0 => members::<i16>(input),
            1 => members::<i32>(input),
            _ => members::<i64>(input),
        }
    }
}
