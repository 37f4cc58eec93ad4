//! One node, raw or compressed.

use alloc::borrow::Cow;
use alloc::boxed::Box;

use sds::{Sds, Value};

use crate::list::End;
use crate::{Fill, NodeFormat, lzf};

/// Smaller nodes are not worth compressing.
const MIN_COMPRESSED_SIZE: usize = 48;

/// Compression must save this many bytes to be kept.
const MIN_SAVING: usize = 8;

/// A node's items, ready to read or edit. A node is never empty.
#[derive(Clone)]
pub(crate) enum Raw<F> {
    Packed(F),
    /// One item that is too large to pack.
    Plain(Box<[u8]>),
}

impl<F: NodeFormat> Raw<F> {
    /// A node that holds only `value`.
    pub(crate) fn of(value: Value<'_>, fill: Fill) -> Self {
        if value.len() > fill.max_bytes() {
            return Self::Plain(value.to_text()[..].into());
        }
        let mut packed = F::default();
        packed.add_last(value);
        Self::Packed(packed)
    }

    fn bytes(&self) -> &[u8] {
        match self {
            Self::Packed(packed) => packed.bytes(),
            Self::Plain(bytes) => bytes,
        }
    }

    pub(crate) fn get(&self, index: usize) -> Option<Value<'_>> {
        match self {
            Self::Packed(packed) => packed.value(index),
            Self::Plain(bytes) => (index == 0).then(|| bytes.into()),
        }
    }
}

#[derive(Clone)]
pub(crate) enum Node<F> {
    /// A node near an end, or one that has been edited and not yet compressed again.
    Open(Raw<F>),
    /// A node that compression did not shrink, which need not be tried again until it changes.
    Incompressible(Raw<F>),
    Compressed(Box<Compressed>),
}

#[derive(Clone)]
pub(crate) struct Compressed {
    lzf: Box<[u8]>,
    shape: Shape,
}

/// What can be known of a node without decompressing it.
#[derive(Clone, Copy)]
pub(crate) struct Shape {
    /// The size when raw.
    pub(crate) bytes: usize,
    pub(crate) items: usize,
    pub(crate) plain: bool,
}

impl<F: NodeFormat> Node<F> {
    pub(crate) fn shape(&self) -> Shape {
        match self {
            Self::Compressed(compressed) => compressed.shape,
            Self::Open(raw) | Self::Incompressible(raw) => match raw {
                Raw::Packed(packed) => {
                    Shape { bytes: packed.bytes().len(), items: packed.count(), plain: false }
                }
                Raw::Plain(bytes) => Shape { bytes: bytes.len(), items: 1, plain: true },
            },
        }
    }

    pub(crate) fn is_open(&self) -> bool {
        matches!(self, Self::Open(_))
    }

    /// The items, decompressed into a temporary if need be.
    pub(crate) fn read(&self) -> Cow<'_, Raw<F>> {
        match self {
            Self::Open(raw) | Self::Incompressible(raw) => Cow::Borrowed(raw),
            Self::Compressed(compressed) => {
                let Compressed { lzf, shape } = &**compressed;
                let bytes = lzf::decompress(lzf, shape.bytes).expect("we compressed it");
                Cow::Owned(if shape.plain {
                    Raw::Plain(bytes.into())
                } else {
                    Raw::Packed(F::revive(bytes))
                })
            }
        }
    }

    pub(crate) fn into_raw(self) -> Raw<F> {
        match self {
            Self::Open(raw) | Self::Incompressible(raw) => raw,
            Self::Compressed(_) => self.read().into_owned(),
        }
    }

    fn take(&mut self) -> Raw<F> {
        core::mem::replace(self, Self::Open(Raw::Plain(Box::default()))).into_raw()
    }

    /// The items, to edit. The node stays raw until it is next compressed.
    pub(crate) fn open(&mut self) -> &mut Raw<F> {
        if !self.is_open() {
            *self = Self::Open(self.take());
        }
        let Self::Open(raw) = self else { unreachable!("it was just opened") };
        raw
    }

    pub(crate) fn compress(&mut self) {
        let Self::Open(raw) = self else { return };
        let bytes = raw.bytes();
        let lzf = (bytes.len() >= MIN_COMPRESSED_SIZE)
            .then(|| lzf::compress(bytes, bytes.len() - MIN_SAVING));
        *self = match lzf.flatten() {
            Some(lzf) => {
                Self::Compressed(Box::new(Compressed { lzf: lzf.into(), shape: self.shape() }))
            }
            None => Self::Incompressible(self.take()),
        };
    }

    /// Gives back a raw node's spare room.
    pub(crate) fn trim_room(&mut self) {
        if let Self::Open(Raw::Packed(packed)) | Self::Incompressible(Raw::Packed(packed)) = self {
            packed.trim_room();
        }
    }

    /// Where the node's bytes are in memory.
    pub(crate) fn address(&self) -> usize {
        match self {
            Self::Compressed(compressed) => compressed.lzf.as_ptr().addr(),
            Self::Open(raw) | Self::Incompressible(raw) => raw.bytes().as_ptr().addr(),
        }
    }

    /// The bytes allocated, less the spare room.
    pub(crate) fn used_bytes(&self) -> usize {
        match self {
            Self::Compressed(_) => self.heap_bytes(),
            Self::Open(raw) | Self::Incompressible(raw) => raw.bytes().len(),
        }
    }

    pub(crate) fn heap_bytes(&self) -> usize {
        match self {
            Self::Compressed(compressed) => size_of::<Compressed>() + compressed.lzf.len(),
            Self::Open(raw) | Self::Incompressible(raw) => match raw {
                Raw::Packed(packed) => packed.allocated(),
                Raw::Plain(bytes) => bytes.len(),
            },
        }
    }
}

