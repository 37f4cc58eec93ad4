//! Reading and writing the parts of an entry.

use sds::Value;

/// The bytes of `value` if there are fewer than 64 and they are not an integer.
#[inline(always)]
pub fn short_text(value: Value<'_>) -> Option<&[u8]> {
    match value {
        Value::Bytes(bytes) if bytes.len() < 64 && value.to_int().is_none() => Some(bytes),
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
