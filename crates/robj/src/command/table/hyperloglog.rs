//! The commands on HyperLogLogs.

use crate::command::facts::Access::{Grows, Reads};
use crate::command::facts::{ANY, Command, command};
use crate::command::hyperloglog;
use crate::command::places::{all_keys, keyless, one_key};

/// In order of name.
#[rustfmt::skip]
pub(super) static COMMANDS: &[Command] = &[
    command("pfadd", 1..=ANY, Grows, one_key, hyperloglog::pfadd),
    command("pfcount", 1..=ANY, Reads, all_keys, hyperloglog::pfcount),
    command("pfdebug", 2..=2, Grows, hyperloglog::pfdebug_key, hyperloglog::pfdebug),
    command("pfmerge", 1..=ANY, Grows, all_keys, hyperloglog::pfmerge),
    command("pfselftest", 0..=0, Reads, keyless, hyperloglog::pfselftest),
];
