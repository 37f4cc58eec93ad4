//! IDs in arguments and in replies.

use std::ops::RangeInclusive;

use crate::Value;
use crate::command::args::Arg;
use crate::command::out::Out;
use crate::command::refusal::{Outcome, Refusal};
use crate::command::shapes::Shape;
use crate::stream::{NewId, StreamError, StreamId};

/// Servers refuse a longer argument as an ID.
const MAX_TEXT: usize = 127;

impl Shape for StreamId {
    #[inline]
    fn write(self, out: &mut Out<'_>) {
        const LONGEST: usize = "18446744073709551615-18446744073709551615".len();
        let (mut text, mut digits) = ([b'-'; LONGEST], itoa::Buffer::new());
        let millis = digits.format(self.millis).as_bytes();
        let start = millis.len() + 1;
        packed::copy_short(&mut text, millis);
        let seq = digits.format(self.seq).as_bytes();
        packed::copy_short(&mut text[start..], seq);
        out.bulk(Value::Bytes(&text[..start + seq.len()]));
    }
}

/// The text of an ID, which a NUL ends as it ends a C string.
fn text_of(arg: Arg<'_>) -> Option<&[u8]> {
    arg.split(|&byte| byte == 0).next().filter(|_| arg.len() <= MAX_TEXT)
}

/// The time in `millis[-seq]`, and the text of the sequence if there is one.
#[inline]
fn halves(arg: Arg<'_>) -> Option<(u64, Option<&[u8]>)> {
    let mut parts = text_of(arg)?.splitn(2, |&byte| byte == b'-');
    Some((number(parts.next()?)?, parts.next()))
}

/// Reads half of an ID. A plain negative integer is refused. Any other text goes to C's `strtoull`
/// on a server, which takes leading white space, a sign and leading zeros.
#[inline]
fn number(text: &[u8]) -> Option<u64> {
    if let Some(int) = Value::Bytes(text).to_int() {
        return int.try_into().ok();
    }
    let start = text.iter().position(|byte| !matches!(byte, b' ' | b'\t'..=b'\r'))?;
    match str::from_utf8(&text[start..]).ok()?.split_at_checked(1)? {
        ("-", digits) if !digits.starts_with('+') => digits.parse().ok().map(u64::wrapping_neg),
        _ => str::from_utf8(&text[start..]).ok()?.parse().ok(),
    }
}

#[inline]
fn with_default_seq(arg: Arg<'_>, default: u64) -> Option<StreamId> {
    let (millis, seq) = halves(arg)?;
    Some(StreamId::new(millis, seq.map_or(Some(default), number)?))
}

fn valid<T>(parsed: Option<T>) -> Outcome<T> {
    parsed.ok_or_else(|| StreamError::InvalidId.into())
}

/// Reads `millis[-seq]`.
#[inline]
pub(super) fn exact(arg: Arg<'_>) -> Outcome<StreamId> {
    valid(with_default_seq(arg, 0))
}

/// The IDs in `args`, once all of them have been checked.
pub(super) fn all(args: &[Arg<'_>]) -> Outcome<Vec<StreamId>> {
    let mut ids = Vec::with_capacity(args.len());
    for arg in args {
        ids.push(exact(arg)?);
    }
    Ok(ids)
}

/// Reads the ID of a new entry, other than `*`.
pub(super) fn new(arg: Arg<'_>) -> Outcome<NewId> {
    match halves(arg) {
        Some((millis, Some(b"*"))) => Ok(NewId::NextIn(millis)),
        _ => exact(arg).map(NewId::Exact),
    }
}

/// Reads an ID, `-` or `+`.
pub(super) fn or_extreme(arg: Arg<'_>, default_seq: u64) -> Outcome<StreamId> {
    match text_of(arg) {
        Some(b"-") => Ok(StreamId::MIN),
        Some(b"+") => Ok(StreamId::MAX),
        _ => valid(with_default_seq(arg, default_seq)),
    }
}

/// Reads the least ID of a range. After `(`, the ID itself is left out.
pub(super) fn start(arg: Arg<'_>) -> Outcome<StreamId> {
    const EMPTY: Refusal = Refusal::new("ERR invalid start ID for the interval");
    arg.strip_prefix(b"(").map_or_else(|| or_extreme(arg, 0), |id| exact(id)?.next().ok_or(EMPTY))
}

/// Reads the two ends of a range. An end without a sequence takes in its whole millisecond.
pub(super) fn range(first: Arg<'_>, last: Arg<'_>) -> Outcome<RangeInclusive<StreamId>> {
    const EMPTY: Refusal = Refusal::new("ERR invalid end ID for the interval");
    let first = start(first)?;
    let last = match last.strip_prefix(b"(") {
        Some(id) => valid(with_default_seq(id, u64::MAX))?.previous().ok_or(EMPTY)?,
        None => or_extreme(last, u64::MAX)?,
    };
    Ok(first..=last)
}
