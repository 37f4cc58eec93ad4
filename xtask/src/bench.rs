//! `cargo xtask bench`: builds the `benches` package and hands over to it.

use std::os::unix::process::CommandExt;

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
    oracle::run(&mut cargo("build --release --package benches --bins"))?;
    oracle::run(&mut cargo("build --release --package robj --example shell"))?;
    // Replacing this process leaves the report's last line and exit status as the task's.
    Err(cargo("run --quiet --release --package benches --").args(args).exec().into())
}
