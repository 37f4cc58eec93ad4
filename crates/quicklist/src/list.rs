//! The list, its reads, and the work at its ends.

use alloc::borrow::Cow;
use core::iter;

use listpack::Listpack;
use sds::{AsValue, Sds, Value};

use crate::chain::Handle;
use crate::node::{Node, NodeRef, Raw};
use crate::nodes::Nodes;
use crate::{Fill, Item, NodeFormat, OwnedItem};

/// No fill allows more items than this, and a packed list's count field holds twice as many.
const MAX_NODE_ITEMS: usize = 1 << 15;

/// An end of a list, or the direction that leads away from it. Not public API.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum End {
    /// The end that has index 0.
    Front,
    /// The other end.
    Back,
}

/// A double-ended list of strings in a chain of packed nodes. Make one with [`new`](Self::new) or
/// [`with_options`](Self::with_options), from an array, or by collecting items.
///
/// ```
/// use quicklist::QuickList;
///
/// let mut jobs = QuickList::new();
/// jobs.push_back("resize");
/// jobs.push_back(42);
/// assert_eq!(jobs.pop_front().unwrap(), "resize");
/// assert_eq!(jobs.front().unwrap(), "42");
/// ```
///
/// The API follows `std::collections::VecDeque`. Pushes and pops take amortised O(1) time. Reaching
/// an index skips whole nodes from the nearer end, then walks one. Text that is an integer is stored
/// as one.
#[derive(Clone)]
pub struct QuickList<F = Listpack> {
    pub(crate) nodes: Nodes<F>,
    pub(crate) len: usize,
    pub(crate) fill: Fill,
    compress_depth: u32,
}

impl QuickList {
    /// Makes an empty list of 8 KiB listpack nodes, with no compression. It does not allocate.
    pub const fn new() -> Self {
        Self::with_options(Fill::KiB8, 0)
    }
}

impl<F: NodeFormat> QuickList<F> {
    /// Makes an empty list whose nodes are limited by `fill`. The first and the last `compress_depth`
    /// nodes stay as they are, and the others are compressed. A depth of 0 turns compression off.
    ///
    /// ```
    /// use quicklist::{Fill, QuickList};
    ///
    /// let mut list: QuickList = QuickList::with_options(Fill::Count(100), 1);
    /// list.resize(300, "the same text");
    /// assert!(list.nodes().map(|node| node.is_compressed()).eq([false, true, false]));
    /// ```
    pub const fn with_options(fill: Fill, compress_depth: u32) -> Self {
        Self { nodes: Nodes::new(), len: 0, fill, compress_depth }
    }

    /// Returns the limit on a node.
    pub fn fill(&self) -> Fill {
        self.fill
    }

    /// Returns how many nodes at each end stay uncompressed, or 0 if all do.
    pub fn compress_depth(&self) -> u32 {
        self.compress_depth
    }

    /// Returns the number of items.
    #[doc(alias = "LLEN")]
    #[inline]
    pub fn len(&self) -> usize {
        self.len
    }

    /// Returns whether there are no items.
    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    /// Returns the bytes that the list has allocated, in O(1).
    pub fn heap_bytes(&self) -> usize {
        self.nodes.heap_bytes()
    }

