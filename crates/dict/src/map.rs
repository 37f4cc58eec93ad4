//! The map: keys and their hashes, over the raw tables.

use core::borrow::Borrow;
use core::hash::{BuildHasher, Hash};
use core::mem;

use rand::Rng;

use crate::raw::{Extraction, Place, RawTable};
use crate::{Cursor, IntoIter, Stats, Xxh3State};

/// A hash map that resizes a little at a time. Make one with [`new`](Self::new),
/// [`with_capacity`](Self::with_capacity), `from` an array of pairs, or `collect`.
///
/// ```
/// use dict::Dict;
///
/// let mut stock = Dict::from([("apples", 3), ("pears", 0)]);
/// stock.insert("plums", 12);
/// assert_eq!(stock.get("apples"), Some(&3));
/// assert_eq!(stock.values().sum::<u32>(), 15);
/// ```
///
/// The API follows `std::collections::HashMap`. Each method that takes `&mut self` and a key also
/// moves a bounded part of a rehash that is under way; methods that take `&self` move nothing.
/// Iteration order is unspecified. Keys and values sit in the buckets, whose empty slots take
/// room too, and a bucket of twelve may pass over the stack, so box values that are large.
///
/// If a key's `Hash` or `Eq` is inconsistent or panics, lookups may miss it, but no entry is lost
/// or dropped twice. A stored key whose `Hash` always panics stops a rehash, and so every keyed
/// write, until [`retain`](Self::retain) removes it.
#[derive(Clone)]
pub struct Dict<K, V, S = Xxh3State> {
    pub(crate) raw: RawTable<(K, V)>,
    pub(crate) hasher: S,
}

impl<K, V> Dict<K, V> {
    /// An empty map with a randomly keyed hasher. It does not allocate.
    pub fn new() -> Self {
        Self::with_hasher(Xxh3State::new())
    }

    /// An empty map with room [reserved](Self::reserve) for `capacity` entries.
    pub fn with_capacity(capacity: usize) -> Self {
        Self::with_capacity_and_hasher(capacity, Xxh3State::new())
    }
}

impl<K, V, S> Dict<K, V, S> {
    /// An empty map that hashes with `hasher`. It does not allocate.
    pub const fn with_hasher(hasher: S) -> Self {
        Self { raw: RawTable::new(), hasher }
    }

    /// An empty map that hashes with `hasher`, with room [reserved](Self::reserve) for `capacity`
    /// entries.
    pub fn with_capacity_and_hasher(capacity: usize, hasher: S) -> Self {
        Self { raw: RawTable::with_reservation(capacity), hasher }
    }

    /// The map's hasher.
    pub fn hasher(&self) -> &S {
        &self.hasher
    }

    /// The number of entries.
    #[doc(alias = "HLEN")]
    #[inline]
    pub fn len(&self) -> usize {
        self.raw.len()
    }

    /// Whether there are no entries.
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The bytes that the map has allocated, both tables included. What keys and values own is not
    /// counted. It takes O(1) time.
    pub fn heap_bytes(&self) -> usize {
        self.raw.heap_bytes()
    }

    /// Measures the tables, in time linear in the capacity.
    pub fn stats(&self) -> Stats {
        self.raw.stats()
    }

    /// An entry chosen uniformly. The expected time is proportional to the capacity over the length,
    /// so it is O(1) unless the map was made sparse by a reservation or a policy that stops shrinking.
    ///
    /// ```
    /// use dict::rand::{SeedableRng, rngs::SmallRng};
    ///
    /// let map = dict::Dict::from([("heads", 0), ("tails", 1)]);
    /// let (side, _) = map.random(&mut SmallRng::seed_from_u64(7)).unwrap();
    /// assert!(map.contains_key(side));
    /// ```
    #[doc(alias = "HRANDFIELD", alias = "RANDOMKEY")]
    pub fn random(&self, rng: &mut (impl Rng + ?Sized)) -> Option<(&K, &V)> {
        self.raw.random(rng).map(|(key, value)| (key, value))
    }

    /// Returns the next cursor and a page of about `count` entries. A page may be empty before the
    /// scan is over.
    ///
    /// Start with [`Cursor::START`] and go on until it comes back. Every entry that is present
    /// throughout is returned, even if the map grows or shrinks between calls. After a shrink, some
    /// may be returned more than once. Any number is safe to use as a cursor.
    ///
    /// ```
    /// use dict::{Cursor, Dict};
    ///
    /// let mut map: Dict<u32, u32> = (0..100).map(|n| (n, n)).collect();
    /// let mut cursor = Cursor::START;
    /// loop {
    ///     let (next, page) = map.scan(cursor, 10);
    ///     let odd: Vec<u32> = page.map(|(&key, _)| key).filter(|key| key % 2 == 1).collect();
    ///     for key in odd {
    ///         map.remove(&key);
    ///     }
    ///     cursor = next;
    ///     if cursor == Cursor::START {
    ///         break;
    ///     }
    /// }
    /// assert_eq!(map.len(), 50);
    /// ```
    #[doc(alias = "SCAN", alias = "HSCAN")]
    pub fn scan(&self, cursor: Cursor, count: usize) -> (Cursor, impl Iterator<Item = (&K, &V)>) {
        let (next, page) = self.raw.scan_chains(cursor, count);
        (next, page.map(|(key, value)| (key, value)))
    }

