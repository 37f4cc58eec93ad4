//! Changing the structure: runs that split and merge, and the links around them.
//!
//! Nothing here compares elements, so a misbehaving `Ord` cannot damage a link.

use alloc::vec::Vec;
use core::ops::Range;

use crate::SkipList;
use crate::lane::{Lane, Link};
use crate::node::{Node, NodeId};
use crate::run::Run;
use crate::search::Place;
use crate::towers::Towers;

const NOT_EMPTY: &str = "the list has a node";

/// The nodes that one step of compaction visits. A step follows a merge, so a whole pass ends before
/// an eighth of the nodes have gone.
const COMPACTION_STEP: usize = 8;

impl<T> SkipList<T> {
    /// Notes that the node at `place` has gained `change` elements.
    #[inline]
    fn count(&mut self, place: &Place, change: i32) {
        self.len = self.len.checked_add_signed(change).expect("capacity overflow");
        self.towers.count(&place.path, change);
    }

    /// Inserts at a place that a search gave, which is `None` in an empty list. Returns the place of
    /// the new element.
    #[inline]
    pub(crate) fn insert_at(&mut self, place: Option<Place>, element: T) -> Place {
        let Some(mut place) = place else {
            self.push_run(Run::of(element));
            return Place::FIRST;
        };
        if self.nodes[place.node].run.len() == Run::<T>::MAX {
            place = self.split(place);
        }
        self.count(&place, 1);
        self.nodes.edit(place.node, |run| run.insert(place.offset, element));
        place
    }

    /// Splits the full node at `place`, and returns where that place is afterwards.
    #[cold]
    fn split(&mut self, place: Place) -> Place {
        // Halving a node that ascending or descending input has filled would leave it half empty
        // for good.
        let at = match place.offset {
            0 => 1,
            offset if offset == Run::<T>::MAX && place.node == self.tail => offset - 1,
            _ => Run::<T>::MAX / 2,
        };
        let upper = self.nodes[place.node].run.split_off(at);
        self.link_after(&place, upper);
        let start = if place.offset > at { place.start + at } else { place.start };
        Place { offset: place.rank() - start, ..self.seek(start).expect(NOT_EMPTY) }
    }

    /// Adds `run` after the last element.
    pub(crate) fn push_run(&mut self, run: Run<T>) {
        if let Some(tail) = self.seek(self.len()) {
            self.count(&tail, run.len() as i32);
            self.link_after(&tail, run);
        } else {
            (self.len, self.towers) = (run.len() as u32, Towers::of(Lane::of_head()));
            self.tail = self.nodes.insert(Node { run, next: NodeId::END, back: NodeId::END });
        }
    }

    /// Links a node after the one at `place`. The spans already count the elements of `run`.
    fn link_after(&mut self, place: &Place, run: Run<T>) {
        let (back, next) = (place.node, self.nodes[place.node].next);
        let node = self.nodes.insert(Node { run, next, back });
        self.connect(back, node);
        self.connect(node, next);
        let span = (place.start + self.nodes[back].run.len()) as u32;
        self.towers.insert_after(&place.path, Link { node, span }, self.heights.draw());
    }

    fn connect(&mut self, left: NodeId, right: NodeId) {
        self.nodes[left].next = right;
        match right {
            NodeId::END => self.tail = left,
            right => self.nodes[right].back = left,
        }
    }

    #[inline]
    pub(crate) fn remove_at(&mut self, place: &Place) -> Option<T> {
        self.count(place, -1);
        let element = self.nodes[place.node].run.remove(place.offset);
        self.tidy(place);
        element
    }

    /// Removes the first element without a search, unless its node would then need tidying.
    #[inline]
    pub(crate) fn pop_first_in_place(&mut self) -> Option<T> {
        let element = self.end_run(NodeId::HEAD)?.remove(0);
        self.towers.count_pop();
        self.len -= 1;
        element
    }

