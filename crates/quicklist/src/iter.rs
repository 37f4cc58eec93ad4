//! Iterators.

use core::fmt;
use core::iter::FusedIterator;
use core::ops::{Range, RangeBounds};

use listpack::Listpack;

use crate::chain::Handle;
use crate::list::End;
use crate::node::Items;
use crate::traits::Listed;
use crate::{Item, NodeFormat, OwnedItem, QuickList};

/// Items of a borrowed list. Made by [`QuickList::iter`] and [`QuickList::range`].
/// Skipping with `nth` passes whole nodes unread.
pub struct Iter<'a, F: NodeFormat = Listpack> {
    list: &'a QuickList<F>,
    indexes: Range<usize>,
    /// Each end's node is found at its first read.
    front: Option<Reading<'a, F>>,
    back: Option<Reading<'a, F>>,
}

/// The node that one end of an [`Iter`] is in.
struct Reading<'a, F: NodeFormat> {
    handle: Handle,
    indexes: Range<usize>,
    /// What is left of it.
    items: Items<'a, F>,
}

impl<F: NodeFormat> QuickList<F> {
    /// Iterates over the items, from first to last.
    pub fn iter(&self) -> Iter<'_, F> {
        Iter { list: self, indexes: 0..self.len, front: None, back: None }
    }

    /// Iterates over the items in `range`. The nodes before it are passed unread, and indexes past the
    /// end are ignored.
    ///
    /// ```
    /// let list: quicklist::QuickList = ["a", "b", "c", "d"].into();
    /// assert!(list.range(2..100).eq(["c", "d"]));
    /// ```
    #[doc(alias = "LRANGE")]
    pub fn range(&self, range: impl RangeBounds<usize>) -> Iter<'_, F> {
        Iter { indexes: packed::clamp(range, self.len), ..self.iter() }
    }

    /// Opens the node with item `index`, to read from there away from `from`. The search goes on from
    /// the node that was `spent`, if there is one.
    fn open_at(
        &self,
        from: End,
        spent: Option<Reading<'_, F>>,
        index: usize,
    ) -> Option<Reading<'_, F>> {
        let (mut handle, mut indexes) = match spent {
            Some(spent) => (spent.handle, spent.indexes),
            None => {
                let (handle, offset) = self.locate(index)?;
                (handle, index - offset..index - offset + self.node(handle).shape().items)
            }
        };
        while !indexes.contains(&index) {
            handle = self.step(from, handle)?;
            let items = self.node(handle).shape().items;
            indexes = match from {
                End::Front => indexes.end..indexes.end + items,
                End::Back => indexes.start - items..indexes.start,
            };
        }
        let mut items = Items::of(self.node(handle).read());
        match from {
            End::Front => items.pass(from, index - indexes.start),
            End::Back => items.pass(from, indexes.end - 1 - index),
        }
        Some(Reading { handle, indexes, items })
    }

    /// Moves one end of an iterator on by `count` items, to `index`.
    fn skip_to<'a>(
        &'a self,
        from: End,
        end: &mut Option<Reading<'a, F>>,
        count: usize,
        index: usize,
    ) {
        match end {
            Some(node) if node.indexes.contains(&index) => node.items.pass(from, count),
            _ => *end = self.open_at(from, end.take(), index),
        }
    }
}

impl<'a, F: NodeFormat> Iterator for Iter<'a, F> {
    type Item = Item<'a>;

    #[inline]
    fn next(&mut self) -> Option<Item<'a>> {
        let index = self.indexes.next()?;
        self.front.as_mut().and_then(|node| node.items.next()).or_else(|| {
            self.front = self.list.open_at(End::Front, self.front.take(), index);
            self.front.as_mut()?.items.next()
        })
    }

    fn nth(&mut self, n: usize) -> Option<Item<'a>> {
        let index = self.indexes.nth(n)?;
        self.list.skip_to(End::Front, &mut self.front, n, index);
        self.front.as_mut()?.items.next()
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        self.indexes.size_hint()
    }

    fn count(self) -> usize {
        self.len()
    }

    fn last(mut self) -> Option<Item<'a>> {
        self.next_back()
    }
}

impl<'a, F: NodeFormat> DoubleEndedIterator for Iter<'a, F> {
    #[inline]
    fn next_back(&mut self) -> Option<Item<'a>> {
        let index = self.indexes.next_back()?;
        self.back.as_mut().and_then(|node| node.items.next_back()).or_else(|| {
            self.back = self.list.open_at(End::Back, self.back.take(), index);
            self.back.as_mut()?.items.next_back()
        })
    }

    fn nth_back(&mut self, n: usize) -> Option<Item<'a>> {
        let index = self.indexes.nth_back(n)?;
        self.list.skip_to(End::Back, &mut self.back, n, index);
        self.back.as_mut()?.items.next_back()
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
        f.debug_tuple("Iter").field(&Listed(self.clone())).finish()
    }
}

/// The items of an owned list, each copied out as text. Made by [`QuickList::into_iter`] and
/// [`QuickList::drain`].
#[derive(Clone, Debug)]
pub struct IntoIter<F: NodeFormat = Listpack>(QuickList<F>);

impl<F: NodeFormat> Iterator for IntoIter<F> {
    type Item = OwnedItem;

    fn next(&mut self) -> Option<OwnedItem> {
        self.0.pop_front()
    }

    fn nth(&mut self, n: usize) -> Option<OwnedItem> {
        self.0.cut(0..n.min(self.0.len));
        self.next()
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        (self.0.len, Some(self.0.len))
    }
}

impl<F: NodeFormat> DoubleEndedIterator for IntoIter<F> {
    fn next_back(&mut self) -> Option<OwnedItem> {
        self.0.pop_back()
    }

    fn nth_back(&mut self, n: usize) -> Option<OwnedItem> {
        self.0.cut(self.0.len.saturating_sub(n)..self.0.len);
        self.next_back()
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
