//! Edits in the middle, where nodes split and merge.

use alloc::vec::Vec;
use core::ops::{Range, RangeBounds};

use packed::{clamp, resolve};
use sds::{AsValue, Value};

use crate::chain::Handle;
use crate::node::{Node, Raw};
use crate::{Error, NodeFormat, OwnedItem, QuickList};

impl<F: NodeFormat> QuickList<F> {
    /// Inserts `value` so that it is item `index`. The later items move back by one.
    ///
    /// ```
    /// let mut list: quicklist::QuickList = ["a", "b", "c", "d"].into();
    /// list.insert(1, "new")?;
    /// assert!(list.iter().eq(["a", "new", "b", "c", "d"]));
    /// assert!(list.insert(6, "too far").is_err());
    /// # Ok::<(), quicklist::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If `index` is above the length.
    #[doc(alias = "LINSERT")]
    pub fn insert(&mut self, index: usize, value: impl AsValue) -> Result<(), Error> {
        match self.locate(index) {
            None if index > self.len => return Err(Error::OutOfRange { index, len: self.len }),
            None => self.push_back(value),
            Some((handle, offset)) => self.insert_in(handle, offset, value.as_value()),
        }
        Ok(())
    }

    fn insert_in(&mut self, handle: Handle, offset: usize, value: Value<'_>) {
        self.len += 1;
        let added = F::estimate(value.len());
        // An item that starts one node may as well end the one before.
        let prev = self.nodes.prev(handle).filter(|_| offset == 0);
        let homes =
            [Some((handle, offset)), prev.map(|prev| (prev, self.node(prev).shape().items))];
        let home = homes.into_iter().flatten().find(|&(home, _)| self.has_room(home, added, 1));
        if let Some((home, offset)) = home {
            self.edit(home, |node| node.add_at(offset, value));
            return self.settle(&[Some(home)]);
        }
        let after = if offset == 0 { handle } else { self.split(handle, offset) };
        let new = self.nodes.insert_before(Some(after), Raw::of(value, self.fill));
        self.merge_around(new);
    }

    /// Replaces item `index` with `value`.
    ///
    /// # Errors
    ///
    /// If there is no such item.
    #[doc(alias = "LSET")]
    pub fn replace(&mut self, index: usize, value: impl AsValue) -> Result<(), Error> {
        let (handle, offset) =
            self.locate(index).ok_or(Error::OutOfRange { index, len: self.len })?;
        let value = value.as_value();
        let old_len =
            self.nodes.change(handle, |node| node.open().get(offset).map_or(0, Value::len));
        // An item that has a packed node to itself may outgrow the fill, as a new one would.
        let shape = self.node(handle).shape();
        let stays_alone = shape.items == 1 && !shape.plain && value.len() <= self.fill.max_bytes();
        if stays_alone || self.has_room(handle, value.len().saturating_sub(old_len), 0) {
            self.edit(handle, |node| node.set_at(offset, value));
            self.settle(&[Some(handle)]);
            return Ok(());
        }
        self.remove_range(index..=index)?;
        self.insert(index, value)
    }

    /// Removes and returns item `index`, or returns `None` if there is no such item.
    pub fn remove(&mut self, index: usize) -> Option<OwnedItem> {
        let item = self.get(index)?.into();
        self.remove_range(index..=index).ok().map(|()| item)
    }

    /// Removes the items in `range`. Nodes that lie wholly inside it are dropped unread.
    ///
    /// # Errors
    ///
    /// If the range does not lie within the list.
    pub fn remove_range(&mut self, range: impl RangeBounds<usize>) -> Result<(), Error> {
        self.cut(self.resolve(range)?);
        Ok(())
    }

    /// The indexes of `range`, which must lie within the list.
    pub(crate) fn resolve(&self, range: impl RangeBounds<usize>) -> Result<Range<usize>, Error> {
        resolve(range, self.len).map_err(|index| Error::OutOfRange { index, len: self.len })
    }

    pub(crate) fn cut(&mut self, range: Range<usize>) {
        self.cut_into(range, None);
    }

