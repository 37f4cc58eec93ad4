//! `cargo xtask cross`: the crates on other processors, and on the oldest supported compiler.

mod debian;
mod oldest;
mod toolchain;
mod wasm;

use anyhow::{Result, bail, ensure};
use lexopt::prelude::*;

use self::toolchain::{AARCH64, BARE_METAL, I686, Linux, Toolchain};
use crate::{lower_crates, package_args, report};

const CHECKS: [&str; 5] = ["aarch64", "i686", "wasm32", "bare-metal", "oldest"];

/// How much each check covers.
#[derive(Clone, Copy, PartialEq)]
enum Depth {
    Short,
    Full,
}

pub(crate) fn run(mut args: lexopt::Parser) -> Result<()> {
    let (mut depth, mut checks) = (Depth::Full, Vec::new());
    while let Some(arg) = args.next()? {
        match arg {
            Long("short") => depth = Depth::Short,
            Value(name) => match CHECKS.iter().find(|&&check| name == check) {
                Some(&check) => checks.push(check),
                None => bail!("there is no check {name:?}; choose from {}", CHECKS.join(", ")),
            },
            _ => return Err(arg.unexpected().into()),
        }
    }
    if checks.is_empty() {
        checks.extend(CHECKS);
    }
    let failures: usize = checks.iter().map(|name| report(name, check(name, depth))).sum();
    ensure!(failures == 0, "{failures} of {} checks failed", checks.len());
    Ok(())
}

fn check(name: &str, depth: Depth) -> Result<String> {
    let everything = || Vec::from_iter(lower_crates().chain(["robj"]));
    match (name, depth) {
        // The dict is the only lower crate with code of its own for this processor.
        ("aarch64", Depth::Short) => test(&AARCH64, &["dict"], depth),
        ("aarch64", Depth::Full) => test(&AARCH64, &everything(), depth),
        ("i686", Depth::Short) => test(&I686, &Vec::from_iter(lower_crates()), depth),
        ("i686", Depth::Full) => test(&I686, &everything(), depth),
        ("wasm32", _) => wasm::run(),
        ("bare-metal", _) => bare_metal(),
        _ => oldest::check(depth),
    }
}

/// Runs the tests of `crates` on `target`.
fn test(target: &Linux, crates: &[&str], depth: Depth) -> Result<String> {
    let mut test =
        Toolchain::fetch()?.linux_cargo("test --quiet --no-fail-fast --lib --tests", target)?;
    test.args(package_args(crates.iter().copied()));
    if depth == Depth::Short {
        test.env("CARGO_PROFILE_DEV_OPT_LEVEL", "0");
    }
    // These tests start their own program again, which then needs the emulator too.
    if target.is_emulated() {
        test.args(["--", "--skip", "crash::"]);
    }
    let output = test.output()?;
    let printed = String::from_utf8_lossy(&output.stdout);
    ensure!(output.status.success(), "\n{printed}{}", String::from_utf8_lossy(&output.stderr));
    let count =
        |line: &str| line.strip_prefix("test result: ok. ")?.split(' ').next()?.parse::<u32>().ok();
    let passed: u32 = printed.lines().filter_map(count).sum();
    ensure!(passed > 0, "no test ran");
    Ok(format!("{passed} tests of {} pass", crates.join(", ")))
}

fn bare_metal() -> Result<String> {
    let toolchain = Toolchain::fetch()?;
    toolchain.build_library(BARE_METAL, "core,alloc")?;
    let mut build =
        toolchain.cargo("build --quiet --no-default-features --features serde", BARE_METAL);
    oracle::output(
        build.args(package_args(lower_crates())).env("CARGO_PROFILE_DEV_OPT_LEVEL", "0"),
    )?;
    Ok(format!("the lower crates build for {BARE_METAL}, with serde"))
}
