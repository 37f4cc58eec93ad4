//! `cargo xtask sanitize`: the tests under a memory checker, with SIMD and with the portable code.

use anyhow::Result;
use lexopt::prelude::*;

use crate::{cargo, tools};

/// The crates that have unsafe code. The others forbid it.
const UNSAFE: &str = "--package robj-sds --package robj-dict --package robj";

/// Tests that start themselves again under a resource limit, which a checker cannot work within.
const STARVED: &str = "crash::";

pub(crate) fn run(mut args: lexopt::Parser) -> Result<()> {
    let (mut packages, mut valgrind) = (UNSAFE, !tools::has_nightly());
    while let Some(arg) = args.next()? {
        match arg {
            Long("all") => {
                packages = "--workspace --exclude benches --exclude xtask --exclude oracle"
            }
            Long("valgrind") => valgrind = true,
            _ => return Err(arg.unexpected().into()),
        }
    }
    let host = tools::host()?;
    // Only the dict has two back ends.
    for (back_end, flags, packages) in
        [("simd", "", packages), ("portable", "--cfg robj_portable", "--package robj-dict")]
    {
        let checker = if valgrind { "valgrind" } else { "asan" };
        println!("sanitize: {checker}, {back_end}");
        let mut test = cargo(&format!("test --lib --tests --target {host} {packages}"));
        test.arg("--target-dir")
            .arg(oracle::target().join(format!("{checker}-{back_end}")))
            .args(["--", "--skip", STARVED]);
        if valgrind {
            let runner = format!("CARGO_TARGET_{}_RUNNER", host.to_uppercase().replace('-', "_"));
            let command = "valgrind --quiet --error-exitcode=1 --leak-check=full --show-leak-kinds=definite --errors-for-leak-kinds=definite";
            test.env(runner, command).env("RUSTFLAGS", flags);
        } else {
            tools::on_nightly(&mut test).env("RUSTFLAGS", format!("-Zsanitizer=address {flags}"));
            test.env("ASAN_OPTIONS", "detect_leaks=1:allocator_may_return_null=1");
            // Optimising the instrumented code takes longer than it saves.
            test.env("CARGO_PROFILE_DEV_OPT_LEVEL", "0");
        }
        oracle::run(&mut test)?;
    }
    Ok(())
}
