//! How a hash is held, and when that changes.

use sds::Value;

use super::Hash;
use crate::store::{Contents, Entry, Handle, Table, Unindexed, length};
use crate::types::packed::{Packed, PackedView, has_duplicates};
use crate::types::{flat, label};
use crate::{Config, HasherKind};

/// A hash that can be edited. A packed or flat one that is only read needs no more than its bytes.
#[derive(Clone)]
pub(crate) enum Repr {
    Packed(Packed),
    Flat(Packed),
    /// The payload of a field is its value, with the length in front.
    Table(Box<Table>),
}

#[derive(Clone, Copy)]
pub(super) enum View<'a> {
    Packed(PackedView<'a>),
    Flat(PackedView<'a>),
    Table(&'a Table),
}

#[inline]
pub(super) fn pair_of(entry: Entry<'_>) -> (Value<'_>, Value<'_>) {
    (entry.key.into(), length::read(entry.payload).0.into())
}

/// Sets `field` in a table, and tells whether it is new.
#[inline]
fn set(table: &mut Table, field: Value<'_>, value: Value<'_>) -> bool {
    let (field, value) = (field.to_text(), value.to_text());
    let (found, size) = (table.find(&field), length::size(value.len()));
    let (_, room) = match found {
        Ok(id) => table.reshape(id, None, size, 0),
        Err(vacant) => table.insert(vacant, &field, None, size),
    };
    length::write(room, &value);
    found.is_err()
}

impl Repr {
    /// A `hashtable` of distinct fields, which is expected to get `entries` of them.
    fn unpacked<'v>(
        pairs: impl Iterator<Item = (Value<'v>, Value<'v>)> + Clone,
        entries: usize,
        config: &Config,
    ) -> Self {
        let values = pairs.clone().flat_map(|(field, value)| [field, value]);
        match flat::collect(values, entries) {
            Some(flat) => Self::Flat(flat),
            None => Self::indexed(pairs, config),
        }
    }

    fn indexed<'v>(pairs: impl Iterator<Item = (Value<'v>, Value<'v>)>, config: &Config) -> Self {
        let mut table = Table::new(pairs.size_hint().0, config.hasher);
        for (field, value) in pairs {
            set(&mut table, field, value);
        }
        Self::Table(table.into())
    }

    /// Makes a packed hash a `hashtable`. `added` is how many fields it is about to be given.
    #[inline]
    pub(super) fn unpack(&mut self, added: usize, config: &Config) {
        if let Self::Packed(packed) = self {
            let pairs = packed.view().pairs();
            *self = Self::unpacked(pairs.clone(), pairs.len().saturating_add(added), config);
        }
    }

    /// Sets `field`, and tells whether it is new. This is the one place that decides a hash's
    /// encoding. `longest` is held against the length limit.
    pub(super) fn insert(
        &mut self,
        field: Value<'_>,
        value: Value<'_>,
        longest: usize,
        config: &Config,
    ) -> bool {
        let added = field.len() + value.len();
        if let Self::Packed(packed) = self
            && (longest > config.hash_max_listpack_value || !packed.view().has_room(added))
        {
            self.unpack(1, config);
        }
        if let Self::Flat(flat) = self
            && !flat::has_room(flat.view(), 2, added)
        {
            *self = Self::indexed(flat.view().pairs(), config);
        }
        match self {
            Self::Packed(packed) => {
                packed.convert(config.rules().format);
                let is_new = packed.set_pair(field, value);
                if packed.view().len() / 2 > config.hash_max_listpack_entries {
                    self.unpack(0, config);
                }
                is_new
            }
            Self::Flat(flat) => flat.set_pair(field, value),
            Self::Table(table) => set(table, field, value),
        }
    }

    pub(super) fn heap_bytes(&self) -> usize {
        match self {
            Self::Packed(pairs) | Self::Flat(pairs) => pairs.heap_bytes(),
            Self::Table(table) => size_of::<Table>() + table.heap_bytes(),
        }
    }
}

impl View<'_> {
    #[inline]
    fn to_repr(self) -> Repr {
        match self {
            Self::Packed(packed) => Repr::Packed(packed.to_editable()),
            Self::Flat(flat) => Repr::Flat(flat.to_editable()),
            Self::Table(table) => Repr::Table(table.clone().into()),
        }
    }
}

impl Hash {
    #[inline(always)]
    pub(super) fn view(&self) -> View<'_> {
        match self.0.contents() {
            Contents::Bytes(label::FLAT, bytes) => {
                View::Flat(PackedView::labelled(label::FLAT, bytes))
            }
            Contents::Bytes(label, bytes) => View::Packed(PackedView::labelled(label, bytes)),
            Contents::Boxed(Repr::Packed(packed)) => View::Packed(packed.view()),
            Contents::Boxed(Repr::Flat(flat)) => View::Flat(flat.view()),
            Contents::Boxed(Repr::Table(table)) => View::Table(table),
            Contents::Int(_) => unreachable!("only a string is an integer"),
        }
    }

    /// The representation, to edit.
    #[inline]
    pub(super) fn open(&mut self) -> &mut Repr {
        if self.0.boxed_mut().is_none() {
            *self = self.to_editable();
        }
        self.0.boxed_mut().expect("it was just boxed")
    }

    #[inline]
    pub(in crate::types) fn to_editable(&self) -> Self {
        Self(Handle::boxed(self.view().to_repr()))
    }

    #[inline]
    pub(crate) fn as_packed(&self) -> Option<PackedView<'_>> {
        if let View::Packed(packed) = self.view() { Some(packed) } else { None }
    }

    #[inline]
    pub(crate) fn table(&self) -> Option<&Table> {
        if let Contents::Boxed(Repr::Table(table)) = self.0.contents() { Some(table) } else { None }
    }

    pub(in crate::types) fn table_mut(&mut self) -> Option<&mut Table> {
        if let Repr::Table(table) = self.0.boxed_mut()? { Some(table) } else { None }
    }

    #[cfg(feature = "db")]
    #[inline]
    pub(in crate::types) fn as_labelled(&self) -> Option<(crate::store::Label, &[u8])> {
        match self.view() {
            View::Packed(packed) => Some((packed.label(), packed.as_bytes())),
            View::Flat(flat) => Some((label::FLAT, flat.as_bytes())),
            View::Table(_) => None,
        }
    }

    #[cfg(feature = "db")]
    pub(in crate::types) fn release_some(&mut self) -> usize {
        self.table_mut().map_or(0, Table::release_some)
    }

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
}

/// A hash that is being loaded, and has too many fields to be packed or flat.
pub(crate) struct Loading(Unindexed);

impl Loading {
    pub(crate) fn new() -> Self {
        Self(Unindexed::new())
    }

    #[inline]
    pub(crate) fn push(&mut self, field: &[u8], value: &[u8]) {
        length::write(self.0.push(field, None, length::size(value.len())).1, value);
    }

    /// The hash, or `None` if a field repeats.
    pub(crate) fn finish(self, hasher: HasherKind) -> Option<Hash> {
        Some(Hash(Handle::boxed(Repr::Table(self.0.index(hasher).ok()?.into()))))
    }
}
