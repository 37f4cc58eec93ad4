//! The frame around the entries. All three fields are little-endian. The tail is the offset of the
//! last entry, or of the end byte if there is none.
//!
//! ```text
//! | total bytes u32 | tail u32 | count u16 | entries | ff |
//!
//!   11000000          0d000000   0200        000166 030176   ff      the list ["f", "v"]
//! ```

use packed::END;

pub(crate) const SIZE: usize = 10;

pub(crate) const EMPTY: [u8; SIZE + 1] = [11, 0, 0, 0, 10, 0, 0, 0, 0, 0, END];

#[inline(always)]
fn field<const N: usize>(list: &[u8], offset: usize) -> [u8; N] {
    *list[..SIZE][offset..].first_chunk().expect("the header is whole")
}

pub(crate) fn total(list: &[u8]) -> u32 {
    u32::from_le_bytes(field(list, 0))
}

#[inline(always)]
pub(crate) fn tail(list: &[u8]) -> usize {
    u32::from_le_bytes(field(list, 4)) as usize
}

#[inline(always)]
pub(crate) fn count(list: &[u8]) -> u16 {
    u16::from_le_bytes(field(list, 8))
}

/// Writes the header of `list`, whose length is its total.
#[inline(always)]
pub(crate) fn write(list: &mut [u8], tail: usize, count: u16) {
    let total = list.len() as u32;
    let header = &mut list[..SIZE];
    header[..4].copy_from_slice(&total.to_le_bytes());
    header[4..8].copy_from_slice(&(tail as u32).to_le_bytes());
    header[8..].copy_from_slice(&count.to_le_bytes());
}
