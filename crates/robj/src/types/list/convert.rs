//! When a list is a bare listpack, and when a quicklist.

use std::mem;

use listpack::Listpack;
use quicklist::{Fill, QuickList};
use sds::{AsValue, Value};

use super::{List, Repr, each};
use crate::Config;
use crate::config::Format;
use crate::types::boxed::Boxed;
use crate::types::packed::{Packed, SOUND};

/// Empty items count as no bytes, so the size limit alone would let one write pack any number.
const MAX_BARE_ITEMS: usize = 1 << 15;

impl List {
    /// An empty quicklist of the profile's nodes.
    pub(crate) fn new_quicklist(config: &Config) -> Self {
        let (fill, depth) = (config.fill(), config.list_compress_depth);
        Self(match config.rules().format {
            Format::Listpack => Repr::Listpacks(Boxed::new(QuickList::with_options(fill, depth))),
            Format::Ziplist => Repr::Ziplists(Boxed::new(QuickList::with_options(fill, depth))),
        })
    }

    /// Adds `node` at the back of a quicklist.
    pub(crate) fn push_node(&mut self, mut node: Packed) {
        if node.has_room(0) {
            node.convert(if matches!(self.0, Repr::Ziplists(_)) {
                Format::Ziplist
            } else {
                Format::Listpack
            });
        }
        match (&mut self.0, node) {
            (Repr::Listpacks(list), Packed::Listpack(node)) => list.push_node(node),
            (Repr::Ziplists(list), Packed::Ziplist(node)) => list.push_node(node),
            (repr, node) => each!(repr, list => list.extend(node.iter())),
        }
    }

    /// Converts a bare listpack that cannot take `values`, or else makes room in it.
    pub(super) fn prepare_to_add(&mut self, values: impl Iterator<Item: AsValue>, config: &Config) {
        let Repr::Bare(bare) = &mut self.0 else { return };
        // The server counts the values' text and forgets their framing, so we must too.
        let (size, count) = (bare.as_bytes().len(), bare.len());
        let (text, added) = values.fold((0, 0), |(text, added), value| {
            (value.as_value().len().saturating_add(text), added + 1)
        });
        if config.rules().bare_listpacks
            && config.fill().allows(size.saturating_add(text), count + added)
            && count + added <= MAX_BARE_ITEMS
        {
            // Growing by an eighth keeps pushes cheap without doubling a short list's memory.
            if bare.heap_bytes() < size + text + 2 * added {
                bare.reserve_exact(text + 2 * added + size / 8);
            }
            return;
        }
        let node = Packed::Listpack(mem::take(bare));
        *self = Self::new_quicklist(config);
        self.push_node(node);
    }

    /// Goes back to a bare listpack at half a node. The gap keeps a list whose length hovers at the
    /// limit from converting at every step.
    pub(super) fn settle_after_removal(&mut self, config: &Config) {
        match &mut self.0 {
            Repr::Bare(bare) if bare.heap_bytes() > 2 * bare.as_bytes().len() => {
                bare.shrink_to_fit()
            }
            _ => self.unwrap_node(2, config),
        }
    }

    /// Finishes a loaded list.
    pub(crate) fn settle_after_load(&mut self, config: &Config) {
        self.unwrap_node(1, config);
    }

    /// Becomes a bare listpack if this is one packed node within the limit divided by `divisor`.
    fn unwrap_node(&mut self, divisor: usize, config: &Config) {
        let Repr::Listpacks(list) = &self.0 else { return };
        let only = list
            .nodes()
            .next()
            .filter(|_| config.rules().bare_listpacks && list.nodes().len() == 1);
        let fits = |node: &Listpack| match config.fill() {
            Fill::Count(most) => node.len() <= usize::from(most.max(1)) / divisor,
            fill => node.as_bytes().len() <= fill.max_bytes() / divisor,
        };
        if let Some(node) = only.and_then(|node| node.to_packed()).filter(|node| fits(node)) {
            self.0 = Repr::Bare(node.into_owned());
        }
    }

    /// Adds a loaded item at the back, with no thought of converting.
    pub(crate) fn push_loaded(&mut self, value: Value<'_>) {
        each!(&mut self.0, list => list.push_back(value).expect(SOUND), list.push_back(value));
    }
}
