//! Every command: its name, how many arguments follow that, what it may do to the keyspace, where its
//! keys are, and what runs it.

mod bitmaps;
mod core;
mod field_expiry;
mod geo;
mod hyperloglog;
mod streams;

use super::facts::Command;

pub(super) static FAMILIES: &[&[Command]] = &[
    core::COMMANDS,
    bitmaps::COMMANDS,
    field_expiry::COMMANDS,
    geo::COMMANDS,
    hyperloglog::COMMANDS,
    streams::COMMANDS,
];
