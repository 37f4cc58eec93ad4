//! Removing chosen elements while iterating.

use core::fmt;
use core::iter::FusedIterator;
use core::ops::{Range, RangeBounds};

use crate::SkipList;
use crate::search::Place;

/// A walk over some ranks that can remove what it passes. The list is whole between its steps.
pub(crate) struct Sieve<'a, T> {
    list: &'a mut SkipList<T>,
    /// The ranks that have not been visited.
    ranks: Range<usize>,
    /// The place of the first of them, if it is known.
    place: Option<Place>,
}

impl<'a, T> Sieve<'a, T> {
    pub(crate) fn new(list: &'a mut SkipList<T>, ranks: Range<usize>) -> Self {
        Self { list, ranks, place: None }
    }

    /// Removes and returns the next element for which `choose` is true.
    pub(crate) fn extract(&mut self, mut choose: impl FnMut(&mut T) -> bool) -> Option<T> {
        while !self.ranks.is_empty() {
            let place = self.place.take().or_else(|| self.list.seek(self.ranks.start))?;
            if choose(self.list.at_mut(&place)) {
                self.ranks.end -= 1;
                return self.list.remove_at(&place);
            }
            self.ranks.start += 1;
            if place.offset + 1 < self.list.nodes[place.node].run.len() {
                self.place = Some(Place { offset: place.offset + 1, ..place });
            }
        }
        None
    }

    pub(crate) fn size_hint(&self) -> (usize, Option<usize>) {
        (0, Some(self.ranks.len()))
    }
}

impl<T: fmt::Debug> fmt::Debug for Sieve<'_, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let next = self.list.range_by_rank(self.ranks.clone()).next();
        f.debug_struct("ExtractIf").field("peek", &next).finish_non_exhaustive()
    }
}

/// The elements that [`SkipList::extract_if`] removes, in ascending order.
#[must_use = "elements are removed only as the iterator is read"]
pub struct ExtractIf<'a, T, F> {
    sieve: Sieve<'a, T>,
    choose: F,
}

impl<T: Ord> SkipList<T> {
    /// Returns an iterator that visits the elements within `range` in ascending order, and removes
    /// and yields those for which `choose` is true. Elements that it has not reached when it is
    /// dropped stay in the list.
    ///
    /// ```
    /// let mut list: skiplist::SkipList<u32> = (1..=6).collect();
    /// let evens: Vec<_> = list.extract_if(3.., |n| n % 2 == 0).collect();
    /// assert_eq!(evens, [4, 6]);
    /// assert!(list.iter().eq(&[1, 2, 3, 5]));
    /// ```
    pub fn extract_if<F, R>(&mut self, range: R, choose: F) -> ExtractIf<'_, T, F>
    where
        F: FnMut(&T) -> bool,
        R: RangeBounds<T>,
    {
        let ranks = self.ranks_of(range, |element| element);
        ExtractIf { sieve: Sieve::new(self, ranks), choose }
    }
}

impl<T, F: FnMut(&T) -> bool> Iterator for ExtractIf<'_, T, F> {
    type Item = T;

    fn next(&mut self) -> Option<T> {
        self.sieve.extract(|element| (self.choose)(element))
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        self.sieve.size_hint()
    }
}

impl<T, F: FnMut(&T) -> bool> FusedIterator for ExtractIf<'_, T, F> {}

impl<T: fmt::Debug, F> fmt::Debug for ExtractIf<'_, T, F> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.sieve.fmt(f)
    }
}
