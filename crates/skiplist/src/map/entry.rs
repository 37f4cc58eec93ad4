//! A key's place in a map, found once and then read or changed.

use core::{fmt, mem};

use super::SkipMap;
use crate::SkipList;
use crate::search::Place;

/// The place of one key, whether or not the map has it. Made by [`SkipMap::entry`].
pub enum Entry<'a, K, V> {
    /// The map does not have the key.
    Vacant(VacantEntry<'a, K, V>),
    /// The map has the key.
    Occupied(OccupiedEntry<'a, K, V>),
}

/// The place where an absent key belongs. It is part of an [`Entry`].
pub struct VacantEntry<'a, K, V> {
    pairs: &'a mut SkipList<(K, V)>,
    /// `None` in an empty map.
    gap: Option<Place>,
    key: K,
}

/// A pair in a map. It is part of an [`Entry`], and is also made by [`SkipMap::first_entry`] and
/// [`SkipMap::last_entry`].
pub struct OccupiedEntry<'a, K, V> {
    pairs: &'a mut SkipList<(K, V)>,
    place: Place,
}

impl<K: Ord, V> SkipMap<K, V> {
    /// Finds the place of `key`, so that it can be read, filled or emptied without another search.
    ///
    /// ```
    /// let mut counts = skiplist::SkipMap::new();
    /// for word in ["to", "be", "or", "not", "to", "be"] {
    ///     *counts.entry(word).or_insert(0) += 1;
    /// }
    /// assert_eq!(counts["to"], 2);
    /// ```
    #[inline]
    pub fn entry(&mut self, key: K) -> Entry<'_, K, V> {
        match self.find(&key) {
            Ok(place) => Entry::Occupied(OccupiedEntry { pairs: &mut self.pairs, place }),
            Err(gap) => Entry::Vacant(VacantEntry { pairs: &mut self.pairs, gap, key }),
        }
    }
}

impl<K, V> SkipMap<K, V> {
    /// Returns the entry with the least key, or `None` if the map is empty.
    ///
    /// ```
    /// let mut timers = skiplist::SkipMap::from([(10, "ping"), (50, "save")]);
    /// while let Some(timer) = timers.first_entry().filter(|timer| *timer.key() <= 20) {
    ///     assert_eq!(timer.remove(), "ping");
    /// }
    /// assert_eq!(timers.len(), 1);
    /// ```
    pub fn first_entry(&mut self) -> Option<OccupiedEntry<'_, K, V>> {
        (!self.is_empty()).then_some(OccupiedEntry { pairs: &mut self.pairs, place: Place::FIRST })
    }

    /// Returns the entry with the greatest key, or `None` if the map is empty.
    pub fn last_entry(&mut self) -> Option<OccupiedEntry<'_, K, V>> {
        let place = self.pairs.seek(self.len().checked_sub(1)?)?;
        Some(OccupiedEntry { pairs: &mut self.pairs, place })
    }
}

impl<'a, K, V> Entry<'a, K, V> {
    /// Returns the map's key if it has one, and otherwise the key that was sought.
    pub fn key(&self) -> &K {
        match self {
            Self::Vacant(entry) => entry.key(),
            Self::Occupied(entry) => entry.key(),
        }
    }

