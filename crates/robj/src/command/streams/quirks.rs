//! Corners of the stream commands in which the servers differ, as a row of data for each profile.

use crate::{Db, Profile};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Quirk {
    /// `XSETID` looks at the key's type before it reads the ID.
    KeyBeforeId,
    /// `XAUTOCLAIM` takes any positive count.
    AnyClaimCount,
    /// `BLOCK` takes a timeout that would end after the greatest time.
    AnyTimeout,
    /// `XREAD` takes `+` to mean the last ID, so it finds nothing if that entry has been removed.
    PlusIsLastId,
    /// `XREAD` refuses `+` for a stream whose last ID is `0-0`.
    PlusNeedsAnId,
}

impl Quirk {
    pub(super) fn applies_to(self, db: &Db) -> bool {
        use Quirk::*;
        let quirks: &[Self] = match db.config().profile {
            Profile::Redis62 => &[KeyBeforeId, AnyClaimCount, AnyTimeout],
            Profile::Redis70 => &[AnyTimeout],
            Profile::Redis82 | Profile::Redis810 => &[],
            Profile::Valkey81 => &[PlusIsLastId, PlusNeedsAnId],
            Profile::Valkey91 => &[PlusIsLastId],
        };
        quirks.contains(&self)
    }
}
