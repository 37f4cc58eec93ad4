//! Removing members while iterating over them.

use alloc::vec::Vec;
use core::fmt;
use core::iter::FusedIterator;
use core::ops::{Range, RangeBounds};

use crate::IntSet;

impl IntSet {
    /// Returns an iterator that removes and yields each member within `range` for which `take` is
    /// true. The members that it does not reach stay in the set.
    ///
    /// ```
    /// # use intset::IntSet;
    /// let mut set = IntSet::from([1, 2, 3, 4, 6]);
    /// assert!(set.extract_if(..5, |member| member % 2 == 0).eq([2, 4]));
    /// assert_eq!(set, IntSet::from([1, 3, 6]));
    /// ```
    pub fn extract_if<F: FnMut(i64) -> bool>(
        &mut self,
        range: impl RangeBounds<i64>,
        take: F,
    ) -> ExtractIf<'_, F> {
        ExtractIf { ranks: self.range(range).ranks, set: self, take, taken: Vec::new() }
    }
}

/// The iterator of [`IntSet::extract_if`]. The set is rewritten once, when this is dropped.
#[must_use = "nothing is removed unless the iterator is used"]
pub struct ExtractIf<'a, F> {
    set: &'a mut IntSet,
    ranks: Range<usize>,
    take: F,
    taken: Vec<i64>,
}

impl<F: FnMut(i64) -> bool> Iterator for ExtractIf<'_, F> {
    type Item = i64;

    fn next(&mut self) -> Option<i64> {
        let mut members = self.ranks.by_ref().filter_map(|rank| self.set.select(rank));
        let member = members.find(|&member| (self.take)(member))?;
        self.taken.push(member);
        Some(member)
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        (0, Some(self.ranks.len()))
    }
}

impl<F: FnMut(i64) -> bool> FusedIterator for ExtractIf<'_, F> {}

impl<F> Drop for ExtractIf<'_, F> {
    fn drop(&mut self) {
        if !self.taken.is_empty() {
            let mut taken = self.taken.iter().peekable();
            self.set.retain(|member| taken.next_if_eq(&&member).is_none());
        }
    }
}

impl<F> fmt::Debug for ExtractIf<'_, F> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ExtractIf").finish_non_exhaustive()
    }
}
