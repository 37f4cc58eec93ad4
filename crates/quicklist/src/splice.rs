//! Moving ranges of items between lists. Whole nodes move as they are, even if compressed.

use alloc::vec::Vec;
use core::mem;
use core::ops::{Range, RangeBounds};

use crate::list::End;
use crate::node::Node;
use crate::{Error, IntoIter, NodeFormat, QuickList};

impl<F: NodeFormat> QuickList<F> {
    /// Removes the items in `range`, and returns an iterator that owns them. The list is not borrowed
    /// while they are read.
    ///
    /// ```
    /// let mut list: quicklist::QuickList = ["a", "b", "c", "d"].into();
    /// assert!(list.drain(1..3)?.eq(["b", "c"]));
    /// assert!(list.iter().eq(["a", "d"]));
    /// # Ok::<(), quicklist::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the range does not lie within the list.
    pub fn drain(&mut self, range: impl RangeBounds<usize>) -> Result<IntoIter<F>, Error> {
        let range = self.resolve(range)?;
        Ok(self.take_list(range).into_iter())
    }

    /// Removes the items from `index` on, and returns them as a list with the same options.
    ///
    /// ```
    /// let mut list: quicklist::QuickList = ["a", "b", "c", "d"].into();
    /// let rest = list.split_off(1)?;
    /// assert!(list.iter().eq(["a"]) && rest.iter().eq(["b", "c", "d"]));
    /// # Ok::<(), quicklist::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If `index` is above the length.
    pub fn split_off(&mut self, index: usize) -> Result<Self, Error> {
        let back = self.resolve(index..)?;
        if back.len() <= index {
            return Ok(self.take_list(back));
        }
        let front = self.take_list(0..index);
        Ok(mem::replace(self, front))
    }

    /// Moves every item of `other` to the back of this list, and leaves `other` empty. Each list keeps
    /// its options. If they have the same fill, nodes move whole; otherwise each item is copied.
    ///
    /// ```
    /// let mut list: quicklist::QuickList = ["a", "b", "c", "d"].into();
    /// list.append(&mut ["e"].into());
    /// assert_eq!(list.back().unwrap(), "e");
    /// ```
    pub fn append(&mut self, other: &mut Self) {
        if self.fill == other.fill {
            let nodes = other.take_nodes(0..other.len);
            self.adopt(End::Back, nodes);
        } else {
            self.extend(other.iter());
            other.clear();
        }
    }

    /// Moves the first `count` items to the back.
    ///
    /// ```
    /// let mut list: quicklist::QuickList = ["a", "b", "c", "d"].into();
    /// list.rotate_left(1)?;
    /// assert!(list.iter().eq(["b", "c", "d", "a"]));
    /// # Ok::<(), quicklist::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If `count` is above the length.
    pub fn rotate_left(&mut self, count: usize) -> Result<(), Error> {
        let back = self.resolve(count..)?;
        let (moved, to) =
            if count <= back.len() { (0..count, End::Back) } else { (back, End::Front) };
        let nodes = self.take_nodes(moved);
        self.adopt(to, nodes);
        Ok(())
    }

    /// Moves the last `count` items to the front.
    ///
    /// # Errors
    ///
    /// If `count` is above the length.
    pub fn rotate_right(&mut self, count: usize) -> Result<(), Error> {
        self.rotate_left(self.resolve(count..)?.len())
    }

    fn take_nodes(&mut self, range: Range<usize>) -> Vec<Node<F>> {
        let mut nodes = Vec::new();
        self.cut_into(range, Some(&mut nodes));
        nodes
    }

    fn take_list(&mut self, range: Range<usize>) -> Self {
        let mut list = Self::with_options(self.fill, self.compress_depth());
        list.adopt(End::Back, self.take_nodes(range));
        list
    }

    /// Adds `nodes`, which are in order, at one end. The two nodes that meet merge if they fit.
    fn adopt(&mut self, end: End, mut nodes: Vec<Node<F>>) {
        let count = nodes.len();
        if count == 0 {
            return;
        }
        if end == End::Front {
            nodes.reverse();
        }
        let old_end = self.end(end);
        for node in nodes {
            self.len += node.shape().items;
            self.nodes.push(end, node);
        }
        if let Some(old_end) = old_end {
            self.nodes.change(old_end, Node::trim_room);
            let before_seam = match end {
                End::Front => self.nodes.prev(old_end),
                End::Back => Some(old_end),
            };
            if let Some(handle) = before_seam {
                self.merge_with_next(handle);
            }
        }
        self.settle_end(end, count);
    }
}
