//! Corners of commands in which the servers differ, as a row of data for each profile.

use crate::{Db, Profile};

/// A way in which a server departs from the plain reading of a command.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Quirk {
    /// `ZPOPMIN` and `ZPOPMAX` answer a count of 0 or less with no members, whatever the key holds.
    LaxPopCount,
    /// `LSET` reads only the low 32 bits of its index.
    NarrowListIndex,
    /// `DECRBY` takes the least integer, whose negation wraps round to itself.
    WrappingDecrement,
    /// `LPOS` takes the least integer as a rank.
    LeastRank,
    /// A cursor may be empty or negative, but may not start with white space.
    OldCursor,
    /// On a skiplist, a negative `LIMIT` offset counts from the end of the range.
    OffsetFromEnd,
    /// `GETEX` checks its time before it looks for the key.
    EarlyTimeCheck,
}

impl Quirk {
    pub(super) fn applies_to(self, db: &Db) -> bool {
        use Quirk::*;
        let quirks: &[Self] = match db.config().profile {
            Profile::Redis62 => &[LaxPopCount, WrappingDecrement, LeastRank, OldCursor],
            Profile::Redis70 => &[LeastRank, OldCursor],
            Profile::Redis82 => &[NarrowListIndex],
            Profile::Valkey91 => &[NarrowListIndex, OffsetFromEnd, EarlyTimeCheck],
        };
        quirks.contains(&self)
    }
}
