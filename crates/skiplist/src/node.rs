//! Nodes, their towers, and the arena that holds them.
//!
//! ```text
//! level 2   head ------------------------ 8 ------------------------> end
//! level 1   head ----------- 5 -----------------> C ------- 3 ------> end
//! level 0   head --- 3 ---> B ------- 2 --------> C ------- 3 ------> end
//! run       [2 3 5]         [7 11]                [13 17 19]
//! ```
//!
//! A link's *span* is the number of elements that it passes: those of its own node and of any lower
//! ones before the node it points to. The spans crossed on the way to a node add up to its rank.

use alloc::vec::Vec;
use core::mem;
use core::ops::{Index, IndexMut};

use crate::run::Run;

pub(crate) const MAX_LEVELS: usize = 32;

/// A node's place in the arena and the place of its tower, so that a search can load the node's
/// first element and its next link at the same time.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct NodeId {
    node: u32,
    tower: u32,
}

impl NodeId {
    /// The first node. It holds elements like any other, and has room for every level.
    pub(crate) const HEAD: Self = Self { node: 0, tower: 0 };
    /// Where a link past the last node points.
    pub(crate) const END: Self = Self { node: u32::MAX, tower: u32::MAX };
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Link {
    pub(crate) next: NodeId,
    pub(crate) span: u32,
}

#[derive(Clone)]
pub(crate) struct Node<T> {
    /// Never empty while the node is linked.
    pub(crate) run: Run<T>,
    pub(crate) back: NodeId,
    pub(crate) height: usize,
}

/// Nodes and towers sit in two dense arrays and refer to each other by index. A search then stays
/// within a few pages, and the list needs no unsafe code and drops without recursion.
#[derive(Clone)]
pub(crate) struct Arena<T> {
    nodes: Vec<Node<T>>,
    links: Vec<Link>,
    /// The first unused node. They are chained through `back`, and keep their towers.
    free: NodeId,
    live: usize,
}

impl<T> Arena<T> {
    pub(crate) const fn new() -> Self {
        Self { nodes: Vec::new(), links: Vec::new(), free: NodeId::END, live: 0 }
    }

    #[inline(always)]
    pub(crate) fn get(&self, id: NodeId) -> Option<&Node<T>> {
        self.nodes.get(id.node as usize)
    }

    #[inline(always)]
    pub(crate) fn link(&self, id: NodeId, level: usize) -> Link {
        self.links[id.tower as usize + level]
    }

    #[inline(always)]
    pub(crate) fn link_mut(&mut self, id: NodeId, level: usize) -> &mut Link {
        &mut self.links[id.tower as usize + level]
    }

    #[inline]
    pub(crate) fn next(&self, id: NodeId) -> NodeId {
        self.link(id, 0).next
    }

    pub(crate) fn live(&self) -> usize {
        self.live
    }

    /// Whether most of the nodes are unused.
    pub(crate) fn is_sparse(&self) -> bool {
        self.live * 4 < self.nodes.len()
    }

    /// Adds a node, whose links the caller sets. A reused node keeps its height rather than taking
    /// `height`: that was drawn as fairly, since which nodes are freed does not depend on it.
    pub(crate) fn insert(&mut self, run: Run<T>, back: NodeId, height: usize) -> NodeId {
        self.live += 1;
        let id = self.free;
        if id != NodeId::END {
            self[id].run = run;
            self.free = mem::replace(&mut self[id].back, back);
            return id;
        }
        let id = NodeId { node: self.nodes.len() as u32, tower: self.links.len() as u32 };
        let room = if id == NodeId::HEAD { MAX_LEVELS } else { height };
        self.links.resize(self.links.len() + room, Link { next: NodeId::END, span: 0 });
        self.nodes.reserve_exact(usize::from(id == NodeId::HEAD));
        self.nodes.push(Node { run, back, height });
        id
    }

    /// Frees a node and returns its run. Its links can be read until the next insertion.
    pub(crate) fn remove(&mut self, id: NodeId) -> Run<T> {
        self.live -= 1;
        self[id].back = mem::replace(&mut self.free, id);
        mem::replace(&mut self[id].run, Run::new())
    }

    pub(crate) fn heap_bytes(&self) -> usize {
        let runs: usize = self.nodes.iter().map(|node| node.run.heap_bytes()).sum();
        self.nodes.capacity() * size_of::<Node<T>>()
            + self.links.capacity() * size_of::<Link>()
            + runs
    }
}

impl<T> Index<NodeId> for Arena<T> {
    type Output = Node<T>;

    #[inline(always)]
    fn index(&self, id: NodeId) -> &Node<T> {
        &self.nodes[id.node as usize]
    }
}

impl<T> IndexMut<NodeId> for Arena<T> {
    #[inline(always)]
    fn index_mut(&mut self, id: NodeId) -> &mut Node<T> {
        &mut self.nodes[id.node as usize]
    }
}
