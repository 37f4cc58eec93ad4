//! The public operations.

use alloc::vec::Vec;
use core::borrow::Borrow;
use core::cmp::Ordering;
use core::fmt;
use core::ops::{Bound, Range, RangeBounds};

use crate::Iter;
use crate::heights::Heights;
use crate::node::{Arena, NodeId};
use crate::run::Run;
use crate::towers::Towers;

/// An ordered set with ranks.
///
/// The API follows `std::collections::BTreeSet`. Searches and edits take expected O(log n) time.
/// Ranks count from 0. A list holds at most `u32::MAX` elements, and panics beyond that.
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

/// The input to [`SkipList::from_sorted`] was not strictly ascending.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Unsorted {
    /// The index of the first element that is not greater than the one before it.
    pub index: usize,
}

impl fmt::Display for Unsorted {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "element {} is not greater than the one before it", self.index)
    }
}

impl core::error::Error for Unsorted {}

impl<T> SkipList<T> {
    /// An empty list. It does not allocate. Tower heights are seeded at random, or with a constant
    /// without the `std` feature.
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

    /// The number of elements.
    #[inline]
    pub fn len(&self) -> usize {
        self.len as usize
    }

    /// Whether there are no elements.
    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    /// The bytes that the list has allocated, in O(1). What the elements own is not counted.
    pub fn heap_bytes(&self) -> usize {
        self.nodes.heap_bytes() + self.towers.heap_bytes()
    }

    /// The least element.
    pub fn first(&self) -> Option<&T> {
        self.nodes.get(NodeId::HEAD)?.run.get(0)
    }

    /// The greatest element.
    pub fn last(&self) -> Option<&T> {
        self.nodes.get(self.tail).and_then(|tail| tail.run.get(tail.run.len() - 1))
    }

    /// The element of this rank.
    #[inline]
    pub fn select(&self, rank: usize) -> Option<&T> {
        let (node, offset) = self.node_at(rank)?;
        node.run.get(offset)
    }

    /// The number of elements for which `before` is true. It must be true of a prefix of the list.
    #[inline]
    pub fn partition_point(&self, mut before: impl FnMut(&T) -> bool) -> usize {
        let order = |element: &T| if before(element) { Ordering::Less } else { Ordering::Greater };
        self.search(order).map_or(0, |(Ok(place) | Err(place))| place.rank())
    }

