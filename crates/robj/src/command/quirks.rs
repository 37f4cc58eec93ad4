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
    /// `SET` takes `IFEQ`.
    SetIfEqual,
    /// `SET` takes `IFEQ` more than once, and the last one counts.
    RepeatedIfEqual,
    /// `CONFIG SET` refuses a setting that is given under both of its names.
    AliasIsDuplicate,
    /// `ZSCAN` takes `NOSCORES`.
    ScanWithoutScores,
    /// `GEOSEARCH` takes `BYPOLYGON`.
    Polygons,
    /// `OBJECT REFCOUNT` of an integer from 0 to 9,999 is the greatest that it can be.
    SharedIntegers,
    /// `BITCOUNT` and `BITPOS` look for the key before they read their range.
    KeyBeforeBitRange,
    /// `BITCOUNT` takes a start with no end.
    OptionalCountEnd,
    /// `BITCOUNT` does not read the unit of a range that runs backwards from the end.
    LateCountUnit,
    /// Longitudes and latitudes are printed to 17 decimals, rather than as scores are.
    LongCoordinates,
    /// A distance is rounded to four decimals exactly, rather than after it is scaled.
    ExactDistanceRounding,
    /// `SETBIT` and `BITFIELD` trip a watch even if they change no bit.
    IdleBitsTrip,
    /// `SET` with a time that has passed trips no watch unless it removes the key.
    QuietExpiredSet,
    /// `HSETEX` with a time that has passed trips no watch unless it removes a field.
    QuietExpiredFields,
    /// `LTRIM` trips no watch unless it removes something.
    QuietIdleTrim,
}

impl Quirk {
    pub(super) fn applies_to(self, db: &Db) -> bool {
        self.is_of(db.config().profile)
    }

    #[inline]
    pub(super) fn is_of(self, profile: Profile) -> bool {
        use Quirk::*;
        #[rustfmt::skip]
        let quirks: &[Self] = match profile {
            Profile::Redis62 => &[
                LaxPopCount, WrappingDecrement, LeastInteger, OldCursor, SharedIntegers,
                KeyBeforeBitRange, LongCoordinates, ExactDistanceRounding, IdleBitsTrip,
            ],
            Profile::Redis70 => &[
                LeastInteger, OldCursor, SharedIntegers, KeyBeforeBitRange, LateCountUnit,
                LongCoordinates,
            ],
            Profile::Redis82 => &[NarrowListIndex],
            Profile::Redis810 => &[SetIfEqual, RepeatedIfEqual, AliasIsDuplicate, QuietExpiredSet],
            Profile::Valkey81 => &[
                NarrowListIndex, OffsetFromEnd, KnownTypesOnly, SetIfEqual, ScanWithoutScores,
                OptionalCountEnd, LongCoordinates, QuietExpiredSet, QuietIdleTrim,
                QuietExpiredFields,
            ],
            Profile::Valkey91 => &[
                NarrowListIndex, OffsetFromEnd, EarlyTimeCheck, KnownTypesOnly, SetIfEqual,
                ScanWithoutScores, Polygons, OptionalCountEnd, LongCoordinates, QuietExpiredSet,
                QuietIdleTrim, QuietExpiredFields,
            ],
        };
        quirks.contains(&self)
    }
}
