//! When a key was last used and how often, as the stamp of its record holds them.
//!
//! ```text
//! | time, 39 bits | is a count:1 | counter, 8 bits |      little-endian, the counter first
//!
//! 05 d0 07 00 00 00      used at 1,000 ms, with a counter of 5
//! ```
//!
//! The time is in milliseconds, and wraps every 17 years. The counter is the server's: it rises with
//! the logarithm of the number of uses, and falls by one in every `lfu-decay-time` minutes.

use rand::{Rng, RngExt};

use crate::config::Measure;
use crate::store::Stamp;
use crate::{Config, UnixMillis};

const TIME_BITS: u32 = 39;

/// A longer idle time is cut to this, about four years, so that it does not wrap as it grows.
const MAX_IDLE_MILLIS: u64 = 1 << (TIME_BITS - 2);

/// A new key starts above the coldest, so that it has time to be used again.
const FIRST_COUNT: u8 = 5;

/// What a file or `RESTORE` says of a key's use.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(not(any(feature = "rdb", feature = "command")), allow(dead_code))]
pub(crate) enum Hint {
    IdleSeconds(u64),
    Frequency(u8),
}

#[derive(Clone, Copy)]
pub(crate) struct LastUse {
    /// Only its low [`TIME_BITS`] are kept.
    time: i64,
    counter: u8,
    /// Whether the counter is the hint to save, when the policy asks for neither.
    is_count: bool,
}

impl From<Stamp> for LastUse {
    #[inline]
    fn from([counter, a, b, c, d, e]: Stamp) -> Self {
        let rest = i64::from_le_bytes([a, b, c, d, e, 0, 0, 0]);
        Self { time: rest >> 1, counter, is_count: rest & 1 == 1 }
    }
}

impl From<LastUse> for Stamp {
    #[inline]
    fn from(last: LastUse) -> Self {
        let [a, b, c, d, e, ..] = (last.time << 1 | i64::from(last.is_count)).to_le_bytes();
        [last.counter, a, b, c, d, e]
    }
}

impl LastUse {
    /// That of a key that is created at `now`.
    pub(super) fn first(now: UnixMillis, config: &Config) -> Self {
        Self { time: now.0, counter: FIRST_COUNT, is_count: config.maxmemory_policy.counts_uses() }
    }

    /// As on the server, an idle time means nothing to a policy that counts uses.
    #[cfg(any(feature = "rdb", feature = "command"))]
    pub(crate) fn hinted(hint: Hint, now: UnixMillis, config: &Config) -> Self {
        let first = Self::first(now, config);
        match hint {
            Hint::Frequency(counter) => Self { counter, is_count: true, ..first },
            Hint::IdleSeconds(_) if first.is_count => first,
            Hint::IdleSeconds(seconds) => {
                let idle = seconds.saturating_mul(1000).min(MAX_IDLE_MILLIS);
                Self { time: now.0.wrapping_sub_unsigned(idle), ..first }
            }
        }
    }

    #[cfg(feature = "rdb")]
    pub(crate) fn hint(self, now: UnixMillis, config: &Config) -> Hint {
        match config.maxmemory_policy.measure() {
            Some(Measure::Frequency) => Hint::Frequency(self.frequency(now, config)),
            measure if self.is_count && measure != Some(Measure::Recency) => {
                Hint::Frequency(self.counter)
            }
            _ => Hint::IdleSeconds(self.idle_millis(now) / 1000),
        }
    }

    /// It is 0 if the clock has gone back.
    #[inline]
    pub(super) fn idle_millis(self, now: UnixMillis) -> u64 {
        const UNKEPT: u32 = i64::BITS - TIME_BITS;
        let idle = now.0.wrapping_sub(self.time) << UNKEPT >> UNKEPT;
        u64::try_from(idle).unwrap_or(0).min(MAX_IDLE_MILLIS)
    }

    /// The counter, less what it has lost since the last use.
    #[inline]
    pub(super) fn frequency(self, now: UnixMillis, config: &Config) -> u8 {
        // Minutes are those of the clock, so even a key that is used all the time decays.
        let then = now.0.saturating_sub_unsigned(self.idle_millis(now));
        self.decayed(now.0.div_euclid(60_000).abs_diff(then.div_euclid(60_000)), config)
    }

    /// The counter, less what it has lost in whole minutes of idle time. Eviction compares these. By
    /// [`frequency`](Self::frequency), each turn of the minute would put every key that has been used
    /// once below those that arrive just after it.
    #[inline]
    pub(super) fn aged_counter(self, now: UnixMillis, config: &Config) -> u8 {
        self.decayed(self.idle_millis(now) / 60_000, config)
    }

    #[inline]
    fn decayed(self, minutes: u64, config: &Config) -> u8 {
        let lost = minutes.checked_div(config.lfu_decay_time.into()).unwrap_or(0);
        self.counter.saturating_sub(lost.try_into().unwrap_or(u8::MAX))
    }

    /// This, after one more use at `now`.
    #[inline]
    pub(super) fn again(self, now: UnixMillis, config: &Config, rng: &mut impl Rng) -> Self {
        match config.maxmemory_policy.measure() {
            Some(Measure::Frequency) => {
                let counter = self.frequency(now, config);
                let odds = u64::from(counter.saturating_sub(FIRST_COUNT))
                    * u64::from(config.lfu_log_factor);
                let rises = rng.random_range(0..=odds) == 0;
                Self { time: now.0, counter: counter.saturating_add(rises.into()), is_count: true }
            }
            Some(Measure::Recency) => Self { time: now.0, is_count: false, ..self },
            _ => Self { time: now.0, ..self },
        }
    }
}
