//! How a list is held: when it is a bare listpack, and when a quicklist.

use std::mem;

use listpack::{Listpack, ListpackView};
use quicklist::{Fill, QuickList};
use sds::{AsValue, Value};
use ziplist::Ziplist;

use super::List;
use crate::Config;
use crate::config::Format;
use crate::store::{Contents, Handle};
use crate::types::label;
use crate::types::packed::{Packed, PackedView, SOUND, SPARE};

/// Empty items count as no bytes, so the size limit alone would let one write pack any number.
const MAX_BARE_ITEMS: usize = 1 << 15;

/// A list that can be edited. A bare listpack that is only read needs no more than its bytes.
#[derive(Clone)]
pub(crate) enum Repr {
    Bare(Listpack),
    Listpacks(QuickList<Listpack>),
    Ziplists(QuickList<Ziplist>),
}

#[derive(Clone, Copy)]
pub(crate) enum View<'a> {
    Bare(ListpackView<'a>),
    Listpacks(&'a QuickList<Listpack>),
    Ziplists(&'a QuickList<Ziplist>),
}

/// Runs one expression on a bare listpack and another, or the same, on either quicklist.
macro_rules! each {
    ($Enum:ident: $repr:expr, $list:ident => $body:expr) => {
        each!($Enum: $repr, $list => $body, $body)
    };
    ($Enum:ident: $repr:expr, $list:ident => $bare:expr, $quick:expr) => {
        match $repr {
            $Enum::Bare($list) => $bare,
            $Enum::Listpacks($list) => $quick,
            $Enum::Ziplists($list) => $quick,
        }
    };
}
pub(super) use each;

impl Repr {
    /// An empty quicklist of the profile's nodes.
    fn quicklist(config: &Config) -> Self {
        let (fill, depth) = (config.fill(), config.list_compress_depth);
        match config.rules().format {
            Format::Listpack => Self::Listpacks(QuickList::with_options(fill, depth)),
            Format::Ziplist => Self::Ziplists(QuickList::with_options(fill, depth)),
        }
    }

    /// Adds `node` at the back of a quicklist.
    fn push_node(&mut self, mut node: Packed) {
        if node.view().has_room(0) {
            let is_old = matches!(self, Self::Ziplists(_));
            node.convert(if is_old { Format::Ziplist } else { Format::Listpack });
        }
        match (self, node) {
            (Self::Listpacks(list), Packed::Listpack(node)) => list.push_node(node),
            (Self::Ziplists(list), Packed::Ziplist(node)) => list.push_node(node),
            (repr, node) => each!(Self: repr, list => list.extend(node.view().iter())),
        }
    }

    /// Converts a bare listpack that cannot take `values`, or else makes room in it.
    pub(super) fn prepare_to_add(&mut self, values: impl Iterator<Item: AsValue>, config: &Config) {
        let Self::Bare(bare) = self else { return };
        // The server counts the values' text and forgets their framing, so we must too.
        let (size, count) = (bare.as_bytes().len(), bare.len());
        let (text, added) = values.fold((0, 0), |(text, added), value| {
            (value.as_value().len().saturating_add(text), added + 1)
        });
        if can_be_bare(size.saturating_add(text), count + added, config) {
            // A little spare room keeps pushes cheap without doubling a short list's memory.
            if bare.heap_bytes() < size + text + 2 * added {
                bare.reserve_exact(text + 2 * added + size / 32);
            }
            return;
        }
        let node = Packed::Listpack(mem::take(bare));
        *self = Self::quicklist(config);
        self.push_node(node);
    }

    /// Goes back to a bare listpack at half a node. The gap keeps a list whose length hovers at the
    /// limit from converting at every step.
    #[inline]
    pub(super) fn settle_after_removal(&mut self, config: &Config) {
        match self {
            Self::Bare(bare) if bare.heap_bytes() > 2 * (bare.as_bytes().len() + SPARE) => {
                bare.shrink_to_fit();
            }
            _ => self.unwrap_node(2, config),
        }
    }

    /// Becomes a bare listpack if this is one packed node within the limit divided by `divisor`.
    #[inline]
    fn unwrap_node(&mut self, divisor: usize, config: &Config) {
        let Self::Listpacks(list) = self else { return };
        let only = list.nodes().next().filter(|_| list.nodes().len() == 1);
        let node = only.and_then(|node| node.to_packed());
        if let Some(node) = node.filter(|node| may_be_bare(node.as_view(), divisor, config)) {
            *self = Self::Bare(node.into_owned());
        }
    }
}

fn may_be_bare(node: ListpackView<'_>, divisor: usize, config: &Config) -> bool {
    config.rules().bare_listpacks
        && match config.fill() {
            Fill::Count(most) => node.len() <= usize::from(most.max(1)) / divisor,
            fill => node.as_bytes().len() <= fill.max_bytes() / divisor,
        }
}

impl List {
    #[inline(always)]
    pub(crate) fn view(&self) -> View<'_> {
        match self.0.contents() {
            Contents::Bytes(_, bytes) => View::Bare(ListpackView::trusted(bytes)),
            Contents::Boxed(Repr::Bare(list)) => View::Bare(list.as_view()),
            Contents::Boxed(Repr::Listpacks(list)) => View::Listpacks(list),
            Contents::Boxed(Repr::Ziplists(list)) => View::Ziplists(list),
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
        match self.as_bare() {
            Some(bare) => Self(Handle::boxed(Repr::Bare(bare.to_list_with_room(SPARE)))),
            None => self.clone(),
        }
    }

    #[inline]
    pub(crate) fn as_bare(&self) -> Option<ListpackView<'_>> {
        if let View::Bare(bare) = self.view() { Some(bare) } else { None }
    }

    #[cfg(feature = "db")]
    #[inline]
    pub(in crate::types) fn as_labelled(&self) -> Option<(crate::store::Label, &[u8])> {
        self.as_bare().map(|bare| (label::LISTPACK, bare.as_bytes()))
    }

    #[cfg(feature = "db")]
    pub(in crate::types) fn release_some(&mut self) -> usize {
        self.0.boxed_mut().map_or(0, |repr| each!(Repr: repr, _list => 0, _list.release_some()))
    }

    /// An empty quicklist, to load into.
    pub(crate) fn for_loading(config: &Config) -> Self {
        Self(Handle::boxed(Repr::quicklist(config)))
    }

    /// The list that a file's only node makes, if that is a bare listpack.
    pub(crate) fn from_only_node(node: PackedView<'_>, config: &Config) -> Option<Self> {
        let PackedView::Listpack(list) = node else { return None };
        (may_be_bare(list, 1, config) && list.len() <= MAX_BARE_ITEMS)
            .then(|| Self(Handle::bytes(label::LISTPACK, list.as_bytes())))
    }

    /// Adds a loaded node at the back.
    pub(crate) fn push_node(&mut self, node: PackedView<'_>) {
        self.open().push_node(node.to_packed(0));
    }

    /// Adds a loaded item at the back, with no thought of converting.
    pub(crate) fn push_loaded(&mut self, value: Value<'_>) {
        each!(Repr: self.open(), list => list.push_back(value).expect(SOUND), list.push_back(value));
    }

    /// Finishes a loaded list.
    pub(crate) fn settle_after_load(&mut self, config: &Config) {
        self.open().unwrap_node(1, config);
    }

    /// Whether an attempt to add `value` would change the encoding, even if it then failed.
    #[cfg(feature = "command")]
    pub(crate) fn converts_for(&self, value: &[u8], config: &Config) -> bool {
        self.as_bare().is_some_and(|bare| {
            !can_be_bare(bare.as_bytes().len() + value.len(), bare.len() + 1, config)
        })
    }
}

/// Whether a list of this many bytes and items may stay one listpack.
#[inline]
fn can_be_bare(bytes: usize, items: usize, config: &Config) -> bool {
    config.rules().bare_listpacks && config.fill().allows(bytes, items) && items <= MAX_BARE_ITEMS
}
