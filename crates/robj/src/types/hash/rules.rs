//! How the servers differ over the times of fields, as a row of data for each profile.

use crate::{Config, Profile, UnixMillis};

pub(crate) struct Rules {
    /// A small hash with times is a `listpackex`. Any attempt to set a time makes it one, and a field
    /// that is written with a time in the past is stored before it is removed. Otherwise a hash
    /// becomes a `hashtable`, and only once a field really gets a time.
    pub(super) packs_times: bool,
    /// The latest time that a field may be given.
    pub(crate) latest: UnixMillis,
}

const REDIS: Rules = Rules { packs_times: true, latest: UnixMillis((1 << 46) - 1) };

/// These servers have no field expiry, and so no `listpackex`.
const WITHOUT_TIMES: Rules = Rules { packs_times: false, ..REDIS };

const VALKEY: Rules = Rules { packs_times: false, latest: UnixMillis(i64::MAX) };

impl Rules {
    #[inline]
    pub(crate) fn of(config: &Config) -> &'static Self {
        match config.profile {
            Profile::Redis62 | Profile::Redis70 | Profile::Valkey81 => &WITHOUT_TIMES,
            Profile::Redis82 | Profile::Redis810 => &REDIS,
            Profile::Valkey91 => &VALKEY,
        }
    }
}

#[cfg(feature = "db")]
impl super::Hash {
    /// Whether the profile has the `listpackex` encoding.
    pub(crate) fn may_pack_times(config: &Config) -> bool {
        Rules::of(config).packs_times
    }
}
