//! Unions, intersections and differences.

use core::cmp::Ordering;
use core::fmt;
use core::iter::FusedIterator;
use core::ops::{BitAnd, BitOr, BitXor, Sub};

use crate::{Iter, SkipList};

/// A search costs about as much as this many steps of an iterator.
const STEPS_PER_SEARCH: usize = 16;

/// What is left of one list, with its least element in view.
struct Side<'a, T> {
    list: &'a SkipList<T>,
    head: Option<&'a T>,
    rest: Iter<'a, T>,
}

impl<'a, T> Side<'a, T> {
    fn of(list: &'a SkipList<T>) -> Self {
        let mut rest = list.iter();
        Self { list, head: rest.next(), rest }
    }

    fn len(&self) -> usize {
        usize::from(self.head.is_some()) + self.rest.len()
    }

    fn pop(&mut self) -> Option<&'a T> {
        core::mem::replace(&mut self.head, self.rest.next())
    }
}

impl<'a, T: Ord> Side<'a, T> {
    /// Passes the elements that are less than `target`, then removes and returns an equal one. A long
    /// gap is crossed by a search, so a short list is matched against a long one in O(m log n).
    fn pop_equal(&mut self, target: &T) -> Option<&'a T> {
        for steps in 1.. {
            match self.head?.cmp(target) {
                Ordering::Greater => break,
                Ordering::Equal => return self.pop(),
                Ordering::Less if steps == STEPS_PER_SEARCH => {
                    let passed = self.list.len() - self.rest.len();
                    let rank = self.list.partition_point(|element| element < target);
                    self.head = self.rest.nth(rank.saturating_sub(passed));
                }
                Ordering::Less => self.head = self.rest.next(),
            }
        }
        None
    }
}

impl<T> Clone for Side<'_, T> {
    fn clone(&self) -> Self {
        Self { rest: self.rest.clone(), ..*self }
    }
}

/// Removes the least element from whichever sides have it.
fn pop_least<'a, T: Ord>(
    a: &mut Side<'a, T>,
    b: &mut Side<'a, T>,
) -> (Option<&'a T>, Option<&'a T>) {
    match a.head.zip(b.head).map(|(a, b)| a.cmp(b)) {
        Some(Ordering::Less) => (a.pop(), None),
        Some(Ordering::Greater) => (None, b.pop()),
        Some(Ordering::Equal) | None => (a.pop(), b.pop()),
    }
}

/// The elements of either of two lists, in ascending order. Made by [`SkipList::union`].
#[must_use = "iterators do nothing until they are read"]
pub struct Union<'a, T>(Side<'a, T>, Side<'a, T>);

/// The elements of both of two lists, in ascending order. Made by [`SkipList::intersection`].
#[must_use = "iterators do nothing until they are read"]
pub struct Intersection<'a, T>(Side<'a, T>, Side<'a, T>);

/// The elements of one list that another lacks, in ascending order. Made by
/// [`SkipList::difference`].
#[must_use = "iterators do nothing until they are read"]
pub struct Difference<'a, T>(Side<'a, T>, Side<'a, T>);

/// The elements of exactly one of two lists, in ascending order. Made by
/// [`SkipList::symmetric_difference`].
#[must_use = "iterators do nothing until they are read"]
pub struct SymmetricDifference<'a, T>(Side<'a, T>, Side<'a, T>);

impl<'a, T: Ord> Iterator for Union<'a, T> {
    type Item = &'a T;

    fn next(&mut self) -> Option<&'a T> {
        let (ours, theirs) = pop_least(&mut self.0, &mut self.1);
        ours.or(theirs)
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        (self.0.len().max(self.1.len()), self.0.len().checked_add(self.1.len()))
    }
}

impl<'a, T: Ord> Iterator for Intersection<'a, T> {
    type Item = &'a T;

    fn next(&mut self) -> Option<&'a T> {
        let Self(ours, theirs) = self;
        // The shorter side leads, so that the longer one's gaps can be crossed by searches.
        while ours.head.is_some() && theirs.head.is_some() {
            let common = if ours.len() <= theirs.len() {
                ours.pop().filter(|element| theirs.pop_equal(element).is_some())
            } else {
                ours.pop_equal(theirs.pop()?)
            };
            if common.is_some() {
                return common;
            }
        }
        None
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        (0, Some(self.0.len().min(self.1.len())))
    }
}

