//! Points in time.

use std::ops::{Add, Sub};
use std::time::{Duration, SystemTime, UNIX_EPOCH};

/// A time, in milliseconds since the Unix epoch. Redis keeps expiry times in this unit.
///
/// Get one from `Db::now`, [`now`](Self::now) or a `SystemTime`. You can add or subtract a
/// `Duration`. The duration is rounded up to a millisecond, and the result saturates.
///
/// ```
/// use std::time::{Duration, UNIX_EPOCH};
///
/// use robj::UnixMillis;
///
/// let time = UnixMillis::from(UNIX_EPOCH) + Duration::from_secs(2);
/// assert_eq!(time, UnixMillis(2000));
/// assert_eq!(time.to_system_time(), Some(UNIX_EPOCH + Duration::from_secs(2)));
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct UnixMillis(pub i64);

impl UnixMillis {
    /// The time on the system clock.
    ///
    /// # Panics
    ///
    /// On `wasm32-unknown-unknown`, which has no system clock.
    pub fn now() -> Self {
        let since = SystemTime::now().duration_since(UNIX_EPOCH).unwrap_or_default();
        Self(since.as_millis().try_into().unwrap_or(i64::MAX))
    }

    /// Returns the time from `earlier` to `self`, or zero if `earlier` is later.
    pub fn saturating_duration_since(self, earlier: Self) -> Duration {
        Duration::from_millis(self.0.max(earlier.0).abs_diff(earlier.0))
    }

    /// Returns the same time as a `SystemTime`, or `None` if that is out of range on this platform.
    pub fn to_system_time(self) -> Option<SystemTime> {
        let distance = Duration::from_millis(self.0.unsigned_abs());
        if self.0 < 0 { UNIX_EPOCH.checked_sub(distance) } else { UNIX_EPOCH.checked_add(distance) }
    }
}

/// The millisecond in which `time` falls.
impl From<SystemTime> for UnixMillis {
    fn from(time: SystemTime) -> Self {
        match time.duration_since(UNIX_EPOCH) {
            Ok(since) => Self(since.as_millis().try_into().unwrap_or(i64::MAX)),
            Err(before) => Self(0) - before.duration(),
        }
    }
}

impl Add<Duration> for UnixMillis {
    type Output = Self;

    fn add(self, duration: Duration) -> Self {
        Self(self.0.saturating_add_unsigned(whole_millis(duration)))
    }
}

impl Sub<Duration> for UnixMillis {
    type Output = Self;

    fn sub(self, duration: Duration) -> Self {
        Self(self.0.saturating_sub_unsigned(whole_millis(duration)))
    }
}

fn whole_millis(duration: Duration) -> u64 {
    duration.as_nanos().div_ceil(1_000_000).try_into().unwrap_or(u64::MAX)
}
