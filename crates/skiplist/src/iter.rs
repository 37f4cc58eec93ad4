//! Iterators.

use alloc::vec;
use core::iter::FusedIterator;
use core::ops::Range;
use core::{fmt, mem};

use crate::SkipList;
use crate::node::{Arena, NodeId};
use crate::run::{Run, RunIter};
use crate::towers::Towers;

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

/// Elements of a borrowed list, in ascending order. Skipping with `nth` takes O(log n).
pub struct Iter<'a, T> {
    list: &'a SkipList<T>,
    ranks: Range<usize>,
    front: End<'a, T>,
    back: End<'a, T>,
}

impl<'a, T> Iter<'a, T> {
    #[inline]
    pub(crate) fn new(list: &'a SkipList<T>, ranks: Range<usize>) -> Self {
        Self { list, ranks, front: End::unread(), back: End::unread() }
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
            self.front = self.list.run_from(rank, self.front.then)?;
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
}

impl<'a, T> DoubleEndedIterator for Iter<'a, T> {
    #[inline]
    fn next_back(&mut self) -> Option<&'a T> {
        let rank = self.ranks.next_back()?;
        self.back.run.next_back().or_else(|| {
            self.back = self.list.run_to(rank, self.back.then)?;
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
        Self::new(self.list, self.ranks.clone())
    }
}

impl<T: fmt::Debug> fmt::Debug for Iter<'_, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.clone()).finish()
    }
}

/// The elements of an owned list, in ascending order.
#[derive(Debug)]
pub struct IntoIter<T> {
    elements: core::iter::Flatten<vec::IntoIter<Run<T>>>,
    len: usize,
}

impl<T> Iterator for IntoIter<T> {
    type Item = T;

    fn next(&mut self) -> Option<T> {
        self.len = self.len.checked_sub(1)?;
        self.elements.next()
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        (self.len, Some(self.len))
    }
}

impl<T> DoubleEndedIterator for IntoIter<T> {
    fn next_back(&mut self) -> Option<T> {
        self.len = self.len.checked_sub(1)?;
        self.elements.next_back()
    }
}

impl<T> ExactSizeIterator for IntoIter<T> {}
impl<T> FusedIterator for IntoIter<T> {}

impl<T> SkipList<T> {
    /// Empties the list, and returns its runs in order.
    pub(crate) fn take_runs(&mut self) -> vec::Vec<Run<T>> {
        let (mut nodes, mut id) = (mem::replace(&mut self.nodes, Arena::new()), NodeId::HEAD);
        (self.len, self.towers) = (0, Towers::new());
        let count = nodes.live();
        let take = |_| {
            let node = nodes.remove(id);
            id = node.next;
            node.run
        };
        (0..count).map(take).collect()
    }
}

impl<T> IntoIterator for SkipList<T> {
    type Item = T;
    type IntoIter = IntoIter<T>;

    fn into_iter(mut self) -> IntoIter<T> {
        IntoIter { len: self.len(), elements: self.take_runs().into_iter().flatten() }
    }
}

impl<'a, T> IntoIterator for &'a SkipList<T> {
    type Item = &'a T;
    type IntoIter = Iter<'a, T>;

    fn into_iter(self) -> Iter<'a, T> {
        self.iter()
    }
}
