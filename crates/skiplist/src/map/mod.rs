//! [`SkipMap`], an ordered map with ranks, and its entries and iterators.

mod entry;
mod iter;
mod ranks;
mod traits;

use core::borrow::Borrow;
use core::mem;
use core::ops::RangeBounds;

pub use self::entry::{Entry, OccupiedEntry, VacantEntry};
pub use self::iter::{
    ExtractIf, IntoIter, IntoKeys, IntoValues, Iter, IterMut, Keys, Range, RangeMut, Values,
    ValuesMut,
};
use crate::elements_mut::ElementsMut;
use crate::extract::Sieve;
use crate::search::Place;
use crate::{SkipList, Unsorted};

/// An ordered map with ranks. Make one with [`new`](Self::new), from an array of pairs, or by
/// collecting pairs.
///
/// ```
/// use skiplist::SkipMap;
///
/// let mut born = SkipMap::from([("Lovelace", 1815), ("Turing", 1912)]);
/// born.insert("Hopper", 1906);
/// assert_eq!(born["Turing"], 1912);
/// assert_eq!(born.rank("Lovelace"), Some(1));
/// assert_eq!(born.select(0), Some((&"Hopper", &1906)));
/// ```
///
/// The API follows `std::collections::BTreeMap`. A key's *rank* is the number of keys that are less
/// than it. The map is a [`SkipList`] of pairs that is ordered by key alone, so it has the same costs,
/// the same limit of `u32::MAX` pairs, and the same behaviour if `Ord` is inconsistent or panics.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct SkipMap<K, V> {
    pairs: SkipList<(K, V)>,
}

/// A pair as the references that std's maps return.
#[inline]
fn parts<K, V>((key, value): &(K, V)) -> (&K, &V) {
    (key, value)
}

/// Drops the key first, since a drop that panicked on the way out would leak the result.
#[inline]
fn into_value<K, V>((key, value): (K, V)) -> V {
    drop(key);
    value
}

/// The same for the other half.
#[inline]
fn into_key<K, V>((key, value): (K, V)) -> K {
    drop(value);
    key
}

impl<K, V> SkipMap<K, V> {
    /// Makes an empty map. It does not allocate. Tower heights are seeded as by [`SkipList::new`].
    pub const fn new() -> Self {
        Self { pairs: SkipList::new() }
    }

    /// Makes an empty map whose tower heights follow from `seed`, for repeatable runs.
    pub const fn with_seed(seed: u64) -> Self {
        Self { pairs: SkipList::with_seed(seed) }
    }

    /// Returns the number of pairs.
    pub const fn len(&self) -> usize {
        self.pairs.len()
    }

    /// Returns whether there are no pairs.
    pub const fn is_empty(&self) -> bool {
        self.pairs.is_empty()
    }

    /// Returns the bytes that the map has allocated, in O(1). What the keys and values own is not
    /// counted.
    pub fn heap_bytes(&self) -> usize {
        self.pairs.heap_bytes()
    }

    /// Removes every pair, and gives back the memory.
    pub fn clear(&mut self) {
        self.pairs.clear();
    }

    /// Returns the pair with the least key, or `None` if the map is empty.
    pub fn first_key_value(&self) -> Option<(&K, &V)> {
        self.pairs.first().map(parts)
    }

    /// Returns the pair with the greatest key, or `None` if the map is empty.
    pub fn last_key_value(&self) -> Option<(&K, &V)> {
        self.pairs.last().map(parts)
    }

    /// Removes and returns the pair with the least key.
    #[inline]
    pub fn pop_first(&mut self) -> Option<(K, V)> {
        self.pairs.pop_first()
    }

    /// Removes and returns the pair with the greatest key.
    #[inline]
    pub fn pop_last(&mut self) -> Option<(K, V)> {
        self.pairs.pop_last()
    }