    /// The same for the last element. No span counts the last node's elements.
    #[inline]
    pub(crate) fn pop_last_in_place(&mut self) -> Option<T> {
        let element = self.end_run(self.tail)?.pop();
        self.len -= 1;
        element
    }

    /// The run at one end, if it can lose an element and stay as it is. A long list lets it run down
    /// to one element, since merging or trimming what is about to be popped is wasted work.
    #[inline]
    fn end_run(&mut self, end: NodeId) -> Option<&mut Run<T>> {
        let is_long = self.len() > Run::<T>::MAX;
        let run = &mut self.nodes.get_mut(end)?.run;
        (run.len() > 1 && (is_long || !run.is_sparse())).then_some(run)
    }

    /// Removes the elements of `ranks`, a run at a time.
    pub(crate) fn remove_ranks(&mut self, mut ranks: Range<usize>) {
        let mut removed = Vec::new();
        while !ranks.is_empty() {
            self.remove_some(&mut ranks, &mut removed);
            // They are dropped once the list is whole again, since a drop may panic.
            removed.clear();
        }
    }

    /// Moves to `removed` the leading elements of `ranks` that are in one run, and leaves in `ranks`
    /// the new ranks of the others.
    pub(crate) fn remove_some(&mut self, ranks: &mut Range<usize>, removed: &mut Vec<T>) {
        let place = self.seek(ranks.start).expect(NOT_EMPTY);
        let run = &mut self.nodes[place.node].run;
        let count = ranks.len().min(run.len() - place.offset);
        run.remove_range(place.offset..place.offset + count, removed);
        self.count(&place, -(count as i32));
        self.tidy(&place);
        ranks.end -= count;
    }

    /// After a removal from the node at `place`, merges it with a neighbour if they fit in three
    /// quarters of a run. The spare quarter keeps a split from following at once.
    #[inline]
    fn tidy(&mut self, place: &Place) {
        let node = &self.nodes[place.node];
        if node.run.len() > Run::<T>::MAX / 2 {
            return;
        }
        let fits = |other: NodeId| {
            let other = self.nodes.get(other).map(|other| other.run.len());
            other.is_some_and(|other| {
                node.run.len() == 0 || node.run.len() + other <= Run::<T>::MAX * 3 / 4
            })
        };
        if fits(node.back) {
            self.absorb_next(&self.seek(place.start - 1).expect(NOT_EMPTY));
        } else if fits(node.next) {
            self.absorb_next(place);
        } else if self.len == 0 {
            self.clear();
        } else {
            self.nodes.edit(place.node, Run::trim);
        }
    }

    /// Moves the next node's elements into the one at `place`, and unlinks it.
    fn absorb_next(&mut self, place: &Place) {
        let gone = self.nodes.remove(self.nodes[place.node].next);
        self.towers.remove_after(&place.path);
        self.connect(place.node, gone.next);
        self.nodes.edit(place.node, |run| run.append(gone.run));
        if self.nodes.is_sparse() {
            self.compact_some();
        }
    }

    /// Visits the next few nodes, and moves those that are far out in the arena to its lowest unused
    /// places, so that its end can be freed.
    ///
    /// Only a search by rank leads to a node's tower, so the pass goes in the list's order. It goes
    /// backwards, because removals then make it see a node twice rather than miss one.
    #[cold]
    fn compact_some(&mut self) {
        for _ in 0..COMPACTION_STEP {
            let end = if self.unswept == 0 { self.len } else { self.unswept.min(self.len) };
            let place = self.seek(end as usize - 1).expect(NOT_EMPTY);
            self.unswept = place.start as u32;
            if self.nodes.is_outlying(place.node) {
                let node = self.nodes.remove(place.node);
                let (back, next) = (node.back, node.next);
                let moved = self.nodes.insert(node);
                self.connect(back, moved);
                self.connect(moved, next);
                self.towers.redirect(&place.path, place.node, moved);
            }
        }
    }
}
