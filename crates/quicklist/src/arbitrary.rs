//! Lists made from a fuzzer's bytes.

use arbitrary::{Arbitrary, Result, Unstructured};
use sds::Value;

use crate::{Fill, NodeFormat, QuickList};

/// Makes any size limit or a small count, so that short input can fill several nodes.
impl<'a> Arbitrary<'a> for Fill {
    fn arbitrary(input: &mut Unstructured<'a>) -> Result<Self> {
        input.int_in_range(-5..=16).map(Self::from_setting)
    }
}

/// Makes a list with arbitrary options and items.
impl<'a, F: NodeFormat> Arbitrary<'a> for QuickList<F> {
    fn arbitrary(input: &mut Unstructured<'a>) -> Result<Self> {
        let mut list = Self::with_options(input.arbitrary()?, input.int_in_range(0..=3)?);
        for value in input.arbitrary_iter::<Value<'_>>()? {
            list.push_back(value?);
        }
        Ok(list)
    }
}