    /// Iterates over the pairs, in ascending order of key.
    pub fn iter(&self) -> Iter<'_, K, V> {
        Iter(self.pairs.iter())
    }

    /// Iterates over the pairs in ascending order of key, and lets the values be changed.
    pub fn iter_mut(&mut self) -> IterMut<'_, K, V> {
        let ranks = 0..self.len();
        IterMut(ElementsMut::new(&mut self.pairs, ranks))
    }

    /// Iterates over the keys, in ascending order.
    pub fn keys(&self) -> Keys<'_, K, V> {
        Keys(self.pairs.iter())
    }

    /// Iterates over the values, in the order of their keys.
    pub fn values(&self) -> Values<'_, K, V> {
        Values(self.pairs.iter())
    }

    /// Iterates over the values in the order of their keys, and lets them be changed.
    pub fn values_mut(&mut self) -> ValuesMut<'_, K, V> {
        ValuesMut(self.iter_mut().0)
    }

    /// Turns the map into its keys, in ascending order.
    pub fn into_keys(self) -> IntoKeys<K, V> {
        IntoKeys(self.pairs.into_iter())
    }

    /// Turns the map into its values, in the order of their keys.
    pub fn into_values(self) -> IntoValues<K, V> {
        IntoValues(self.pairs.into_iter())
    }

    /// Keeps the pairs for which `keep` is true, visiting them in ascending order of key. If `keep`
    /// panics, no pair is removed.
    ///
    /// ```
    /// let mut lives = skiplist::SkipMap::from([("ada", 3), ("bo", 1)]);
    /// lives.retain(|_, left| {
    ///     *left -= 1;
    ///     *left > 0
    /// });
    /// assert!(lives.into_iter().eq([("ada", 2)]));
    /// ```
    pub fn retain<F: FnMut(&K, &mut V) -> bool>(&mut self, mut keep: F) {
        let verdicts = self.iter_mut().map(|(key, value)| keep(key, value)).collect();
        self.pairs.keep_marked(verdicts);
    }
}

impl<K: Ord, V> SkipMap<K, V> {
    /// Builds a map from pairs whose keys are strictly ascending, in O(n).
    ///
    /// # Errors
    ///
    /// If a key is not greater than the one before it.
    pub fn from_sorted(pairs: impl IntoIterator<Item = (K, V)>) -> Result<Self, Unsorted> {
        let mut map = Self::new();
        map.pairs.fill(pairs);
        Unsorted::check(map.keys()).map(|()| map)
    }

    #[inline(always)]
    fn find<Q: Ord + ?Sized>(&self, key: &Q) -> Result<Place, Option<Place>>
    where
        K: Borrow<Q>,
    {
        self.pairs.find(|(other, _)| other.borrow().cmp(key))
    }

    fn ranks_of<Q: Ord + ?Sized>(&self, range: impl RangeBounds<Q>) -> core::ops::Range<usize>
    where
        K: Borrow<Q>,
    {
        self.pairs.ranks_of(range, |(key, _)| key.borrow())
    }

    /// Returns the value of `key`, or `None` if it is absent.
    #[inline]
    pub fn get<Q: Ord + ?Sized>(&self, key: &Q) -> Option<&V>
    where
        K: Borrow<Q>,
    {
        self.get_key_value(key).map(|(_, value)| value)
    }

    /// Returns the stored key that equals `key` and its value, or `None` if it is absent.
    #[inline]
    pub fn get_key_value<Q: Ord + ?Sized>(&self, key: &Q) -> Option<(&K, &V)>
    where
        K: Borrow<Q>,
    {
        Some(parts(self.pairs.at(&self.find(key).ok()?)))
    }

    /// Returns the value of `key` to change, or `None` if it is absent.
    #[inline]
    pub fn get_mut<Q: Ord + ?Sized>(&mut self, key: &Q) -> Option<&mut V>
    where
        K: Borrow<Q>,
    {
        let place = self.find(key).ok()?;
        Some(&mut self.pairs.at_mut(&place).1)
    }

    /// Returns whether `key` is present.
    #[inline]
    pub fn contains_key<Q: Ord + ?Sized>(&self, key: &Q) -> bool
    where
        K: Borrow<Q>,
    {
        self.find(key).is_ok()
    }

    /// Sets the value of `key`, and returns its old value if it had one. An equal key that is present
    /// stays.
    #[inline]
    pub fn insert(&mut self, key: K, value: V) -> Option<V> {
        match self.find(&key) {
            Ok(place) => {
                // A drop that panicked on the way out would leak the result.
                drop(key);
                Some(mem::replace(&mut self.pairs.at_mut(&place).1, value))
            }
            Err(gap) => {
                self.pairs.insert_at(gap, (key, value));
                None
            }
        }
    }

