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

use alloc::boxed::Box;
use alloc::vec::Vec;
use core::ops::{Index, IndexMut};

pub(crate) const MAX_LEVELS: usize = 32;

/// A node's place in the arena.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct NodeId(u32);

impl NodeId {
    /// The first node. It holds elements like any other, and is as tall as the tallest.
    pub(crate) const HEAD: Self = Self(0);
    /// Where a link past the last node points.
    pub(crate) const END: Self = Self(u32::MAX);
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Link {
    pub(crate) next: NodeId,
    pub(crate) span: u32,
}

#[derive(Clone)]
pub(crate) struct Node<T> {
    /// Sorted, and never empty while the node is linked.
    pub(crate) run: Vec<T>,
    pub(crate) tower: Box<[Link]>,
    pub(crate) back: NodeId,
}

impl<T> Node<T> {
    /// The most elements in a run: 2 KiB of them, within reason.
    pub(crate) const RUN: usize = match 2048_usize.checked_div(size_of::<T>()) {
        Some(0..8) => 8,
        Some(elements @ 8..128) => elements,
        _ => 128,
    };

    #[inline]
    pub(crate) fn next(&self) -> NodeId {
        self.tower[0].next
    }
}

/// Nodes refer to each other by index, so the list needs no unsafe code and drops without recursion.
#[derive(Clone)]
pub(crate) struct Arena<T> {
    nodes: Vec<Node<T>>,
    /// The first unused place. They are chained through `back`.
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

    /// Whether most of the places are unused.
    pub(crate) fn is_sparse(&self) -> bool {
        self.live * 4 < self.nodes.len()
    }

    pub(crate) fn insert(&mut self, node: Node<T>) -> NodeId {
        self.live += 1;
        let id = self.free;
        if id == NodeId::END {
            self.nodes.reserve_exact(usize::from(self.nodes.is_empty()));
            self.nodes.push(node);
            return NodeId(self.nodes.len() as u32 - 1);
        }
        self.free = core::mem::replace(&mut self[id], node).back;
        id
    }

    pub(crate) fn remove(&mut self, id: NodeId) -> Node<T> {
        self.live -= 1;
        let back = core::mem::replace(&mut self.free, id);
        core::mem::replace(&mut self[id], Node { run: Vec::new(), tower: Box::default(), back })
    }

    pub(crate) fn heap_bytes(&self) -> usize {
        let owned =
            |node: &Node<T>| node.run.capacity() * size_of::<T>() + size_of_val(&*node.tower);
        self.nodes.capacity() * size_of::<Node<T>>() + self.nodes.iter().map(owned).sum::<usize>()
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