    /// Returns the value, after inserting `default` if the key was absent.
    pub fn or_insert(self, default: V) -> &'a mut V {
        self.or_insert_with(|| default)
    }

    /// Returns the value, after inserting the result of `make` if the key was absent.
    pub fn or_insert_with<F: FnOnce() -> V>(self, make: F) -> &'a mut V {
        self.or_insert_with_key(|_| make())
    }

    /// Returns the value, after inserting what `make` gives for the key if that was absent.
    #[inline]
    pub fn or_insert_with_key<F: FnOnce(&K) -> V>(self, make: F) -> &'a mut V {
        match self {
            Self::Vacant(entry) => {
                let value = make(entry.key());
                entry.insert(value)
            }
            Self::Occupied(entry) => entry.into_mut(),
        }
    }

    /// Returns the value, after inserting `V::default()` if the key was absent.
    pub fn or_default(self) -> &'a mut V
    where
        V: Default,
    {
        self.or_insert_with(V::default)
    }

    /// Calls `change` on the value if the key is present, and returns the entry.
    ///
    /// ```
    /// let mut best = skiplist::SkipMap::from([("ada", 70)]);
    /// best.entry("ada").and_modify(|score| *score = 95.max(*score)).or_insert(95);
    /// assert_eq!(best["ada"], 95);
    /// ```
    pub fn and_modify<F: FnOnce(&mut V)>(mut self, change: F) -> Self {
        if let Self::Occupied(entry) = &mut self {
            change(entry.get_mut());
        }
        self
    }

    /// Sets the value, whether or not the key was present, and returns the occupied entry.
    pub fn insert_entry(self, value: V) -> OccupiedEntry<'a, K, V> {
        match self {
            Self::Vacant(entry) => entry.insert_entry(value),
            Self::Occupied(mut entry) => {
                entry.insert(value);
                entry
            }
        }
    }
}

impl<'a, K, V> VacantEntry<'a, K, V> {
    /// Returns the key that was sought.
    pub fn key(&self) -> &K {
        &self.key
    }

    /// Gives the key back, and leaves the map unchanged.
    pub fn into_key(self) -> K {
        self.key
    }

    /// Inserts the key with `value`, and returns the value in its place.
    #[inline]
    pub fn insert(self, value: V) -> &'a mut V {
        self.insert_entry(value).into_mut()
    }

    /// Inserts the key with `value`, and returns the occupied entry.
    #[inline]
    pub fn insert_entry(self, value: V) -> OccupiedEntry<'a, K, V> {
        let place = self.pairs.insert_at(self.gap, (self.key, value));
        OccupiedEntry { pairs: self.pairs, place }
    }
}

impl<'a, K, V> OccupiedEntry<'a, K, V> {
    /// Returns the key that the map holds.
    pub fn key(&self) -> &K {
        &self.pairs.at(&self.place).0
    }

    /// Returns the value.
    pub fn get(&self) -> &V {
        &self.pairs.at(&self.place).1
    }

    /// Returns the value, to change while the entry lives.
    pub fn get_mut(&mut self) -> &mut V {
        &mut self.pairs.at_mut(&self.place).1
    }

    /// Returns the value, to change for as long as the map is borrowed.
    pub fn into_mut(self) -> &'a mut V {
        &mut self.pairs.at_mut(&self.place).1
    }

    /// Sets the value, and returns the old one.
    pub fn insert(&mut self, value: V) -> V {
        mem::replace(self.get_mut(), value)
    }

    /// Removes the pair, and returns its value.
    pub fn remove(self) -> V {
        super::into_value(self.remove_entry())
    }

    /// Removes and returns the pair.
    #[allow(clippy::missing_panics_doc, reason = "the entry's place holds a pair")]
    pub fn remove_entry(self) -> (K, V) {
        self.pairs.remove_at(&self.place).expect("the entry is occupied")
    }
}

impl<K: fmt::Debug, V: fmt::Debug> fmt::Debug for Entry<'_, K, V> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Vacant(entry) => f.debug_tuple("Entry").field(entry).finish(),
            Self::Occupied(entry) => f.debug_tuple("Entry").field(entry).finish(),
        }
    }
}

impl<K: fmt::Debug, V> fmt::Debug for VacantEntry<'_, K, V> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("VacantEntry").field(self.key()).finish()
    }
}

impl<K: fmt::Debug, V: fmt::Debug> fmt::Debug for OccupiedEntry<'_, K, V> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("OccupiedEntry").field("key", self.key()).field("value", self.get()).finish()
    }
}
