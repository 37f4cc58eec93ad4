//! Set operations, each one merge of two sorted arrays.

use alloc::vec::Vec;
use core::cmp::Ordering;
use core::ops::{BitAnd, BitOr, BitXor, Sub};

use crate::{Error, IntSet, Width};

/// Which of two sets a member is in.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Side {
    Left,
    Both,
    Right,
}

pub(crate) fn merge(left: &IntSet, right: &IntSet, keep: impl Fn(Side) -> bool) -> Vec<i64> {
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
    /// Returns the members of either set.
    ///
    /// ```
    /// # use intset::IntSet;
    /// let (a, b) = (IntSet::from([1, 2]), IntSet::from([2, 3]));
    /// assert_eq!(a.union(&b)?, IntSet::from([1, 2, 3]));
    /// assert_eq!(&a ^ &b, IntSet::from([1, 3])); // the operators work too
    /// # Ok::<(), intset::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If there are more than `u32::MAX`.
    #[doc(alias = "SUNION")]
    pub fn union(&self, other: &Self) -> Result<Self, Error> {
        Self::from_sorted(&merge(self, other, |_| true), Width::Bits16)
    }

    /// Returns the members of both sets.
    #[doc(alias = "SINTER")]
    #[must_use]
    pub fn intersection(&self, other: &Self) -> Self {
        Self::subset(&merge(self, other, |side| side == Side::Both), Width::Bits16)
    }

    /// Returns the members of this set that are not in `other`.
    #[doc(alias = "SDIFF")]
    #[must_use]
    pub fn difference(&self, other: &Self) -> Self {
        Self::subset(&merge(self, other, |side| side == Side::Left), Width::Bits16)
    }

    /// Returns the members that are in one set and not in the other.
    ///
    /// # Errors
    ///
    /// If there are more than `u32::MAX`.
    pub fn symmetric_difference(&self, other: &Self) -> Result<Self, Error> {
        Self::from_sorted(&merge(self, other, |side| side != Side::Both), Width::Bits16)
    }
}

impl IntSet {
    /// Returns whether `other` has every member of this set.
    pub fn is_subset(&self, other: &Self) -> bool {
        self.len() <= other.len() && self.iter().all(|member| other.contains(member))
    }

    /// Returns whether this set has every member of `other`.
    pub fn is_superset(&self, other: &Self) -> bool {
        other.is_subset(self)
    }

    /// Returns whether the sets have no member in common.
    pub fn is_disjoint(&self, other: &Self) -> bool {
        let (small, large) = if self.len() <= other.len() { (self, other) } else { (other, self) };
        !small.iter().any(|member| large.contains(member))
    }
}

/// The [`union`](IntSet::union). Panics above `u32::MAX` members.
impl BitOr for &IntSet {
    type Output = IntSet;

    fn bitor(self, other: Self) -> IntSet {
        self.union(other).unwrap_or_else(|error| panic!("{error}"))
    }
}

/// The [`intersection`](IntSet::intersection).
impl BitAnd for &IntSet {
    type Output = IntSet;

    fn bitand(self, other: Self) -> IntSet {
        self.intersection(other)
    }
}

/// The [`difference`](IntSet::difference).
impl Sub for &IntSet {
    type Output = IntSet;

    fn sub(self, other: Self) -> IntSet {
        self.difference(other)
    }
}

/// The [`symmetric_difference`](IntSet::symmetric_difference). Panics above `u32::MAX` members.
impl BitXor for &IntSet {
    type Output = IntSet;

    fn bitxor(self, other: Self) -> IntSet {
        self.symmetric_difference(other).unwrap_or_else(|error| panic!("{error}"))
    }
}
