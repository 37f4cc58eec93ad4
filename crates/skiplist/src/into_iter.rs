//! The iterator that takes a list apart.

use alloc::collections::VecDeque;
use alloc::vec::Vec;
use core::iter::FusedIterator;
use core::{fmt, mem};

use crate::SkipList;
use crate::iter::Listed;
use crate::node::{Arena, NodeId};
use crate::towers::Towers;

/// The elements of an owned list, in ascending order. Made by [`SkipList::into_iter`].
pub struct IntoIter<T> {
    /// None of these is empty.
    runs: VecDeque<RunIntoIter<T>>,
    len: usize,
}

/// What is left of one run.
struct RunIntoIter<T> {
    first: Option<T>,
    rest: alloc::vec::IntoIter<T>,
}

impl<T> IntoIter<T> {
    /// The elements that are left, without using them up.
    pub(crate) fn peek(&self) -> impl Iterator<Item = &T> + Clone {
        self.runs.iter().flat_map(|run| run.first.iter().chain(run.rest.as_slice()))
    }
}

impl<T> Iterator for IntoIter<T> {
    type Item = T;

    #[inline]
    fn next(&mut self) -> Option<T> {
        let run = self.runs.front_mut()?;
        let element = run.first.take().or_else(|| run.rest.next());
        if run.rest.len() == 0 {
            self.runs.pop_front();
        }
        self.len -= 1;
        element
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        (self.len, Some(self.len))
    }
}

impl<T> DoubleEndedIterator for IntoIter<T> {
    #[inline]
    fn next_back(&mut self) -> Option<T> {
        let run = self.runs.back_mut()?;
        let element = run.rest.next_back().or_else(|| run.first.take());
        if run.rest.len() == 0 && run.first.is_none() {
            self.runs.pop_back();
        }
        self.len -= 1;
        element
    }
}

impl<T> ExactSizeIterator for IntoIter<T> {}
impl<T> FusedIterator for IntoIter<T> {}

impl<T> Default for IntoIter<T> {
    fn default() -> Self {
        Self { runs: VecDeque::new(), len: 0 }
    }
}

impl<T: fmt::Debug> fmt::Debug for IntoIter<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("IntoIter").field(&Listed(self.peek())).finish()
    }
}

impl<T> SkipList<T> {
    /// Empties the list, and returns its elements.
    pub(crate) fn take_all(&mut self) -> IntoIter<T> {
        let (mut nodes, mut id) = (mem::replace(&mut self.nodes, Arena::new()), NodeId::HEAD);
        let len = mem::take(&mut self.len) as usize;
        self.towers = Towers::new();
        let mut runs = Vec::with_capacity(nodes.live());
        while let Some(node) = nodes.get_mut(id) {
            let (first, rest) = node.run.take();
            runs.push(RunIntoIter { first, rest: rest.into_iter() });
            id = node.next;
        }
        IntoIter { runs: runs.into(), len }
    }
}

impl<T> IntoIterator for SkipList<T> {
    type Item = T;
    type IntoIter = IntoIter<T>;

    fn into_iter(mut self) -> IntoIter<T> {
        self.take_all()
    }
}
