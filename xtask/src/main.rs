//! The workspace's tasks. `cargo xtask help` lists them.

mod bench;
mod compat;
mod cross;
mod dataset;
mod docs;
mod fuzz;
mod golden;
mod links;
mod package;
mod parity;
mod sanitize;
mod seeds;
mod semver;
mod serve;
mod servers;
mod tools;

use std::process::Command;

use anyhow::{Result, bail};
use lexopt::ValueExt;

const HELP: &str = "\
cargo xtask TASK [OPTIONS]

bench [FILTER]        time and measure everything against its peers
    --quick             fewer and shorter runs
    --check             fail if a target is missed
    --publish           also rewrite the figures and plots in docs/
    --costs             instead, time every command on large inputs against Redis
    --alone WORDS...    run only our side of one measurement; with no words, list them
    --criterion         run the same work under criterion instead
compat                compare random commands, files and payloads with the real servers
    --commands N        how many commands for each profile (100000)
    --seed N            the first episode's seed (1)
    --check NAME        only families, files, logs, listing, facts, library, transactions or
                        commands; may repeat
    --profile NAME      only this profile; may repeat
    --server NAME=PATH  use this program rather than fetching one; may repeat
    --corpus DIR        instead, check every RDB file under DIR
golden                capture the servers' payloads for the golden tests
    --server NAME=PATH  as above
fuzz [TARGET]...      fuzz under AddressSanitizer; needs a nightly toolchain
    --seconds N         how long for each target (300)
sanitize              run tests under AddressSanitizer, or valgrind without nightly
    --all               every crate, not only those with unsafe code
    --valgrind          use valgrind even with a nightly toolchain
cross [CHECK]...      check other platforms: aarch64, i686, wasm32, bare-metal, oldest (compiler)
    --short             fewer tests and features, for CI
    --crate NAME        on aarch64 and i686, test only this crate; may repeat
docs                  build the book and rustdoc into target/site, and check the links
    --serve             then serve it on localhost
    --port N            the port for that (3000)
package               package every crate; build programs and install robj from those and from git
parity                check that std's stable methods are implemented, or named in the manual
semver                check that every crate's API is compatible with the last release
";

/// The libraries that have a public API, each after those that it builds on. Two more crates are
/// published: `packed`, which is private to them, and `cli`, which is a program.
const LIBRARIES: [&str; 8] =
    ["sds", "intset", "dict", "skiplist", "ziplist", "listpack", "quicklist", "robj"];

/// The libraries that need no `std`.
fn lower_crates() -> impl Iterator<Item = &'static str> {
    LIBRARIES.into_iter().filter(|&name| name != "robj")
}

/// The options that select `crates` in a cargo command.
fn package_args<'a>(crates: impl IntoIterator<Item = &'a str>) -> impl Iterator<Item = String> {
    crates.into_iter().map(|name| format!("--package={}", package_name(name)))
}

fn package_name(name: &str) -> String {
    if name == "robj" { name.into() } else { format!("robj-{name}") }
}

/// Cargo in the checkout, with the space-separated `args`.
fn cargo(args: &str) -> Command {
    let mut command = Command::new("cargo");
    command.args(args.split(' ')).current_dir(oracle::root());
    command
}

/// Prints how one check went, and returns the number of failures: 0 or 1.
fn report(subject: &str, outcome: Result<String>) -> usize {
    match &outcome {
        Ok(summary) => println!("ok      {subject}: {summary}"),
        Err(error) => println!("FAILED  {subject}: {error:#}"),
    }
    outcome.is_err().into()
}

fn main() -> Result<()> {
    let mut args = lexopt::Parser::from_env();
    match args.value().and_then(ValueExt::string).as_deref() {
        Ok("bench") => bench::run(args),
        Ok("compat") => compat::run(args),
        Ok("fuzz") => fuzz::run(args),
        Ok("sanitize") => sanitize::run(args),
        Ok("cross") => cross::run(args),
        Ok("docs") => docs::run(args),
        Ok("package") => package::run(),
        Ok("parity") => parity::run(),
        Ok("semver") => semver::run(),
        Ok("golden") => golden::run(args),
        Ok("help" | "--help" | "-h") | Err(_) => {
            print!("{HELP}");
            Ok(())
        }
        Ok(other) => bail!("there is no task {other:?}\n\n{HELP}"),
    }
}
