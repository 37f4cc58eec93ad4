//! The hash table behind large objects and the keyspace.
//!
//! Its entries are 24 to 48 bytes, and a third to two thirds of a dict's slots are empty. So the
//! entries are kept dense, and the dict holds only their 4-byte positions. That costs a lookup one
//! more cache miss, and more than halves the memory. It also makes three things simple:
//!
//! - A random entry is a random position.
//! - A sorted set's skiplist can refer to a member by its position.
//! - A scan's cursor is a position, and walks down from the last. Rehashing moves no entry. A
//!   removal moves the last entry down into the hole, so one that is below the cursor stays below
//!   it, and new ones go on top. Every entry present throughout is therefore returned; one that
//!   moves from above the cursor to below it is returned twice.

mod chunks;

use std::hash::{BuildHasher, RandomState};
use std::ops::Range;

use dict::raw::{Place, RawTable};
use dict::{Cursor, Xxh3State};

use self::chunks::Chunks;
use crate::{Config, HasherKind};

/// The part of an entry by which it is found.
pub(crate) trait Keyed {
    fn key(&self) -> &[u8];
}

/// The hasher that a [`Config`] chose.
#[derive(Clone)]
enum Hasher {
    Xxh3(Xxh3State),
    SipHash(RandomState),
}

impl Hasher {
    #[inline]
    fn hash(&self, key: &[u8]) -> u64 {
        match self {
            Self::Xxh3(state) => state.hash_one(key),
            Self::SipHash(state) => state.hash_one(key),
        }
    }
}

/// Positions run from 0 to the length, which is at most `u32::MAX`. An insertion takes the next one,
/// a removal moves the last entry into the hole, and nothing else moves an entry.
#[derive(Clone)]
pub(crate) struct Table<K, V> {
    entries: Chunks<(K, V)>,
    index: RawTable<u32>,
    hasher: Hasher,
}

impl<K: Keyed, V> Table<K, V> {
    /// A table for about `expected` entries.
    pub(crate) fn new(expected: usize, config: &Config) -> Self {
        let hasher = match config.hasher {
            HasherKind::Xxh3 => Hasher::Xxh3(Xxh3State::new()),
            HasherKind::SipHash => Hasher::SipHash(RandomState::new()),
        };
        Self { entries: Chunks::new(), index: RawTable::with_capacity(expected), hasher }
    }

    #[inline]
    pub(crate) fn len(&self) -> usize {
        self.entries.len()
    }

    #[cfg(feature = "db")]
    pub(crate) fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The bytes allocated, without what the entries own.
    pub(crate) fn heap_bytes(&self) -> usize {
        self.entries.heap_bytes() + self.index.heap_bytes()
    }

    #[inline]
    pub(crate) fn at(&self, position: usize) -> (&K, &V) {
        let (key, value) = &self.entries[position];
        (key, value)
    }

    /// The caller leaves the entry's key as it is.
    #[inline]
    pub(crate) fn at_mut(&mut self, position: usize) -> (&mut K, &mut V) {
        let (key, value) = &mut self.entries[position];
        (key, value)
    }

    pub(crate) fn get_at(&self, position: usize) -> Option<(&K, &V)> {
        (position < self.len()).then(|| self.at(position))
    }

