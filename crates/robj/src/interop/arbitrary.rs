//! `Arbitrary`, for fuzzing. Each object is built through its public methods, so it is valid.

use arbitrary::{Arbitrary, Error, Result, Unstructured};
use sds::Value;

use crate::hash::ExpireFlags;
use crate::stream::{ReadOptions, StreamId};
use crate::{Config, Hash, List, Object, Set, Str, Stream, UnixMillis, ZSet};

impl<'a> Arbitrary<'a> for Str {
    fn arbitrary(input: &mut Unstructured<'a>) -> Result<Self> {
        Value::arbitrary(input).map(Self::from)
    }
}

impl<'a> Arbitrary<'a> for List {
    fn arbitrary(input: &mut Unstructured<'a>) -> Result<Self> {
        input.arbitrary_iter::<Value<'_>>()?.collect()
    }
}

/// Half of the sets have only integers.
impl<'a> Arbitrary<'a> for Set {
    fn arbitrary(input: &mut Unstructured<'a>) -> Result<Self> {
        if input.arbitrary()? {
            input.arbitrary_iter::<i64>()?.collect()
        } else {
            input.arbitrary_iter::<Value<'_>>()?.collect()
        }
    }
}

impl<'a> Arbitrary<'a> for ZSet {
    fn arbitrary(input: &mut Unstructured<'a>) -> Result<Self> {
        let mut zset = Self::new();
        while input.arbitrary()? {
            // Small whole scores give ties, and are stored as integers.
            let score = match input.arbitrary::<Option<f64>>()? {
                Some(score) if score.is_nan() => f64::INFINITY.copysign(score),
                Some(score) => score,
                None => input.int_in_range(-3..=3_i8)?.into(),
            };
            zset.extend([(Value::arbitrary(input)?, score)]);
        }
        Ok(zset)
    }
}

/// Half of the hashes have no field with an expiry.
impl<'a> Arbitrary<'a> for Hash {
    fn arbitrary(input: &mut Unstructured<'a>) -> Result<Self> {
        let (mut hash, config, timed) = (Self::new(), Config::default(), input.arbitrary()?);
        while input.arbitrary()? {
            let (field, value): (Value<'_>, Value<'_>) = input.arbitrary()?;
            hash.insert(field, value, &config);
            if timed && input.arbitrary()? {
                valid(hash.expire_at(
                    field,
                    time(input)?,
                    ExpireFlags::empty(),
                    UnixMillis(0),
                    &config,
                ))?;
            }
        }
        Ok(hash)
    }
}

/// A stream may have deleted entries, groups, consumers and pending entries.
impl<'a> Arbitrary<'a> for Stream {
    fn arbitrary(input: &mut Unstructured<'a>) -> Result<Self> {
        let (mut stream, config) = (Self::new(), Config::default());
        while input.int_in_range(0..=7_u8)? > 0 {
            let group = input.choose(&["a", "b"])?;
            match input.choose_index(4)? {
                0 | 1 => {
                    let mut fields: Vec<(Value<'_>, Value<'_>)> = input.arbitrary()?;
                    fields.push(input.arbitrary()?);
                    valid(stream.add(time(input)?, fields.iter().copied(), &config))?;
                }
                2 => {
                    let index = input.int_in_range(0..=stream.len())?;
                    if let Some(id) = stream.iter().nth(index).map(|entry| entry.id()) {
                        stream.remove(id);
                    }
                }
                _ if stream.group(group).is_none() => {
                    valid(stream.create_group(group, StreamId::new(0, 0)))?;
                }
                _ => {
                    let consumer = Value::arbitrary(input)?.to_text();
                    let options = ReadOptions::default().count(input.int_in_range(1..=3)?);
                    valid(stream.read_group(group, consumer, options, time(input)?, &config))?;
                }
            }
        }
        Ok(stream)
    }
}

/// Makes any type but [`Opaque`](crate::Opaque). A collection may be empty.
impl<'a> Arbitrary<'a> for Object {
    fn arbitrary(input: &mut Unstructured<'a>) -> Result<Self> {
        match input.choose_index(6)? {
            0 => input.arbitrary().map(Self::Str),
            1 => input.arbitrary().map(Self::List),
            2 => input.arbitrary().map(Self::Set),
            3 => input.arbitrary().map(Self::ZSet),
            4 => input.arbitrary().map(Self::Hash),
            _ => input.arbitrary().map(Self::Stream),
        }
    }
}

/// Returns a time between 1970 and 2109, which every profile accepts.
fn time(input: &mut Unstructured<'_>) -> Result<UnixMillis> {
    input.int_in_range(1..=1 << 42).map(UnixMillis)
}

fn valid<T>(outcome: std::result::Result<T, crate::Error>) -> Result<()> {
    outcome.map(drop).map_err(|_| Error::IncorrectFormat)
}
