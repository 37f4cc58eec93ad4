//! `Arbitrary`, for fuzzing.

use arbitrary::{Arbitrary, Result, Unstructured};

use crate::{Sds, Value};

/// Makes bytes or an integer. Integers of every width are equally likely.
impl<'a> Arbitrary<'a> for Value<'a> {
    fn arbitrary(input: &mut Unstructured<'a>) -> Result<Self> {
        Ok(match input.arbitrary::<u8>()? {
            tag @ 0..0x80 => Self::Bytes(input.bytes(usize::from(tag % 32).min(input.len()))?),
            0x80..0xc0 => Self::Bytes(input.arbitrary()?),
            tag => Self::Int(input.arbitrary::<i64>()? >> (tag % 64)),
        })
    }
}

/// Makes the text of an arbitrary [`Value`].
impl<'a> Arbitrary<'a> for Sds {
    fn arbitrary(input: &mut Unstructured<'a>) -> Result<Self> {
        Value::arbitrary(input).map(Self::from)
    }

    fn arbitrary_take_rest(input: Unstructured<'a>) -> Result<Self> {
        Ok(input.take_rest().into())
    }
}
