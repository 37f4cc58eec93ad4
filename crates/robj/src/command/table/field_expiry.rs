//! The commands on the expiry of hash fields.

use crate::command::facts::Command;

/// In order of name.
#[rustfmt::skip]
pub(super) static COMMANDS: &[Command] = &[];