    /// Iterates over the nodes, from first to last.
    pub fn nodes(&self) -> impl DoubleEndedIterator<Item = NodeRef<'_, F>> + ExactSizeIterator {
        self.nodes.iter().map(NodeRef)
    }

    /// Returns the first item, or `None` if the list is empty.
    pub fn front(&self) -> Option<Item<'_>> {
        self.get(0)
    }

    /// Returns the last item, or `None` if the list is empty.
    pub fn back(&self) -> Option<Item<'_>> {
        self.get(self.len.checked_sub(1)?)
    }

    /// Returns the item at `index`, or `None` if there is no such item.
    #[doc(alias = "LINDEX")]
    pub fn get(&self, index: usize) -> Option<Item<'_>> {
        let (handle, offset) = self.locate(index)?;
        match self.node(handle).read() {
            Cow::Borrowed(raw) => raw.get(offset).map(Item::from),
            Cow::Owned(raw) => raw.get(offset).map(|value| Sds::from(value).into()),
        }
    }

    /// Adds `value` at the front.
    #[doc(alias = "LPUSH")]
    #[inline]
    pub fn push_front(&mut self, value: impl AsValue) {
        self.push(End::Front, value.as_value());
    }

    /// Adds `value` at the back.
    #[doc(alias = "RPUSH")]
    #[inline]
    pub fn push_back(&mut self, value: impl AsValue) {
        self.push(End::Back, value.as_value());
    }

    /// Removes and returns the first item, or returns `None` if the list is empty.
    #[doc(alias = "LPOP")]
    #[inline]
    pub fn pop_front(&mut self) -> Option<OwnedItem> {
        self.pop(
            End::Front,
            #[inline(always)]
            |value| value.into(),
        )
    }

    /// Removes and returns the last item, or returns `None` if the list is empty.
    #[doc(alias = "RPOP")]
    #[inline]
    pub fn pop_back(&mut self) -> Option<OwnedItem> {
        self.pop(
            End::Back,
            #[inline(always)]
            |value| value.into(),
        )
    }

    /// Lends the first item to `read`, then removes it. The item is not copied.
    ///
    /// ```
    /// let mut list: quicklist::QuickList = ["17"].into();
    /// assert_eq!(list.pop_front_with(|item| item.to_int()), Some(Some(17)));
    /// assert!(list.is_empty());
    /// ```
    #[inline]
    pub fn pop_front_with<T>(&mut self, read: impl FnOnce(Value<'_>) -> T) -> Option<T> {
        self.pop(End::Front, read)
    }

    /// Lends the last item to `read`, then removes it. The item is not copied.
    #[inline]
    pub fn pop_back_with<T>(&mut self, read: impl FnOnce(Value<'_>) -> T) -> Option<T> {
        self.pop(End::Back, read)
    }

    /// Adds a whole packed list at the back as one node, whatever the fill, as a server does when it
    /// loads one. A list of more than 32,768 items or 1 GiB is added item by item instead.
    ///
    /// ```
    /// use quicklist::{Listpack, QuickList};
    ///
    /// let mut list = QuickList::new();
    /// list.push_node(Listpack::from_iter(["a", "b"]));
    /// list.push_node(Listpack::from_iter(["c"]));
    /// assert!(list.nodes().map(|node| node.item_count()).eq([2, 1]));
    /// ```
    pub fn push_node(&mut self, node: F) {
        // Edits count on a node being far from the format's size limit, and on its count being known.
        if node.bytes().len() > 1 << 30 || node.count() > MAX_NODE_ITEMS {
            self.extend(node.values());
        } else if node.count() > 0 {
            self.len += node.count();
            self.link_at(End::Back, Raw::Packed(node));
        }
    }

    /// Removes every item, and gives back the memory.
    pub fn clear(&mut self) {
        (self.nodes, self.len) = (Nodes::new(), 0);
    }

    /// Gives back the spare room of every node.
    pub fn shrink_to_fit(&mut self) {
        let mut next = self.nodes.head();
        while let Some(handle) = next {
            self.nodes.change(handle, Node::trim_room);
            next = self.nodes.next(handle);
        }
    }

    /// Frees one node of a list that is being thrown away. Returns the bytes freed, which is 0 only
    /// when nothing is left. After the first call, the list is good only for further calls, for
    /// `heap_bytes`, and for dropping.
    ///
    /// For the `robj` crate. Not public API: it may change in any release.
    #[doc(hidden)]
    pub fn release_some(&mut self) -> usize {
        let before = self.heap_bytes();
        // glibc gives memory back only from the top of its heap, and all at once if that goes last.
        let ends = [self.nodes.head(), self.nodes.tail()].into_iter().flatten();
        if let Some(highest) = ends.max_by_key(|&handle| self.node(handle).address()) {
            self.len -= self.nodes.remove(highest).shape().items;
            self.nodes.close_gaps();
        }
        before - self.heap_bytes()
    }

    #[inline(always)]
    pub(crate) fn end(&self, end: End) -> Option<Handle> {
        match end {
            End::Front => self.nodes.head(),
            End::Back => self.nodes.tail(),
        }
    }

    /// The node after `handle`, going away from `end`.
    pub(crate) fn step(&self, from: End, handle: Handle) -> Option<Handle> {
        match from {
            End::Front => self.nodes.next(handle),
            End::Back => self.nodes.prev(handle),
        }
    }

    fn handles(&self, from: End) -> impl Iterator<Item = Handle> {
        iter::successors(self.end(from), move |&handle| self.step(from, handle))
    }

    pub(crate) fn node(&self, handle: Handle) -> &Node<F> {
        self.nodes.node(handle)
    }

    /// The node that holds item `index`, and the item's offset in it.
    pub(crate) fn locate(&self, index: usize) -> Option<(Handle, usize)> {
        let from_back = self.len.checked_sub(index)?.checked_sub(1)?;
        let (from, mut skip) =
            if index <= from_back { (End::Front, index) } else { (End::Back, from_back) };
        for handle in self.handles(from) {
            let items = self.node(handle).shape().items;
            if skip < items {
                return Some((handle, if from == End::Front { skip } else { items - 1 - skip }));
            }
            skip -= items;
        }
        None
    }

    #[inline(always)]
    fn push(&mut self, end: End, value: Value<'_>) {
        let fill = self.fill;
        match self.nodes.end_mut(end) {
            Some(Node::Open(Raw::Packed(node)))
                if fill.allows(node.bytes().len() + F::estimate(value.len()), node.count() + 1) =>
            {
                match end {
                    End::Front => node.add_first(value),
                    End::Back => node.add_last(value),
                }
            }
            _ => self.push_in_new_node(end, &value.to_text()),
        }
        self.len += 1;
    }

    #[cold]
    fn push_in_new_node(&mut self, end: End, text: &[u8]) {
        let mut raw = Raw::<F>::of(text.into(), self.fill);
        if let (Raw::Packed(node), Some(full)) = (&mut raw, self.end(end)) {
            // A list that has filled one node will probably fill this one as far.
            let expected = (self.node(full).shape().bytes * 9 / 8).min(self.fill.max_bytes());
            node.make_room(expected.saturating_sub(node.bytes().len()));
        }
        self.link_at(end, raw);
    }

    fn link_at(&mut self, end: End, raw: Raw<F>) {
        if let Some(full) = self.end(end) {
            self.nodes.change(full, Node::trim_room);
        }
        self.nodes.insert_before(self.nodes.head().filter(|_| end == End::Front), raw);
        self.settle(&[]);
    }

    #[inline(always)]
    fn pop<T>(&mut self, end: End, read: impl FnOnce(Value<'_>) -> T) -> Option<T> {
        // No cold path returns the result, since that would force it through memory on every path.
        let Node::Open(raw) = self.nodes.end_mut(end)? else { unreachable!("the ends are open") };
        let (is_spent, result) = match (raw, end) {
            (Raw::Packed(node), End::Front) => (node.count() == 1, node.take_first(read)),
            (Raw::Packed(node), End::Back) => (node.count() == 1, node.take_last(read)),
            (Raw::Plain(bytes), _) => (true, Some(read(Value::Bytes(bytes)))),
        };
        self.len -= 1;
        if is_spent {
            self.unlink_at(end);
        }
        result
    }

    #[cold]
    #[inline(never)]
    fn unlink_at(&mut self, end: End) {
        if let Some(spent) = self.end(end) {
            self.nodes.free_spent(spent);
        }
        self.settle(&[]);
    }

    /// Checks the representation, for tests.
    ///
    /// # Panics
    ///
    /// If it is broken, which is a bug in this crate.
    pub fn check_invariants(&self) {
        self.nodes.check();
        let (depth, count) = (self.compress_depth as usize, self.nodes.len());
        for (index, node) in self.nodes.iter().enumerate() {
            let near_an_end = depth == 0 || index.min(count - 1 - index) < depth;
            assert_eq!(
                matches!(node, Node::Open(_)),
                near_an_end,
                "exactly the inner nodes are compressed"
            );
            if let Raw::Packed(packed) = &*node.read() {
                packed.check();
                assert!(
                    packed.count() > 0 && packed.count() == node.shape().items,
                    "no node is empty"
                );
            }
        }
        assert_eq!(self.nodes.iter().map(|node| node.shape().items).sum::<usize>(), self.len);
    }
}
