//! When a map resizes, and how a caller drives it.

use core::hash::{BuildHasher, Hash};

use crate::Dict;
use crate::index::{Index, MIN_CAPACITY, Position};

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
        self.index.capacity()
    }

    /// When the map may start to resize.
    pub fn resize_policy(&self) -> ResizePolicy {
        self.policy
    }

    /// Sets when the map may start to resize.
    pub fn set_resize_policy(&mut self, policy: ResizePolicy) {
        self.policy = policy;
    }

    /// Whether entries are moving from one table to another.
    #[inline]
    pub fn is_rehashing(&self) -> bool {
        self.index.is_rehashing()
    }

    #[inline(always)]
    pub(crate) fn grow_if_full(&mut self) {
        if self.len() >= self.capacity() && !self.is_rehashing() {
            match self.policy {
                ResizePolicy::Allow => self.start_rehash(self.len() + 1),
                ResizePolicy::Avoid if self.len() / 5 >= self.capacity() => {
                    self.start_rehash(self.len() + 1)
                }
                ResizePolicy::Avoid | ResizePolicy::Forbid => {}
            }
        }
    }

    #[inline(always)]
    pub(crate) fn shrink_if_sparse(&mut self) {
        let sparse = self.len() < self.capacity().div_ceil(10);
        if !sparse || self.policy != ResizePolicy::Allow {
            return;
        }
        if self.is_empty() {
            self.index = Index::new();
        } else if !self.is_rehashing() {
            // An eighth at the least, so that insertions cannot swamp the new table before a long
            // walk over the old one ends.
            self.start_rehash(self.len().max(self.capacity() / 8));
        }
    }

    /// Starts moving to the smallest table that holds `room` entries, if that is another.
    #[cold]
    pub(crate) fn start_rehash(&mut self, room: usize) {
        let room = room.clamp(MIN_CAPACITY, Position::MAX as usize);
        let capacity = room.checked_next_power_of_two().unwrap_or(1 << (usize::BITS - 1));
        if capacity != self.capacity() {
            self.index.start_rehash(capacity, self.len());
        }
    }
}

impl<K: Hash, V, S: BuildHasher> Dict<K, V, S> {
    /// Moves the next few chains of a rehash, and tells whether more remain. Call it on a map that
    /// is only being read, which would otherwise keep both tables.
    #[inline]
    pub fn rehash_step(&mut self) -> bool {
        if self.is_rehashing() {
            self.move_some();
        }
        self.is_rehashing()
    }

    #[inline(never)]
    fn move_some(&mut self) {
        self.index.step(|position| self.hasher.hash_one(&self.entries[position as usize].0));
    }

    /// Completes any rehash now, which frees the old table.
    pub fn finish_rehash(&mut self) {
        while self.rehash_step() {}
    }

    /// Starts growing so that `additional` more entries fit. If that is needed while a rehash is
    /// under way, that rehash is finished first.
    pub fn reserve(&mut self, additional: usize) {
        let room = self.len().saturating_add(additional);
        if room > self.capacity() {
            self.finish_rehash();
            self.start_rehash(room);
        }
    }

    /// Moves to the smallest table that holds the entries, all at once.
    pub fn shrink_to_fit(&mut self) {
        self.finish_rehash();
        self.start_rehash(self.len().min(self.capacity()));
        self.finish_rehash();
        self.entries.shrink_to_fit();
    }
}
