//! What the workspace's packed formats share. Not public API: it may change in any release.
//!
//! A ziplist and a listpack offer the same operations under the same names, so those are written
//! once, as macros that each crate expands. The crates themselves hold only what differs:
//!
//! | item | job |
//! | --- | --- |
//! | `header::{SIZE, EMPTY, count}` | the header's size, an empty list, and the count field |
//! | `entry::decode(bytes)` | the value and size of the entry that starts `bytes` |
//! | `entry::size_before(list, offset)` | the size of the entry that ends at `offset` |
//! | `entry::{Encoding, encoding, size}` | how an entry is stored, and the room that a value needs |
//! | `validate::validate(bytes)` | the check behind `from_bytes` |
//! | `push_at_end`, `insert_at`, `replace_at`, `remove_at`, `drop_first`, `drop_last` | edits by offset |
//! | `Error::OutOfRange` | a bad index |
#![allow(
    clippy::crate_in_macro_def,
    reason = "the macros name items of the crate that expands them"
)]

mod buffer;
mod cursor;
mod iter;
mod list;
mod needle;
mod traits;
mod view;

use core::ops::{Bound, Range, RangeBounds};

pub use buffer::Buffer;
pub use needle::Needle;

/// The byte that ends a packed list.
pub const END: u8 = 0xff;

/// The count field's value when the entries have to be counted by walking them.
pub const COUNT_UNKNOWN: u16 = u16::MAX;

fn bounds(range: impl RangeBounds<usize>, len: usize) -> (usize, usize) {
    let start = match range.start_bound() {
        Bound::Included(&start) => start,
        Bound::Excluded(&start) => start.saturating_add(1),
        Bound::Unbounded => 0,
    };
    let end = match range.end_bound() {
        Bound::Included(&last) => last.saturating_add(1),
        Bound::Excluded(&end) => end,
        Bound::Unbounded => len,
    };
    (start, end)
}

/// The indexes of `range`, which must lie within `0..len`.
///
/// # Errors
///
/// The index that is out of range.
pub fn resolve(range: impl RangeBounds<usize>, len: usize) -> Result<Range<usize>, usize> {
    match bounds(range, len) {
        (_, end) if end > len => Err(end),
        (start, end) if start > end => Err(start),
        (start, end) => Ok(start..end),
    }
}

/// The indexes of `range` that lie within `0..len`.
pub fn clamp(range: impl RangeBounds<usize>, len: usize) -> Range<usize> {
    let (start, end) = bounds(range, len);
    start.min(end).min(len)..end.min(len)
}

/// The bytes of `value` if there are fewer than 64 and they are not an integer.
#[inline(always)]
pub fn short_text(value: crate::Value<'_>) -> Option<&[u8]> {
    match value {
        crate::Value::Bytes(bytes) if bytes.len() < 64 && value.to_int().is_none() => Some(bytes),
        _ => None,
    }
}

/// Reads a signed little-endian integer of `N` bytes.
#[inline(always)]
pub fn read_int<const N: usize>(bytes: &[u8; N]) -> i64 {
    // Placing the bytes at the top and shifting down extends the sign.
    let mut wide = [0; 8];
    wide[8 - N..].copy_from_slice(bytes);
    i64::from_le_bytes(wide) >> (64 - 8 * N)
}

/// Whether `int` is a signed integer of `bits` bits.
#[inline(always)]
pub fn fits(int: i64, bits: u32) -> bool {
    int << (64 - bits) >> (64 - bits) == int
}

/// Copies `from` to `to`, of the same length. For the short strings that fill packed lists, two
/// overlapping fixed-size moves are several times faster than a call to `memcpy`.
#[inline(always)]
pub fn copy_short(to: &mut [u8], from: &[u8]) {
    #[inline(always)]
    fn ends<const N: usize>(to: &mut [u8], from: &[u8]) {
        let last = from.len() - N;
        to[..N].copy_from_slice(&from[..N]);
        to[last..][..N].copy_from_slice(&from[last..][..N]);
    }
    let to = &mut to[..from.len()];
    match from.len() {
        16..=32 => ends::<16>(to, from),
        8..16 => ends::<8>(to, from),
        4..8 => ends::<4>(to, from),
        _ => to.copy_from_slice(from),
    }
}
