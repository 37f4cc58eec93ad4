//! Finding an element, by value or by rank.

use core::cmp::Ordering;

use crate::SkipList;
use crate::lane::Path;
use crate::node::{Node, NodeId};

const OCCUPIED: &str = "the place holds an element";

/// Where an element is or belongs, until the list next changes.
#[derive(Clone, Copy)]
pub(crate) struct Place {
    pub(crate) node: NodeId,
    /// The rank of the node's first element.
    pub(crate) start: usize,
    /// The offset in the node's run.
    pub(crate) offset: usize,
    pub(crate) path: Path,
}

impl Place {
    pub(crate) const FIRST: Self =
        Self { node: NodeId::HEAD, start: 0, offset: 0, path: Path::TO_HEAD };

    #[inline(always)]
    pub(crate) fn rank(&self) -> usize {
        self.start + self.offset
    }
}

impl<T> SkipList<T> {
    /// The place of the element for which `order` is `Equal`, or else the place where it belongs.
    /// Returns `None` if the list is empty.
    #[inline(always)]
    pub(crate) fn search(
        &self,
        mut order: impl FnMut(&T) -> Ordering,
    ) -> Option<Result<Place, Place>> {
        let (link, path) = self.towers.descend(|link| {
            self.nodes[link.node].run.get(0).is_some_and(|first| order(first).is_le())
        })?;
        let place = |offset| Place { node: link.node, start: link.span as usize, offset, path };
        Some(self.nodes[link.node].run.search(order).map(place).map_err(place))
    }

    /// The same search, with an error that [`insert_at`](Self::insert_at) takes.
    #[inline(always)]
    pub(crate) fn find(&self, order: impl FnMut(&T) -> Ordering) -> Result<Place, Option<Place>> {
        self.search(order).ok_or(None)?.map_err(Some)
    }

    #[inline]
    pub(crate) fn at(&self, place: &Place) -> &T {
        self.nodes[place.node].run.get(place.offset).expect(OCCUPIED)
    }

    #[inline]
    pub(crate) fn at_mut(&mut self, place: &Place) -> &mut T {
        self.nodes[place.node].run.get_mut(place.offset).expect(OCCUPIED)
    }

    /// The place of the element of `rank`, or a place past the last run if there is none. Returns
    /// `None` if the list is empty.
    #[inline]
    pub(crate) fn seek(&self, rank: usize) -> Option<Place> {
        let (link, path) = self.towers.descend(|link| link.span as usize <= rank)?;
        let start = link.span as usize;
        Some(Place { node: link.node, start, offset: rank - start, path })
    }

    /// The node and offset that [`seek`](Self::seek) finds.
    #[inline]
    pub(crate) fn node_at(&self, rank: usize) -> Option<(&Node<T>, usize)> {
        self.seek(rank).map(|place| (&self.nodes[place.node], place.offset))
    }
}
