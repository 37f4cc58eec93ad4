//! The commands on positions on Earth.

use crate::command::facts::Command;

/// In order of name.
#[rustfmt::skip]
pub(super) static COMMANDS: &[Command] = &[];
