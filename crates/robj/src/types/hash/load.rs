//! Building a hash from what a payload or a file holds.

use sds::Value;

use super::Hash;
use super::repr::Repr;
use super::timed::{Row, Timed, TriplesView};
use crate::store::{Handle, Table, Unindexed, length};
use crate::types::packed::{Packed, PackedView, has_duplicates};
use crate::{Config, HasherKind, UnixMillis};

impl Hash {
    /// Takes loaded pairs with distinct fields. As on the server, only their number can make the
    /// hash a table.
    pub(crate) fn from_packed(packed: PackedView<'_>, config: &Config) -> Self {
        let (len, format) = (packed.len() / 2, config.rules().format);
        Self(if len > config.hash_max_listpack_entries || !packed.has_room(0) {
            Handle::boxed(Repr::unpacked(packed.pairs(), len, config))
        } else if packed.format() == format {
            Handle::bytes(packed.label(), packed.as_bytes())
        } else {
            Handle::boxed(Repr::Packed(Packed::collect(packed.iter(), format)))
        })
    }

    /// Takes loaded fields and values, alternating, and packs them in their order if they are within
    /// the limits. Returns `None` if a field repeats.
    pub(crate) fn from_values<'v>(
        values: impl ExactSizeIterator<Item = Value<'v>> + Clone,
        config: &Config,
    ) -> Option<Self> {
        let (fields, len) = (values.clone().step_by(2), values.len() / 2);
        if has_duplicates(fields.clone()) {
            return None;
        }
        let packs = len <= config.hash_max_listpack_entries
            && values.clone().all(|value| value.len() <= config.hash_max_listpack_value)
            && Packed::could_hold(values.clone().map(Value::len));
        Some(Self(Handle::boxed(if packs {
            Repr::Packed(Packed::collect(values, config.rules().format))
        } else {
            Repr::unpacked(fields.zip(values.skip(1).step_by(2)), len, config)
        })))
    }

    /// Takes a loaded `listpackex` with distinct fields. Returns `None` if a time is not valid.
    pub(crate) fn from_triples(list: listpack::ListpackView<'_>, config: &Config) -> Option<Self> {
        let triples = TriplesView(list);
        Some(if triples.is_sorted()? {
            Self(Handle::boxed(Repr::Timed(Timed::from_triples(triples, config))))
        } else {
            Self::from_rows(triples.rows().collect(), config)
        })
    }

    /// Takes loaded fields that are distinct, and their times.
    pub(crate) fn from_rows(rows: Vec<Row<'_>>, config: &Config) -> Self {
        Self(Handle::boxed(Repr::Timed(Timed::from_rows(rows, config))))
    }
}

/// A hash that is being loaded, and has too many fields to be packed or flat.
pub(crate) struct Loading(Unindexed);

impl Loading {
    pub(crate) fn new() -> Self {
        Self(Unindexed::new())
    }

    #[inline]
    pub(crate) fn push(&mut self, field: &[u8], value: &[u8]) {
        self.push_timed(field, value, None);
    }

    #[inline]
    pub(crate) fn push_timed(&mut self, field: &[u8], value: &[u8], time: Option<UnixMillis>) {
        let (_, room) = self.0.push(field, time.map(|time| time.0), length::size(value.len()));
        length::write(room, value);
    }

    /// The table, or `None` if a field repeats.
    pub(super) fn index(self, hasher: HasherKind) -> Option<Table> {
        self.0.index(hasher).ok()
    }

    /// The hash, or `None` if a field repeats.
    pub(crate) fn finish(self, hasher: HasherKind) -> Option<Hash> {
        let table = self.index(hasher)?;
        Some(Hash(Handle::boxed(if table.has_timed() {
            Repr::Timed(Timed::from_table(table))
        } else {
            Repr::Table(table.into())
        })))
    }
}