/// A node's items, one by one.
pub(crate) enum Items<'a, F: NodeFormat> {
    Borrowed(F::Iter<'a>),
    Copied(F::IntoIter),
    Single(Option<crate::Item<'a>>),
}

impl<'a, F: NodeFormat> Items<'a, F> {
    pub(crate) fn of(raw: Cow<'a, Raw<F>>) -> Self {
        match raw {
            Cow::Borrowed(Raw::Packed(packed)) => Self::Borrowed(packed.values()),
            Cow::Borrowed(Raw::Plain(bytes)) => Self::Single(Some(Value::from(bytes).into())),
            Cow::Owned(Raw::Packed(packed)) => Self::Copied(packed.into_values()),
            Cow::Owned(Raw::Plain(bytes)) => Self::Single(Some(Sds::from(&bytes).into())),
        }
    }

    /// Passes over `count` items at one end.
    pub(crate) fn pass(&mut self, end: End, count: usize) {
        match (count.checked_sub(1), end) {
            (None, _) => {}
            (Some(last), End::Front) => drop(self.nth(last)),
            (Some(last), End::Back) => drop(self.nth_back(last)),
        }
    }
}

impl<'a, F: NodeFormat> Iterator for Items<'a, F> {
    type Item = crate::Item<'a>;

    #[inline]
    fn next(&mut self) -> Option<Self::Item> {
        match self {
            Self::Borrowed(values) => values.next().map(Into::into),
            Self::Copied(values) => values.next().map(Into::into),
            Self::Single(item) => item.take(),
        }
    }
}

impl<F: NodeFormat> DoubleEndedIterator for Items<'_, F> {
    #[inline]
    fn next_back(&mut self) -> Option<Self::Item> {
        match self {
            Self::Borrowed(values) => values.next_back().map(Into::into),
            Self::Copied(values) => values.next_back().map(Into::into),
            Self::Single(item) => item.take(),
        }
    }
}

/// One node of a list, for tools that show or save it. Made by
/// [`QuickList::nodes`](crate::QuickList::nodes).
pub struct NodeRef<'a, F>(pub(crate) &'a Node<F>);

impl<'a, F: NodeFormat> NodeRef<'a, F> {
    /// Returns the number of items, which is at least 1.
    pub fn item_count(&self) -> usize {
        self.0.shape().items
    }

    /// Returns whether the node is one oversized item rather than a packed list.
    pub fn is_plain(&self) -> bool {
        self.0.shape().plain
    }

    /// Returns whether the node is held compressed.
    pub fn is_compressed(&self) -> bool {
        matches!(self.0, Node::Compressed(_))
    }

    /// Returns the bytes of the packed list or of a plain node's item, decompressed if need be.
    pub fn to_bytes(&self) -> Cow<'a, [u8]> {
        match self.0.read() {
            Cow::Borrowed(raw) => Cow::Borrowed(raw.bytes()),
            Cow::Owned(raw) => Cow::Owned(raw.bytes().to_vec()),
        }
    }

    /// Returns the packed list, decompressed if need be, or `None` for a plain node.
    pub fn to_packed(&self) -> Option<Cow<'a, F>> {
        match (!self.is_plain()).then(|| self.0.read())? {
            Cow::Borrowed(Raw::Packed(packed)) => Some(Cow::Borrowed(packed)),
            Cow::Owned(Raw::Packed(packed)) => Some(Cow::Owned(packed)),
            _ => None,
        }
    }
}

impl<F: NodeFormat> core::fmt::Debug for NodeRef<'_, F> {
    fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        f.debug_list().entries(Items::of(self.0.read())).finish()
    }
}