    /// The elements in ascending order.
    pub fn iter(&self) -> Iter<'_, T> {
        self.range_by_rank(..)
    }

    /// The elements whose ranks are in `ranks`. Ranks past the end are ignored.
    #[inline]
    pub fn range_by_rank(&self, ranks: impl RangeBounds<usize>) -> Iter<'_, T> {
        Iter::new(self, self.clamp(ranks))
    }

    fn clamp(&self, ranks: impl RangeBounds<usize>) -> Range<usize> {
        self.ranks_between(ranks, |&rank| rank, |&rank| rank.saturating_add(1))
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

    /// Removes and returns the element of this rank.
    pub fn remove_by_rank(&mut self, rank: usize) -> Option<T> {
        let place = self.seek(rank).filter(|_| rank < self.len())?;
        self.remove_at(&place)
    }

    /// Removes the elements whose ranks are in `ranks`, and returns how many there were.
    pub fn remove_range_by_rank(&mut self, ranks: impl RangeBounds<usize>) -> usize {
        let ranks = self.clamp(ranks);
        self.remove_ranks(ranks.clone());
        ranks.len()
    }

    /// Removes and returns the least element.
    #[inline]
    pub fn pop_first(&mut self) -> Option<T> {
        self.pop_first_in_place().or_else(|| self.remove_by_rank(0))
    }

    /// Removes and returns the greatest element.
    #[inline]
    pub fn pop_last(&mut self) -> Option<T> {
        self.pop_last_in_place().or_else(|| self.remove_by_rank(self.len().checked_sub(1)?))
    }

    /// Keeps the elements for which `keep` is true, visiting them in ascending order.
    pub fn retain(&mut self, keep: impl FnMut(&T) -> bool) {
        // Deciding first means that a panic in `keep` changes nothing.
        let mut verdicts = self.iter().map(keep).collect::<Vec<_>>().into_iter();
        let elements = self.take_runs().into_iter().flatten();
        let (kept, _removed): (Vec<T>, Vec<T>) =
            elements.partition(|_| verdicts.next() == Some(true));
        self.fill(kept);
    }

    /// Removes every element, and gives back the memory.
    pub fn clear(&mut self) {
        self.take_runs();
    }

    /// Fills an empty list with elements that are in order already.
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
    /// # Errors
    ///
    /// If they are not strictly ascending.
    pub fn from_sorted(elements: impl IntoIterator<Item = T>) -> Result<Self, Unsorted> {
        let mut list = Self::new();
        list.fill(elements);
        list.first_unsorted().map_or(Ok(list), |index| Err(Unsorted { index }))
    }

    fn first_unsorted(&self) -> Option<usize> {
        self.iter().zip(self.iter().skip(1)).position(|(a, b)| a >= b).map(|index| index + 1)
    }

    /// The stored element equal to `element`.
    #[inline]
    pub fn get<Q: Ord + ?Sized>(&self, element: &Q) -> Option<&T>
    where
        T: Borrow<Q>,
    {
        let place = self.search(|other| other.borrow().cmp(element))?.ok()?;
        self.nodes[place.node].run.get(place.offset)
    }

    /// Whether `element` is present.
    #[inline]
    pub fn contains<Q: Ord + ?Sized>(&self, element: &Q) -> bool
    where
        T: Borrow<Q>,
    {
        self.get(element).is_some()
    }

    /// How many elements are less than `element`, if it is present.
    #[inline]
    pub fn rank<Q: Ord + ?Sized>(&self, element: &Q) -> Option<usize>
    where
        T: Borrow<Q>,
    {
        self.rank_by(|other| other.borrow().cmp(element))
    }

    /// The elements within `range`. A reversed range is empty. The iterator's `len` counts them
    /// without visiting any.
    #[inline]
    pub fn range<Q: Ord + ?Sized>(&self, range: impl RangeBounds<Q>) -> Iter<'_, T>
    where
        T: Borrow<Q>,
    {
        Iter::new(self, self.ranks_of(range))
    }

    #[inline]
    fn ranks_of<Q: Ord + ?Sized>(&self, range: impl RangeBounds<Q>) -> Range<usize>
    where
        T: Borrow<Q>,
    {
        let before = |bound: &Q| self.partition_point(|other| other.borrow() < bound);
        let after = |bound: &Q| self.partition_point(|other| other.borrow() <= bound);
        self.ranks_between(range, before, after)
    }

    /// Adds `element`, and tells whether it is new. An equal element that is present stays.
    #[inline]
    pub fn insert(&mut self, element: T) -> bool {
        self.insert_by(element, T::cmp)
    }

    /// Removes and returns the stored element equal to `element`.
    #[inline]
    pub fn take<Q: Ord + ?Sized>(&mut self, element: &Q) -> Option<T>
    where
        T: Borrow<Q>,
    {
        self.take_by(|other| other.borrow().cmp(element))
    }

    /// Removes `element`, and tells whether it was present.
    #[inline]
    pub fn remove<Q: Ord + ?Sized>(&mut self, element: &Q) -> bool
    where
        T: Borrow<Q>,
    {
        self.take(element).is_some()
    }

    /// Removes the elements within `range`, and returns how many there were.
    pub fn remove_range<Q: Ord + ?Sized>(&mut self, range: impl RangeBounds<Q>) -> usize
    where
        T: Borrow<Q>,
    {
        self.remove_range_by_rank(self.ranks_of(range))
    }

    /// Checks the representation, for tests.
    ///
    /// # Panics
    ///
    /// If it is broken, which is a bug in this crate or in the elements' `Ord`.
    pub fn check_invariants(&self) {
        self.check_links();
        assert_eq!(self.first_unsorted(), None, "the elements ascend");
    }
}
