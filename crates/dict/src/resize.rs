//! When a map resizes, and how a caller drives it.

use alloc::collections::TryReserveError;
use core::hash::{BuildHasher, Hash};

use crate::Dict;

/// When a map may start to resize. The load factor is the length over the capacity.
///
/// A rehash that has started goes on under every policy, and explicit calls such as
/// [`Dict::reserve`] ignore the policy.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ResizePolicy {
    /// Grow at load factor 1, and shrink below 0.1, but not below a reserved capacity.
    #[default]
    Allow,
    /// Grow at load factor 5, and do not shrink. This is for when a forked snapshot is running, and
    /// every page that a rehash touches has to be copied.
    Avoid,
    /// Never resize. Lookups slow down as the chains lengthen.
    Forbid,
}

impl<K, V, S> Dict<K, V, S> {
    /// The length at which the load factor is 1: a power of two, at least 4. During a rehash it is
    /// that of the new table.
    #[inline]
    pub fn capacity(&self) -> usize {
        self.raw.capacity()
    }

    /// When the map may start to resize.
    pub fn resize_policy(&self) -> ResizePolicy {
        self.raw.policy
    }

    /// Sets when the map may start to resize.
    ///
    /// ```
    /// let mut map = dict::Dict::new();
    /// map.set_resize_policy(dict::ResizePolicy::Forbid);
    /// map.extend((0..100).map(|n| (n, n)));
    /// assert_eq!((map.len(), map.capacity()), (100, 4));
    /// ```
    pub fn set_resize_policy(&mut self, policy: ResizePolicy) {
        self.raw.policy = policy;
    }

    /// Whether entries are moving from one table to another.
    #[inline]
    pub fn is_rehashing(&self) -> bool {
        self.raw.is_rehashing()
    }
}

impl<K: Hash, V, S: BuildHasher> Dict<K, V, S> {
    /// Moves the next few chains of a rehash, and tells whether more remain. Call it on a map that
    /// is only being read, which would otherwise keep both tables.
    ///
    /// ```
    /// let mut map: dict::Dict<u32, u32> = (0..1024).map(|n| (n, n)).collect();
    /// map.insert(1024, 0);
    /// assert!(map.is_rehashing());
    /// while map.rehash_step() {
    ///     // Do other work between the steps.
    /// }
    /// assert!(!map.is_rehashing());
    /// ```
    #[inline]
    pub fn rehash_step(&mut self) -> bool {
        self.raw.rehash_step(|(key, _)| self.hasher.hash_one(key))
    }

    /// Completes any rehash now, which frees the old table.
    pub fn finish_rehash(&mut self) {
        while self.rehash_step() {}
    }

    /// Reserves room for `additional` more entries. The map keeps that capacity through removals and
    /// [`clear`](Self::clear), until you call [`shrink_to_fit`](Self::shrink_to_fit) or
    /// [`shrink_to`](Self::shrink_to).
    ///
    /// Memory is allocated as entries arrive. If the map has to grow, it first finishes any rehash
    /// that is under way, and growth by more than sixteen times is done at once. A request for more
    /// than 2³⁰ entries in all reserves 2³⁰.
    ///
    /// ```
    /// let mut map = dict::Dict::new();
    /// map.reserve(1000);
    /// map.insert("key", 1);
    /// map.clear();
    /// assert_eq!(map.capacity(), 1024);
    /// map.shrink_to_fit();
    /// assert_eq!(map.capacity(), 4);
    /// ```
    pub fn reserve(&mut self, additional: usize) {
        self.raw.reserve(additional, |(key, _)| self.hasher.hash_one(key));
    }

    /// Like [`reserve`](Self::reserve), but allocates the whole table now, and reports a failure.
    /// A chain that overflows still makes a small allocation, whose failure is not reported.
    ///
    /// ```
    /// let mut map = dict::Dict::<u64, u64>::new();
    /// assert!(map.try_reserve(1000).is_ok());
    /// assert!(map.try_reserve(usize::MAX).is_err());
    /// ```
    ///
    /// # Errors
    ///
    /// If the allocator refuses, or the request is for more than 2³⁰ entries in all. The entries and
    /// the reservation stay as they were.
    pub fn try_reserve(&mut self, additional: usize) -> Result<(), TryReserveError> {
        self.raw.try_reserve(additional, |(key, _)| self.hasher.hash_one(key))
    }

    /// Moves to the smallest table that holds the entries, all at once, and ends any reservation.
    pub fn shrink_to_fit(&mut self) {
        self.shrink_to(0);
    }

    /// Moves to the smallest table that holds the entries and has room for `min_capacity`, all at
    /// once. That room replaces any reservation. The capacity never rises.
    pub fn shrink_to(&mut self, min_capacity: usize) {
        self.raw.shrink_to(min_capacity, |(key, _)| self.hasher.hash_one(key));
    }
}