impl<'a, T: Ord> Iterator for Difference<'a, T> {
    type Item = &'a T;

    fn next(&mut self) -> Option<&'a T> {
        loop {
            let element = self.0.pop()?;
            if self.1.pop_equal(element).is_none() {
                return Some(element);
            }
        }
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        (self.0.len().saturating_sub(self.1.len()), Some(self.0.len()))
    }
}

impl<'a, T: Ord> Iterator for SymmetricDifference<'a, T> {
    type Item = &'a T;

    fn next(&mut self) -> Option<&'a T> {
        loop {
            match pop_least(&mut self.0, &mut self.1) {
                (Some(_), Some(_)) => {}
                (ours, theirs) => return ours.or(theirs),
            }
        }
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        (self.0.len().abs_diff(self.1.len()), self.0.len().checked_add(self.1.len()))
    }
}

/// The traits that the four iterators share, and the operator that collects each.
macro_rules! set_operation {
    ($($Iter:ident, $method:ident, $Operator:ident::$operator:ident;)+) => {$(
        impl<T: Ord> FusedIterator for $Iter<'_, T> {}

        impl<T> Clone for $Iter<'_, T> {
            fn clone(&self) -> Self {
                Self(self.0.clone(), self.1.clone())
            }
        }

        impl<T: Ord + fmt::Debug> fmt::Debug for $Iter<'_, T> {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.debug_tuple(stringify!($Iter)).field(&crate::iter::Listed(self.clone())).finish()
            }
        }

        #[doc = concat!("Clones the [`", stringify!($method), "`](SkipList::", stringify!($method), ") into a new list.")]
        impl<T: Ord + Clone> $Operator<&SkipList<T>> for &SkipList<T> {
            type Output = SkipList<T>;

            fn $operator(self, other: &SkipList<T>) -> SkipList<T> {
                let mut list = SkipList::new();
                list.fill(self.$method(other).cloned());
                list
            }
        }
    )+};
}

set_operation! {
    Union, union, BitOr::bitor;
    Intersection, intersection, BitAnd::bitand;
    Difference, difference, Sub::sub;
    SymmetricDifference, symmetric_difference, BitXor::bitxor;
}

impl<T: Ord> SkipList<T> {
    /// Iterates over the elements that are in either list. Of two equal elements, it yields this
    /// list's. `&a | &b` collects them.
    ///
    /// ```
    /// use skiplist::SkipList;
    ///
    /// let (a, b) = (SkipList::from([1, 2]), SkipList::from([2, 3]));
    /// assert!(a.union(&b).eq(&[1, 2, 3]));
    /// assert_eq!(&a | &b, SkipList::from([1, 2, 3]));
    /// ```
    #[doc(alias = "ZUNION")]
    pub fn union<'a>(&'a self, other: &'a Self) -> Union<'a, T> {
        Union(Side::of(self), Side::of(other))
    }

    /// Iterates over the elements of this list that are also in `other`. `&a & &b` collects them.
    #[doc(alias = "ZINTER")]
    pub fn intersection<'a>(&'a self, other: &'a Self) -> Intersection<'a, T> {
        Intersection(Side::of(self), Side::of(other))
    }

    /// Iterates over the elements of this list that are not in `other`. `&a - &b` collects them.
    #[doc(alias = "ZDIFF")]
    pub fn difference<'a>(&'a self, other: &'a Self) -> Difference<'a, T> {
        Difference(Side::of(self), Side::of(other))
    }

    /// Iterates over the elements that are in one list but not in both. `&a ^ &b` collects them.
    pub fn symmetric_difference<'a>(&'a self, other: &'a Self) -> SymmetricDifference<'a, T> {
        SymmetricDifference(Side::of(self), Side::of(other))
    }

    /// Returns whether the lists have no element in common.
    pub fn is_disjoint(&self, other: &Self) -> bool {
        self.intersection(other).next().is_none()
    }

    /// Returns whether every element of this list is in `other`.
    pub fn is_subset(&self, other: &Self) -> bool {
        self.len() <= other.len() && self.difference(other).next().is_none()
    }

    /// Returns whether every element of `other` is in this list.
    pub fn is_superset(&self, other: &Self) -> bool {
        other.is_subset(self)
    }
}
