//! The memory limit, and how keys are picked to keep it.

use std::fmt;
use std::str::FromStr;

use super::ConfigError;

/// Which keys a keyspace removes when it is over its memory limit.
///
/// The `Volatile` policies remove only keys that have an expiry.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
#[doc(alias = "maxmemory-policy")]
pub enum EvictionPolicy {
    /// None. Writes that may need memory are refused.
    #[default]
    NoEviction,
    /// The least recently used. A key of 16 times the size ages twice as fast.
    AllKeysLru,
    /// The least frequently used.
    AllKeysLfu,
    /// Any.
    AllKeysRandom,
    /// The least recently used of those that expire.
    VolatileLru,
    /// The least frequently used of those that expire.
    VolatileLfu,
    /// Any that expires.
    VolatileRandom,
    /// Those that expire soonest.
    VolatileTtl,
}

/// What a policy orders keys by.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Measure {
    Recency,
    Frequency,
    Expiry,
    Chance,
}

#[cfg_attr(not(feature = "db"), allow(dead_code, reason = "only a keyspace evicts"))]
impl EvictionPolicy {
    const ALL: [Self; 8] = [
        Self::NoEviction,
        Self::AllKeysLru,
        Self::AllKeysLfu,
        Self::AllKeysRandom,
        Self::VolatileLru,
        Self::VolatileLfu,
        Self::VolatileRandom,
        Self::VolatileTtl,
    ];

    /// The server's name for the policy, such as `allkeys-lru`.
    pub fn name(self) -> &'static str {
        match self {
            Self::NoEviction => "noeviction",
            Self::AllKeysLru => "allkeys-lru",
            Self::AllKeysLfu => "allkeys-lfu",
            Self::AllKeysRandom => "allkeys-random",
            Self::VolatileLru => "volatile-lru",
            Self::VolatileLfu => "volatile-lfu",
            Self::VolatileRandom => "volatile-random",
            Self::VolatileTtl => "volatile-ttl",
        }
    }

    #[inline]
    pub(crate) fn measure(self) -> Option<Measure> {
        match self {
            Self::NoEviction => None,
            Self::AllKeysLru | Self::VolatileLru => Some(Measure::Recency),
            Self::AllKeysLfu | Self::VolatileLfu => Some(Measure::Frequency),
            Self::AllKeysRandom | Self::VolatileRandom => Some(Measure::Chance),
            Self::VolatileTtl => Some(Measure::Expiry),
        }
    }

    /// Whether the policy needs to know how keys are used.
    #[inline]
    pub(crate) fn tracks_use(self) -> bool {
        matches!(self.measure(), Some(Measure::Recency | Measure::Frequency))
    }

    #[inline]
    pub(crate) fn counts_uses(self) -> bool {
        self.measure() == Some(Measure::Frequency)
    }

    pub(crate) fn is_volatile(self) -> bool {
        matches!(
            self,
            Self::VolatileLru | Self::VolatileLfu | Self::VolatileRandom | Self::VolatileTtl
        )
    }
}

impl fmt::Display for EvictionPolicy {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

/// Reads the server's name for a policy, in any letter case.
impl FromStr for EvictionPolicy {
    type Err = ConfigError;

    fn from_str(name: &str) -> Result<Self, ConfigError> {
        let is_named = |policy: &Self| policy.name().eq_ignore_ascii_case(name);
        Self::ALL.into_iter().find(is_named).ok_or(ConfigError::UnknownPolicy)
    }
}
