//! The commands on bitmaps.

use crate::command::facts::Command;

/// In order of name.
#[rustfmt::skip]
pub(super) static COMMANDS: &[Command] = &[];
