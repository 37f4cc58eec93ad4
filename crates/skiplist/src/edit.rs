//! Changing the structure: runs that split and merge, and the links and spans around them.
//!
//! Nothing here compares elements, so a misbehaving `Ord` cannot damage a link.

use core::ops::Range;

use rand::Rng;

use crate::SkipList;
use crate::node::{Arena, Link, MAX_LEVELS, NodeId};
use crate::run::Run;
use crate::search::{NEW_PATH, Path, Stop};

impl<T> SkipList<T> {
    fn levels(&self) -> usize {
        self.nodes[NodeId::HEAD].height
    }

    /// Adds `change` to the length, and to the span of each link on `path`.
    #[inline]
    fn count(&mut self, path: &Path, change: i32) {
        self.len = self.len.checked_add_signed(change).expect("capacity overflow");
        for (level, stop) in path[..self.levels()].iter().enumerate() {
            let link = self.nodes.link_mut(stop.node, level);
            link.span = link.span.wrapping_add_signed(change);
        }
    }

    /// Inserts `element` at `offset` in the node that `path` leads to.
    pub(crate) fn insert_at(&mut self, path: &mut Path, mut offset: usize, element: T) {
        let Some(node) = self.nodes.get(path[0].node) else {
            let mut run = Run::new();
            run.insert(0, element);
            return self.push_run(path, run);
        };
        if node.run.len() == Run::<T>::MAX {
            // Halving a node that ascending or descending input has filled would leave it half
            // empty for good.
            let at = match offset {
                0 => 1,
                _ if offset == Run::<T>::MAX && path[0].node == self.tail => offset - 1,
                _ => Run::<T>::MAX / 2,
            };
            let upper = self.nodes[path[0].node].run.split_off(at);
            let mut upper_path = *path;
            self.link_after(&mut upper_path, upper);
            if offset > at {
                (*path, offset) = (upper_path, offset - at);
            }
        }
        self.count(path, 1);
        self.nodes[path[0].node].run.insert(offset, element);
    }

    /// Adds `run` after the last element. `path` leads to the tail, before and after.
    pub(crate) fn push_run(&mut self, path: &mut Path, run: Run<T>) {
        if self.nodes.live() == 0 {
            self.len = run.len() as u32;
            self.tail = self.nodes.insert(run, NodeId::END, 1);
            self.nodes.link_mut(NodeId::HEAD, 0).span = self.len;
        } else {
            self.count(path, run.len() as i32);
            self.link_after(path, run);
        }
    }

    /// Links a node after the one that `path` leads to, and makes `path` lead to the new one. The
    /// spans already count the elements of `run`.
    fn link_after(&mut self, path: &mut Path, run: Run<T>) {
        // Each further level has probability 1/2. Redis's 1/4 saves links, but there is only one tower
        // to a run here, and it costs more comparisons.
        let height = MAX_LEVELS.min(1 + self.rng.next_u64().trailing_zeros() as usize);
        let back = path[0].node;
        let (rank, node) = (
            path[0].rank + self.nodes[back].run.len() as u32,
            self.nodes.insert(run, back, height),
        );
        let height = self.nodes[node].height;
        for level in self.levels()..height {
            *self.nodes.link_mut(NodeId::HEAD, level) = Link { next: NodeId::END, span: self.len };
            self.nodes[NodeId::HEAD].height = height;
        }
        for (level, stop) in path[..height].iter_mut().enumerate() {
            let (old, span) = (self.nodes.link(stop.node, level), rank - stop.rank);
            *self.nodes.link_mut(node, level) = Link { next: old.next, span: old.span - span };
            *self.nodes.link_mut(stop.node, level) = Link { next: node, span };
            *stop = Stop { node, rank };
        }
        self.set_back(self.nodes.next(node), node);
    }

    fn set_back(&mut self, node: NodeId, back: NodeId) {
        match node {
            NodeId::END => self.tail = back,
            node => self.nodes[node].back = back,
        }
    }

    /// Removes the element at `offset` in the node that `path` leads to.
    #[inline]
    pub(crate) fn remove_at(&mut self, path: &Path, offset: usize) -> Option<T> {
        self.count(path, -1);
        let element = self.nodes[path[0].node].run.remove(offset);
        self.tidy(path);
        element
    }

    /// Removes the elements of `ranks`, a run at a time.
    pub(crate) fn remove_ranks(&mut self, ranks: Range<usize>) {
        let mut left = ranks.len();
        while left > 0 {
            let path = self.path_to(ranks.start);
            let offset = ranks.start - path[0].rank as usize;
            let run = &mut self.nodes[path[0].node].run;
            // They are dropped once the list is whole again, since a drop may panic.
            let removed = run.remove_range(offset..run.len().min(offset + left));
            self.count(&path, -(removed.len() as i32));
            self.tidy(&path);
            left -= removed.len();
        }
    }

    /// After a removal from the node that `path` leads to, merges it with a neighbour if they fit in
    /// three quarters of a run. The spare quarter keeps a split from following at once.
    #[inline]
    fn tidy(&mut self, path: &Path) {
        let node = &self.nodes[path[0].node];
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
            self.absorb_next(&self.path_to(path[0].rank as usize - 1));
        } else if fits(self.nodes.next(path[0].node)) {
            self.absorb_next(path);
        } else if self.len == 0 {
            self.nodes = Arena::new();
        } else {
            self.nodes[path[0].node].run.trim();
        }
    }

    /// Moves the next node's elements into the one that `path` leads to, and unlinks it.
    fn absorb_next(&mut self, path: &Path) {
        let keeper = path[0].node;
        let gone = self.nodes.next(keeper);
        for (level, stop) in path[..self.nodes[gone].height].iter().enumerate() {
            let bypass = self.nodes.link(gone, level);
            let link = self.nodes.link_mut(stop.node, level);
            *link = Link { next: bypass.next, span: link.span + bypass.span };
        }
        self.set_back(self.nodes.next(gone), keeper);
        let run = self.nodes.remove(gone);
        self.nodes[keeper].run.append(run);
        if self.nodes.is_sparse() {
            self.compact();
        }
    }

    /// Relinks the runs in a new arena, which also drops levels that are no longer needed.
    #[cold]
    fn compact(&mut self) {
        let mut path = NEW_PATH;
        self.take_runs().into_iter().for_each(|run| self.push_run(&mut path, run));
    }
}
