//! The commands on bitmaps.

use crate::command::bitmaps;
use crate::command::facts::Access::{Grows, Reads};
use crate::command::facts::{ANY, Command, command};
use crate::command::places::one_key;

/// In order of name.
#[rustfmt::skip]
pub(super) static COMMANDS: &[Command] = &[
    command("bitcount", 1..=ANY, Reads, one_key, bitmaps::bitcount),
    command("bitfield", 1..=ANY, Grows, one_key, |db, args, out| bitmaps::bitfield(db, args, out, Grows)),
    command("bitfield_ro", 1..=ANY, Reads, one_key, |db, args, out| bitmaps::bitfield(db, args, out, Reads)),
    command("bitop", 3..=ANY, Grows, bitmaps::bitop_keys, bitmaps::bitop),
    command("bitpos", 2..=ANY, Reads, one_key, bitmaps::bitpos),
    command("getbit", 2..=2, Reads, one_key, bitmaps::getbit),
    command("setbit", 3..=3, Grows, one_key, bitmaps::setbit),
];
