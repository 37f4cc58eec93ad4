//! The entry API.

use core::hash::{BuildHasher, Hash};
use core::mem;

use crate::raw::Place;
use crate::{Dict, Xxh3State};

/// The place of one key in a map, found once and then read or written.
#[derive(Debug)]
pub enum Entry<'a, K, V, S = Xxh3State> {
    /// The key is present.
    Occupied(OccupiedEntry<'a, K, V, S>),
    /// The key is absent.
    Vacant(VacantEntry<'a, K, V, S>),
}

/// The place of a key that is present.
#[derive(Debug)]
pub struct OccupiedEntry<'a, K, V, S = Xxh3State> {
    map: &'a mut Dict<K, V, S>,
    place: Place,
}

/// The place of a key that is absent.
#[derive(Debug)]
pub struct VacantEntry<'a, K, V, S = Xxh3State> {
    map: &'a mut Dict<K, V, S>,
    hash: u64,
    key: K,
}

impl<K: Hash + Eq, V, S: BuildHasher> Dict<K, V, S> {
    /// The place of `key`.
    #[inline]
    pub fn entry(&mut self, key: K) -> Entry<'_, K, V, S> {
        match self.locate(&key) {
            (_, Some(place)) => Entry::Occupied(OccupiedEntry { map: self, place }),
            (hash, None) => Entry::Vacant(VacantEntry { map: self, hash, key }),
        }
    }
}

impl<'a, K: Hash + Eq, V, S: BuildHasher> Entry<'a, K, V, S> {
    /// The key.
    pub fn key(&self) -> &K {
        match self {
            Self::Occupied(entry) => entry.key(),
            Self::Vacant(entry) => entry.key(),
        }
    }

    /// The value, after inserting `default` if there was none.
    pub fn or_insert(self, default: V) -> &'a mut V {
        self.or_insert_with(|| default)
    }

    /// The value, after inserting what `default` returns if there was none.
    #[inline]
    pub fn or_insert_with(self, default: impl FnOnce() -> V) -> &'a mut V {
        match self {
            Self::Occupied(entry) => entry.into_mut(),
            Self::Vacant(entry) => entry.insert(default()),
        }
    }

    /// The value, after inserting the default if there was none.
    pub fn or_default(self) -> &'a mut V
    where
        V: Default,
    {
        self.or_insert_with(V::default)
    }

    /// Applies `change` to the value, if there is one.
    #[must_use]
    pub fn and_modify(mut self, change: impl FnOnce(&mut V)) -> Self {
        if let Self::Occupied(entry) = &mut self {
            change(entry.get_mut());
        }
        self
    }
}

impl<'a, K: Hash + Eq, V, S: BuildHasher> OccupiedEntry<'a, K, V, S> {
    /// The stored key.
    pub fn key(&self) -> &K {
        &self.map.raw.at(self.place).0
    }

    /// The value.
    pub fn get(&self) -> &V {
        &self.map.raw.at(self.place).1
    }

    /// The value, to change.
    pub fn get_mut(&mut self) -> &mut V {
        &mut self.map.raw.at_mut(self.place).1
    }

    /// The value, for as long as the map is borrowed.
    pub fn into_mut(self) -> &'a mut V {
        &mut self.map.raw.at_mut(self.place).1
    }

    /// Sets the value, and returns the old one.
    pub fn insert(&mut self, value: V) -> V {
        mem::replace(self.get_mut(), value)
    }

    /// Removes the entry, and returns its key and value.
    pub fn remove_entry(self) -> (K, V) {
        self.map.raw.remove(self.place)
    }

    /// Removes the entry, and returns its value.
    pub fn remove(self) -> V {
        self.remove_entry().1
    }
}

impl<'a, K: Hash + Eq, V, S: BuildHasher> VacantEntry<'a, K, V, S> {
    /// The key that would be inserted.
    pub fn key(&self) -> &K {
        &self.key
    }

    /// Takes the key back.
    pub fn into_key(self) -> K {
        self.key
    }

    /// Inserts the key with `value`.
    #[inline]
    pub fn insert(self, value: V) -> &'a mut V {
        let place = self.map.raw.insert(self.hash, (self.key, value));
        &mut self.map.raw.at_mut(place).1
    }
}
