//! The list, and its operations on one element or one range.

use core::borrow::Borrow;
use core::cmp::Ordering;
use core::mem;
use core::ops::{Bound, Range, RangeBounds};

use crate::heights::Heights;
use crate::node::{Arena, NodeId};
use crate::run::Run;
use crate::towers::Towers;
use crate::{Iter, Unsorted};

/// An ordered set with ranks. Make one with [`new`](Self::new), from an array, or by collecting
/// elements.
///
/// ```
/// use skiplist::SkipList;
///
/// let mut primes = SkipList::from([7, 2, 5]);
/// primes.insert(3);
/// assert_eq!(primes.rank(&5), Some(2));
/// assert_eq!(primes.select(3), Some(&7));
/// ```
///
/// The API follows `std::collections::BTreeSet`. An element's *rank* is the number of elements that
/// are less than it. Searches and edits take expected O(log n) time. A list holds at most `u32::MAX`
/// elements, and panics beyond that.
///
/// If `Ord` is inconsistent or panics, searches may give wrong answers, but no element is lost or
/// dropped twice.
#[derive(Clone)]
pub struct SkipList<T> {
    pub(crate) nodes: Arena<T>,
    pub(crate) towers: Towers,
    pub(crate) tail: NodeId,
    pub(crate) len: u32,
    /// The ranks from here on have been visited by the current pass of compaction.
    pub(crate) unswept: u32,
    pub(crate) heights: Heights,
}

impl<T> SkipList<T> {
    /// Makes an empty list. It does not allocate. Tower heights are seeded at random, or with a
    /// constant without the `std` feature.
    pub const fn new() -> Self {
        Self::with_heights(Heights::UNSEEDED)
    }

    /// Makes an empty list whose tower heights follow from `seed`, for repeatable runs.
    pub const fn with_seed(seed: u64) -> Self {
        Self::with_heights(Heights::with_seed(seed))
    }

    pub(crate) const fn with_heights(heights: Heights) -> Self {
        Self {
            nodes: Arena::new(),
            towers: Towers::new(),
            tail: NodeId::HEAD,
            len: 0,
            unswept: 0,
            heights,
        }
    }

    /// Returns the number of elements.
    #[doc(alias = "ZCARD")]
    #[inline]
    pub const fn len(&self) -> usize {
        self.len as usize
    }

    /// Returns whether there are no elements.
    pub const fn is_empty(&self) -> bool {
        self.len == 0
    }

    /// Returns the bytes that the list has allocated, in O(1). What the elements own is not counted.
    pub fn heap_bytes(&self) -> usize {
        self.nodes.heap_bytes() + self.towers.heap_bytes()
    }

    /// Returns the least element, or `None` if the list is empty.
    pub fn first(&self) -> Option<&T> {
        self.nodes.get(NodeId::HEAD)?.run.get(0)
    }

    /// Returns the greatest element, or `None` if the list is empty.
    pub fn last(&self) -> Option<&T> {
        self.nodes.get(self.tail).and_then(|tail| tail.run.get(tail.run.len() - 1))
    }

    /// Returns the element of this rank, or `None` if the rank is not below the length.
    ///
    /// ```
    /// let list = skiplist::SkipList::from([10, 20, 30, 40]);
    /// assert_eq!(list.select(1), Some(&20));
    /// assert_eq!(list.select(4), None);
    /// ```
    #[inline]
    pub fn select(&self, rank: usize) -> Option<&T> {
        let (node, offset) = self.node_at(rank)?;
        node.run.get(offset)
    }

    /// Returns the number of elements for which `before` is true, in O(log n). It must be true of the
    /// elements up to some rank, and false of the rest.
    ///
    /// ```
    /// let list = skiplist::SkipList::from([10, 20, 30, 40]);
    /// // The rank that the absent element 25 would have.
    /// assert_eq!(list.partition_point(|&n| n < 25), 2);
    /// ```
    #[inline]
    pub fn partition_point(&self, mut before: impl FnMut(&T) -> bool) -> usize {
        let order = |element: &T| if before(element) { Ordering::Less } else { Ordering::Greater };
        self.search(order).map_or(0, |(Ok(place) | Err(place))| place.rank())
    }

