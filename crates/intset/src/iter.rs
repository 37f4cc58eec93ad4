//! Iterators over the members.

use core::fmt;
use core::iter::FusedIterator;
use core::ops::Range;

use crate::{IntSet, IntSetView};

/// Members of a borrowed set, in ascending order.
#[derive(Clone)]
pub struct Iter<'a> {
    set: IntSetView<'a>,
    pub(crate) ranks: Range<usize>,
}

impl<'a> Iter<'a> {
    pub(crate) fn new(set: IntSetView<'a>, ranks: Range<usize>) -> Self {
        Self { set, ranks }
    }

    #[inline]
    fn read(&self, rank: usize) -> i64 {
        self.set.width().read(self.set.members(), rank)
    }
}

/// The members of an owned set, in ascending order.
#[derive(Clone)]
pub struct IntoIter {
    set: IntSet,
    ranks: Range<usize>,
}

impl IntoIter {
    fn read(&self, rank: usize) -> i64 {
        self.set.iter().read(rank)
    }
}

macro_rules! iterate_by_rank {
    ($iter:ty) => {
        impl Iterator for $iter {
            type Item = i64;

            #[inline]
            fn next(&mut self) -> Option<i64> {
                self.ranks.next().map(|rank| self.read(rank))
            }

            fn nth(&mut self, n: usize) -> Option<i64> {
                self.ranks.nth(n).map(|rank| self.read(rank))
            }

            fn size_hint(&self) -> (usize, Option<usize>) {
                self.ranks.size_hint()
            }
        }

        impl DoubleEndedIterator for $iter {
            fn next_back(&mut self) -> Option<i64> {
                self.ranks.next_back().map(|rank| self.read(rank))
            }
        }

        impl fmt::Debug for $iter {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.debug_list().entries(self.ranks.clone().map(|rank| self.read(rank))).finish()
            }
        }

        impl ExactSizeIterator for $iter {}
        impl FusedIterator for $iter {}
    };
}

iterate_by_rank!(Iter<'_>);
iterate_by_rank!(IntoIter);

impl IntoIterator for IntSet {
    type Item = i64;
    type IntoIter = IntoIter;

    fn into_iter(self) -> IntoIter {
        IntoIter { ranks: 0..self.len(), set: self }
    }
}

impl<'a> IntoIterator for &'a IntSet {
    type Item = i64;
    type IntoIter = Iter<'a>;

    fn into_iter(self) -> Iter<'a> {
        self.iter()
    }
}

impl<'a> IntoIterator for IntSetView<'a> {
    type Item = i64;
    type IntoIter = Iter<'a>;

    fn into_iter(self) -> Iter<'a> {
        self.iter()
    }
}