    /// Removes the items in `range`. If `taken` is given, they are added to it as nodes, in order.
    pub(crate) fn cut_into(&mut self, range: Range<usize>, mut taken: Option<&mut Vec<Node<F>>>) {
        let Some((first, mut offset)) = self.locate(range.start).filter(|_| !range.is_empty())
        else {
            return;
        };
        let in_the_middle = range.start > 0 && range.end < self.len;
        let (before, mut next, mut left) = (self.nodes.prev(first), Some(first), range.len());
        let mut last = first;
        while let Some(handle) = next.filter(|_| left > 0) {
            let items = self.node(handle).shape().items;
            let count = left.min(items - offset);
            (last, next) = (handle, self.nodes.next(handle));
            if count == items {
                let node = self.nodes.remove(handle);
                if let Some(taken) = &mut taken {
                    taken.push(node);
                }
            } else {
                let offsets = offset..offset + count;
                self.edit(handle, |node| {
                    if let Some(taken) = &mut taken {
                        taken.push(Node::Open(Raw::Packed(node.copy(offsets.clone()))));
                    }
                    node.cut(offsets);
                });
            }
            (left, offset) = (left - count, 0);
        }
        self.len -= range.len();
        // Trimming an end merges nothing, as in Redis, so a capped list keeps the server's nodes.
        match [Some(first), before]
            .into_iter()
            .flatten()
            .find(|&handle| self.nodes.get(handle).is_some())
        {
            Some(seam) if in_the_middle => self.merge_around(seam),
            _ => self.settle(&[Some(first), Some(last)]),
        }
    }

    /// Keeps only the items in `range`, as `LTRIM` does. Indexes past the end are ignored.
    ///
    /// ```
    /// let mut list: quicklist::QuickList = ["a", "b", "c", "d"].into();
    /// // Keep the newest three.
    /// list.retain_range(list.len().saturating_sub(3)..);
    /// assert!(list.iter().eq(["b", "c", "d"]));
    /// ```
    #[doc(alias = "LTRIM")]
    pub fn retain_range(&mut self, range: impl RangeBounds<usize>) {
        let range = clamp(range, self.len);
        self.cut(0..range.start);
        self.cut(range.len()..self.len);
    }

    /// Whether the node is packed and can take this many more bytes and items.
    fn has_room(&self, handle: Handle, bytes: usize, items: usize) -> bool {
        let shape = self.node(handle).shape();
        !shape.plain && self.fill.allows(shape.bytes + bytes, shape.items + items)
    }

    /// Opens a packed node for `change`, and leaves it with little spare room.
    pub(crate) fn edit(&mut self, handle: Handle, change: impl FnOnce(&mut F)) {
        self.nodes.change(handle, |node| {
            let Raw::Packed(node) = node.open() else { unreachable!("the node is packed") };
            let room = node.allocated();
            change(node);
            if node.allocated() > room || node.allocated() > 2 * node.bytes().len() {
                node.trim_room();
            }
        });
    }

    /// Moves the items from `offset` on to a new node, and returns that.
    fn split(&mut self, handle: Handle, offset: usize) -> Handle {
        let mut back = F::default();
        self.edit(handle, |node| back = node.split(offset));
        self.nodes.insert_before(self.nodes.next(handle), Raw::Packed(back))
    }

    /// Merges what fits among the two nodes on each side of `centre`, then settles them.
    fn merge_around(&mut self, centre: Handle) {
        let (mut handle, mut pairs) = (centre, 2);
        while let Some(prev) = self.nodes.prev(handle).filter(|_| pairs < 4) {
            (handle, pairs) = (prev, pairs + 1);
        }
        let mut touched = [Some(handle); 5];
        for slot in &mut touched[..pairs] {
            if !self.merge_with_next(handle) {
                handle = self.nodes.next(handle).unwrap_or(handle);
            }
            *slot = Some(handle);
        }
        self.settle(&touched);
    }

    /// Moves the next node's items into this one if they fit, and tells whether they did.
    pub(crate) fn merge_with_next(&mut self, handle: Handle) -> bool {
        let fits = |&next: &Handle| {
            let shape = self.node(next).shape();
            !shape.plain && self.has_room(handle, shape.bytes, shape.items)
        };
        let next = self.nodes.next(handle).filter(fits).map(|next| self.nodes.remove(next));
        let Some(Raw::Packed(next)) = next.map(Node::into_raw) else { return false };
        self.edit(handle, |node| node.join(next));
        true
    }
}