    pub(crate) fn iter(&self) -> Iter<'_, K, V> {
        Iter { table: self, positions: 0..self.len() }
    }

    /// The next cursor, and a page of `count` entries or the rest, at least one.
    pub(crate) fn scan(&self, cursor: Cursor, count: usize) -> (Cursor, Iter<'_, K, V>) {
        let end = if cursor == Cursor::START {
            self.len()
        } else {
            u64::from(cursor).min(self.len() as u64) as usize
        };
        let start = end.saturating_sub(count.max(1));
        (Cursor::from(start as u64), Iter { table: self, positions: start..end })
    }

    #[inline(always)]
    fn find(&self, hash: u64, key: &[u8]) -> Option<(Place, usize)> {
        let found =
            self.index.find(hash, |&position| self.entries[position as usize].0.key() == key);
        found.map(|(place, &position)| (place, position as usize))
    }

    #[inline]
    pub(crate) fn position_of(&self, key: &[u8]) -> Option<usize> {
        self.find(self.hasher.hash(key), key).map(|(_, position)| position)
    }

    #[inline]
    pub(crate) fn get(&self, key: &[u8]) -> Option<(&K, &V)> {
        self.position_of(key).map(|position| self.at(position))
    }

    /// `Ok` with the position of `key`, or `Err` with that of the entry which `make` built for it.
    #[inline]
    pub(crate) fn position_or_insert(
        &mut self,
        key: &[u8],
        make: impl FnOnce() -> (K, V),
    ) -> Result<usize, usize> {
        self.rehash_step();
        let hash = self.hasher.hash(key);
        self.find(hash, key).map(|(_, position)| position).ok_or_else(|| self.push(hash, make()))
    }

    /// Sets the value of `key`, and returns the one it had.
    #[inline]
    pub(crate) fn insert(&mut self, key: K, value: V) -> Option<V> {
        self.rehash_step();
        let hash = self.hasher.hash(key.key());
        match self.find(hash, key.key()) {
            Some((_, position)) => Some(std::mem::replace(self.at_mut(position).1, value)),
            None => {
                self.push(hash, (key, value));
                None
            }
        }
    }

    #[inline(always)]
    fn push(&mut self, hash: u64, entry: (K, V)) -> usize {
        let position = self.len();
        assert!(position < u32::MAX as usize, "capacity overflow");
        self.index.insert(hash, position as u32);
        self.entries.push(entry);
        position
    }

    pub(crate) fn remove(&mut self, key: &[u8]) -> Option<V> {
        self.rehash_step();
        self.find(self.hasher.hash(key), key).map(|(place, position)| self.take(place, position))
    }

    pub(crate) fn remove_at(&mut self, position: usize) -> V {
        self.rehash_step();
        self.take(self.place_of(position), position)
    }

    fn place_of(&self, position: usize) -> Place {
        let found = self
            .index
            .find(self.hasher.hash(self.at(position).0.key()), |&other| other as usize == position);
        found.expect("every position is in the index").0
    }

    fn take(&mut self, place: Place, position: usize) -> V {
        let last = self.place_of(self.len() - 1);
        *self.index.at_mut(last) = position as u32;
        self.index.remove(place);
        self.entries.swap_remove(position).1
    }

    #[inline]
    pub(crate) fn rehash_step(&mut self) -> bool {
        self.index
            .rehash_step(|&position| self.hasher.hash(self.entries[position as usize].0.key()))
    }

    pub(crate) fn check_invariants(&self) {
        self.entries.check_invariants();
        self.index
            .check_invariants(|&position| self.hasher.hash(self.at(position as usize).0.key()));
        assert_eq!(self.index.len(), self.len(), "the index has one slot for each entry");
        let is_found = |position| self.position_of(self.at(position).0.key()) == Some(position);
        assert!((0..self.len()).all(is_found), "every key is found, and none occurs twice");
    }
}

impl<K: Keyed, V> Extend<(K, V)> for Table<K, V> {
    fn extend<I: IntoIterator<Item = (K, V)>>(&mut self, entries: I) {
        entries.into_iter().for_each(|(key, value)| _ = self.insert(key, value));
    }
}

/// Entries that are being loaded, and have no index yet.
///
/// Indexing them together is faster than as they arrive, since the cache misses of a tight loop
/// overlap. It also sizes the index by what came rather than by what a file claimed.
pub(crate) struct Unindexed<K, V>(Chunks<(K, V)>);

/// An entry whose key an earlier one has.
pub(crate) struct Repeated<K> {
    #[cfg_attr(not(feature = "rdb"), allow(dead_code))]
    pub(crate) position: usize,
    #[cfg_attr(not(feature = "rdb"), allow(dead_code))]
    pub(crate) key: K,
}

impl<K: Keyed + Clone, V> Unindexed<K, V> {
    pub(crate) fn new() -> Self {
        Self(Chunks::new())
    }

    #[inline]
    pub(crate) fn push(&mut self, key: K, value: V) {
        assert!(self.0.len() < u32::MAX as usize, "capacity overflow");
        self.0.push((key, value));
    }

    pub(crate) fn index(self, config: &Config) -> Result<Table<K, V>, Repeated<K>> {
        let mut table = Table::new(self.0.len(), config);
        table.entries = self.0;
        let mut hashes = [0; 64];
        for start in (0..table.len()).step_by(hashes.len()) {
            let batch = start..table.len().min(start + hashes.len());
            for (hash, position) in hashes.iter_mut().zip(batch.clone()) {
                *hash = table.hasher.hash(table.at(position).0.key());
                table.index.prefetch(*hash);
            }
            for (&hash, position) in hashes.iter().zip(batch) {
                let key = table.at(position).0;
                if table.find(hash, key.key()).is_some() {
                    return Err(Repeated { position, key: key.clone() });
                }
                table.index.insert(hash, position as u32);
            }
        }
        Ok(table)
    }
}

/// Entries in order of position.
#[derive(Clone)]
pub(crate) struct Iter<'a, K, V> {
    table: &'a Table<K, V>,
    positions: Range<usize>,
}

impl<'a, K: Keyed, V> Iterator for Iter<'a, K, V> {
    type Item = (&'a K, &'a V);

    #[inline]
    fn next(&mut self) -> Option<Self::Item> {
        self.positions.next().map(|position| self.table.at(position))
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        self.positions.size_hint()
    }
}

impl<K: Keyed, V> ExactSizeIterator for Iter<'_, K, V> {}
