//! The `field-expiry` target.

pub(crate) fn run(_: &[u8]) {}
