//! `cargo xtask bench`: builds the `benches` package and hands over to it.

use std::os::unix::process::CommandExt;
use std::process::Command;

use anyhow::Result;

use crate::cargo;

pub(crate) fn run(mut args: lexopt::Parser) -> Result<()> {
    let (criterion, args): (Vec<_>, Vec<_>) =
        args.raw_args()?.partition(|arg| arg == "--criterion");
    if !criterion.is_empty() {
        let filter = args.first().cloned().unwrap_or_default();
        return oracle::run(
            cargo("bench --package benches --bench structures").env("ROBJ_BENCH_FILTER", filter),
        );
    }
    // One build has one set of features, so that each crate is compiled once.
    oracle::run(&mut cargo(
        "build --release --package benches --package robj --package robj-cli \
         --bins --example shell --features benches/file-peers",
    ))?;
    let built = std::env::var_os("CARGO_TARGET_DIR").map_or_else(oracle::target, Into::into);
    // Replacing this process leaves the report's last line and exit status as the task's.
    Err(Command::new(built.join("release/report")).args(args).exec().into())
}
