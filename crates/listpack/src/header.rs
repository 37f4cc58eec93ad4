//! The frame around the entries. Both fields are little-endian.
//!
//! ```text
//! | total bytes u32 | count u16 | entries | ff |
//!
//!   0d000000          0200        816602 817602   ff      the list ["f", "v"]
//! ```

use packed::END;

pub(crate) const SIZE: usize = 6;

pub(crate) const EMPTY: [u8; SIZE + 1] = [7, 0, 0, 0, 0, 0, END];

pub(crate) fn total(list: &[u8]) -> u32 {
    u32::from_le_bytes([list[0], list[1], list[2], list[3]])
}

#[inline(always)]
pub(crate) fn count(list: &[u8]) -> u16 {
    let &[.., low, high] = list.first_chunk::<SIZE>().expect("the header is whole");
    u16::from_le_bytes([low, high])
}

/// Writes the header of `list`, whose length is its total.
#[inline(always)]
pub(crate) fn write(list: &mut [u8], count: u16) {
    let total = list.len() as u32;
    let header = &mut list[..SIZE];
    header[..4].copy_from_slice(&total.to_le_bytes());
    header[4..].copy_from_slice(&count.to_le_bytes());
}
