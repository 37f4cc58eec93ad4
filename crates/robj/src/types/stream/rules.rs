//! How the servers' streams differ, as a row of data for each profile.

use crate::Profile;
use crate::types::layout::Layout;

/// How much a trim removes.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Reach {
    Nothing,
    WholeNodes,
    /// Single entries too, until its goal is met.
    Entries,
}

pub(crate) struct Rules {
    /// The layout that the server writes. `XINFO` shows the counters and times that it holds.
    pub(crate) layout: Layout,
    /// The server refuses a stream whose length is not the number of its entries.
    pub(crate) checks_length: bool,
    /// It refuses a stream with fewer entries added than it holds, or than a group has read.
    pub(crate) checks_counters: bool,
    /// It refuses a node whose entries have all been deleted, which trimming by ID can leave.
    pub(super) refuses_spent_nodes: bool,
    /// A read or a claim creates its consumer, and marks it as seen, even if it gets nothing.
    pub(super) sees_every_attempt: bool,
    /// A claim drops a pending ID whose entry is gone, instead of handing it over.
    pub(crate) claims_drop_deleted: bool,
    /// A group's counter of entries read is not trusted once unread entries have been removed.
    pub(super) notices_skipped_entries: bool,
    /// The lag is known, without the counter, if all entries or none are unread.
    pub(super) infers_lag: bool,
    /// A group's counter of entries read cannot be set above the stream's entries added.
    pub(super) caps_entries_read: bool,
    /// The last ID cannot be set below the greatest ID that was deleted.
    pub(super) guards_deleted_ids: bool,
    /// The reach of an approximate trim, if it is not to keep references.
    pub(super) rough_trim_of_references: Reach,
    /// A count of deliveries or of entries added stops at the greatest signed integer. `XNACK FATAL`
    /// sets the first to that.
    caps_counts: bool,
    /// The radix tree keeps each value in its parent, and so has no leaves.
    #[cfg_attr(not(feature = "command"), allow(dead_code))]
    pub(super) inlines_leaves: bool,
}

const REDIS_6_2: Rules = Rules {
    layout: Layout::Stream1,
    checks_length: false,
    checks_counters: false,
    refuses_spent_nodes: false,
    sees_every_attempt: false,
    claims_drop_deleted: false,
    notices_skipped_entries: false,
    infers_lag: false,
    caps_entries_read: false,
    guards_deleted_ids: false,
    rough_trim_of_references: Reach::WholeNodes,
    caps_counts: false,
    inlines_leaves: false,
};

const REDIS_7_0: Rules = Rules { layout: Layout::Stream2, claims_drop_deleted: true, ..REDIS_6_2 };

const REDIS_8_2: Rules = Rules {
    layout: Layout::Stream3,
    sees_every_attempt: true,
    notices_skipped_entries: true,
    infers_lag: true,
    caps_entries_read: true,
    guards_deleted_ids: true,
    rough_trim_of_references: Reach::Nothing,
    ..REDIS_7_0
};

const VALKEY_9_1: Rules = Rules {
    checks_length: true,
    infers_lag: false,
    caps_entries_read: false,
    rough_trim_of_references: Reach::WholeNodes,
    ..REDIS_8_2
};

const REDIS_8_10: Rules = Rules {
    layout: Layout::Stream5,
    checks_length: true,
    rough_trim_of_references: Reach::Entries,
    checks_counters: true,
    refuses_spent_nodes: true,
    caps_counts: true,
    inlines_leaves: true,
    ..REDIS_8_2
};

const VALKEY_8_1: Rules = Rules { checks_length: false, ..VALKEY_9_1 };

impl Rules {
    /// The count of deliveries, or of entries added, that follows `count`.
    pub(super) fn one_more(&self, count: u64) -> u64 {
        if self.caps_counts && count == i64::MAX as u64 { count } else { count.wrapping_add(1) }
    }

    pub(crate) fn of(profile: Profile) -> &'static Self {
        match profile {
            Profile::Redis62 => &REDIS_6_2,
            Profile::Redis70 => &REDIS_7_0,
            Profile::Redis82 => &REDIS_8_2,
            Profile::Valkey91 => &VALKEY_9_1,
            Profile::Redis810 => &REDIS_8_10,
            Profile::Valkey81 => &VALKEY_8_1,
        }
    }
}

impl Layout {
    /// Whether a stream in this layout has its counts of entries added and read, and its first and
    /// greatest deleted IDs.
    pub(crate) fn has_stream_counters(self) -> bool {
        self != Self::Stream1
    }

    /// Whether a stream in this layout has the time at which each consumer was last active.
    pub(crate) fn has_active_times(self) -> bool {
        !matches!(self, Self::Stream1 | Self::Stream2)
    }

    /// Whether a stream in this layout has the state of its idempotent producers.
    pub(crate) fn has_idempotence(self) -> bool {
        matches!(self, Self::Stream4 | Self::Stream5)
    }

    /// Whether a stream in this layout can have pending entries that no consumer owns.
    pub(crate) fn has_released_entries(self) -> bool {
        self == Self::Stream5
    }
}
