//! Keeping exactly the inner nodes compressed.

use alloc::vec::Vec;

use crate::chain::Handle;
use crate::list::End;
use crate::node::Node;
use crate::{NodeFormat, QuickList};

impl<F: NodeFormat> QuickList<F> {
    /// Whether the node that is `distance` nodes from one end is to be compressed.
    pub(crate) fn is_inner(&self, distance: usize) -> bool {
        let depth = self.compress_depth() as usize;
        depth > 0 && distance.min(self.nodes.len() - 1 - distance) >= depth
    }

    /// Restores the compression rule after an edit that opened the nodes in `touched` and added at
    /// most two. Handles are not valid afterwards.
    pub(crate) fn settle(&mut self, touched: &[Option<Handle>]) {
        let has_inner = !self.nodes.is_empty() && self.is_inner(self.nodes.len() / 2);
        if has_inner || !self.nodes.are_all_open() {
            self.apply_depth(touched);
        }
        self.nodes.close_gaps();
    }

    /// Restores the rule after `added` nodes, open or not, have joined one end, and the node that was
    /// there may have been edited. Handles are not valid afterwards.
    pub(crate) fn settle_end(&mut self, end: End, added: usize) {
        let reach = added.saturating_add(self.compress_depth() as usize).saturating_add(1);
        let mut next = self.end(end);
        for distance in 0..reach {
            let Some(handle) = next else { break };
            next = self.step(end, handle);
            if self.is_inner(distance) {
                self.nodes.change(handle, Node::compress);
            } else {
                self.nodes.change(handle, |node| _ = node.open());
            }
        }
        self.nodes.close_gaps();
    }

    fn apply_depth(&mut self, touched: &[Option<Handle>]) {
        /// How far past the depth the added nodes can have pushed an open one.
        const MOST_ADDED: usize = 2;
        let reach =
            self.nodes.len().min((self.compress_depth() as usize).saturating_add(MOST_ADDED));
        let live = touched.iter().flatten().filter(|&&handle| self.nodes.get(handle).is_some());
        let mut inner: Vec<Handle> = live.copied().collect();
        for from in [End::Front, End::Back] {
            let mut next = self.end(from);
            for distance in 0..reach {
                let Some(handle) = next else { break };
                next = self.step(from, handle);
                if self.is_inner(distance) {
                    inner.push(handle);
                    continue;
                }
                inner.retain(|&other| other != handle);
                if !self.node(handle).is_open() {
                    self.nodes.change(handle, |node| _ = node.open());
                }
            }
        }
        for handle in inner {
            self.nodes.change(handle, Node::compress);
        }
    }
}
