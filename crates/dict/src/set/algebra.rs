//! Operations on two sets.

use core::fmt;
use core::hash::{BuildHasher, Hash};
use core::iter::{Chain, FusedIterator};
use core::ops::{BitAnd, BitOr, BitXor, Sub};

use super::{DictSet, Iter};

impl<T: Hash + Eq, S: BuildHasher> DictSet<T, S> {
    /// The members of this set that are not in `other`. `&a - &b` clones them into a new set.
    ///
    /// ```
    /// use dict::DictSet;
    ///
    /// let (a, b) = (DictSet::from([1, 2, 3]), DictSet::from([2, 3, 4]));
    /// assert!(a.difference(&b).eq(&[1]));
    /// assert_eq!(&b - &a, DictSet::from([4]));
    /// ```
    #[doc(alias = "SDIFF")]
    pub fn difference<'a>(&'a self, other: &'a Self) -> Difference<'a, T, S> {
        Difference(Sieve { members: self.iter(), other })
    }

    /// The members that are in exactly one of the sets. `&a ^ &b` clones them into a new set.
    pub fn symmetric_difference<'a>(&'a self, other: &'a Self) -> SymmetricDifference<'a, T, S> {
        SymmetricDifference(self.difference(other).chain(other.difference(self)))
    }

    /// The members of both sets, in time proportional to the smaller. They may be borrowed from
    /// either set. `&a & &b` clones them into a new set.
    #[doc(alias = "SINTER")]
    pub fn intersection<'a>(&'a self, other: &'a Self) -> Intersection<'a, T, S> {
        let (small, large) = if self.len() <= other.len() { (self, other) } else { (other, self) };
        Intersection(Sieve { members: small.iter(), other: large })
    }

    /// The members of either set, once each. A member of both is borrowed from this one. `&a | &b`
    /// clones them into a new set.
    #[doc(alias = "SUNION")]
    pub fn union<'a>(&'a self, other: &'a Self) -> Union<'a, T, S> {
        Union(self.iter().chain(other.difference(self)))
    }

    /// Whether the sets have no member in common.
    pub fn is_disjoint(&self, other: &Self) -> bool {
        self.intersection(other).next().is_none()
    }

    /// Whether every member of this set is in `other`.
    pub fn is_subset(&self, other: &Self) -> bool {
        self.len() <= other.len() && self.difference(other).next().is_none()
    }

    /// Whether every member of `other` is in this set.
    pub fn is_superset(&self, other: &Self) -> bool {
        other.is_subset(self)
    }
}

/// Those of `members` whose presence in `other` is `PRESENT`.
struct Sieve<'a, T, S, const PRESENT: bool> {
    members: Iter<'a, T>,
    other: &'a DictSet<T, S>,
}

impl<'a, T: Hash + Eq, S: BuildHasher, const PRESENT: bool> Iterator for Sieve<'a, T, S, PRESENT> {
    type Item = &'a T;

    #[inline]
    fn next(&mut self) -> Option<&'a T> {
        self.members.find(|&member| self.other.contains(member) == PRESENT)
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        (0, Some(self.members.len()))
    }
}

impl<T, S, const PRESENT: bool> Clone for Sieve<'_, T, S, PRESENT> {
    fn clone(&self) -> Self {
        Self { members: self.members.clone(), other: self.other }
    }
}

/// The members of one set that are not in another, from [`DictSet::difference`].
pub struct Difference<'a, T, S>(Sieve<'a, T, S, false>);

/// The members of both of two sets, from [`DictSet::intersection`].
pub struct Intersection<'a, T, S>(Sieve<'a, T, S, true>);

/// The members of exactly one of two sets, from [`DictSet::symmetric_difference`].
pub struct SymmetricDifference<'a, T, S>(Chain<Difference<'a, T, S>, Difference<'a, T, S>>);

/// The members of either of two sets, from [`DictSet::union`].
pub struct Union<'a, T, S>(Chain<Iter<'a, T>, Difference<'a, T, S>>);

/// Implements the traits of the iterator that `$method` returns, and the operator that collects it.
macro_rules! operation {
    ($method:ident -> $Iter:ident, $Operator:ident::$operate:ident) => {
        impl<'a, T: Hash + Eq, S: BuildHasher> Iterator for $Iter<'a, T, S> {
            type Item = &'a T;

            #[inline]
            fn next(&mut self) -> Option<&'a T> {
                self.0.next()
            }

            fn size_hint(&self) -> (usize, Option<usize>) {
                self.0.size_hint()
            }
        }

        impl<T: Hash + Eq, S: BuildHasher> FusedIterator for $Iter<'_, T, S> {}

        impl<T, S> Clone for $Iter<'_, T, S> {
            fn clone(&self) -> Self {
                Self(self.0.clone())
            }
        }

        impl<T: Hash + Eq + fmt::Debug, S: BuildHasher> fmt::Debug for $Iter<'_, T, S> {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.debug_list().entries(self.clone()).finish()
            }
        }

        #[doc = concat!("Clones the [`DictSet::", stringify!($method), "`] into a new set.")]
        impl<T: Hash + Eq + Clone, S: BuildHasher + Default> $Operator<&DictSet<T, S>>
            for &DictSet<T, S>
        {
            type Output = DictSet<T, S>;

            fn $operate(self, other: &DictSet<T, S>) -> DictSet<T, S> {
                self.$method(other).cloned().collect()
            }
        }
    };
}

operation!(difference -> Difference, Sub::sub);
operation!(intersection -> Intersection, BitAnd::bitand);
operation!(symmetric_difference -> SymmetricDifference, BitXor::bitxor);
operation!(union -> Union, BitOr::bitor);
