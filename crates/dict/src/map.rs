//! The map: dense entries, and an index of their positions.

use core::borrow::Borrow;
use core::hash::{BuildHasher, Hash};
use core::mem;

use rand::{Rng, RngExt};

use crate::chunks::Chunks;
use crate::index::{Index, Position};
use crate::{IntoIter, ResizePolicy, Stats, Xxh3State};

/// A hash map that resizes a little at a time.
///
/// The API follows `std::collections::HashMap`. Each method that takes `&mut self` and a key also
/// moves a bounded part of a rehash that is under way; methods that take `&self` move nothing.
/// Iteration order is unspecified. A map holds at most `u32::MAX` entries, and panics beyond that.
///
/// If a key's `Hash` or `Eq` is inconsistent or panics, lookups may miss it, but no entry is lost
/// or dropped twice.
#[derive(Clone)]
pub struct Dict<K, V, S = Xxh3State> {
    pub(crate) entries: Chunks<(K, V)>,
    /// Holds each of `0..entries.len()` exactly once.
    pub(crate) index: Index,
    pub(crate) policy: ResizePolicy,
    pub(crate) hasher: S,
}

impl<K, V> Dict<K, V> {
    /// An empty map with a randomly keyed hasher. It does not allocate.
    pub fn new() -> Self {
        Self::with_hasher(Xxh3State::new())
    }

    /// An empty map that takes `capacity` entries without rehashing.
    pub fn with_capacity(capacity: usize) -> Self {
        Self::with_capacity_and_hasher(capacity, Xxh3State::new())
    }
}

impl<K, V, S> Dict<K, V, S> {
    /// An empty map that hashes with `hasher`. It does not allocate.
    pub const fn with_hasher(hasher: S) -> Self {
        Self { entries: Chunks::new(), index: Index::new(), policy: ResizePolicy::Allow, hasher }
    }

    /// An empty map that hashes with `hasher` and takes `capacity` entries without rehashing.
    /// Memory is allocated as entries arrive.
    pub fn with_capacity_and_hasher(capacity: usize, hasher: S) -> Self {
        let mut map = Self::with_hasher(hasher);
        map.start_rehash(capacity);
        map
    }

    /// The map's hasher.
    pub fn hasher(&self) -> &S {
        &self.hasher
    }

    /// The number of entries.
    #[inline]
    pub fn len(&self) -> usize {
        self.entries.len()
    }

    /// Whether there are no entries.
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The bytes that the map has allocated, both tables included. What keys and values own is not
    /// counted.
    pub fn heap_bytes(&self) -> usize {
        self.entries.heap_bytes() + self.index.heap_bytes()
    }

    /// Measures the tables, in time linear in the capacity.
    pub fn stats(&self) -> Stats {
        self.index.stats()
    }

    /// An entry chosen uniformly, in O(1) whatever the load or the state of a rehash.
    pub fn random(&self, rng: &mut (impl Rng + ?Sized)) -> Option<(&K, &V)> {
        self.get_at(rng.random_range(0..self.len().max(1)))
    }

    /// Removes every entry, and gives back the memory.
    pub fn clear(&mut self) {
        self.drain();
    }

    /// Empties the map at once, and returns what it held.
    pub fn drain(&mut self) -> IntoIter<K, V> {
        self.index = Index::new();
        IntoIter::new(mem::replace(&mut self.entries, Chunks::new()))
    }
}

impl<K: Hash + Eq, V, S: BuildHasher> Dict<K, V, S> {
    #[inline(always)]
    pub(crate) fn find<Q: Eq + ?Sized>(&self, hash: u64, key: &Q) -> Option<(usize, &(K, V))>
    where
        K: Borrow<Q>,
    {
        self.index.find(
            hash,
            #[inline(always)]
            |position| {
                let entry = &self.entries[position as usize];
                (entry.0.borrow() == key).then_some((position as usize, entry))
            },
        )
    }

    /// What a write does first: takes a rehash step, then finds the key's hash and position.
    #[inline(always)]
    pub(crate) fn locate<Q: Hash + Eq + ?Sized>(&mut self, key: &Q) -> (u64, Option<usize>)
    where
        K: Borrow<Q>,
    {
        self.rehash_step();
        let hash = self.hasher.hash_one(key);
        (hash, self.find(hash, key).map(|(position, _)| position))
    }

