//! Union, intersection and difference, each one merge of two sorted arrays.

use alloc::vec::Vec;
use core::cmp::Ordering;

use crate::{Error, IntSet, Width};

/// Which of two sets a member is in.
#[derive(Clone, Copy, PartialEq)]
enum Side {
    Left,
    Both,
    Right,
}

fn merge(left: &IntSet, right: &IntSet, keep: impl Fn(Side) -> bool) -> Vec<i64> {
    let (mut left, mut right) = (left.iter().peekable(), right.iter().peekable());
    let mut merged = Vec::new();
    loop {
        let order = match (left.peek(), right.peek()) {
            (Some(a), Some(b)) => a.cmp(b),
            (Some(_), None) => Ordering::Less,
            (None, Some(_)) => Ordering::Greater,
            (None, None) => return merged,
        };
        let (side, member) = match order {
            Ordering::Less => (Side::Left, left.next()),
            Ordering::Equal => (Side::Both, left.next().and(right.next())),
            Ordering::Greater => (Side::Right, right.next()),
        };
        merged.extend(member.filter(|_| keep(side)));
    }
}

/// Each result is a new set at the narrowest width that holds it.
impl IntSet {
    /// The members of either set.
    ///
    /// # Errors
    ///
    /// If there are more than `u32::MAX`.
    pub fn union(&self, other: &Self) -> Result<Self, Error> {
        Self::from_sorted(&merge(self, other, |_| true), Width::Bits16)
    }

    /// The members of both sets.
    #[must_use]
    pub fn intersection(&self, other: &Self) -> Self {
        Self::subset(&merge(self, other, |side| side == Side::Both), Width::Bits16)
    }

    /// The members of this set that are not in `other`.
    #[must_use]
    pub fn difference(&self, other: &Self) -> Self {
        Self::subset(&merge(self, other, |side| side == Side::Left), Width::Bits16)
    }
}
