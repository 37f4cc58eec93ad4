//! Nodes, and the arena that holds them.

use alloc::vec::Vec;
use core::mem;
use core::ops::{Index, IndexMut};

use crate::run::Run;

/// A node's place in the arena.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct NodeId(u32);

impl NodeId {
    /// The first node. It holds elements like any other, and its tower has every level.
    pub(crate) const HEAD: Self = Self(0);
    /// What comes after the last node and before the first.
    pub(crate) const END: Self = Self(u32::MAX);

    pub(crate) fn new(index: usize) -> Self {
        Self(index as u32)
    }
}

#[derive(Clone)]
pub(crate) struct Node<T> {
    /// Never empty while the node is linked.
    pub(crate) run: Run<T>,
    pub(crate) next: NodeId,
    pub(crate) back: NodeId,
}

/// Nodes sit in one dense array and refer to each other by index. A search then stays within a few
/// pages, and the list needs no unsafe code and drops without recursing along its length.
#[derive(Clone)]
pub(crate) struct Arena<T> {
    nodes: Vec<Node<T>>,
    /// The first unused node. They are chained through `next`.
    free: NodeId,
    live: usize,
}

impl<T> Arena<T> {
    pub(crate) const fn new() -> Self {
        Self { nodes: Vec::new(), free: NodeId::END, live: 0 }
    }

    #[inline(always)]
    pub(crate) fn get(&self, id: NodeId) -> Option<&Node<T>> {
        self.nodes.get(id.0 as usize)
    }

    pub(crate) fn live(&self) -> usize {
        self.live
    }

    /// Whether most of the nodes are unused.
    pub(crate) fn is_sparse(&self) -> bool {
        self.live * 4 < self.nodes.len()
    }

    /// Adds a node. The caller points its neighbours at it.
    pub(crate) fn insert(&mut self, node: Node<T>) -> NodeId {
        self.live += 1;
        let id = self.free;
        if id != NodeId::END {
            self.free = mem::replace(&mut self[id], node).next;
            return id;
        }
        self.nodes.reserve_exact(usize::from(self.nodes.is_empty()));
        self.nodes.push(node);
        NodeId::new(self.nodes.len() - 1)
    }

    /// Frees a node, and returns what it was.
    pub(crate) fn remove(&mut self, id: NodeId) -> Node<T> {
        self.live -= 1;
        let next = mem::replace(&mut self.free, id);
        mem::replace(&mut self[id], Node { run: Run::new(), next, back: NodeId::END })
    }

    pub(crate) fn heap_bytes(&self) -> usize {
        let runs: usize = self.nodes.iter().map(|node| node.run.heap_bytes()).sum();
        self.nodes.capacity() * size_of::<Node<T>>() + runs
    }
}

impl<T> Index<NodeId> for Arena<T> {
    type Output = Node<T>;

    #[inline(always)]
    fn index(&self, id: NodeId) -> &Node<T> {
        &self.nodes[id.0 as usize]
    }
}

impl<T> IndexMut<NodeId> for Arena<T> {
    #[inline(always)]
    fn index_mut(&mut self, id: NodeId) -> &mut Node<T> {
        &mut self.nodes[id.0 as usize]
    }
}
