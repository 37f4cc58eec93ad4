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
    /// `LPOS` and `LREM` take the least integer as a rank or a count.
    LeastInteger,
    /// A cursor may be empty or negative, but may not start with white space.
    OldCursor,
    /// On a skiplist, a negative `LIMIT` offset counts from the end of the range.
    OffsetFromEnd,
    /// `GETEX` checks its time before it looks for the key.
    EarlyTimeCheck,
    /// `SCAN` refuses a `TYPE` that it does not know.
    KnownTypesOnly,
}

impl Quirk {
    pub(super) fn applies_to(self, db: &Db) -> bool {
        use Quirk::*;
        let quirks: &[Self] = match db.config().profile {
            Profile::Redis62 => &[LaxPopCount, WrappingDecrement, LeastInteger, OldCursor],
            Profile::Redis70 => &[LeastInteger, OldCursor],
            Profile::Redis82 => &[NarrowListIndex],
            Profile::Valkey91 => &[NarrowListIndex, OffsetFromEnd, EarlyTimeCheck, KnownTypesOnly],
        };
        quirks.contains(&self)
    }
}
