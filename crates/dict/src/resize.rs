//! When a map resizes, and how a caller drives it.

use core::hash::{BuildHasher, Hash};

use crate::Dict;

/// When a map may start to resize. The load factor is the length over the capacity.
///
/// A rehash that has started goes on under every policy, and explicit calls such as
/// [`Dict::reserve`] ignore the policy.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ResizePolicy {
    /// Grow at load factor 1, and shrink below 0.1.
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
    #[inline]
    pub fn rehash_step(&mut self) -> bool {
        self.raw.rehash_step(|(key, _)| self.hasher.hash_one(key))
    }

    /// Completes any rehash now, which frees the old table.
    pub fn finish_rehash(&mut self) {
        while self.rehash_step() {}
    }

    /// Starts growing so that `additional` more entries fit. If that is needed while a rehash is
    /// under way, that rehash is finished first, and growth by more than sixteen times is done at
    /// once. A later removal may shrink the map again. Room for more than 2³⁰ entries is not reserved.
    pub fn reserve(&mut self, additional: usize) {
        self.raw.reserve(additional, |(key, _)| self.hasher.hash_one(key));
    }

    /// Moves to the smallest table that holds the entries, all at once.
    pub fn shrink_to_fit(&mut self) {
        self.raw.shrink_to_fit(|(key, _)| self.hasher.hash_one(key));
    }
}