    /// Removes `key`, and returns its value if it was present.
    #[inline]
    pub fn remove<Q: Ord + ?Sized>(&mut self, key: &Q) -> Option<V>
    where
        K: Borrow<Q>,
    {
        self.remove_entry(key).map(into_value)
    }

    /// Removes `key`, and returns the stored key and its value if it was present.
    #[inline]
    pub fn remove_entry<Q: Ord + ?Sized>(&mut self, key: &Q) -> Option<(K, V)>
    where
        K: Borrow<Q>,
    {
        let place = self.find(key).ok()?;
        self.pairs.remove_at(&place)
    }

    /// Iterates over the pairs whose keys are within `range`. A reversed range is empty. The
    /// iterator's `len` counts the pairs without visiting any.
    ///
    /// ```
    /// let squares: skiplist::SkipMap<u32, u32> = (0..1000).map(|n| (n * n, n)).collect();
    /// assert_eq!(squares.range(50..).next(), Some((&64, &8)));
    /// assert_eq!(squares.range(100..10_000).len(), 90);
    /// ```
    pub fn range<Q: Ord + ?Sized, R: RangeBounds<Q>>(&self, range: R) -> Iter<'_, K, V>
    where
        K: Borrow<Q>,
    {
        self.range_by_rank(self.ranks_of(range))
    }

    /// Iterates as [`range`](Self::range) does, and lets the values be changed.
    pub fn range_mut<Q: Ord + ?Sized, R: RangeBounds<Q>>(&mut self, range: R) -> IterMut<'_, K, V>
    where
        K: Borrow<Q>,
    {
        let ranks = self.ranks_of(range);
        IterMut(ElementsMut::new(&mut self.pairs, ranks))
    }

    /// Removes the pairs whose keys are within `range`, and returns how many there were.
    pub fn remove_range<Q: Ord + ?Sized, R: RangeBounds<Q>>(&mut self, range: R) -> usize
    where
        K: Borrow<Q>,
    {
        self.remove_range_by_rank(self.ranks_of(range))
    }

    /// Returns an iterator that visits the pairs whose keys are within `range` in ascending order,
    /// and removes and yields those for which `choose` is true. Pairs that it has not reached when it
    /// is dropped stay in the map.
    ///
    /// ```
    /// let mut stock = skiplist::SkipMap::from([("fig", 0), ("lime", 4), ("plum", 0)]);
    /// let sold_out: Vec<_> = stock.extract_if(.., |_, count| *count == 0).collect();
    /// assert_eq!(sold_out, [("fig", 0), ("plum", 0)]);
    /// assert_eq!(stock.len(), 1);
    /// ```
    pub fn extract_if<F, R>(&mut self, range: R, choose: F) -> ExtractIf<'_, K, V, F>
    where
        F: FnMut(&K, &mut V) -> bool,
        R: RangeBounds<K>,
    {
        let ranks = self.ranks_of(range);
        ExtractIf { sieve: Sieve::new(&mut self.pairs, ranks), choose }
    }

    /// Moves every pair of `other` into this map, and leaves `other` empty. A key that both have gets
    /// its value from `other`, as if by [`insert`](Self::insert).
    pub fn append(&mut self, other: &mut Self) {
        self.pairs.append_by(
            &mut other.pairs,
            |(ours, _), (theirs, _)| ours.cmp(theirs),
            |(_, ours), (_, theirs)| mem::swap(ours, theirs),
        );
    }

    /// Removes the pairs whose keys are not less than `key`, and returns them as a new map. The time
    /// is proportional to the shorter of the two parts.
    pub fn split_off<Q: Ord + ?Sized>(&mut self, key: &Q) -> Self
    where
        K: Borrow<Q>,
    {
        let rank = self.partition_point(|other, _| other.borrow() < key);
        Self { pairs: self.pairs.split_off_at(rank) }
    }

    /// Checks the representation, for tests.
    ///
    /// # Panics
    ///
    /// If it is broken, which is a bug in this crate or in the keys' `Ord`.
    pub fn check_invariants(&self) {
        self.pairs.check_links();
        assert_eq!(Unsorted::check(self.keys()), Ok(()), "the keys ascend");
    }
}
