//! `cargo xtask cross`: the crates on other processors, and on the oldest supported compiler.

mod debian;
mod oldest;
mod toolchain;
mod wasm;

use std::ffi::OsString;

use anyhow::{Context, Result, ensure};
use lexopt::prelude::*;

use self::toolchain::{AARCH64, BARE_METAL, I686, Linux, Toolchain};
use crate::{LIBRARIES, lower_crates, package_args, report};

const CHECKS: [&str; 5] = ["aarch64", "i686", "wasm32", "bare-metal", "oldest"];

/// How much each check covers.
#[derive(Clone, Copy, PartialEq)]
enum Depth {
    Short,
    Full,
}

pub(crate) fn run(mut args: lexopt::Parser) -> Result<()> {
    let (mut depth, mut checks, mut crates) = (Depth::Full, Vec::new(), Vec::new());
    while let Some(arg) = args.next()? {
        match arg {
            Long("short") => depth = Depth::Short,
            Long("crate") => crates.push(one_of(&LIBRARIES, args.value()?)?),
            Value(name) => checks.push(one_of(&CHECKS, name)?),
            _ => return Err(arg.unexpected().into()),
        }
    }
    if checks.is_empty() {
        // A machine may have no way to fetch another compiler.
        checks.extend(CHECKS.into_iter().filter(|&name| name != "oldest" || depth == Depth::Full));
    }
    let failures: usize = checks.iter().map(|name| report(name, check(name, depth, &crates))).sum();
    ensure!(failures == 0, "{failures} of {} checks failed", checks.len());
    Ok(())
}

fn one_of(names: &[&'static str], name: OsString) -> Result<&'static str> {
    let found = names.iter().copied().find(|&known| name == known);
    found.with_context(|| format!("{name:?} is not one of {}", names.join(", ")))
}

fn check(name: &str, depth: Depth, chosen: &[&str]) -> Result<String> {
    let crates = match (name, depth) {
        _ if !chosen.is_empty() => chosen.to_vec(),
        (_, Depth::Full) => LIBRARIES.to_vec(),
        // The dict is the only lower crate with code of its own for this processor.
        ("aarch64", Depth::Short) => vec!["dict"],
        (_, Depth::Short) => lower_crates().collect(),
    };
    match name {
        "aarch64" => test(&AARCH64, &crates, depth),
        "i686" => test(&I686, &crates, depth),
        "wasm32" => wasm::run(),
        "bare-metal" => bare_metal(),
        _ => oldest::check(),
    }
}

/// Runs the tests of `crates` on `target`.
fn test(target: &Linux, crates: &[&str], depth: Depth) -> Result<String> {
    let mut test =
        Toolchain::fetch()?.linux_cargo("test --quiet --no-fail-fast --tests", target)?;
    test.args(package_args(crates.iter().copied())).arg("--");
    if depth == Depth::Short {
        // The other tests are only compiled. Unoptimised, even the model tests are too slow to emulate.
        let filter = if target.is_emulated() { "back_ends_agree" } else { "behaves_like" };
        test.env("CARGO_PROFILE_DEV_OPT_LEVEL", "0").arg(filter);
    }
    // These tests start their own program again, which would need the emulator too.
    if target.is_emulated() {
        test.args(["--skip", "crash::"]);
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
