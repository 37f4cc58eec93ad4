//! A stream's entries and its counters, without its groups.

use std::ops::RangeBounds;

use listpack::{Listpack, ListpackView};
use sds::AsValue;

use super::map::{Map, Part, Position};
use super::node::{Node, Record, View};
use super::rules::Rules;
use super::validate::{Flaw, require, validate};
use super::{Group, NewId, Range, StreamError, StreamId, radix};
use crate::{Config, Profile};

/// The most bytes of fields and values in one entry, and the size at which any node is full.
const MAX_ENTRY_BYTES: usize = 1 << 30;

/// The most fields in one entry. With their framing, a node then stays below `node::MAX_BYTES`.
const MAX_FIELDS: usize = 1 << 26;

/// A new node starts with at most this much room.
const MAX_RESERVED: usize = 5 << 10;

/// What a stream remembers of entries that may be gone.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct History {
    pub(crate) last_id: StreamId,
    /// The ID of the first entry, kept so that a group's lag needs no search.
    pub(crate) first_id: StreamId,
    /// The greatest ID that was removed singly. Trimming does not count.
    pub(crate) max_deleted_id: StreamId,
    pub(crate) entries_added: u64,
}

#[derive(Clone, Default)]
pub(crate) struct Log {
    /// By master ID. Trimming by ID can leave a node that has only tombstones.
    pub(super) nodes: Map<StreamId, Node>,
    /// The nodes that a server's radix tree would have, besides its root.
    radix_growth: usize,
    pub(super) len: usize,
    /// By how much the length in a file was above the number of entries. Early builds of Redis 5
    /// wrote such files, and Redis goes on reporting their length.
    pub(super) overcount: usize,
    pub(crate) history: History,
}

impl Log {
    #[inline]
    pub(super) fn view(&self, position: Position) -> View<'_> {
        let (master, node) = self.nodes.at(position);
        node.view(*master)
    }

    #[inline]
    pub(super) fn range(&self, range: impl RangeBounds<StreamId>) -> Range<'_> {
        Range::new(self, super::id::inclusive(range))
    }

    pub(super) fn last_entry_id(&self) -> Option<StreamId> {
        self.range(..).next_back().map(|entry| entry.id)
    }

    /// The live entry `id`, and its node.
    #[inline]
    pub(super) fn find(&self, id: StreamId) -> Option<(Position, Record<'_>)> {
        let position = self.nodes.floor(&id)?;
        let view = self.view(position);
        view.record(view.seek(id))
            .filter(|record| record.entry.id == id)
            .map(|found| (position, found))
    }

    /// The length that `profile`'s server reports and stores.
    pub(crate) fn recorded_len(&self, profile: Profile) -> usize {
        let is_exact = Rules::of(profile).checks_length;
        self.len.saturating_add(if is_exact { 0 } else { self.overcount })
    }

    /// The nodes that `profile`'s server takes, with their master IDs.
    pub(crate) fn recorded_nodes(
        &self,
        profile: Profile,
    ) -> impl Iterator<Item = (StreamId, listpack::ListpackView<'_>)> {
        let takes_all = !Rules::of(profile).refuses_spent_nodes;
        let taken = self.nodes.iter().filter(move |(_, node)| takes_all || node.live() > 0);
        taken.map(|(master, node)| (*master, node.list().as_view()))
    }

    /// The count of entries added, within what `profile`'s server takes.
    pub(crate) fn recorded_entries_added(&self, profile: Profile) -> u64 {
        match self.history.entries_added {
            added if Rules::of(profile).checks_counters => {
                added.clamp(self.len as u64, i64::MAX as u64)
            }
            added => added,
        }
    }

    /// A group's count of entries read, within what `profile`'s server takes.
    pub(crate) fn recorded_entries_read(&self, group: &Group, profile: Profile) -> Option<u64> {
        let is_checked = Rules::of(profile).checks_counters;
        let most = if is_checked { self.recorded_entries_added(profile) } else { u64::MAX };
        group.entries_read.map(|read| read.min(most))
    }

    #[inline]
    pub(super) fn add<F: AsValue, V: AsValue>(
        &mut self,
        id: NewId,
        pairs: impl Iterator<Item = (F, V)> + Clone,
        config: &Config,
    ) -> Result<StreamId, StreamError> {
        let id = id.after(self.history.last_id)?;
        let (count, bytes) = pairs.clone().fold((0, 0_usize), |(count, bytes), (field, value)| {
            let size = field.as_value().len().saturating_add(value.as_value().len());
            (count + 1, bytes.saturating_add(size))
        });
        if count == 0 {
            return Err(StreamError::NoFields);
        }
        if bytes > MAX_ENTRY_BYTES || count > MAX_FIELDS {
            return Err(StreamError::EntryTooLarge);
        }
        let open =
            self.nodes.last().filter(|&last| has_room(&self.nodes.at(last).1, bytes, config));
        let last =
            open.unwrap_or_else(|| self.start_node(id, pairs.clone().map(|(field, _)| field)));
        let master = self.nodes.at(last).0;
        self.nodes.update(last, |node| {
            node.reserve(count, bytes);
            node.push(master, id, count, pairs);
        });

        if self.len == 0 {
            self.history.first_id = id;
        }
        self.len += 1;
        self.history.last_id = id;
        self.history.entries_added = Rules::of(config.profile).one_more(self.history.entries_added);
        Ok(id)
    }

    /// Closes the last node, and adds one that is empty.
    #[cold]
    fn start_node(
        &mut self,
        master: StreamId,
        fields: impl Iterator<Item: AsValue> + Clone,
    ) -> Position {
        // A stream's entries are alike, so the new node will be about as large as the last.
        let size = self.nodes.last().map_or(0, |last| {
            self.nodes.update(last, Node::seal);
            self.nodes.at(last).1.heap_bytes()
        });
        self.insert_node(master, Node::new(fields, (size + size / 8).min(MAX_RESERVED)));
        self.nodes.last().expect("a node was just added")
    }

    fn insert_node(&mut self, master: StreamId, node: Node) {
        self.radix_growth += radix::growth(&self.nodes, master);
        self.nodes.insert(master, node);
    }

    pub(super) fn remove_node(&mut self, position: Position) {
        let master = self.nodes.at(position).0;
        self.nodes.remove_at(position);
        self.radix_growth -= radix::growth(&self.nodes, master);
    }

    #[cfg(feature = "command")]
    pub(crate) fn radix_tree_nodes(&self, profile: Profile) -> usize {
        let leaves = if Rules::of(profile).inlines_leaves { self.nodes.len() } else { 0 };
        1 + self.radix_growth - leaves
    }

    pub(super) fn remove(&mut self, id: StreamId) -> bool {
        let Some((position, Record { offset, .. })) = self.find(id) else { return false };
        if self.nodes.at(position).1.live() == 1 {
            self.remove_node(position);
        } else {
            self.nodes.update(position, |node| node.bury(offset));
        }
        self.len -= 1;
        self.history.max_deleted_id = self.history.max_deleted_id.max(id);
        if id == self.history.first_id || self.len == 0 {
            self.find_first_id();
        }
        true
    }

    /// Moves the first ID on, after entries have gone.
    pub(super) fn find_first_id(&mut self) {
        let first = self.range(self.history.first_id..).next();
        self.history.first_id = first.map_or(StreamId::MIN, |entry| entry.id);
        if self.len == 0 {
            self.overcount = 0;
        }
    }

    /// Sets the last ID, which is at least that of the last entry.
    pub(super) fn set_last_id(&mut self, id: StreamId) {
        self.history.last_id = id;
        // Such a node has only tombstones. A new entry in it would be below its master ID.
        while let Some(last) = self.nodes.last().filter(|&last| self.nodes.at(last).0 > id) {
            self.remove_node(last);
        }
    }

    /// Each node's master ID and listpack.
    pub(crate) fn nodes(&self) -> impl ExactSizeIterator<Item = (StreamId, ListpackView<'_>)> {
        self.nodes.iter().map(|(master, node)| (*master, node.list().as_view()))
    }

    pub(super) fn check_invariants(&self) {
        self.nodes.check_invariants();
        let masters = Vec::from_iter(self.nodes().map(|(master, _)| master));
        assert_eq!(1 + self.radix_growth, radix::count(&masters, 0));
        let mut previous = None;
        for (master, node) in self.nodes.iter() {
            previous = validate(*master, node.list().as_view(), previous).expect("a valid node");
            node.check_invariants();
            assert!(*master <= self.history.last_id);
        }
        assert_eq!(self.len, self.nodes.iter().map(|(_, node)| node.live()).sum());
        assert!(previous <= Some(self.history.last_id), "no entry is past the last ID");
        assert!(self.range(..).next().is_none_or(|first| first.id == self.history.first_id));
    }
}

