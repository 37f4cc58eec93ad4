//! Where a command puts its reply: into wire bytes, or into a [`Reply`].
//!
//! A command states its reply once, in the shapes of RESP3, as a value of [`shapes`](super::shapes).
//! [`Out::nest`] serves when the items need a loop of the command's own.

use std::borrow::Cow;
use std::mem;
use std::ops::Range;

use sds::{Sds, Value};

use super::Reply;
use super::refusal::Outcome;
use super::shapes::Shape;
use crate::Profile;
use crate::resp::{Aggregate, Protocol, Writer};

/// Proof that a command has replied. A handler cannot succeed without one.
pub(super) struct Replied(());

/// The destination of one command's reply.
pub(super) struct Out<'a> {
    target: Target<'a>,
    /// How many items the innermost open aggregate has so far.
    items: usize,
    profile: Profile,
}

enum Target<'a> {
    Wire(Writer<'a>),
    Tree(Tree<'a>),
}

/// A [`Reply`] that is being built.
struct Tree<'a> {
    root: &'a mut Reply,
    /// The items of the innermost open array.
    open: Option<Vec<Reply>>,
}

impl Tree<'_> {
    #[inline]
    fn push(&mut self, reply: Reply) {
        match &mut self.open {
            Some(items) => items.push(reply),
            None => *self.root = reply,
        }
    }
}

/// What is needed to close an aggregate.
struct Opened {
    aggregate: Aggregate,
    expected: usize,
    outer_items: usize,
    /// Where its header is, on the wire.
    header: Range<usize>,
    /// The array that it is an item of, in a tree.
    outer: Option<Vec<Reply>>,
}

impl<'a> Out<'a> {
    #[inline]
    pub(super) fn wire(writer: &'a mut Writer<'_>, profile: Profile) -> Self {
        let protocol = writer.protocol();
        Self { target: Target::Wire(Writer::new(writer.buffer(), protocol)), items: 0, profile }
    }

    #[inline]
    pub(super) fn tree(root: &'a mut Reply, profile: Profile) -> Self {
        Self { target: Target::Tree(Tree { root, open: None }), items: 0, profile }
    }

    /// Gives `shape` as the whole reply.
    #[inline]
    #[allow(clippy::unnecessary_wraps, reason = "it ends the handlers, which can fail")]
    pub(super) fn reply(&mut self, shape: impl Shape) -> Outcome {
        Ok(self.put(shape))
    }

    /// Adds `shape` to the aggregate that is open, or gives it as the reply if none is.
    #[inline]
    pub(super) fn put(&mut self, shape: impl Shape) -> Replied {
        shape.write(self);
        Replied(())
    }

    /// Adds an aggregate of the items that `fill` puts. They are counted, so `expected` is only a
    /// guess at its length; a right guess saves moving them.
    #[inline]
    pub(super) fn nest(
        &mut self,
        aggregate: Aggregate,
        expected: usize,
        fill: impl FnOnce(&mut Self),
    ) -> Replied {
        let opened = self.open(aggregate, expected);
        fill(self);
        self.close(opened)
    }

    /// As [`nest`](Self::nest), for a `fill` that can refuse the command.
    #[inline]
    pub(super) fn try_nest(
        &mut self,
        aggregate: Aggregate,
        expected: usize,
        fill: impl FnOnce(&mut Self) -> Outcome<()>,
    ) -> Outcome {
        let opened = self.open(aggregate, expected);
        fill(self)?;
        Ok(self.close(opened))
    }

    #[inline]
    fn open(&mut self, aggregate: Aggregate, expected: usize) -> Opened {
        let (header, outer) = match &mut self.target {
            Target::Wire(writer) => {
                let start = writer.buffer().len();
                writer.header(aggregate, expected);
                (start..writer.buffer().len(), None)
            }
            Target::Tree(tree) => {
                (0..0, tree.open.replace(Vec::with_capacity(expected * width(aggregate))))
            }
        };
        Opened { aggregate, expected, outer_items: mem::take(&mut self.items), header, outer }
    }

    #[inline]
    fn close(&mut self, opened: Opened) -> Replied {
        let len = mem::replace(&mut self.items, opened.outer_items) / width(opened.aggregate);
        match self.next_item() {
            Target::Wire(_) if len == opened.expected => {}
            Target::Wire(writer) => writer.amend(opened.header, opened.aggregate, len),
            Target::Tree(tree) => {
                let items = mem::replace(&mut tree.open, opened.outer);
                tree.push(Reply::Array(items.unwrap_or_default()));
            }
        }
        Replied(())
    }

    /// Whether a command gave one reply, and no more.
    pub(super) fn has_one_reply(&self) -> bool {
        self.items == 1
    }

    /// The protocol whose shapes are wanted. A [`Reply`] has those of RESP2.
    #[inline]
    pub(super) fn protocol(&self) -> Protocol {
        match &self.target {
            Target::Wire(writer) => writer.protocol(),
            Target::Tree(_) => Protocol::Resp2,
        }
    }

    /// The server whose number formats are wanted.
    pub(super) fn profile(&self) -> Profile {
        self.profile
    }

    #[inline]
    fn next_item(&mut self) -> &mut Target<'a> {
        self.items += 1;
        &mut self.target
    }

    #[inline]
    pub(super) fn status(&mut self, text: Cow<'static, str>) {
        match self.next_item() {
            Target::Wire(writer) => writer.status(&text),
            Target::Tree(tree) => tree.push(Reply::Status(text)),
        }
    }

    pub(super) fn int(&mut self, int: i64) {
        match self.next_item() {
            Target::Wire(writer) => writer.int(int),
            Target::Tree(tree) => tree.push(Reply::Int(int)),
        }
    }

    pub(super) fn bulk(&mut self, value: Value<'_>) {
        match self.next_item() {
            Target::Wire(writer) => writer.bulk(value),
            Target::Tree(tree) => tree.push(Reply::Bulk(value.into())),
        }
    }

    pub(super) fn owned_bulk(&mut self, bytes: Sds) {
        match self.next_item() {
            Target::Wire(writer) => writer.bulk(bytes),
            Target::Tree(tree) => tree.push(Reply::Bulk(bytes)),
        }
    }

    pub(super) fn double(&mut self, text: &[u8]) {
        match self.next_item() {
            Target::Wire(writer) => writer.double(text),
            Target::Tree(tree) => tree.push(Reply::Bulk(text.into())),
        }
    }

    pub(super) fn null(&mut self) {
        match self.next_item() {
            Target::Wire(writer) => writer.null(),
            Target::Tree(tree) => tree.push(Reply::Nil),
        }
    }

    pub(super) fn null_array(&mut self) {
        match self.next_item() {
            Target::Wire(writer) => writer.null_array(),
            Target::Tree(tree) => tree.push(Reply::NilArray),
        }
    }
}

/// How many items count as one in the length of `aggregate`.
#[inline]
fn width(aggregate: Aggregate) -> usize {
    if aggregate == Aggregate::Map { 2 } else { 1 }
}
