//! Mutable iteration, which only a map's values may use.

use core::ops::Range;
use core::{iter, mem, slice};

use crate::SkipList;
use crate::loans::Loans;
use crate::node::{Node, NodeId};
use crate::run::Run;

const UNLENT: &str = "each node is lent once";

/// What is left of one run.
struct Part<'a, T> {
    first: Option<&'a mut T>,
    rest: slice::IterMut<'a, T>,
}

impl<'a, T> Part<'a, T> {
    fn of(run: &'a mut Run<T>, offsets: Range<usize>) -> Self {
        let (first, rest) = run.range_mut(offsets);
        Self { first, rest: rest.iter_mut() }
    }

    fn whole(run: &'a mut Run<T>) -> Self {
        let len = run.len();
        Self::of(run, 0..len)
    }

    #[inline]
    fn next(&mut self) -> Option<&'a mut T> {
        self.first.take().or_else(|| self.rest.next())
    }

    #[inline]
    fn next_back(&mut self) -> Option<&'a mut T> {
        self.rest.next_back().or_else(|| self.first.take())
    }

    fn peek(&self) -> impl Iterator<Item = &T> + Clone {
        self.first.as_deref().into_iter().chain(self.rest.as_slice())
    }
}

impl<T> Default for Part<'_, T> {
    fn default() -> Self {
        Self { first: None, rest: [].iter_mut() }
    }
}

/// The elements of a range of ranks: part of a run at each end, and whole nodes between them.
pub(crate) struct ElementsMut<'a, T> {
    front: Part<'a, T>,
    /// The first and the last of the nodes between, if there are any.
    between: Option<(NodeId, NodeId)>,
    back: Part<'a, T>,
    nodes: Loans<'a, Node<T>>,
    len: usize,
}

impl<'a, T> ElementsMut<'a, T> {
    pub(crate) fn new(list: &'a mut SkipList<T>, ranks: Range<usize>) -> Self {
        let ends =
            ranks.clone().next_back().and_then(|last| list.seek(ranks.start).zip(list.seek(last)));
        let Some((first, last)) = ends else { return Self::default() };
        let len = ranks.len();
        if first.node == last.node {
            let front = Part::of(&mut list.nodes[first.node].run, first.offset..last.offset + 1);
            return Self { front, len, ..Self::default() };
        }
        let mut nodes = list.nodes.loans();
        let [front, back] = [first, last].map(|end| nodes.lend(end.node.index()).expect(UNLENT));
        let front_len = front.run.len();
        Self {
            between: (front.next != last.node).then_some((front.next, back.back)),
            front: Part::of(&mut front.run, first.offset..front_len),
            back: Part::of(&mut back.run, 0..last.offset + 1),
            nodes,
            len,
        }
    }

    /// Refills the front from the next node, or else from what the back has left.
    fn advance_front(&mut self) {
        let Some((first, last)) = self.between else {
            return mem::swap(&mut self.front, &mut self.back);
        };
        let node = self.nodes.lend(first.index()).expect(UNLENT);
        self.between = (first != last).then_some((node.next, last));
        self.front = Part::whole(&mut node.run);
    }

    fn advance_back(&mut self) {
        let Some((first, last)) = self.between else {
            return mem::swap(&mut self.front, &mut self.back);
        };
        let node = self.nodes.lend(last.index()).expect(UNLENT);
        self.between = (first != last).then_some((first, node.back));
        self.back = Part::whole(&mut node.run);
    }

    /// The elements that are left, without using them up.
    pub(crate) fn peek(&self) -> impl Iterator<Item = &T> + Clone {
        // The node after those between is lent, so it ends the walk.
        let node = |id: NodeId| self.nodes.peek(id.index());
        let first = self.between.and_then(|(first, _)| node(first));
        let between = iter::successors(first, move |before| node(before.next));
        let between = between.flat_map(|node| node.run.range(0..node.run.len()));
        self.front.peek().chain(between).chain(self.back.peek())
    }
}

impl<T> Default for ElementsMut<'_, T> {
    fn default() -> Self {
        let (front, back) = Default::default();
        Self { front, between: None, back, nodes: Loans::default(), len: 0 }
    }
}

impl<'a, T> Iterator for ElementsMut<'a, T> {
    type Item = &'a mut T;

    #[inline]
    fn next(&mut self) -> Option<&'a mut T> {
        self.len = self.len.checked_sub(1)?;
        self.front.next().or_else(|| {
            self.advance_front();
            self.front.next()
        })
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        (self.len, Some(self.len))
    }
}

impl<T> DoubleEndedIterator for ElementsMut<'_, T> {
    #[inline]
    fn next_back(&mut self) -> Option<Self::Item> {
        self.len = self.len.checked_sub(1)?;
        self.back.next_back().or_else(|| {
            self.advance_back();
            self.back.next_back()
        })
    }
}
