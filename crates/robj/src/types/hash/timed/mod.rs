//! How a hash is held once its fields can expire, and when that changes.
//!
//! | without times | with times | encoding |
//! | --- | --- | --- |
//! | packed | [`Triples`] | `listpackex`, where the profile has it |
//! | flat | [`Triples`] | `hashtable` |
//! | table | [`TimedTable`] | `hashtable` |

mod table;
mod triples;
mod view;

use std::cmp::Reverse;

use sds::Value;

use self::table::TimedTable;
use self::triples::Triples;
pub(crate) use self::triples::TriplesView;
pub(super) use self::view::TimedView;
use super::Expiry;
use super::rules::Rules;
use crate::store::Table;
use crate::types::either::Either;
use crate::types::flat;
use crate::types::packed::{Packed, PackedView};
use crate::{Config, UnixMillis};

/// A field, borrowed.
#[derive(Clone, Copy)]
pub(crate) struct Row<'a> {
    pub(crate) field: Value<'a>,
    pub(crate) value: Value<'a>,
    pub(crate) expires_at: Option<UnixMillis>,
}

impl<'a> Row<'a> {
    /// The fields of a `listpackex`, or `None` if a time is not valid.
    pub(crate) fn all_in(list: listpack::ListpackView<'a>) -> Option<impl Iterator<Item = Self>> {
        let triples = TriplesView(list);
        triples.is_sorted().map(|_| triples.rows())
    }

    #[inline]
    pub(super) fn untimed((field, value): (Value<'a>, Value<'a>)) -> Self {
        Self { field, value, expires_at: None }
    }

    #[inline]
    pub(super) fn pair(self) -> (Value<'a>, Value<'a>) {
        (self.field, self.value)
    }
}

pub(super) type Rows<'a> = Either<triples::Rows<'a>, table::Rows<'a>>;

/// What to do with a field that has been found.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Change {
    Nothing,
    Time(Option<UnixMillis>),
    Remove,
}

#[derive(Clone)]
pub(crate) enum Timed {
    Packed(Triples),
    Flat(Triples),
    Table(Box<TimedTable>),
}

impl Timed {
    /// Takes over the pairs of a packed hash.
    pub(super) fn from_packed(pairs: PackedView<'_>, config: &Config) -> Self {
        if !Rules::of(config).packs_times {
            return Self::from_flat(pairs, config);
        }
        Self::Packed(Triples::from_sorted(pairs.pairs().map(Row::untimed), pairs.as_bytes().len()))
    }

    /// Takes over the pairs of a flat hash.
    pub(super) fn from_flat(pairs: PackedView<'_>, config: &Config) -> Self {
        let (rows, bytes) = (pairs.pairs().map(Row::untimed), pairs.as_bytes().len());
        Self::unpacked(rows, (pairs.len() / 2, bytes), config)
    }

    /// Takes over a table, in O(1) time if it has no deadlines.
    pub(super) fn from_table(table: Table) -> Self {
        Self::Table(TimedTable::new(table).into())
    }

    /// Takes a loaded `listpackex` that is in order. As on the server, only the number of its fields
    /// can make it a table.
    pub(super) fn from_triples(triples: TriplesView<'_>, config: &Config) -> Self {
        if Self::may_pack(triples.len(), config) && triples.packed().has_room(0) {
            return Self::Packed(triples.to_editable());
        }
        Self::unpacked(triples.rows(), (triples.len(), triples.0.as_bytes().len()), config)
    }

    /// Takes loaded fields that are distinct, in the order that adding them one by one would give.
    pub(super) fn from_rows(rows: Vec<Row<'_>>, config: &Config) -> Self {
        let mut numbered = Vec::from_iter(rows.into_iter().enumerate());
        numbered.sort_by_key(|&(index, row)| {
            (triples::rank(row.expires_at), Reverse(row.expires_at.map(|_| index)))
        });
        let rows = numbered.iter().map(|&(_, row)| row);
        let lengths = rows.clone().flat_map(|row| [row.field.len(), row.value.len(), 0]);
        let packs = Self::may_pack(rows.len(), config)
            && lengths.clone().all(|len| len <= config.hash_max_listpack_value)
            && Packed::could_hold(lengths.clone());
        let bytes = lengths.sum();
        if packs {
            return Self::Packed(Triples::from_sorted(rows, bytes));
        }
        Self::unpacked(rows, (numbered.len(), bytes), config)
    }