    /// Adds an entry whose key is absent, and returns its position.
    #[inline(always)]
    pub(crate) fn push(&mut self, hash: u64, key: K, value: V) -> usize {
        let position = self.len();
        assert!(position < Position::MAX as usize, "capacity overflow");
        self.grow_if_full();
        self.index.insert(hash, position as Position);
        self.entries.push((key, value));
        position
    }

    /// Removes the entry at `position`, whose key has `hash`. The last entry takes its place.
    #[inline]
    pub(crate) fn take(&mut self, hash: u64, position: usize) -> (K, V) {
        let last = self.len() - 1;
        // Hashing may panic, so it comes before any change.
        let last_hash = (position != last).then(|| self.hasher.hash_one(&self.entries[last].0));
        self.index.repoint(hash, position as Position, None);
        if let Some(hash) = last_hash {
            self.index.repoint(hash, last as Position, Some(position as Position));
        }
        let entry = self.entries.swap_remove(position);
        self.shrink_if_sparse();
        entry
    }

    /// The stored key equal to `key`, and its value.
    #[inline]
    pub fn get_key_value<Q: Hash + Eq + ?Sized>(&self, key: &Q) -> Option<(&K, &V)>
    where
        K: Borrow<Q>,
    {
        self.find(self.hasher.hash_one(key), key).map(|(_, (key, value))| (key, value))
    }

    /// The value of `key`.
    #[inline]
    pub fn get<Q: Hash + Eq + ?Sized>(&self, key: &Q) -> Option<&V>
    where
        K: Borrow<Q>,
    {
        self.get_key_value(key).map(|(_, value)| value)
    }

    /// Whether `key` is present.
    #[inline]
    pub fn contains_key<Q: Hash + Eq + ?Sized>(&self, key: &Q) -> bool
    where
        K: Borrow<Q>,
    {
        self.get_key_value(key).is_some()
    }

    /// The value of `key`, to change.
    #[inline]
    pub fn get_mut<Q: Hash + Eq + ?Sized>(&mut self, key: &Q) -> Option<&mut V>
    where
        K: Borrow<Q>,
    {
        let position = self.locate(key).1?;
        Some(&mut self.entries[position].1)
    }

    /// Sets the value of `key`, and returns the one it had. A key that is present is not replaced.
    #[inline]
    pub fn insert(&mut self, key: K, value: V) -> Option<V> {
        match self.locate(&key) {
            (_, Some(position)) => {
                // A result is leaked if a drop panics on the way out, so the key goes first.
                drop(key);
                Some(mem::replace(&mut self.entries[position].1, value))
            }
            (hash, None) => {
                self.push(hash, key, value);
                None
            }
        }
    }

    /// Removes `key`, and returns the stored key and its value.
    #[inline]
    pub fn remove_entry<Q: Hash + Eq + ?Sized>(&mut self, key: &Q) -> Option<(K, V)>
    where
        K: Borrow<Q>,
    {
        let (hash, position) = self.locate(key);
        Some(self.take(hash, position?))
    }

    /// Removes `key`, and returns its value.
    #[inline]
    pub fn remove<Q: Hash + Eq + ?Sized>(&mut self, key: &Q) -> Option<V>
    where
        K: Borrow<Q>,
    {
        let (key, value) = self.remove_entry(key)?;
        drop(key);
        Some(value)
    }

    /// Keeps the entries for which `keep` is true.
    pub fn retain(&mut self, mut keep: impl FnMut(&K, &mut V) -> bool) {
        // From the back, so that the entry which fills a hole has been seen already.
        for position in (0..self.len()).rev() {
            let (key, value) = &mut self.entries[position];
            if !keep(key, value) {
                self.remove_at(position);
            }
        }
    }

    /// Checks the representation, for tests.
    ///
    /// # Panics
    ///
    /// If it is broken, which is a bug in this crate or in the keys' `Hash` or `Eq`.
    pub fn check_invariants(&self) {
        self.entries.check_invariants();
        assert!(self.capacity().is_power_of_two() && self.capacity() >= crate::index::MIN_CAPACITY);
        let mut slots = 0;
        self.index.for_each(|_| slots += 1);
        assert_eq!(slots, self.len(), "the index has one slot for each entry");
        for position in 0..self.len() {
            assert_eq!(
                self.position_of(&self.entries[position].0),
                Some(position),
                "every key is found"
            );
        }
    }
}
