//! Descending the towers, by value or by rank.

use core::cmp::Ordering;

use crate::SkipList;
use crate::node::{MAX_LEVELS, Node, NodeId};

/// A node, and the rank of its first element.
#[derive(Clone, Copy)]
pub(crate) struct Stop {
    pub(crate) node: NodeId,
    pub(crate) rank: u32,
}

impl Stop {
    const HEAD: Self = Self { node: NodeId::HEAD, rank: 0 };
}

/// The last node that a descent visited on each level: those whose links pass over its target.
pub(crate) type Path = [Stop; MAX_LEVELS];

pub(crate) const NEW_PATH: Path = [Stop::HEAD; MAX_LEVELS];

impl<T> SkipList<T> {
    /// Goes to the last node for which `advance` is true, given the node and its rank, or stays at
    /// the head. `visit` is told where each level was left. Returns `None` if the list is empty.
    #[inline(always)]
    fn descend(
        &self,
        mut advance: impl FnMut(&Node<T>, u32) -> bool,
        mut visit: impl FnMut(usize, Stop),
    ) -> Option<(Stop, &Node<T>)> {
        let (mut stop, mut node) = (Stop::HEAD, self.nodes.get(NodeId::HEAD)?);
        // A node that stopped one level usually stops the next too, and need not be read again.
        let mut limit = NodeId::END;
        for level in (0..node.height).rev() {
            loop {
                let link = self.nodes.link(stop.node, level);
                if link.next == limit {
                    break;
                }
                let Some(next) = self.nodes.get(link.next) else { break };
                if !advance(next, stop.rank + link.span) {
                    limit = link.next;
                    break;
                }
                (stop, node) = (Stop { node: link.next, rank: stop.rank + link.span }, next);
            }
            visit(level, stop);
        }
        Some((stop, node))
    }

    /// Finds the element for which `order` is `Equal`: its node, and its offset in the run or the
    /// offset at which it belongs.
    #[inline(always)]
    pub(crate) fn search(
        &self,
        mut order: impl FnMut(&T) -> Ordering,
        visit: impl FnMut(usize, Stop),
    ) -> Option<(Stop, Result<usize, usize>)> {
        let (stop, node) = self
            .descend(|next, _| next.run.get(0).is_some_and(|first| order(first).is_le()), visit)?;
        Some((stop, node.run.search(order)))
    }

    /// Finds the node and offset of the element of `rank`, or of the end if `rank` is the length.
    #[inline]
    pub(crate) fn seek(
        &self,
        rank: usize,
        visit: impl FnMut(usize, Stop),
    ) -> Option<(NodeId, usize)> {
        let (stop, _) = self.descend(|_, first| first as usize <= rank, visit)?;
        Some((stop.node, rank - stop.rank as usize))
    }

    pub(crate) fn path_to(&self, rank: usize) -> Path {
        let mut path = NEW_PATH;
        self.seek(rank, |level, stop| path[level] = stop);
        path
    }
}
