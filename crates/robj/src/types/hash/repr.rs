//! How a hash is held, and when that changes.

use std::mem;

use sds::Value;

use super::timed::{Timed, TimedView};
use super::{Expiry, Hash};
use crate::Config;
use crate::store::{Contents, Entry, Handle, Table, length};
use crate::types::packed::{Packed, PackedView};
use crate::types::{flat, label};

/// A hash that can be edited. A packed or flat one that is only read needs no more than its bytes.
#[derive(Clone)]
pub(crate) enum Repr {
    Packed(Packed),
    Flat(Packed),
    /// The payload of a field is its value, with the length in front.
    Table(Box<Table>),
    /// Any of those, once its fields can expire.
    Timed(Timed),
}

#[derive(Clone, Copy)]
pub(super) enum View<'a> {
    Packed(PackedView<'a>),
    Flat(PackedView<'a>),
    Table(&'a Table),
    Timed(TimedView<'a>),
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
    pub(super) fn unpacked<'v>(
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
        match self {
            Self::Packed(packed) => {
                let pairs = packed.view().pairs();
                *self = Self::unpacked(pairs.clone(), pairs.len().saturating_add(added), config);
            }
            Self::Timed(timed) => timed.unpack(added, config),
            Self::Flat(_) | Self::Table(_) => {}
        }
    }

    /// Gives the hash a form in which its fields can have times, and returns that.
    #[inline]
    pub(super) fn make_timed(&mut self, config: &Config) -> &mut Timed {
        *self = Self::Timed(match self {
            Self::Timed(timed) => return timed,
            Self::Packed(packed) => Timed::from_packed(packed.view(), config),
            Self::Flat(flat) => Timed::from_flat(flat.view(), config),
            Self::Table(table) => {
                Timed::from_table(mem::replace(&mut **table, Table::new(0, config.hasher)))
            }
        });
        let Self::Timed(timed) = self else { unreachable!("it was just converted") };
        timed
    }

    /// Sets `field`, and tells whether it is new. This is the one place that decides the encoding of
    /// a hash without times. `longest` is held against the length limit. To give the field a time,
    /// call [`make_timed`](Self::make_timed) first.
    pub(super) fn insert(
        &mut self,
        field: Value<'_>,
        value: Value<'_>,
        expiry: Expiry,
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
            Self::Timed(timed) => timed.insert((field, value), expiry, longest, config),
        }
    }

    pub(super) fn heap_bytes(&self) -> usize {
        match self {
            Self::Packed(pairs) | Self::Flat(pairs) => pairs.heap_bytes(),
            Self::Table(table) => size_of::<Table>() + table.heap_bytes(),
            Self::Timed(timed) => timed.heap_bytes(),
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
            Self::Timed(timed) => Repr::Timed(timed.to_editable()),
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
            Contents::Bytes(label @ (label::LISTPACK_EX | label::FLAT_EX), bytes) => {
                View::Timed(TimedView::labelled(label, bytes))
            }
            Contents::Bytes(label, bytes) => View::Packed(PackedView::labelled(label, bytes)),
            Contents::Boxed(Repr::Packed(packed)) => View::Packed(packed.view()),
            Contents::Boxed(Repr::Flat(flat)) => View::Flat(flat.view()),
            Contents::Boxed(Repr::Table(table)) => View::Table(table),
            Contents::Boxed(Repr::Timed(timed)) => View::Timed(timed.view()),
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

    /// The listpack of a `listpackex`.
    pub(crate) fn as_triples(&self) -> Option<listpack::ListpackView<'_>> {
        if let View::Timed(TimedView::Packed(triples)) = self.view() {
            Some(triples.0)
        } else {
            None
        }
    }

    #[inline]
    pub(crate) fn as_packed(&self) -> Option<PackedView<'_>> {
        if let View::Packed(packed) = self.view() { Some(packed) } else { None }
    }

    #[inline]
    pub(crate) fn table(&self) -> Option<&Table> {
        match self.0.contents() {
            Contents::Boxed(Repr::Table(table)) => Some(table),
            Contents::Boxed(Repr::Timed(timed)) => timed.table(),
            _ => None,
        }
    }

    pub(in crate::types) fn table_mut(&mut self) -> Option<&mut Table> {
        match self.0.boxed_mut()? {
            Repr::Table(table) => Some(table),
            Repr::Timed(timed) => timed.table_mut(),
            Repr::Packed(_) | Repr::Flat(_) => None,
        }
    }

    #[cfg(feature = "db")]
    #[inline]
    pub(in crate::types) fn as_labelled(&self) -> Option<(crate::store::Label, &[u8])> {
        match self.view() {
            View::Packed(packed) => Some((packed.label(), packed.as_bytes())),
            View::Flat(flat) => Some((label::FLAT, flat.as_bytes())),
            View::Table(_) => None,
            View::Timed(timed) => timed.as_labelled(),
        }
    }

    #[cfg(feature = "db")]
    pub(in crate::types) fn release_some(&mut self) -> usize {
        match self.0.boxed_mut() {
            Some(Repr::Table(table)) => table.release_some(),
            Some(Repr::Timed(timed)) => timed.release_some(),
            _ => 0,
        }
    }
}
