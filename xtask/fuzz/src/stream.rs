//! The `stream` target.

pub(crate) fn run(_: &[u8]) {}
