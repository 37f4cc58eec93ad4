//! Access by position, for the `robj` crate. Not public API: it may change in any release.
//!
//! Positions run from 0 to the length. An insertion takes the next one, a removal moves the last
//! entry into the hole, and nothing else moves an entry.

use core::borrow::Borrow;
use core::hash::{BuildHasher, Hash};

use crate::Dict;

#[doc(hidden)]
impl<K, V, S> Dict<K, V, S> {
    #[inline]
    pub fn get_at(&self, position: usize) -> Option<(&K, &V)> {
        (position < self.len()).then(|| self.at(position))
    }

    #[inline]
    pub fn at(&self, position: usize) -> (&K, &V) {
        let (key, value) = &self.entries[position];
        (key, value)
    }

    /// The caller leaves the key's hash and equality as they are.
    #[inline]
    pub fn at_mut(&mut self, position: usize) -> (&mut K, &mut V) {
        let (key, value) = &mut self.entries[position];
        (key, value)
    }
}

#[doc(hidden)]
impl<K: Hash + Eq, V, S: BuildHasher> Dict<K, V, S> {
    #[inline]
    pub fn position_of<Q: Hash + Eq + ?Sized>(&self, key: &Q) -> Option<usize>
    where
        K: Borrow<Q>,
    {
        self.find(self.hasher.hash_one(key), key).map(|(position, _)| position)
    }

    /// `Ok` with the position of `key`, or `Err` with that of the entry which `make` built for it.
    #[inline]
    pub fn position_or_insert<Q: Hash + Eq + ?Sized>(
        &mut self,
        key: &Q,
        make: impl FnOnce() -> (K, V),
    ) -> Result<usize, usize>
    where
        K: Borrow<Q>,
    {
        let (hash, position) = self.locate(key);
        position.ok_or_else(|| {
            let (key, value) = make();
            self.push(hash, key, value)
        })
    }

    pub fn remove_at(&mut self, position: usize) -> (K, V) {
        self.rehash_step();
        self.take(self.hasher.hash_one(&self.entries[position].0), position)
    }
}
