//! How a set is held, and when that changes.

use intset::{IntSet, IntSetView};
use sds::Value;

use super::Set;
use crate::Config;
use crate::config::Format;
use crate::store::{Contents, Handle, Table};
use crate::types::packed::{Packed, PackedView, SOUND};
use crate::types::{flat, label};

/// An intset converts rather than hold more than this, whatever the limit, as on the server.
const MAX_INTSET: usize = 1 << 30;

pub(super) const EMPTY_INTSET: &[u8] = &[2, 0, 0, 0, 0, 0, 0, 0];

impl Config {
    pub(crate) fn max_intset(&self) -> usize {
        self.set_max_intset_entries.min(MAX_INTSET)
    }

    /// The most members in a packed set, which is none if the profile has no such thing.
    pub(super) fn max_packed_set(&self) -> usize {
        if self.rules().bare_listpacks { self.set_max_listpack_entries } else { 0 }
    }
}

/// A set that can be edited. A small one that is only read needs no more than its bytes.
#[derive(Clone)]
pub(crate) enum Repr {
    Ints(IntSet),
    Packed(Packed),
    Flat(Packed),
    /// A member has no payload.
    Table(Box<Table>),
}

#[derive(Clone, Copy)]
pub(super) enum View<'a> {
    Ints(IntSetView<'a>),
    Packed(PackedView<'a>),
    Flat(PackedView<'a>),
    Table(&'a Table),
}

/// Adds `member` to a table, and tells whether it is new.
#[inline]
fn add(table: &mut Table, member: Value<'_>) -> bool {
    let member = member.to_text();
    let Err(vacant) = table.find(&member) else { return false };
    table.insert(vacant, &member, None, 0);
    true
}

impl Repr {
    #[inline(always)]
    fn view(&self) -> View<'_> {
        match self {
            Self::Ints(ints) => View::Ints(ints.as_view()),
            Self::Packed(packed) => View::Packed(packed.view()),
            Self::Flat(flat) => View::Flat(flat.view()),
            Self::Table(table) => View::Table(table),
        }
    }

    fn indexed(members: View<'_>, config: &Config) -> Self {
        let mut table = Table::new(members.len(), config.hasher);
        for member in members.iter() {
            add(&mut table, member);
        }
        Self::Table(table.into())
    }

    /// Makes an intset or a packed set a `hashtable`. `added` is how many members it is about to be
    /// given.
    #[inline]
    pub(super) fn unpack(&mut self, added: usize, config: &Config) {
        if let members @ (View::Ints(_) | View::Packed(_)) = self.view() {
            *self = match flat::collect(members.iter(), members.len().saturating_add(added)) {
                Some(flat) => Self::Flat(flat),
                None => Self::indexed(members, config),
            };
        }
    }

    /// Adds `member`, and tells whether it is new. This is the one place that decides the encoding
    /// for one member.
    pub(super) fn insert(&mut self, member: Value<'_>, config: &Config) -> bool {
        let can_pack = |len: usize, longest: usize| {
            len < config.max_packed_set() && longest <= config.set_max_listpack_value
        };
        match self {
            Self::Table(table) => return add(table, member),
            Self::Ints(ints) => {
                if let Some(int) = member.to_int() {
                    let is_new = ints.insert(int).expect(SOUND);
                    if is_new && ints.len() > config.max_intset() {
                        self.unpack(0, config);
                    }
                    return is_new;
                }
                let ends =
                    ints.first().into_iter().chain(ints.last()).map(|int| Value::Int(int).len());
                let lengths = ints.iter().map(|int| Value::Int(int).len()).chain([member.len()]);
                if can_pack(ints.len(), ends.fold(member.len(), usize::max))
                    && Packed::could_hold(lengths)
                {
                    let members = ints.iter().map(Value::Int).chain([member]);
                    *self = Self::Packed(Packed::collect(members, Format::Listpack));
                    return true;
                }
                self.unpack(1, config);
            }
            Self::Packed(members) | Self::Flat(members) if members.view().contains(member) => {
                return false;
            }
            Self::Packed(packed)
                if can_pack(packed.view().len(), member.len())
                    && packed.view().has_room(member.len()) => {}
            Self::Packed(_) => self.unpack(1, config),
            Self::Flat(_) => {}
        }
        if let Self::Flat(flat) = self
            && !flat::has_room(flat.view(), 1, member.len())
        {
            *self = Self::indexed(self.view(), config);
        }
        match self {
            Self::Packed(members) | Self::Flat(members) => members.push(&[member]),
            Self::Table(table) => return add(table, member),
            Self::Ints(_) => unreachable!("it was converted above"),
        }
        true
    }

    pub(super) fn heap_bytes(&self) -> usize {
        match self {
            Self::Ints(ints) => ints.heap_bytes(),
            Self::Packed(members) | Self::Flat(members) => members.heap_bytes(),
            Self::Table(table) => size_of::<Table>() + table.heap_bytes(),
        }
    }
}

impl View<'_> {
    #[inline]
    pub(super) fn len(self) -> usize {
        match self {
            Self::Ints(ints) => ints.len(),
            Self::Packed(members) | Self::Flat(members) => members.len(),
            Self::Table(table) => table.len(),
        }
    }

    #[inline]
    fn to_repr(self) -> Repr {
        match self {
            Self::Ints(ints) => Repr::Ints(ints.into()),
            Self::Packed(packed) => Repr::Packed(packed.to_editable()),
            Self::Flat(flat) => Repr::Flat(flat.to_editable()),
            Self::Table(table) => Repr::Table(table.clone().into()),
        }
    }
}

impl Set {
    #[inline(always)]
    pub(super) fn view(&self) -> View<'_> {
        match self.0.contents() {
            Contents::Bytes(label::INTSET, bytes) => View::Ints(IntSetView::trusted(bytes)),
            Contents::Bytes(label::FLAT, bytes) => {
                View::Flat(PackedView::labelled(label::FLAT, bytes))
            }
            Contents::Bytes(label, bytes) => View::Packed(PackedView::labelled(label, bytes)),
            Contents::Boxed(repr) => repr.view(),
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

    pub(crate) fn as_packed(&self) -> Option<PackedView<'_>> {
        if let View::Packed(packed) = self.view() { Some(packed) } else { None }
    }

    /// The intset or the listpack, if that is the encoding.
    pub(crate) fn packed_bytes(&self) -> Option<&[u8]> {
        match self.view() {
            View::Ints(ints) => Some(ints.as_bytes()),
            View::Packed(packed) => Some(packed.as_bytes()),
            View::Flat(_) | View::Table(_) => None,
        }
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
            View::Ints(ints) => Some((label::INTSET, ints.as_bytes())),
            View::Packed(packed) => Some((packed.label(), packed.as_bytes())),
            View::Flat(flat) => Some((label::FLAT, flat.as_bytes())),
            View::Table(_) => None,
        }
    }

    #[cfg(feature = "db")]
    pub(in crate::types) fn release_some(&mut self) -> usize {
        self.table_mut().map_or(0, Table::release_some)
    }

    /// Takes loaded integers. As on the server, only their number can convert them.
    pub(crate) fn from_ints(ints: IntSetView<'_>, config: &Config) -> Self {
        let mut set = Self(Handle::bytes(label::INTSET, ints.as_bytes()));
        if ints.len() > config.max_intset() {
            set.open().unpack(0, config);
        }
        set
    }

    /// Takes a loaded listpack of distinct members. Only their number can convert them.
    pub(crate) fn from_packed(packed: PackedView<'_>, config: &Config) -> Self {
        if !config.rules().bare_listpacks && packed.len() <= config.max_intset() {
            // Such a server would have been sent a plain list of members.
            return Self::new().with(packed.iter(), config);
        }
        let mut set = Self(Handle::bytes(packed.label(), packed.as_bytes()));
        if packed.len() > config.max_packed_set() || !packed.has_room(0) {
            set.open().unpack(0, config);
        }
        set
    }

    /// Takes a table of loaded members, which have no payload.
    pub(crate) fn from_table(table: Table) -> Self {
        Self(Handle::boxed(Repr::Table(table.into())))
    }

    /// Adds a loaded member, one of `count`, and tells whether it is new.
    pub(crate) fn add_loaded(&mut self, member: Value<'_>, count: usize, config: &Config) -> bool {
        // A set that is bound to end as a table need not be packed on the way.
        if count > config.max_packed_set() && member.to_int().is_none() {
            let left = count - self.len();
            self.open().unpack(left, config);
        }
        self.add(member, config)
    }
}
