//! Bitmaps: a [`Str`] that is read and written as bits.
//!
//! Bit 0 is the most significant bit of the first byte. Bits past the end read as 0, and a write
//! there pads the string with zeros.
//!
//! ```text
//! bit      0 1 2 3 4 5 6 7   8 9 ...
//! value    0 1 0 0 0 0 0 1   1 0 0 0 0 0 0 0      the bytes 41 80
//!                      '-- u4 --'                 the field of 4 bits at offset 6 is 6
//! ```
//!
//! ```
//! use robj::Str;
//! use robj::bitmap::Operation;
//!
//! let (mut monday, mut tuesday) = (Str::new(), Str::new());
//! for user in [1, 7, 8] {
//!     monday.set_bit(user, true)?;
//! }
//! tuesday.set_bit(7, true)?;
//! assert_eq!(monday.value().to_vec(), [0x41, 0x80]);
//!
//! let both = Str::combine(Operation::And, &[&monday, &tuesday]);
//! assert_eq!((both.count_ones(..), both.find_bit(true, ..)), (1, Some(7)));
//! # Ok::<(), robj::Error>(())
//! ```

mod combine;
mod count;
mod field;

use std::ops::{Bound, Range, RangeBounds};

pub use self::combine::Operation;
pub use self::field::{Field, Overflow};
pub use crate::error::BitmapError;
use crate::{Error, Str};

/// A write must start before this offset: 2³², the bits in [`Str::MAX_LEN`] bytes.
pub const MAX_BITS: u64 = 8 * Str::MAX_LEN as u64;

/// The index of the byte that holds the bit at `offset`.
#[inline]
fn byte_of(offset: u64) -> usize {
    usize::try_from(offset / 8).unwrap_or(usize::MAX)
}

/// The bit at `offset`, within its byte.
#[inline]
fn mask_of(offset: u64) -> u8 {
    0x80 >> (offset % 8)
}

/// Sets a bit and returns the old one, or returns `None` if it is past the end.
#[inline]
pub(crate) fn replace_bit(bytes: &mut [u8], offset: u64, bit: bool) -> Option<bool> {
    let (byte, mask) = (bytes.get_mut(byte_of(offset))?, mask_of(offset));
    let old = *byte & mask != 0;
    *byte = if bit { *byte | mask } else { *byte & !mask };
    Some(old)
}

/// A range of bits that is not empty, as whole bytes between two partial ones.
struct Span<'a> {
    /// The index of the first byte.
    start: usize,
    /// The first byte, and the mask of its bits that are in the range.
    head: (u8, u8),
    middle: &'a [u8],
    /// As `head`, for the last byte. Its mask is 0 if the range is all in the first.
    tail: (u8, u8),
}

impl<'a> Span<'a> {
    /// The part of `bits` that is within `bytes`, if there is any.
    #[inline]
    fn new(bytes: &'a [u8], bits: impl RangeBounds<u64>) -> Option<Self> {
        let Range { start, end } = clamp(bits, 8 * bytes.len() as u64);
        let last = end.checked_sub(1).filter(|&last| last >= start)?;
        let (head_mask, tail_mask) = (0xff >> (start % 8), 0xff << (7 - last % 8));
        let (head, middle, tail) = match &bytes[byte_of(start)..=byte_of(last)] {
            [] => return None,
            &[only] => ((only, head_mask & tail_mask), &[][..], (0, 0)),
            [head, middle @ .., tail] => ((*head, head_mask), middle, (*tail, tail_mask)),
        };
        Some(Self { start: byte_of(start), head, middle, tail })
    }
}

fn clamp(bits: impl RangeBounds<u64>, len: u64) -> Range<u64> {
    let start = match bits.start_bound() {
        Bound::Included(&start) => start,
        Bound::Excluded(start) => start.saturating_add(1),
        Bound::Unbounded => 0,
    };
    let end = match bits.end_bound() {
        Bound::Included(last) => last.saturating_add(1),
        Bound::Excluded(&end) => end,
        Bound::Unbounded => len,
    };
    start..end.min(len)
}

/// The string as a [bitmap](crate::bitmap).
impl Str {
    /// Returns the bit at `offset`.
    #[doc(alias = "GETBIT")]
    pub fn bit(&self, offset: u64) -> bool {
        self.value().to_text().get(byte_of(offset)).is_some_and(|byte| byte & mask_of(offset) != 0)
    }

    /// Sets the bit at `offset`, and returns what it was.
    ///
    /// # Errors
    ///
    /// If `offset` is [`MAX_BITS`] or more, or there is no memory for a longer string.
    #[doc(alias = "SETBIT")]
    pub fn set_bit(&mut self, offset: u64, bit: bool) -> Result<bool, Error> {
        Ok(replace_bit(self.open_bits(offset, 1)?, offset % 8, bit) == Some(true))
    }

    /// Counts the bits that are 1 in the range `bits`. The range is of bits, where `BITCOUNT` takes
    /// bytes by default.
    ///
    /// ```
    /// use robj::Str;
    ///
    /// let bitmap = Str::from(b"\xff\x01");
    /// assert_eq!((bitmap.count_ones(..), bitmap.count_ones(4..16)), (9, 5));
    /// ```
    #[doc(alias = "BITCOUNT")]
    pub fn count_ones(&self, bits: impl RangeBounds<u64>) -> u64 {
        let text = self.value().to_text();
        let Some(Span { head, middle, tail, .. }) = Span::new(&text, bits) else { return 0 };
        let ones = |(byte, mask): (u8, u8)| u64::from((byte & mask).count_ones());
        ones(head) + count::ones(middle) + ones(tail)
    }

    /// Returns the first offset in the range `bits` whose bit equals `bit`. The search stops at the
    /// end of the string, so it returns `None` for a 0 in a string of ones.
    ///
    /// ```
    /// use robj::Str;
    ///
    /// let seats = Str::from(b"\xff\x80");
    /// assert_eq!(seats.find_bit(false, ..), Some(9));
    /// assert_eq!(seats.find_bit(true, 9..), None);
    /// ```
    #[doc(alias = "BITPOS")]
    pub fn find_bit(&self, bit: bool, bits: impl RangeBounds<u64>) -> Option<u64> {
        let text = self.value().to_text();
        let Span { start, head, middle, tail } = Span::new(&text, bits)?;
        let filler = if bit { 0 } else { 0xff };
        let within = |index: usize, (byte, mask): (u8, u8)| {
            let found = (byte ^ filler) & mask;
            (found != 0).then(|| 8 * (start + index) as u64 + u64::from(found.leading_zeros()))
        };
        within(0, head).or_else(|| match count::first_other_than(filler, middle) {
            Some(index) => within(1 + index, (middle[index], 0xff)),
            None => within(1 + middle.len(), tail),
        })
    }

    /// The bytes that hold `width` bits from `offset`, to edit.
    #[inline]
    fn open_bits(&mut self, offset: u64, width: u32) -> Result<&mut [u8], Error> {
        if offset >= MAX_BITS {
            return Err(BitmapError::OffsetTooLarge { offset }.into());
        }
        let bytes = byte_of(offset)..byte_of(offset + u64::from(width) - 1) + 1;
        let text = self.open();
        if text.len() < bytes.end {
            // A new bitmap gets no spare room, since its first write is often its furthest.
            let exact = if text.is_empty() { bytes.end } else { 0 };
            let grown = text.try_reserve_exact(exact).and_then(|()| text.write_at(bytes.end, &[]));
            grown.or(Err(Error::AllocationFailed { bytes: bytes.end }))?;
        }
        Ok(&mut text[bytes])
    }
}
