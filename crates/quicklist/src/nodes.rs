//! A list's chain of nodes, with running totals of what they hold.

use core::ops::Deref;

use crate::chain::{Chain, Handle};
use crate::list::End;
use crate::node::{Node, Raw};
use crate::{Fill, NodeFormat};

const LIVE: &str = "the handle is live";

/// The bytes from which giving a whole list back to the system at once would be a pause.
const LARGE: usize = 1 << 20;

/// Sums over some nodes.
#[derive(Clone, Copy, Debug, PartialEq)]
struct Totals {
    allocated: usize,
    /// The bytes allocated less the spare room, which is what copies of the nodes allocate.
    used: usize,
    /// The nodes that are not [`Node::Open`].
    closed: usize,
}

impl Totals {
    const ZERO: Self = Self { allocated: 0, used: 0, closed: 0 };

    fn add<F: NodeFormat>(&mut self, node: &Node<F>) {
        self.allocated += node.heap_bytes();
        self.used += node.used_bytes();
        self.closed += usize::from(!node.is_open());
    }

    fn subtract<F: NodeFormat>(&mut self, node: &Node<F>) {
        self.allocated -= node.heap_bytes();
        self.used -= node.used_bytes();
        self.closed -= usize::from(!node.is_open());
    }
}

/// It dereferences to the chain for reading. Every change goes through a method here.
pub(crate) struct Nodes<F> {
    chain: Chain<Node<F>>,
    /// The totals of all nodes but the first and the last. Leaving those out means that a push or a
    /// pop within a node has nothing to count.
    inner: Totals,
}

impl<F> Deref for Nodes<F> {
    type Target = Chain<Node<F>>;

    #[inline(always)]
    fn deref(&self) -> &Self::Target {
        &self.chain
    }
}

impl<F: Clone> Clone for Nodes<F> {
    fn clone(&self) -> Self {
        Self {
            chain: self.chain.clone(),
            inner: Totals { allocated: self.inner.used, ..self.inner },
        }
    }
}

impl<F: NodeFormat> Nodes<F> {
    pub(crate) const fn new() -> Self {
        Self { chain: Chain::new(), inner: Totals::ZERO }
    }

    pub(crate) fn node(&self, handle: Handle) -> &Node<F> {
        self.chain.get(handle).expect(LIVE)
    }

    #[inline(always)]
    pub(crate) fn end_mut(&mut self, end: End) -> Option<&mut Node<F>> {
        match end {
            End::Front => self.chain.front_mut(),
            End::Back => self.chain.back_mut(),
        }
    }

    fn totals(&self) -> Totals {
        let mut totals = self.inner;
        for node in self.chain.ends() {
            totals.add(node);
        }
        totals
    }

    pub(crate) fn are_all_open(&self) -> bool {
        self.totals().closed == 0
    }

    pub(crate) fn heap_bytes(&self) -> usize {
        self.chain.heap_bytes() + self.totals().allocated
    }

    /// Lends the chain and the totals of all its nodes to `change`, which keeps them in step.
    fn update<R>(&mut self, change: impl FnOnce(&mut Chain<Node<F>>, &mut Totals) -> R) -> R {
        self.inner = self.totals();
        let result = change(&mut self.chain, &mut self.inner);
        for node in self.chain.ends() {
            self.inner.subtract(node);
        }
        result
    }

    /// Adds an open node before `next`, or at the back if that is `None`.
    pub(crate) fn insert_before(&mut self, next: Option<Handle>, raw: Raw<F>) -> Handle {
        let node = Node::Open(raw);
        self.update(|chain, totals| {
            totals.add(&node);
            match next {
                Some(next) => chain.insert_before(next, node).ok().expect(LIVE),
                None => chain.push_back(node),
            }
        })
    }

    /// Adds a node at one end, as it is. The caller restores the compression rule.
    pub(crate) fn push(&mut self, end: End, node: Node<F>) {
        self.update(|chain, totals| {
            totals.add(&node);
            match end {
                End::Front => chain.push_front(node),
                End::Back => chain.push_back(node),
            }
        });
    }

    pub(crate) fn remove(&mut self, handle: Handle) -> Node<F> {
        self.update(|chain, totals| {
            let node = chain.remove(handle).expect(LIVE);
            totals.subtract(&node);
            node
        })
    }

    pub(crate) fn change<R>(&mut self, handle: Handle, edit: impl FnOnce(&mut Node<F>) -> R) -> R {
        self.update(|chain, totals| {
            let node = chain.get_mut(handle).expect(LIVE);
            totals.subtract(node);
            let result = edit(node);
            totals.add(node);
            result
        })
    }

    fn is_large(&self) -> bool {
        self.inner.allocated >= LARGE
    }

    /// Gives back the chain's free slots, in O(1) time each. Handles are not valid afterwards.
    ///
    /// A large list keeps a single one. A queue of steady length then moves no node.
    pub(crate) fn close_gaps(&mut self) {
        if self.gaps() > usize::from(self.is_large()) {
            while self.gaps() > 0 {
                self.chain.close_gap();
            }
        }
    }

    /// Frees a node that pops have emptied. Handles are not valid afterwards.
    ///
    /// glibc gives memory back only from the top of its heap. A queue frees its oldest nodes first, so
    /// the last pop would give back all of it in one call.
    /// While a large list shrinks, its newest nodes are therefore copied into the room that was freed.
    pub(crate) fn free_spent(&mut self, handle: Handle) {
        let freed = self.remove(handle).address();
        if !self.is_large() || self.gaps() < 2 {
            return;
        }
        while self.gaps() > 0 {
            if let Some(moved) = self.chain.close_gap()
                && self.node(moved).address() > freed
                && self.node(moved).used_bytes() <= Fill::KiB64.max_bytes()
            {
                self.change(moved, |node| *node = node.clone());
            }
        }
    }

    pub(crate) fn check(&self) {
        self.chain.check_invariants();
        let mut totals = Totals::ZERO;
        for node in &self.chain {
            totals.add(node);
        }
        assert_eq!(self.totals(), totals, "the running totals are right");
    }
}
