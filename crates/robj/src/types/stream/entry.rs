//! One entry, borrowed from its node.

use std::fmt;
use std::iter::FusedIterator;

use listpack::ListpackView;
use sds::{AsValue, Value};

use super::StreamId;

/// An entry of a [`Stream`](super::Stream): an ID, and fields with their values.
#[derive(Clone, PartialEq, Eq)]
pub struct Entry<'a> {
    pub(super) id: StreamId,
    pub(super) fields: Fields<'a>,
}

impl<'a> Entry<'a> {
    /// The entry's ID.
    #[inline]
    pub fn id(&self) -> StreamId {
        self.id
    }

    /// The fields and their values, in the order in which they were given. A field may repeat.
    #[inline]
    pub fn fields(&self) -> Fields<'a> {
        self.fields.clone()
    }

    /// The first value of `field`.
    pub fn get(&self, field: impl AsValue) -> Option<Value<'a>> {
        self.fields().find(|(name, _)| *name == field.as_value()).map(|(_, value)| value)
    }
}

impl fmt::Debug for Entry<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Entry").field("id", &self.id).field("fields", &self.fields).finish()
    }
}

/// The fields of an [`Entry`], each with its value.
#[derive(Clone)]
pub struct Fields<'a> {
    /// The entry's own elements.
    pub(super) own: Elements<'a>,
    /// The offset of the next field in the master entry, if the entry holds only its values.
    pub(super) shared: Option<usize>,
    pub(super) len: usize,
}

impl<'a> Iterator for Fields<'a> {
    type Item = (Value<'a>, Value<'a>);

    #[inline(always)]
    fn next(&mut self) -> Option<Self::Item> {
        self.len = self.len.checked_sub(1)?;
        let field = match &mut self.shared {
            Some(offset) => {
                let (field, next) = self.own.list.read_at_offset(*offset);
                *offset = next;
                field
            }
            None => self.own.value(),
        };
        Some((field, self.own.value()))
    }

    #[inline]
    fn size_hint(&self) -> (usize, Option<usize>) {
        (self.len, Some(self.len))
    }
}

impl ExactSizeIterator for Fields<'_> {}
impl FusedIterator for Fields<'_> {}

impl PartialEq for Fields<'_> {
    fn eq(&self, other: &Self) -> bool {
        Iterator::eq(self.clone(), other.clone())
    }
}

impl Eq for Fields<'_> {}

impl fmt::Debug for Fields<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_map().entries(self.clone()).finish()
    }
}

/// Reads on through the elements of a node that has been validated.
#[derive(Clone, Copy)]
pub(super) struct Elements<'a> {
    pub(super) list: ListpackView<'a>,
    pub(super) offset: usize,
}

impl<'a> Elements<'a> {
    #[inline(always)]
    pub(super) fn value(&mut self) -> Value<'a> {
        let (value, next) = self.list.read_at_offset(self.offset);
        self.offset = next;
        value
    }

    #[inline(always)]
    pub(super) fn int(&mut self) -> i64 {
        match self.value() {
            Value::Int(int) => int,
            Value::Bytes(_) => unreachable!("a validated node has an integer here"),
        }
    }

    #[inline(always)]
    pub(super) fn skip(&mut self, count: usize) {
        for _ in 0..count {
            self.value();
        }
    }

    /// Reads an ID that is stored as two differences from `master`, either of which may wrap round.
    #[inline(always)]
    pub(super) fn id(&mut self, master: StreamId) -> StreamId {
        let millis = master.millis.wrapping_add_signed(self.int());
        StreamId::new(millis, master.seq.wrapping_add_signed(self.int()))
    }
}