/// Whether a server would put an entry with this many bytes of text into `node`.
#[inline]
fn has_room(node: &Node, bytes: usize, config: &Config) -> bool {
    let limit = |setting: usize| if setting == 0 { usize::MAX } else { setting };
    node.list().as_bytes().len() + bytes < limit(config.stream_node_max_bytes).min(MAX_ENTRY_BYTES)
        && node.total() < limit(config.stream_node_max_entries)
}

/// A log that is being read from a payload or a file.
#[derive(Default)]
pub(crate) struct Loading {
    log: Log,
    last_entry_id: Option<StreamId>,
}

impl Loading {
    /// The number of entries so far.
    pub(crate) fn len(&self) -> usize {
        self.log.len
    }

    pub(crate) fn push_node(&mut self, master: StreamId, list: Listpack) -> Result<(), Flaw> {
        require(self.log.nodes.ceiling(&master).is_none(), "order of stream nodes")?;
        self.last_entry_id = validate(master, list.as_view(), self.last_entry_id)?;
        let node = Node::adopt(list);
        self.log.len += node.live();
        self.log.insert_node(master, node);
        Ok(())
    }

    pub(crate) fn finish(self, recorded_len: usize, history: History) -> Result<Log, Flaw> {
        const LENGTH: Flaw = "stream length";
        let mut log = Log { history, ..self.log };
        log.overcount = recorded_len.checked_sub(log.len).ok_or(LENGTH)?;
        require(log.len > 0 || log.overcount == 0, LENGTH)?;
        require(self.last_entry_id <= Some(history.last_id), "last ID of a stream")?;
        log.set_last_id(history.last_id);
        // The first ID only repeats what the entries say, and the oldest layout lacks it.
        log.history.first_id = log.range(..).next().map_or(history.first_id, |first| first.id);
        Ok(log)
    }
}
