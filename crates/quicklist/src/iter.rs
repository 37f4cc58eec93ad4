//! Iterators.

use core::fmt;
use core::iter::FusedIterator;
use core::ops::{Range, RangeBounds};

use listpack::Listpack;

use crate::chain::Handle;
use crate::list::End;
use crate::node::Items;
use crate::{Item, NodeFormat, OwnedItem, QuickList};

/// Items of a borrowed list.
pub struct Iter<'a, F: NodeFormat = Listpack> {
    list: &'a QuickList<F>,
    indexes: Range<usize>,
    /// For each end, the node being read and what is left of it. It is found at the first read.
    front: Option<(Handle, Items<'a, F>)>,
    back: Option<(Handle, Items<'a, F>)>,
}

impl<F: NodeFormat> QuickList<F> {
    /// The items, from first to last.
    pub fn iter(&self) -> Iter<'_, F> {
        Iter { list: self, indexes: 0..self.len, front: None, back: None }
    }

    /// The items in `range`. The nodes before it are passed unread, and indexes past the end are
    /// ignored.
    pub fn range(&self, range: impl RangeBounds<usize>) -> Iter<'_, F> {
        Iter { indexes: sds::internal::clamp(range, self.len), ..self.iter() }
    }

    /// Opens the node that follows `spent` going away from `from`, or finds the one with `index`.
    fn open_at(
        &self,
        from: End,
        spent: Option<Handle>,
        index: usize,
    ) -> Option<(Handle, Items<'_, F>)> {
        if let Some(spent) = spent {
            return self.step(from, spent).map(|next| (next, Items::of(self.node(next).read())));
        }
        let (handle, offset) = self.locate(index)?;
        let node = self.node(handle);
        let mut items = Items::of(node.read());
        match from {
            End::Front => items.by_ref().take(offset).for_each(drop),
            End::Back => items.by_ref().rev().take(node.shape().items - 1 - offset).for_each(drop),
        }
        Some((handle, items))
    }
}

impl<'a, F: NodeFormat> Iterator for Iter<'a, F> {
    type Item = Item<'a>;

    #[inline]
    fn next(&mut self) -> Option<Item<'a>> {
        let index = self.indexes.next()?;
        self.front.as_mut().and_then(|(_, items)| items.next()).or_else(|| {
            self.front =
                self.list.open_at(End::Front, self.front.take().map(|(spent, _)| spent), index);
            self.front.as_mut()?.1.next()
        })
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        self.indexes.size_hint()
    }
}

impl<'a, F: NodeFormat> DoubleEndedIterator for Iter<'a, F> {
    #[inline]
    fn next_back(&mut self) -> Option<Item<'a>> {
        let index = self.indexes.next_back()?;
        self.back.as_mut().and_then(|(_, items)| items.next_back()).or_else(|| {
            self.back =
                self.list.open_at(End::Back, self.back.take().map(|(spent, _)| spent), index);
            self.back.as_mut()?.1.next_back()
        })
    }
}

impl<F: NodeFormat> ExactSizeIterator for Iter<'_, F> {}
impl<F: NodeFormat> FusedIterator for Iter<'_, F> {}

impl<F: NodeFormat> Clone for Iter<'_, F> {
    fn clone(&self) -> Self {
        Self { indexes: self.indexes.clone(), ..self.list.iter() }
    }
}

impl<F: NodeFormat> fmt::Debug for Iter<'_, F> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.clone()).finish()
    }
}

/// The items of an owned list, each copied out as text.
#[derive(Clone, Debug)]
pub struct IntoIter<F: NodeFormat = Listpack>(QuickList<F>);

impl<F: NodeFormat> Iterator for IntoIter<F> {
    type Item = OwnedItem;

    fn next(&mut self) -> Option<OwnedItem> {
        self.0.pop_front()
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        (self.0.len, Some(self.0.len))
    }
}

impl<F: NodeFormat> DoubleEndedIterator for IntoIter<F> {
    fn next_back(&mut self) -> Option<OwnedItem> {
        self.0.pop_back()
    }
}

impl<F: NodeFormat> ExactSizeIterator for IntoIter<F> {}
impl<F: NodeFormat> FusedIterator for IntoIter<F> {}

impl<F: NodeFormat> IntoIterator for QuickList<F> {
    type Item = OwnedItem;
    type IntoIter = IntoIter<F>;

    fn into_iter(self) -> IntoIter<F> {
        IntoIter(self)
    }
}

impl<'a, F: NodeFormat> IntoIterator for &'a QuickList<F> {
    type Item = Item<'a>;
    type IntoIter = Iter<'a, F>;

    fn into_iter(self) -> Iter<'a, F> {
        self.iter()
    }
}
