//! `Arbitrary`, for fuzzing.

use arbitrary::{Arbitrary, Error, Result, Unstructured};
use sds::Value;

use crate::Ziplist;

/// Makes a valid list of arbitrary [`Value`]s.
impl<'a> Arbitrary<'a> for Ziplist {
    fn arbitrary(input: &mut Unstructured<'a>) -> Result<Self> {
        let mut list = Self::new();
        for value in input.arbitrary_iter::<Value<'_>>()? {
            list.push_back(value?).map_err(|_| Error::IncorrectFormat)?;
        }
        Ok(list)
    }
}
