//! A program that uses `robj` and each structure, run as WebAssembly under node.

use std::fs;
use std::process::Command;

use anyhow::{Result, ensure};

use super::toolchain::{Toolchain, WASM32};
use crate::{LIBRARIES, package_name};

/// What the guest prints. Its clock is the host's, which moves on by a minute in the middle.
const EXPECTED: &str = "\
SET session ada EX 30 -> OK
SET name ada -> OK
TTL session -> 30
KEYS s* -> [session]
SCAN 0 MATCH s* COUNT 100 -> [0 [session]]
ZADD scores 1.5 ada -> 1
ZINCRBY scores 0.25 ada -> 1.75
XADD log * f v -> 1700000000000-0
GET session -> nil
KEYS n* -> [name]
a saved file loads with 3 keys
the structures hold [1000, 1000, 1000, 1000, 1000, 1000, 1000]
";

pub(super) fn run() -> Result<String> {
    let toolchain = Toolchain::fetch()?;
    toolchain.build_library(WASM32, "std,panic_abort")?;

    let (root, project) = (oracle::root(), oracle::target().join("cross/guest"));
    let mut manifest = format!(
        "[package]\nname = \"guest\"\nedition = \"2024\"\n[workspace]\n\
         [lib]\ncrate-type = [\"cdylib\"]\npath = {:?}\n[dependencies]\n",
        root.join("xtask/src/cross/guest/lib.rs")
    );
    for name in LIBRARIES {
        manifest +=
            &format!("{}.path = {:?}\n", package_name(name), root.join("crates").join(name));
    }
    fs::create_dir_all(&project)?;
    fs::write(project.join("Cargo.toml"), manifest)?;
    fs::copy(root.join("Cargo.lock"), project.join("Cargo.lock"))?;
    oracle::output(toolchain.cargo("build --quiet", WASM32).current_dir(&project))?;

    let mut node = Command::new("node");
    node.arg(root.join("xtask/src/cross/guest/host.mjs"));
    let printed = oracle::output(
        node.arg(oracle::target().join(format!("cross/{WASM32}/debug/guest.wasm"))),
    )?;
    ensure!(printed == EXPECTED, "the program printed\n{printed}\ninstead of\n{EXPECTED}");
    Ok("a program with expiry, scans, a file and each structure runs under node".into())
}
