//! Reading a packed list.

use core::marker::PhantomData;
use core::ops::{Range, RangeBounds};
use core::{fmt, iter};

use sds::Value;

use crate::{COUNT_UNKNOWN, Format, Iter, clamp};

/// The bytes of a valid list in the format `F`.
pub struct View<'a, F> {
    /// The whole list, from the header to the end byte.
    pub bytes: &'a [u8],
    format: PhantomData<F>,
}

impl<'a, F: Format> View<'a, F> {
    /// Validates `bytes`.
    pub fn from_bytes(bytes: &'a [u8]) -> Result<Self, F::Error> {
        F::validate(bytes)?;
        Ok(Self::trusted(bytes))
    }

    /// Wraps bytes that were a valid list before. Other bytes cause panics or wrong answers.
    #[inline]
    pub fn trusted(bytes: &'a [u8]) -> Self {
        Self { bytes, format: PhantomData }
    }

    /// Returns the number of entries, walking them if the count field has saturated.
    #[inline]
    pub fn len(self) -> usize {
        match F::count(self.bytes) {
            COUNT_UNKNOWN => self.count_up_to(usize::MAX),
            count => count.into(),
        }
    }

    /// Returns whether there are no entries.
    #[inline]
    pub fn is_empty(self) -> bool {
        self.end() == F::HEADER_SIZE
    }

    /// Returns the first value.
    #[inline]
    pub fn front(self) -> Option<Value<'a>> {
        self.value_at(F::HEADER_SIZE)
    }

    /// Returns the last value.
    #[inline]
    pub fn back(self) -> Option<Value<'a>> {
        self.value_at(self.before(self.end())?)
    }

    /// Returns the value at `index`.
    pub fn get(self, index: usize) -> Option<Value<'a>> {
        self.value_at(self.offset_of(index).ok()?)
    }

    /// Iterates over all the values.
    #[inline]
    pub fn iter(self) -> Iter<'a, F> {
        Iter::new(self, F::HEADER_SIZE..self.end(), self.len())
    }

    /// Iterates over the values at those indexes of `range` that exist.
    #[inline]
    pub fn range(self, range: impl RangeBounds<usize>) -> Iter<'a, F> {
        let len = self.len();
        let range = clamp(range, len);
        Iter::new(self, self.walk_to(range.start, len)..self.walk_to(range.end, len), range.len())
    }

    /// Iterates over the offsets that each entry covers.
    pub fn spans(self) -> impl Iterator<Item = Range<usize>> {
        let span = move |offset| (offset < self.end()).then(|| offset..self.after(offset));
        iter::successors(span(F::HEADER_SIZE), move |previous| span(previous.end))
    }

    /// Returns the offset of the end byte.
    #[inline]
    pub fn end(self) -> usize {
        self.bytes.len() - 1
    }

    /// Returns the offset that follows the entry at `offset`.
    #[inline]
    pub fn after(self, offset: usize) -> usize {
        offset + F::decode(&self.bytes[offset..]).1
    }

    /// Returns the offset of the entry that ends at `offset`, if one does.
    #[inline]
    pub(crate) fn before(self, offset: usize) -> Option<usize> {
        (offset > F::HEADER_SIZE).then(|| offset - F::size_before(self.bytes, offset))
    }

    #[inline]
    pub(crate) fn value_at(self, offset: usize) -> Option<Value<'a>> {
        (offset < self.end()).then(|| F::decode(&self.bytes[offset..]).0)
    }

    #[cold]
    pub(crate) fn count_up_to(self, most: usize) -> usize {
        self.spans().take(most).count()
    }

    /// Returns the offset of entry `index`, or of the end byte if `index` is the length.
    pub(crate) fn offset_of(self, index: usize) -> Result<usize, F::Error> {
        let len = self.len();
        if index <= len { Ok(self.walk_to(index, len)) } else { Err(F::out_of_range(index, len)) }
    }

    /// Walks to `index` from the nearer end of the list, which has `len` entries.
    fn walk_to(self, index: usize, len: usize) -> usize {
        if index <= len - index {
            (0..index).fold(F::HEADER_SIZE, |offset, _| self.after(offset))
        } else {
            (index..len).fold(self.end(), |offset, _| offset - F::size_before(self.bytes, offset))
        }
    }
}

impl<F> Clone for View<'_, F> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<F> Copy for View<'_, F> {}

impl<F: Format> PartialEq for View<'_, F> {
    fn eq(&self, other: &Self) -> bool {
        self.bytes == other.bytes || self.iter().eq(other.iter())
    }
}

impl<F: Format> fmt::Debug for View<'_, F> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.iter().fmt(f)
    }
}
