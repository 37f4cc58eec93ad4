//! The operations that need no `Ord`, which the public ones and the `robj` crate build on.

use alloc::vec::Vec;
use core::cmp::Ordering;

use crate::SkipList;
use crate::lane::Link;
use crate::node::NodeId;
use crate::run::Run;

/// For the `robj` crate, whose elements are ordered by data kept elsewhere. Not public API: these
/// may change in any release. `order` says how an element compares with the one sought.
#[doc(hidden)]
impl<T> SkipList<T> {
    #[inline]
    pub fn rank_by(&self, order: impl FnMut(&T) -> Ordering) -> Option<usize> {
        Some(self.search(order)?.ok()?.rank())
    }

    pub fn get_mut_by(&mut self, order: impl FnMut(&T) -> Ordering) -> Option<&mut T> {
        let place = self.search(order)?.ok()?;
        self.nodes[place.node].run.get_mut(place.offset)
    }

    #[inline]
    pub fn insert_by(&mut self, element: T, mut order: impl FnMut(&T, &T) -> Ordering) -> bool {
        let Err(gap) = self.find(|other| order(other, &element)) else { return false };
        self.insert_at(gap, element);
        true
    }

    #[inline]
    pub fn take_by(&mut self, order: impl FnMut(&T) -> Ordering) -> Option<T> {
        let place = self.search(order)?.ok()?;
        self.remove_at(&place)
    }

    /// Frees about one run of a list that is being thrown away. Returns the bytes freed, which is 0
    /// only when nothing is left. After the first call, the list is good only for further calls,
    /// for `heap_bytes`, and for dropping.
    pub fn release_some(&mut self) -> usize {
        let before = self.heap_bytes();
        self.len = 0;
        // The arena's last runs were allocated last, so an allocator can shrink its heap as they go.
        while self.heap_bytes() == before
            && (self.towers.release_last() || self.nodes.release_last())
        {}
        before - self.heap_bytes()
    }

    /// Checks everything but the order.
    pub fn check_links(&self) {
        self.nodes.check();
        let (mut id, mut back, mut span, mut links) = (NodeId::HEAD, NodeId::END, 0, Vec::new());
        while let Some(node) = self.nodes.get(id) {
            assert!(
                (1..=Run::<T>::MAX).contains(&node.run.len()),
                "a run is neither empty nor too long"
            );
            assert_eq!(node.back, back, "the backward link is right");
            links.push(Link { node: id, span });
            (back, id, span) = (id, node.next, span + node.run.len() as u32);
        }
        assert_eq!(self.towers.check(), links, "the lanes lead to every node, with its rank");
        assert_eq!((span, links.len()), (self.len, self.nodes.live()), "the counts are right");
        assert!(self.is_empty() || self.tail == back, "the tail is the last node");
    }
}