    /// Keeps the entries for which `keep` is true. If that leaves the map sparse, it shrinks at once.
    pub fn retain(&mut self, mut keep: impl FnMut(&K, &mut V) -> bool) {
        let mut extraction = Extraction::new(&mut self.raw);
        while let Some(entry) = extraction.next(|(key, value)| !keep(key, value)) {
            drop(entry);
        }
    }

    /// Removes every entry. The capacity falls to what was [reserved](Self::reserve). A map that has
    /// not outgrown its reservation keeps its memory for reuse, and any other frees it.
    pub fn clear(&mut self) {
        self.raw.clear();
    }

    /// Empties the map at once, and returns its entries. The iterator owns their memory, so the map
    /// can be used meanwhile. The capacity falls to what was [reserved](Self::reserve).
    pub fn drain(&mut self) -> IntoIter<K, V> {
        IntoIter::new(self.raw.take_all())
    }
}

impl<K: Hash + Eq, V, S: BuildHasher> Dict<K, V, S> {
    #[inline(always)]
    fn find<Q: Eq + ?Sized>(&self, hash: u64, key: &Q) -> Option<(Place, &(K, V))>
    where
        K: Borrow<Q>,
    {
        self.raw.find(
            hash,
            #[inline(always)]
            move |entry| entry.0.borrow() == key,
        )
    }

    /// What a write does first: takes a rehash step, then finds the key's hash and place.
    #[inline(always)]
    pub(crate) fn locate<Q: Hash + Eq + ?Sized>(&mut self, key: &Q) -> (u64, Option<Place>)
    where
        K: Borrow<Q>,
    {
        self.rehash_step();
        let hash = self.hasher.hash_one(key);
        (hash, self.find(hash, key).map(|(place, _)| place))
    }

    /// The stored key equal to `key`, and its value.
    #[inline(always)]
    pub fn get_key_value<Q: Hash + Eq + ?Sized>(&self, key: &Q) -> Option<(&K, &V)>
    where
        K: Borrow<Q>,
    {
        self.find(self.hasher.hash_one(key), key).map(|(_, (key, value))| (key, value))
    }

    /// The value of `key`.
    #[doc(alias = "HGET")]
    #[inline(always)]
    pub fn get<Q: Hash + Eq + ?Sized>(&self, key: &Q) -> Option<&V>
    where
        K: Borrow<Q>,
    {
        self.get_key_value(key).map(|(_, value)| value)
    }

    /// Whether `key` is present.
    #[doc(alias = "HEXISTS")]
    #[inline(always)]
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
        let place = self.locate(key).1?;
        Some(&mut self.raw.at_mut(place).1)
    }

    /// The values of several keys, to change together.
    ///
    /// ```
    /// let mut accounts = dict::Dict::from([("ada", 10), ("alan", 0)]);
    /// if let [Some(from), Some(to)] = accounts.get_disjoint_mut(["ada", "alan"]) {
    ///     *to += std::mem::take(from);
    /// }
    /// assert_eq!((accounts["ada"], accounts["alan"]), (0, 10));
    /// ```
    ///
    /// # Panics
    ///
    /// If two of the keys find the same entry.
    pub fn get_disjoint_mut<Q: Hash + Eq + ?Sized, const N: usize>(
        &mut self,
        keys: [&Q; N],
    ) -> [Option<&mut V>; N]
    where
        K: Borrow<Q>,
    {
        self.rehash_step();
        let places = keys.map(|key| Some(self.find(self.hasher.hash_one(key), key)?.0));
        let entries = self.raw.disjoint_mut(places).expect("two keys find the same entry");
        entries.map(|entry| entry.map(|(_, value)| value))
    }

    /// Sets the value of `key`, and returns the one it had. A key that is present is not replaced.
    #[doc(alias = "HSET")]
    #[inline]
    pub fn insert(&mut self, key: K, value: V) -> Option<V> {
        let hash = self.hasher.hash_one(&key);
        let Err((key, value)) = self.raw.insert_quickly(hash, (key, value)) else { return None };
        self.rehash_step();
        match self.find(hash, &key) {
            Some((place, _)) => {
                // A result is leaked if a drop panics on the way out, so the key goes first.
                drop(key);
                Some(mem::replace(&mut self.raw.at_mut(place).1, value))
            }
            None => {
                self.raw.insert(hash, (key, value));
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
        self.rehash_step();
        self.raw.remove_where(self.hasher.hash_one(key), move |entry| entry.0.borrow() == key)
    }

    /// Removes `key`, and returns its value.
    #[doc(alias = "HDEL")]
    #[inline]
    pub fn remove<Q: Hash + Eq + ?Sized>(&mut self, key: &Q) -> Option<V>
    where
        K: Borrow<Q>,
    {
        let (key, value) = self.remove_entry(key)?;
        drop(key);
        Some(value)
    }

    /// Checks the representation, for tests.
    ///
    /// # Panics
    ///
    /// If it is broken, which is a bug in this crate or in the keys' `Hash` or `Eq`.
    pub fn check_invariants(&self) {
        self.raw.check_invariants(|(key, _)| self.hasher.hash_one(key));
        let is_first =
            |(key, value): (&K, &V)| self.get(key).is_some_and(|found| core::ptr::eq(found, value));
        assert!(self.iter().all(is_first), "no key occurs twice");
    }
}
