//! The IDs of entries.

use std::fmt;
use std::ops::{Bound, RangeBounds, RangeInclusive};
use std::str::FromStr;

use super::StreamError;
use crate::UnixMillis;

/// The ID of an entry in a [`Stream`](super::Stream). IDs are ordered by time, then by sequence.
///
/// ```
/// use robj::stream::StreamId;
///
/// let id: StreamId = "1700000000000-2".parse()?;
/// assert_eq!(id, StreamId::new(1_700_000_000_000, 2));
/// assert_eq!(id.next().unwrap().to_string(), "1700000000000-3");
/// # Ok::<(), robj::stream::StreamError>(())
/// ```
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct StreamId {
    /// Usually the time at which the entry was added, in milliseconds since 1970.
    pub millis: u64,
    /// Tells apart the entries of one millisecond.
    pub seq: u64,
}

impl StreamId {
    /// `0-0`, which is less than the ID of any entry that can be added.
    pub const MIN: Self = Self::new(0, 0);

    /// The greatest ID.
    pub const MAX: Self = Self::new(u64::MAX, u64::MAX);

    /// The ID `millis-seq`.
    pub const fn new(millis: u64, seq: u64) -> Self {
        Self { millis, seq }
    }

    /// The least ID that is greater than this one, or `None` after [`MAX`](Self::MAX).
    #[inline]
    pub fn next(self) -> Option<Self> {
        self.number().checked_add(1).map(Self::of_number)
    }

    /// The greatest ID that is less than this one, or `None` before [`MIN`](Self::MIN).
    #[inline]
    pub fn previous(self) -> Option<Self> {
        self.number().checked_sub(1).map(Self::of_number)
    }

    /// The ID as one number, with the same order. Its big-endian bytes are the ID in a payload.
    #[inline]
    pub(crate) fn number(self) -> u128 {
        u128::from(self.millis) << 64 | u128::from(self.seq)
    }

    #[inline]
    pub(crate) fn of_number(number: u128) -> Self {
        Self::new((number >> 64) as u64, number as u64)
    }
}

/// The IDs within `range`, or `None` if there are none.
#[inline]
pub(super) fn inclusive(range: impl RangeBounds<StreamId>) -> Option<RangeInclusive<StreamId>> {
    let resolve = |bound, inwards: fn(StreamId) -> Option<StreamId>, end| match bound {
        Bound::Included(&id) => Some(id),
        Bound::Excluded(&id) => inwards(id),
        Bound::Unbounded => Some(end),
    };
    let first = resolve(range.start_bound(), StreamId::next, StreamId::MIN)?;
    let last = resolve(range.end_bound(), StreamId::previous, StreamId::MAX)?;
    (first <= last).then_some(first..=last)
}

impl fmt::Display for StreamId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}-{}", self.millis, self.seq)
    }
}

impl fmt::Debug for StreamId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

/// Reads `millis-seq`, or `millis` alone for sequence 0.
impl FromStr for StreamId {
    type Err = StreamError;

    fn from_str(text: &str) -> Result<Self, StreamError> {
        let (millis, seq) = text.split_once('-').unwrap_or((text, "0"));
        let number = |part: &str| part.parse().map_err(|_| StreamError::InvalidId);
        Ok(Self::new(number(millis)?, number(seq)?))
    }
}

/// How [`Stream::add`](super::Stream::add) picks the ID of an entry. A [`UnixMillis`] and a
/// [`StreamId`] each convert to one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum NewId {
    /// `*`: the first ID at this time. If the stream has reached that time, the ID after its last.
    Now(UnixMillis),
    /// `millis-*`: the next ID with exactly this time.
    NextIn(u64),
    /// `millis-seq`: this ID.
    Exact(StreamId),
}

impl NewId {
    /// The ID of an entry that follows `last`.
    #[inline]
    pub(super) fn after(self, last: StreamId) -> Result<StreamId, StreamError> {
        let next = last.next().ok_or(StreamError::IdsExhausted)?;
        let id = match self {
            Self::Now(now) => next.max(StreamId::new(now.0.try_into().unwrap_or(0), 0)),
            Self::NextIn(millis) if millis == next.millis => next,
            Self::NextIn(millis) => StreamId::new(millis, 0),
            Self::Exact(id) => id,
        };
        if id > last { Ok(id) } else { Err(StreamError::IdNotGreater) }
    }
}

impl From<UnixMillis> for NewId {
    fn from(now: UnixMillis) -> Self {
        Self::Now(now)
    }
}

impl From<StreamId> for NewId {
    fn from(id: StreamId) -> Self {
        Self::Exact(id)
    }
}
