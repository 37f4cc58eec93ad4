//! The iterator that borrows a list.

use core::iter::FusedIterator;
use core::{fmt, ops};

use crate::SkipList;
use crate::node::NodeId;
use crate::run::RunIter;

/// Prints what an iterator yields, as a list.
pub(crate) struct Listed<I>(pub(crate) I);

impl<I: Iterator<Item: fmt::Debug> + Clone> fmt::Debug for Listed<I> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.0.clone()).finish()
    }
}

/// One end of an [`Iter`]: what is left of a run, and the node to go to after it.
struct End<'a, T> {
    run: RunIter<'a, T>,
    /// `None` until this end is first read, so an end that is never read costs no search.
    then: Option<NodeId>,
}

impl<T> End<'_, T> {
    fn unread() -> Self {
        Self { run: None.iter().chain(&[]), then: None }
    }
}

/// Elements of a borrowed list, in ascending order. Made by [`SkipList::iter`] and the range methods.
/// Skipping with `nth` takes O(log n).
pub struct Iter<'a, T> {
    /// `None` in the default iterator, which is empty.
    list: Option<&'a SkipList<T>>,
    ranks: ops::Range<usize>,
    front: End<'a, T>,
    back: End<'a, T>,
}

/// std's name for what [`SkipList::range`] returns.
pub type Range<'a, T> = Iter<'a, T>;

impl<'a, T> Iter<'a, T> {
    #[inline]
    pub(crate) fn new(list: &'a SkipList<T>, ranks: ops::Range<usize>) -> Self {
        Self { list: Some(list), ranks, ..Self::default() }
    }

    /// The elements that are left, without using them up.
    pub(crate) fn peek(&self) -> Self {
        self.clone()
    }
}

impl<T> Default for Iter<'_, T> {
    #[inline]
    fn default() -> Self {
        Self { list: None, ranks: 0..0, front: End::unread(), back: End::unread() }
    }
}

impl<T> SkipList<T> {
    /// The run that goes up from `rank`, which starts `node` if that is known.
    fn run_from(&self, rank: usize, node: Option<NodeId>) -> Option<End<'_, T>> {
        let (node, offset) = node.map(|id| (&self.nodes[id], 0)).or_else(|| self.node_at(rank))?;
        Some(End { run: node.run.range(offset..node.run.len()), then: Some(node.next) })
    }

    /// The run that goes down from `rank`, which ends `node` if that is known.
    fn run_to(&self, rank: usize, node: Option<NodeId>) -> Option<End<'_, T>> {
        let whole = node.map(|id| (&self.nodes[id], self.nodes[id].run.len() - 1));
        let (node, offset) = whole.or_else(|| self.node_at(rank))?;
        Some(End { run: node.run.range(0..offset + 1), then: Some(node.back) })
    }
}

impl<'a, T> Iterator for Iter<'a, T> {
    type Item = &'a T;

    #[inline]
    fn next(&mut self) -> Option<&'a T> {
        let rank = self.ranks.next()?;
        self.front.run.next().or_else(|| {
            self.front = self.list?.run_from(rank, self.front.then)?;
            self.front.run.next()
        })
    }

    fn nth(&mut self, n: usize) -> Option<&'a T> {
        if n > 0 {
            self.ranks.nth(n - 1);
            self.front = End::unread();
        }
        self.next()
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        self.ranks.size_hint()
    }

    fn count(self) -> usize {
        self.len()
    }

    fn last(mut self) -> Option<&'a T> {
        self.next_back()
    }

    fn min(mut self) -> Option<&'a T>
    where
        &'a T: Ord,
    {
        self.next()
    }

    fn max(mut self) -> Option<&'a T>
    where
        &'a T: Ord,
    {
        self.next_back()
    }
}

impl<'a, T> DoubleEndedIterator for Iter<'a, T> {
    #[inline]
    fn next_back(&mut self) -> Option<&'a T> {
        let rank = self.ranks.next_back()?;
        self.back.run.next_back().or_else(|| {
            self.back = self.list?.run_to(rank, self.back.then)?;
            self.back.run.next_back()
        })
    }

    fn nth_back(&mut self, n: usize) -> Option<&'a T> {
        if n > 0 {
            self.ranks.nth_back(n - 1);
            self.back = End::unread();
        }
        self.next_back()
    }
}

impl<T> ExactSizeIterator for Iter<'_, T> {}
impl<T> FusedIterator for Iter<'_, T> {}

impl<T> Clone for Iter<'_, T> {
    fn clone(&self) -> Self {
        Self { list: self.list, ranks: self.ranks.clone(), ..Self::default() }
    }
}

impl<T: fmt::Debug> fmt::Debug for Iter<'_, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Iter").field(&Listed(self.clone())).finish()
    }
}

impl<'a, T> IntoIterator for &'a SkipList<T> {
    type Item = &'a T;
    type IntoIter = Iter<'a, T>;

    fn into_iter(self) -> Iter<'a, T> {
        self.iter()
    }
}