    /// Iterates over the elements, in ascending order.
    pub fn iter(&self) -> Iter<'_, T> {
        self.range_by_rank(..)
    }

    /// Iterates over the elements whose ranks are in `ranks`. Ranks past the end are ignored.
    ///
    /// ```
    /// let list = skiplist::SkipList::from([10, 20, 30, 40]);
    /// assert!(list.range_by_rank(2..100).eq(&[30, 40]));
    /// ```
    #[doc(alias = "ZRANGE")]
    #[inline]
    pub fn range_by_rank(&self, ranks: impl RangeBounds<usize>) -> Iter<'_, T> {
        Iter::new(self, self.ranks_within(ranks))
    }

    fn ranks_within(&self, ranks: impl RangeBounds<usize>) -> Range<usize> {
        self.ranks_between(ranks, |&rank| rank, |&rank| rank.saturating_add(1))
    }

    /// The ranks of the elements whose `key` is within `range`.
    #[inline]
    pub(crate) fn ranks_of<Q: Ord + ?Sized>(
        &self,
        range: impl RangeBounds<Q>,
        key: impl Fn(&T) -> &Q,
    ) -> Range<usize> {
        let before = |bound: &Q| self.partition_point(|other| key(other) < bound);
        let after = |bound: &Q| self.partition_point(|other| key(other) <= bound);
        self.ranks_between(range, before, after)
    }

    /// The ranks within `range`, given how to find the ranks just before and after a bound.
    #[inline]
    fn ranks_between<Q: ?Sized>(
        &self,
        range: impl RangeBounds<Q>,
        before: impl Fn(&Q) -> usize,
        after: impl Fn(&Q) -> usize,
    ) -> Range<usize> {
        let start = match range.start_bound() {
            Bound::Included(bound) => before(bound),
            Bound::Excluded(bound) => after(bound),
            Bound::Unbounded => 0,
        };
        let end = match range.end_bound() {
            Bound::Included(bound) => after(bound).min(self.len()),
            Bound::Excluded(bound) => before(bound).min(self.len()),
            Bound::Unbounded => self.len(),
        };
        start.min(end)..end
    }

    /// Removes and returns the element of this rank, or returns `None` if there is none.
    pub fn remove_by_rank(&mut self, rank: usize) -> Option<T> {
        let place = self.seek(rank).filter(|_| rank < self.len())?;
        self.remove_at(&place)
    }

    /// Removes the elements whose ranks are in `ranks`, and returns how many there were. Ranks past
    /// the end are ignored.
    ///
    /// ```
    /// let mut list = skiplist::SkipList::from([10, 20, 30, 40]);
    /// // Keep only the greatest three.
    /// assert_eq!(list.remove_range_by_rank(..list.len() - 3), 1);
    /// ```
    #[doc(alias = "ZREMRANGEBYRANK")]
    pub fn remove_range_by_rank(&mut self, ranks: impl RangeBounds<usize>) -> usize {
        let ranks = self.ranks_within(ranks);
        self.remove_ranks(ranks.clone());
        ranks.len()
    }

    /// Removes and returns the least element.
    #[doc(alias = "ZPOPMIN")]
    #[inline]
    pub fn pop_first(&mut self) -> Option<T> {
        self.pop_first_in_place().or_else(|| self.remove_by_rank(0))
    }

    /// Removes and returns the greatest element.
    #[doc(alias = "ZPOPMAX")]
    #[inline]
    pub fn pop_last(&mut self) -> Option<T> {
        self.pop_last_in_place().or_else(|| self.remove_by_rank(self.len().checked_sub(1)?))
    }

    /// Removes every element, and gives back the memory.
    pub fn clear(&mut self) {
        self.take_all();
    }

    /// Fills an empty list with elements that are in order already. Not public API.
    #[doc(hidden)]
    pub fn fill(&mut self, elements: impl IntoIterator<Item = T>) {
        assert!(self.is_empty());
        let mut elements = elements.into_iter().fuse();
        while let Some(run) = Run::take_from(&mut elements) {
            self.push_run(run);
        }
    }
}

impl<T: Ord> SkipList<T> {
    /// Builds a list from strictly ascending elements, in O(n).
    ///
    /// ```
    /// use skiplist::SkipList;
    ///
    /// assert_eq!(SkipList::from_sorted(0..1000).unwrap().len(), 1000);
    /// assert_eq!(SkipList::from_sorted([1, 5, 5]).unwrap_err().index, 2);
    /// ```
    ///
    /// # Errors
    ///
    /// If an element is not greater than the one before it.
    pub fn from_sorted(elements: impl IntoIterator<Item = T>) -> Result<Self, Unsorted> {
        let mut list = Self::new();
        list.fill(elements);
        Unsorted::check(list.iter()).map(|()| list)
    }

