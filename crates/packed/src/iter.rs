//! Iterating over a packed list.

use core::fmt;
use core::ops::Range;

use sds::{Sds, Value};

use crate::{Format, List, Needle, View};

/// The values of a borrowed list.
pub struct Iter<'a, F> {
    list: View<'a, F>,
    /// From the next entry to the end of the list.
    rest: &'a [u8],
    /// The offset just past the last entry not yet yielded.
    back: usize,
    len: usize,
}

impl<'a, F: Format> Iter<'a, F> {
    /// Iterates over the `len` entries that lie at `offsets`.
    #[inline]
    pub(crate) fn new(list: View<'a, F>, offsets: Range<usize>, len: usize) -> Self {
        Self { list, rest: &list.bytes[offsets.start..], back: offsets.end, len }
    }

    /// Returns the offset of the next entry.
    pub(crate) fn offset(&self) -> usize {
        self.list.bytes.len() - self.rest.len()
    }

    /// Skips to the first value with this text, looking at every `stride`th. Returns how many values
    /// were skipped, or `None` after skipping them all.
    #[inline]
    pub fn seek(&mut self, text: &[u8], stride: usize) -> Option<usize> {
        let needle = Needle::new(text);
        let (mut rest, mut index) = (self.rest, 0);
        while index < self.len {
            let (value, size) = F::decode(rest);
            if needle.matches(value) {
                (self.rest, self.len) = (rest, self.len - index);
                return Some(index);
            }
            rest = &rest[size..];
            let step = stride.clamp(1, self.len - index);
            for _ in 1..step {
                rest = &rest[F::decode(rest).1..];
            }
            index += step;
        }
        (self.rest, self.len) = (rest, 0);
        None
    }
}

impl<'a, F: Format> Iterator for Iter<'a, F> {
    type Item = Value<'a>;

    #[inline(always)]
    fn next(&mut self) -> Option<Value<'a>> {
        self.len = self.len.checked_sub(1)?;
        let (value, size) = F::decode(self.rest);
        self.rest = &self.rest[size..];
        Some(value)
    }

    #[inline]
    fn nth(&mut self, n: usize) -> Option<Value<'a>> {
        let (mut rest, skipped) = (self.rest, n.min(self.len));
        for _ in 0..skipped {
            rest = &rest[F::decode(rest).1..];
        }
        (self.rest, self.len) = (rest, self.len - skipped);
        self.next()
    }

    #[inline]
    fn size_hint(&self) -> (usize, Option<usize>) {
        (self.len, Some(self.len))
    }
}

impl<F: Format> DoubleEndedIterator for Iter<'_, F> {
    #[inline]
    fn next_back(&mut self) -> Option<Self::Item> {
        self.len = self.len.checked_sub(1)?;
        self.back = self.list.before(self.back)?;
        self.list.value_at(self.back)
    }

    #[inline]
    fn nth_back(&mut self, n: usize) -> Option<Self::Item> {
        for _ in 0..n.min(self.len) {
            (self.back, self.len) = (self.list.before(self.back)?, self.len - 1);
        }
        self.next_back()
    }
}

impl<F: Format> ExactSizeIterator for Iter<'_, F> {}

impl<F> Clone for Iter<'_, F> {
    fn clone(&self) -> Self {
        Self { ..*self }
    }
}

impl<F: Format> fmt::Debug for Iter<'_, F> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.clone()).finish()
    }
}

/// The values of an owned list, each copied out as text.
pub struct IntoIter<F> {
    list: List<F>,
    offsets: Range<usize>,
    len: usize,
}

impl<F: Format> IntoIter<F> {
    /// Iterates over all of `list`.
    pub fn new(list: List<F>) -> Self {
        Self { offsets: F::HEADER_SIZE..list.view().end(), len: list.view().len(), list }
    }
}

impl<F: Format> Iterator for IntoIter<F> {
    type Item = Sds;

    fn next(&mut self) -> Option<Sds> {
        self.len = self.len.checked_sub(1)?;
        let (value, size) = F::decode(&self.list.bytes[self.offsets.start..]);
        self.offsets.start += size;
        Some(value.into())
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        (self.len, Some(self.len))
    }
}

impl<F: Format> DoubleEndedIterator for IntoIter<F> {
    fn next_back(&mut self) -> Option<Sds> {
        self.len = self.len.checked_sub(1)?;
        self.offsets.end = self.list.view().before(self.offsets.end)?;
        self.list.view().value_at(self.offsets.end).map(Sds::from)
    }
}

impl<F> Clone for IntoIter<F> {
    fn clone(&self) -> Self {
        Self { list: self.list.clone(), offsets: self.offsets.clone(), len: self.len }
    }
}

impl<F: Format> fmt::Debug for IntoIter<F> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        Iter::new(self.list.view(), self.offsets.clone(), self.len).fmt(f)
    }
}
