//! Reading and validating a borrowed buffer.

use core::fmt;
use core::ops::{Bound, RangeBounds};

use rand::{Rng, RngExt};

use crate::layout::HEADER_SIZE;
use crate::{Error, Iter, Width, search};

/// A valid intset in someone else's buffer, which may have any alignment. Make one with
/// [`from_bytes`](Self::from_bytes) or [`IntSet::as_view`](crate::IntSet::as_view).
#[derive(Clone, Copy)]
pub struct IntSetView<'a> {
    bytes: &'a [u8],
}

impl<'a> IntSetView<'a> {
    /// Validates `bytes` in one pass, without copying them.
    ///
    /// # Errors
    ///
    /// If the header is wrong or the members are not strictly ascending.
    pub fn from_bytes(bytes: &'a [u8]) -> Result<Self, Error> {
        let (header, members) =
            bytes.split_first_chunk::<HEADER_SIZE>().ok_or(Error::TooShort { len: bytes.len() })?;
        let header = u64::from_le_bytes(*header);
        let (width, count) = (header as u32, header >> 32);
        if !matches!(width, 2 | 4 | 8) {
            return Err(Error::BadWidth { width });
        }
        let claimed = count * u64::from(width);
        if claimed != members.len() as u64 {
            return Err(Error::SizeMismatch { claimed, actual: members.len() });
        }
        let view = Self { bytes };
        match view.iter().zip(view.iter().skip(1)).position(|(a, b)| a >= b) {
            Some(index) => {
                Err(Error::Unsorted { offset: HEADER_SIZE + (index + 1) * width as usize })
            }
            None => Ok(view),
        }
    }

    /// Wraps bytes that were a valid intset before. Other bytes cause panics or wrong answers.
    #[doc(hidden)]
    #[inline]
    pub fn trusted(bytes: &'a [u8]) -> Self {
        Self { bytes }
    }

    /// Returns the whole intset, header included.
    pub fn as_bytes(self) -> &'a [u8] {
        self.bytes
    }

    #[inline]
    pub(crate) fn members(self) -> &'a [u8] {
        &self.bytes[HEADER_SIZE..]
    }

    /// Returns the size of each member.
    #[inline]
    pub fn width(self) -> Width {
        match self.bytes[0] {
            2 => Width::Bits16,
            4 => Width::Bits32,
            _ => Width::Bits64,
        }
    }

    /// Returns the number of members.
    #[inline]
    pub fn len(self) -> usize {
        self.members().len() >> self.width().size().trailing_zeros()
    }

    /// Returns whether there are no members.
    pub fn is_empty(self) -> bool {
        self.members().is_empty()
    }

    /// Returns whether `member` is present.
    #[inline]
    pub fn contains(self, member: i64) -> bool {
        search::contains(self.width(), self.members(), member)
    }

    pub(crate) fn position(self, member: i64) -> Result<usize, usize> {
        search::position(self.width(), self.members(), member)
    }

    /// Returns how many members are less than `member`, or `None` if it is absent.
    pub fn rank(self, member: i64) -> Option<usize> {
        self.position(member).ok()
    }

    /// Returns the member of this rank, counting from 0.
    pub fn select(self, rank: usize) -> Option<i64> {
        self.iter().nth(rank)
    }

    /// Returns the least member.
    pub fn first(self) -> Option<i64> {
        self.iter().next()
    }

    /// Returns the greatest member.
    pub fn last(self) -> Option<i64> {
        self.iter().next_back()
    }

    /// Returns a member chosen uniformly.
    pub fn random(self, rng: &mut (impl Rng + ?Sized)) -> Option<i64> {
        self.select(rng.random_range(0..self.len().max(1)))
    }

    /// Iterates over the members in ascending order.
    pub fn iter(self) -> Iter<'a> {
        Iter::new(self, 0..self.len())
    }

    /// Iterates over the members within `range`, in ascending order. A reversed range is empty.
    pub fn range(self, range: impl RangeBounds<i64>) -> Iter<'a> {
        let before = |&member: &i64| self.position(member).unwrap_or_else(|index| index);
        let after = |&member: &i64| self.position(member).map_or_else(|index| index, |at| at + 1);
        let start = match range.start_bound() {
            Bound::Included(member) => before(member),
            Bound::Excluded(member) => after(member),
            Bound::Unbounded => 0,
        };
        let end = match range.end_bound() {
            Bound::Included(member) => after(member),
            Bound::Excluded(member) => before(member),
            Bound::Unbounded => self.len(),
        };
        Iter::new(self, start..end.max(start))
    }
}

/// Sets are equal if their members are, whatever their widths.
impl PartialEq for IntSetView<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.len() == other.len() && self.iter().eq(*other)
    }
}

impl Eq for IntSetView<'_> {}

impl fmt::Debug for IntSetView<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_set().entries(*self).finish()
    }
}
