//! How the servers differ in their dealings with a connection, as a row of data for each.

use std::ops::RangeInclusive;

use crate::Profile;

pub(super) struct Habits {
    /// The name and the version that `HELLO` gives.
    pub(super) server: &'static str,
    pub(super) version: &'static str,
    /// The version of Redis that `INFO` claims to be.
    pub(super) redis_version: &'static str,
    /// A subcommand and its arity are checked as it is queued, rather than as it runs.
    pub(super) knows_subcommands: bool,
    /// With its memory full, it queues no command, not even one that only reads.
    pub(super) queues_nothing_when_full: bool,
    /// `MULTI` or `WATCH` inside a transaction makes `EXEC` fail.
    pub(super) nesting_aborts: bool,
    /// `HELLO` applies each option as it reads it, so an error keeps the earlier ones.
    pub(super) greets_eagerly: bool,
    /// The commands that had no options yet, and so declare an exact number of words.
    without_options: &'static [&'static str],
}

const REDIS_6_2: Habits = Habits {
    server: "redis",
    version: "6.2.0",
    redis_version: "6.2.0",
    knows_subcommands: false,
    queues_nothing_when_full: true,
    nesting_aborts: false,
    greets_eagerly: true,
    without_options: &["zrank", "zrevrank", "expire", "pexpire", "expireat", "pexpireat", "xsetid"],
};

const REDIS_7_0: Habits = Habits {
    version: "7.0.0",
    redis_version: "7.0.0",
    knows_subcommands: true,
    without_options: &["zrank", "zrevrank"],
    ..REDIS_6_2
};

const REDIS_8_2: Habits = Habits {
    version: "8.2.0",
    redis_version: "8.2.0",
    queues_nothing_when_full: false,
    greets_eagerly: false,
    without_options: &[],
    ..REDIS_7_0
};

const VALKEY_9_1: Habits = Habits {
    server: "valkey",
    version: "9.1.0",
    redis_version: "7.2.4",
    nesting_aborts: true,
    ..REDIS_8_2
};

const REDIS_8_10: Habits = Habits { version: "8.10.0", redis_version: "8.10.0", ..REDIS_8_2 };

const VALKEY_8_1: Habits = Habits { version: "8.1.0", ..VALKEY_9_1 };

impl Habits {
    /// The arity that the server declares for a command that has `arity` in robj.
    pub(super) fn arity(&self, name: &str, arity: RangeInclusive<usize>) -> RangeInclusive<usize> {
        if self.without_options.contains(&name) { *arity.start()..=*arity.start() } else { arity }
    }

    pub(super) fn of(profile: Profile) -> &'static Self {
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