    fn may_pack(fields: usize, config: &Config) -> bool {
        Rules::of(config).packs_times && fields <= config.hash_max_listpack_entries
    }

    /// A `hashtable` of distinct fields that are in order, and have about `bytes` of text. It is
    /// expected to get `entries` of them.
    fn unpacked<'v>(
        rows: impl Iterator<Item = Row<'v>>,
        (entries, bytes): (usize, usize),
        config: &Config,
    ) -> Self {
        if flat::fits(entries, bytes) {
            return Self::Flat(Triples::from_sorted(rows, bytes));
        }
        Self::Table(TimedTable::collect(rows, config.hasher).into())
    }

    /// Makes a `listpackex` a `hashtable`. `added` is how many fields it is about to be given.
    pub(super) fn unpack(&mut self, added: usize, config: &Config) {
        if let Self::Packed(triples) = self {
            let triples = triples.view();
            let size = (triples.len().saturating_add(added), triples.0.as_bytes().len());
            *self = Self::unpacked(triples.rows(), size, config);
        }
    }

    /// Sets `field`, and tells whether it is new. `longest` is held against the length limit.
    pub(super) fn insert(
        &mut self,
        (field, value): (Value<'_>, Value<'_>),
        expiry: Expiry,
        longest: usize,
        config: &Config,
    ) -> bool {
        let added = field.len() + value.len();
        if let Self::Packed(triples) = self
            && (longest > config.hash_max_listpack_value
                || !triples.view().packed().has_room(added))
        {
            self.unpack(1, config);
        }
        if let Self::Flat(triples) = self
            && !flat::has_room(triples.view().packed(), 3, added)
        {
            *self = Self::Table(TimedTable::collect(triples.view().rows(), config.hasher).into());
        }
        match self {
            Self::Packed(triples) => {
                let is_new = triples.insert(field, value, expiry);
                if !Self::may_pack(triples.view().len(), config) {
                    self.unpack(0, config);
                }
                is_new
            }
            Self::Flat(triples) => triples.insert(field, value, expiry),
            Self::Table(table) => table.insert(&field.to_text(), &value.to_text(), expiry),
        }
    }

    /// Does to `field` what `decide` says, given its time. Returns that, or `None` if it is absent.
    #[inline]
    pub(super) fn change(
        &mut self,
        field: Value<'_>,
        decide: impl FnOnce(Option<UnixMillis>) -> Change,
    ) -> Option<Change> {
        match self {
            Self::Packed(triples) | Self::Flat(triples) => triples.change(field, decide),
            Self::Table(table) => table.change(&field.to_text(), decide),
        }
    }

    pub(super) fn retain(&mut self, keep: impl FnMut(Row<'_>) -> bool) {
        match self {
            Self::Packed(triples) | Self::Flat(triples) => triples.retain(keep),
            Self::Table(table) => table.retain(keep),
        }
    }

    /// Expires the fields whose times are before `now`, and returns how many it has freed.
    pub(super) fn expire(&mut self, now: UnixMillis) -> usize {
        match self {
            Self::Packed(triples) | Self::Flat(triples) => triples.expire(now),
            Self::Table(table) => table.expire(now),
        }
    }

    #[inline]
    pub(super) fn view(&self) -> TimedView<'_> {
        match self {
            Self::Packed(triples) => TimedView::Packed(triples.view()),
            Self::Flat(triples) => TimedView::Flat(triples.view()),
            Self::Table(table) => TimedView::Table(table),
        }
    }

    #[inline]
    pub(super) fn table(&self) -> Option<&Table> {
        if let Self::Table(table) = self { Some(&table.fields) } else { None }
    }

    pub(super) fn table_mut(&mut self) -> Option<&mut Table> {
        if let Self::Table(table) = self { Some(&mut table.fields) } else { None }
    }

    pub(super) fn heap_bytes(&self) -> usize {
        match self {
            Self::Packed(triples) | Self::Flat(triples) => triples.heap_bytes(),
            Self::Table(table) => size_of::<TimedTable>() + table.heap_bytes(),
        }
    }

    #[cfg(feature = "db")]
    pub(super) fn release_some(&mut self) -> usize {
        if let Self::Table(table) = self { table.release_some() } else { 0 }
    }
}
