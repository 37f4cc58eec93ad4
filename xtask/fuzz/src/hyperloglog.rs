//! The `hyperloglog` target.

pub(crate) fn run(_: &[u8]) {}