    /// Returns the stored element that equals `element`, or `None` if it is absent.
    #[inline]
    pub fn get<Q: Ord + ?Sized>(&self, element: &Q) -> Option<&T>
    where
        T: Borrow<Q>,
    {
        let place = self.search(|other| other.borrow().cmp(element))?.ok()?;
        self.nodes[place.node].run.get(place.offset)
    }

    /// Returns whether `element` is present.
    #[inline]
    pub fn contains<Q: Ord + ?Sized>(&self, element: &Q) -> bool
    where
        T: Borrow<Q>,
    {
        self.get(element).is_some()
    }

    /// Returns the number of elements that are less than `element`, or `None` if it is absent.
    ///
    /// ```
    /// let list = skiplist::SkipList::from([10, 20, 30, 40]);
    /// assert_eq!(list.rank(&30), Some(2));
    /// assert_eq!(list.rank(&35), None);
    /// ```
    #[doc(alias = "ZRANK")]
    #[inline]
    pub fn rank<Q: Ord + ?Sized>(&self, element: &Q) -> Option<usize>
    where
        T: Borrow<Q>,
    {
        self.rank_by(|other| other.borrow().cmp(element))
    }

    /// Iterates over the elements within `range`. A reversed range is empty. The iterator's `len`
    /// counts them without visiting any.
    ///
    /// ```
    /// let list = skiplist::SkipList::from([10, 20, 30, 40]);
    /// assert!(list.range(15..=30).eq(&[20, 30]));
    /// assert_eq!(list.range(20..).len(), 3);
    /// ```
    #[doc(alias("ZRANGEBYSCORE", "ZRANGEBYLEX", "ZCOUNT"))]
    #[inline]
    pub fn range<Q: Ord + ?Sized>(&self, range: impl RangeBounds<Q>) -> Iter<'_, T>
    where
        T: Borrow<Q>,
    {
        Iter::new(self, self.ranks_of(range, T::borrow))
    }

    /// Adds `element`, and returns whether it is new. An equal element that is present stays.
    #[doc(alias = "ZADD")]
    #[inline]
    pub fn insert(&mut self, element: T) -> bool {
        self.insert_by(element, T::cmp)
    }

    /// Adds `element`. If an equal element is present, it is taken out and returned.
    pub fn replace(&mut self, element: T) -> Option<T> {
        match self.find(|other| other.cmp(&element)) {
            Ok(place) => Some(mem::replace(self.at_mut(&place), element)),
            Err(gap) => {
                self.insert_at(gap, element);
                None
            }
        }
    }

    /// Removes and returns the stored element that equals `element`, or returns `None` if it is absent.
    #[inline]
    pub fn take<Q: Ord + ?Sized>(&mut self, element: &Q) -> Option<T>
    where
        T: Borrow<Q>,
    {
        self.take_by(|other| other.borrow().cmp(element))
    }

    /// Removes `element`, and returns whether it was present.
    #[doc(alias = "ZREM")]
    #[inline]
    pub fn remove<Q: Ord + ?Sized>(&mut self, element: &Q) -> bool
    where
        T: Borrow<Q>,
    {
        self.take(element).is_some()
    }

    /// Removes the elements within `range`, and returns how many there were.
    ///
    /// ```
    /// let mut list = skiplist::SkipList::from([10, 20, 30, 40]);
    /// assert_eq!(list.remove_range(15..35), 2);
    /// assert!(list.iter().eq(&[10, 40]));
    /// ```
    #[doc(alias("ZREMRANGEBYSCORE", "ZREMRANGEBYLEX"))]
    pub fn remove_range<Q: Ord + ?Sized>(&mut self, range: impl RangeBounds<Q>) -> usize
    where
        T: Borrow<Q>,
    {
        self.remove_range_by_rank(self.ranks_of(range, T::borrow))
    }

    /// Checks the representation, for tests.
    ///
    /// # Panics
    ///
    /// If it is broken, which is a bug in this crate or in the elements' `Ord`.
    pub fn check_invariants(&self) {
        self.check_links();
        assert_eq!(Unsorted::check(self.iter()), Ok(()), "the elements ascend");
    }
}
