//! Moving many elements at once: filtering, splitting and joining lists.
//!
//! Each operation calls the user's code before it moves an element or after the lists are whole
//! again, so a panic there loses nothing.

use alloc::vec::Vec;
use core::borrow::Borrow;
use core::cmp::Ordering;
use core::mem;

use crate::SkipList;

/// An append merges the lists, unless ours is this many times longer. Then insertions are cheaper.
const MERGE_RATIO: usize = 8;

impl<T> SkipList<T> {
    /// Keeps the elements for which `keep` is true, visiting them in ascending order. If `keep`
    /// panics, the list is unchanged.
    ///
    /// ```
    /// let mut list = skiplist::SkipList::from([1, 2, 3, 4]);
    /// list.retain(|n| n % 2 == 0);
    /// assert!(list.iter().eq(&[2, 4]));
    /// ```
    pub fn retain(&mut self, keep: impl FnMut(&T) -> bool) {
        let verdicts = self.iter().map(keep).collect();
        self.keep_marked(verdicts);
    }

    /// Keeps each element whose verdict, at the index of its rank, is true.
    pub(crate) fn keep_marked(&mut self, verdicts: Vec<bool>) {
        if !verdicts.contains(&false) {
            return;
        }
        let mut verdicts = verdicts.into_iter();
        let (kept, _removed): (Vec<T>, Vec<T>) =
            self.take_all().partition(|_| verdicts.next() == Some(true));
        self.fill(kept);
    }

    /// Splits the list before `rank`, by moving the shorter part.
    pub(crate) fn split_off_at(&mut self, rank: usize) -> Self {
        let is_lower_shorter = rank < self.len() / 2;
        let mut ranks = if is_lower_shorter { 0..rank } else { rank..self.len() };
        let mut moved = Vec::with_capacity(ranks.len());
        while !ranks.is_empty() {
            self.remove_some(&mut ranks, &mut moved);
        }
        let mut other = Self::with_heights(self.heights.fork());
        other.fill(moved);
        if is_lower_shorter { mem::replace(self, other) } else { other }
    }

    /// Moves the elements of `other` into this list. Of two equal elements, `combine` is given ours
    /// and theirs, and then theirs is dropped.
    pub(crate) fn append_by(
        &mut self,
        other: &mut Self,
        order: impl Fn(&T, &T) -> Ordering,
        combine: impl Fn(&mut T, &mut T),
    ) {
        if self.is_empty() {
            mem::swap(self, other);
        } else if other.len() > self.len() / MERGE_RATIO {
            self.merge(other, order, combine);
        } else {
            while let Some(next) = other.first() {
                let found = self.find(|ours| order(ours, next));
                let mut theirs = other.pop_first().expect("it has a first element");
                match found {
                    Ok(place) => combine(self.at_mut(&place), &mut theirs),
                    Err(gap) => _ = self.insert_at(gap, theirs),
                }
            }
        }
    }

    fn merge(
        &mut self,
        other: &mut Self,
        order: impl Fn(&T, &T) -> Ordering,
        combine: impl Fn(&mut T, &mut T),
    ) {
        let mut steps = Vec::new();
        let (mut ours, mut theirs) = (self.iter().peekable(), other.iter().peekable());
        while let (Some(a), Some(b)) = (ours.peek(), theirs.peek()) {
            let step = order(a, b);
            ours.next_if(|_| step.is_le());
            theirs.next_if(|_| step.is_ge());
            steps.push(step);
        }
        let (mut ours, mut theirs) = (self.take_all(), other.take_all());
        let (mut steps, mut duplicates) = (steps.into_iter(), Vec::new());
        self.fill(core::iter::from_fn(|| match steps.next() {
            Some(Ordering::Less) => ours.next(),
            Some(Ordering::Greater) => theirs.next(),
            Some(Ordering::Equal) => {
                let (mut kept, mut duplicate) = ours.next().zip(theirs.next())?;
                combine(&mut kept, &mut duplicate);
                duplicates.push(duplicate);
                Some(kept)
            }
            None => ours.next().or_else(|| theirs.next()),
        }));
    }
}

impl<T: Ord> SkipList<T> {
    /// Moves every element of `other` into this list, and leaves `other` empty. Of two equal
    /// elements, this list's stays.
    ///
    /// ```
    /// use skiplist::SkipList;
    ///
    /// let (mut list, mut other) = (SkipList::from([1, 3]), SkipList::from([2, 3]));
    /// list.append(&mut other);
    /// assert!(list.iter().eq(&[1, 2, 3]) && other.is_empty());
    /// ```
    pub fn append(&mut self, other: &mut Self) {
        self.append_by(other, T::cmp, |_, _| {});
    }

    /// Removes the elements that are not less than `element`, and returns them as a new list. The
    /// time is proportional to the shorter of the two parts.
    ///
    /// ```
    /// let mut list = skiplist::SkipList::from([1, 2, 5, 8]);
    /// let upper = list.split_off(&5);
    /// assert!(list.iter().eq(&[1, 2]) && upper.iter().eq(&[5, 8]));
    /// ```
    pub fn split_off<Q: Ord + ?Sized>(&mut self, element: &Q) -> Self
    where
        T: Borrow<Q>,
    {
        self.split_off_at(self.partition_point(|other| other.borrow() < element))
    }
}
