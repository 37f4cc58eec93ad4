//! Byte strings with their length in front.
//!
//! ```text
//! 00 .. fd               a length below 254
//! fe + 2 bytes           a little-endian length
//! ff + 8 bytes           a little-endian length
//! ```

const TWO_BYTES: u8 = 0xfe;
const EIGHT_BYTES: u8 = 0xff;

/// The room that a string of `len` bytes takes with its length.
#[inline]
pub(crate) fn size(len: usize) -> usize {
    match len {
        ..0xfe => 1 + len,
        0xfe..=0xffff => 3 + len,
        _ => 9 + len,
    }
}

/// Writes `bytes` and their length at the start of `room`, and returns the rest of it.
#[inline]
pub(crate) fn write<'a>(room: &'a mut [u8], bytes: &[u8]) -> &'a mut [u8] {
    let (used, rest) = room.split_at_mut(size(bytes.len()));
    let (head, body) = used.split_at_mut(used.len() - bytes.len());
    if let [only] = head {
        *only = bytes.len() as u8;
    } else {
        let width = head.len() - 1;
        head[0] = if width == 2 { TWO_BYTES } else { EIGHT_BYTES };
        head[1..].copy_from_slice(&(bytes.len() as u64).to_le_bytes()[..width]);
    }
    packed::copy_short(body, bytes);
    rest
}

/// The string that was written at the start of `stored`, and what follows it.
#[inline(always)]
pub(crate) fn read(stored: &[u8]) -> (&[u8], &[u8]) {
    match stored {
        [len @ ..TWO_BYTES, rest @ ..] => rest.split_at(usize::from(*len)),
        [TWO_BYTES, low, high, rest @ ..] => {
            rest.split_at(u16::from_le_bytes([*low, *high]).into())
        }
        _ => read_long(stored),
    }
}

#[cold]
fn read_long(stored: &[u8]) -> (&[u8], &[u8]) {
    let (len, rest) = stored[1..].split_first_chunk().expect("a length was written here");
    rest.split_at(u64::from_le_bytes(*len) as usize)
}
