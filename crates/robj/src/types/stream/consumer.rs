//! One consumer of a group.

use std::fmt;
use std::ops::RangeBounds;

use sds::Sds;

use super::map::{Map, Part};
use super::{Group, Pending, StreamId};
use crate::UnixMillis;

/// What a group keeps for each consumer.
#[derive(Clone)]
pub(super) struct Member {
    pub(super) name: Sds,
    pub(super) seen_at: UnixMillis,
    pub(super) active_at: Option<UnixMillis>,
    /// The group's pending entries that this consumer owns.
    pub(super) pending: Map<StreamId, ()>,
}

impl Part for Member {
    #[inline]
    fn heap_bytes(&self) -> usize {
        self.name.heap_bytes() + self.pending.heap_bytes()
    }

    #[cfg(feature = "db")]
    fn release_some(&mut self) -> bool {
        self.pending.release_some()
    }
}

/// A consumer, borrowed from its [`Group`].
#[derive(Clone, Copy)]
pub struct Consumer<'a> {
    pub(super) group: &'a Group,
    pub(super) member: &'a Member,
}

impl<'a> Consumer<'a> {
    /// The consumer's name.
    pub fn name(self) -> &'a Sds {
        &self.member.name
    }

    /// When it last tried to read or claim entries.
    pub fn seen_at(self) -> UnixMillis {
        self.member.seen_at
    }

    /// When it last got an entry to acknowledge, or `None` if it never has.
    pub fn active_at(self) -> Option<UnixMillis> {
        self.member.active_at
    }

    /// The number of pending entries that it owns.
    pub fn pending_len(self) -> usize {
        self.member.pending.len()
    }

    /// Its pending entries within `range`, in order of ID.
    #[doc(alias = "XPENDING")]
    pub fn pending(self, range: impl RangeBounds<StreamId>) -> impl Iterator<Item = Pending<'a>> {
        let describe = move |(id, ()): &(StreamId, ())| {
            self.group.pending.get(id).map(|delivery| delivery.describe(*id, self.name()))
        };
        super::group::within(&self.member.pending, range).filter_map(describe)
    }
}

impl fmt::Debug for Consumer<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Consumer")
            .field("name", self.name())
            .field("seen_at", &self.seen_at())
            .field("active_at", &self.active_at())
            .field("pending_len", &self.pending_len())
            .finish()
    }
}
