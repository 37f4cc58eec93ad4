//! The `robj` binary, run as a user runs it, on files that the tests make.

mod check;
mod convert;
mod diff;
mod export;
#[cfg(unix)]
mod guide;
mod input;
mod inspect;
mod sandbox;
mod shell;
