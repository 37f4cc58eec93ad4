//! The commands on streams.

use crate::command::facts::Access::{Edits, Grows, Reads};
use crate::command::facts::{ANY, Command, command, container, subcommand};
use crate::command::places::{keyless, one_key};
use crate::command::server::help;
use crate::command::streams::read::Order::{NewestFirst, OldestFirst};
use crate::command::streams::read::after_streams;
use crate::command::streams::{add, claim, groups, info, read, remove};

/// In order of name.
#[rustfmt::skip]
pub(super) static COMMANDS: &[Command] = &[
    command("xack", 3..=ANY, Edits, one_key, remove::xack),
    command("xackdel", 5..=ANY, Edits, one_key, remove::xackdel),
    command("xadd", 4..=ANY, Grows, one_key, add::xadd),
    command("xautoclaim", 5..=ANY, Edits, one_key, claim::xautoclaim),
    command("xclaim", 5..=ANY, Edits, one_key, claim::xclaim),
    command("xdel", 2..=ANY, Edits, one_key, remove::xdel),
    command("xdelex", 4..=ANY, Edits, one_key, remove::xdelex),
    container("xgroup", XGROUP),
    container("xinfo", XINFO),
    command("xlen", 1..=1, Reads, one_key, read::xlen),
    command("xpending", 2..=ANY, Reads, one_key, groups::xpending),
    command("xrange", 3..=ANY, Reads, one_key, |db, args, out| read::xrange(db, args, out, OldestFirst)),
    command("xread", 3..=ANY, Reads, after_streams, read::xread),
    command("xreadgroup", 6..=ANY, Edits, after_streams, read::xreadgroup),
    command("xrevrange", 3..=ANY, Reads, one_key, |db, args, out| read::xrange(db, args, out, NewestFirst)),
    command("xsetid", 2..=ANY, Grows, one_key, add::xsetid),
    command("xtrim", 3..=ANY, Edits, one_key, add::xtrim),
];

#[rustfmt::skip]
static XGROUP: &[Command] = &[
    subcommand("xgroup|create", 3..=ANY, Grows, one_key, groups::create),
    subcommand("xgroup|createconsumer", 3..=3, Grows, one_key, groups::createconsumer),
    subcommand("xgroup|delconsumer", 3..=3, Edits, one_key, groups::delconsumer),
    subcommand("xgroup|destroy", 2..=2, Edits, one_key, groups::destroy),
    subcommand("xgroup|help", 0..=0, Reads, keyless, |_, _, out| help(out, XGROUP_HELP)),
    subcommand("xgroup|setid", 3..=ANY, Edits, one_key, groups::setid),
];

const XGROUP_HELP: &[&str] = &[
    "XGROUP CREATE <key> <group> <id|$> [MKSTREAM] [ENTRIESREAD <count>]",
    "XGROUP CREATECONSUMER <key> <group> <consumer>",
    "XGROUP DELCONSUMER <key> <group> <consumer>",
    "XGROUP DESTROY <key> <group>",
    "XGROUP SETID <key> <group> <id|$> [ENTRIESREAD <count>]",
];

#[rustfmt::skip]
static XINFO: &[Command] = &[
    subcommand("xinfo|consumers", 2..=2, Reads, one_key, info::consumers),
    subcommand("xinfo|groups", 1..=1, Reads, one_key, info::groups),
    subcommand("xinfo|help", 0..=0, Reads, keyless, |_, _, out| help(out, XINFO_HELP)),
    subcommand("xinfo|stream", 1..=ANY, Reads, one_key, info::of_stream),
];

const XINFO_HELP: &[&str] = &[
    "XINFO CONSUMERS <key> <group>",
    "XINFO GROUPS <key>",
    "XINFO STREAM <key> [FULL [COUNT <count>]]",
];
