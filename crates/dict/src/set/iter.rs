//! The iterators over one set.

use core::fmt;
use core::iter::FusedIterator;

use super::DictSet;
use crate::iter::{Rest, mapped_iterator};
use crate::raw::Extraction;

/// The members of a borrowed set, from [`DictSet::iter`].
pub struct Iter<'a, T>(crate::Keys<'a, T, ()>);

/// The members of an owned set, from `into_iter` or [`DictSet::drain`].
pub struct IntoIter<T>(crate::IntoIter<T, ()>);

mapped_iterator!(['a, T] Iter<'a, T> => &'a T, |member| member;
    show [T] |(member, ())| member);
mapped_iterator!([T] IntoIter<T> => T, |(member, ())| member;
    show [T] |(member, ())| member);

impl<T> Clone for Iter<'_, T> {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}

/// The members that [`DictSet::extract_if`] removes.
#[must_use = "it removes nothing until it is advanced; `retain` removes without returning"]
pub struct ExtractIf<'a, T, F> {
    extraction: Extraction<'a, (T, ())>,
    pick: F,
}

impl<T, F: FnMut(&T) -> bool> Iterator for ExtractIf<'_, T, F> {
    type Item = T;

    #[inline]
    fn next(&mut self) -> Option<T> {
        self.extraction.next(|(member, ())| (self.pick)(member)).map(|(member, ())| member)
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        (0, Some(self.extraction.unvisited()))
    }
}

impl<T, F: FnMut(&T) -> bool> FusedIterator for ExtractIf<'_, T, F> {}

impl<T, F> fmt::Debug for ExtractIf<'_, T, F> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ExtractIf").finish_non_exhaustive()
    }
}

impl<T, S> DictSet<T, S> {
    /// The members, in an unspecified order.
    #[doc(alias = "SMEMBERS")]
    #[inline]
    pub fn iter(&self) -> Iter<'_, T> {
        Iter(self.0.keys())
    }

    /// Empties the set at once, and returns its members. See [`Dict::drain`](crate::Dict::drain).
    pub fn drain(&mut self) -> IntoIter<T> {
        IntoIter(self.0.drain())
    }

    /// Removes and returns the members for which `pick` is true, as the iterator is advanced. See
    /// [`Dict::extract_if`](crate::Dict::extract_if).
    ///
    /// ```
    /// let mut numbers: dict::DictSet<u32> = (0..10).collect();
    /// assert_eq!(numbers.extract_if(|n| n % 2 == 1).sum::<u32>(), 25);
    /// assert_eq!(numbers.len(), 5);
    /// ```
    pub fn extract_if<F: FnMut(&T) -> bool>(&mut self, pick: F) -> ExtractIf<'_, T, F> {
        ExtractIf { extraction: Extraction::new(&mut self.0.raw), pick }
    }
}

impl<T, S> IntoIterator for DictSet<T, S> {
    type Item = T;
    type IntoIter = IntoIter<T>;

    fn into_iter(self) -> IntoIter<T> {
        IntoIter(self.0.into_iter())
    }
}

impl<'a, T, S> IntoIterator for &'a DictSet<T, S> {
    type Item = &'a T;
    type IntoIter = Iter<'a, T>;

    #[inline]
    fn into_iter(self) -> Iter<'a, T> {
        self.iter()
    }
}
