//! A map's operations by rank, which `BTreeMap` lacks.

use core::borrow::Borrow;
use core::ops::RangeBounds;

use super::{Iter, SkipMap, parts};

impl<K, V> SkipMap<K, V> {
    /// Returns the number of keys that are less than `key`, or `None` if it is absent.
    #[inline]
    pub fn rank<Q: Ord + ?Sized>(&self, key: &Q) -> Option<usize>
    where
        K: Ord + Borrow<Q>,
    {
        Some(self.find(key).ok()?.rank())
    }

    /// Returns the pair of this rank, or `None` if the rank is not below the length.
    #[inline]
    pub fn select(&self, rank: usize) -> Option<(&K, &V)> {
        self.pairs.select(rank).map(parts)
    }

    /// Returns the pair of this rank, and lets its value be changed.
    ///
    /// ```
    /// let mut prizes = skiplist::SkipMap::from([(61, 0), (58, 0), (64, 0)]);
    /// *prizes.select_mut(0).unwrap().1 = 100;
    /// assert_eq!(prizes[&58], 100);
    /// ```
    pub fn select_mut(&mut self, rank: usize) -> Option<(&K, &mut V)> {
        let place = self.pairs.seek(rank).filter(|_| rank < self.len())?;
        let (key, value) = self.pairs.at_mut(&place);
        Some((key, value))
    }

    /// Returns the number of pairs for which `before` is true, in O(log n). It must be true of the
    /// pairs up to some rank, and false of the rest.
    ///
    /// ```
    /// let map = skiplist::SkipMap::from([(10, 'a'), (20, 'b'), (30, 'c')]);
    /// // The rank that the absent key 25 would have.
    /// assert_eq!(map.partition_point(|&key, _| key < 25), 2);
    /// ```
    pub fn partition_point(&self, mut before: impl FnMut(&K, &V) -> bool) -> usize {
        self.pairs.partition_point(|(key, value)| before(key, value))
    }

    /// Iterates over the pairs whose ranks are in `ranks`. Ranks past the end are ignored.
    ///
    /// ```
    /// let rows: skiplist::SkipMap<u32, char> = (0..).zip('a'..='z').collect();
    /// let third_page: String = rows.range_by_rank(20..30).map(|(_, letter)| letter).collect();
    /// assert_eq!(third_page, "uvwxyz");
    /// ```
    pub fn range_by_rank(&self, ranks: impl RangeBounds<usize>) -> Iter<'_, K, V> {
        Iter(self.pairs.range_by_rank(ranks))
    }

    /// Removes and returns the pair of this rank, or returns `None` if there is none.
    pub fn remove_by_rank(&mut self, rank: usize) -> Option<(K, V)> {
        self.pairs.remove_by_rank(rank)
    }

    /// Removes the pairs whose ranks are in `ranks`, and returns how many there were. Ranks past the
    /// end are ignored.
    pub fn remove_range_by_rank(&mut self, ranks: impl RangeBounds<usize>) -> usize {
        self.pairs.remove_range_by_rank(ranks)
    }
}
