//! Reading a hash whose fields can expire, whether it has an allocation or lies inside a record.

use dict::Cursor;
use listpack::ListpackView;
use sds::Value;

use super::{Row, Rows, Timed, TimedTable, TriplesView};
use crate::UnixMillis;
use crate::store::Label;
use crate::types::either::Either;
use crate::types::label;

#[derive(Clone, Copy)]
pub(in crate::types::hash) enum TimedView<'a> {
    Packed(TriplesView<'a>),
    Flat(TriplesView<'a>),
    Table(&'a TimedTable),
}

impl<'a> TimedView<'a> {
    /// The hash whose bytes were stored under `label`.
    #[inline]
    pub(in crate::types::hash) fn labelled(label: Label, bytes: &'a [u8]) -> Self {
        let triples = TriplesView(ListpackView::trusted(bytes));
        if label == label::FLAT_EX { Self::Flat(triples) } else { Self::Packed(triples) }
    }

    #[cfg(feature = "db")]
    #[inline]
    pub(in crate::types::hash) fn as_labelled(self) -> Option<(Label, &'a [u8])> {
        match self {
            Self::Packed(triples) => Some((label::LISTPACK_EX, triples.0.as_bytes())),
            Self::Flat(triples) => Some((label::FLAT_EX, triples.0.as_bytes())),
            Self::Table(_) => None,
        }
    }

    #[inline]
    pub(in crate::types::hash) fn to_editable(self) -> Timed {
        match self {
            Self::Packed(triples) => Timed::Packed(triples.to_editable()),
            Self::Flat(triples) => Timed::Flat(triples.to_editable()),
            Self::Table(table) => Timed::Table(table.clone().into()),
        }
    }

    pub(in crate::types::hash) fn len(self) -> usize {
        match self {
            Self::Packed(triples) | Self::Flat(triples) => triples.len(),
            Self::Table(table) => table.len(),
        }
    }

    pub(in crate::types::hash) fn get(self, field: Value<'_>) -> Option<Row<'a>> {
        match self {
            Self::Packed(triples) | Self::Flat(triples) => triples.get(field),
            Self::Table(table) => table.get(&field.to_text()),
        }
    }

    pub(in crate::types::hash) fn nth(self, index: usize) -> Option<Row<'a>> {
        match self {
            Self::Packed(triples) | Self::Flat(triples) => triples.rows().nth(index),
            Self::Table(table) => table.nth(index),
        }
    }

    pub(in crate::types::hash) fn rows(self) -> Rows<'a> {
        match self {
            Self::Packed(triples) | Self::Flat(triples) => Either::Left(triples.rows()),
            Self::Table(table) => Either::Right(table.rows()),
        }
    }

    pub(in crate::types::hash) fn scan(
        self,
        cursor: Cursor,
        count: usize,
    ) -> (Cursor, impl Iterator<Item = Row<'a>>) {
        let Self::Table(table) = self else { return (Cursor::START, Either::Left(self.rows())) };
        let (next, rows) = table.scan(cursor, count);
        (next, Either::Right(rows))
    }

    pub(in crate::types::hash) fn earliest(self) -> Option<UnixMillis> {
        match self {
            Self::Packed(triples) | Self::Flat(triples) => triples.earliest(),
            Self::Table(table) => table.earliest(),
        }
    }

    /// The latest time, if every field has one.
    pub(in crate::types::hash) fn end(self) -> Option<UnixMillis> {
        match self {
            Self::Packed(triples) | Self::Flat(triples) => triples.end(),
            Self::Table(table) => table.end(),
        }
    }

    /// The time after which [`Timed::expire`] has something to do.
    #[inline]
    pub(in crate::types::hash) fn next_work(self) -> Option<UnixMillis> {
        match self {
            Self::Packed(triples) | Self::Flat(triples) => triples.earliest(),
            Self::Table(table) => table.next_work(),
        }
    }

    pub(in crate::types::hash) fn check_invariants(self) {
        match self {
            Self::Packed(triples) | Self::Flat(triples) => triples.check_invariants(),
            Self::Table(table) => table.check_invariants(),
        }
    }
}
