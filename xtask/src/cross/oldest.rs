//! The oldest compiler that the manifests promise to support.

use std::process::Command;

use anyhow::Result;

use crate::{LIBRARIES, package_args, tools};

const VERSION: &str = env!("CARGO_PKG_RUST_VERSION");

/// Type-checks the libraries with that compiler, which rustup installs into the cache.
pub(super) fn check() -> Result<String> {
    let (home, toolchain) = (tools::cache().join("rustup"), format!("{VERSION}.0"));
    let rustup = |args: &[&str]| {
        let mut command = Command::new("rustup");
        command.args(args).env("RUSTUP_HOME", &home).current_dir(oracle::root());
        for inherited in ["RUSTUP_TOOLCHAIN", "CARGO", "RUSTC", "RUSTDOC"] {
            command.env_remove(inherited);
        }
        command
    };
    if !home.join(format!("toolchains/{toolchain}-{}", tools::host()?)).exists() {
        let install = ["toolchain", "install", &toolchain, "--profile=minimal", "--no-self-update"];
        oracle::output(&mut rustup(&install))?;
    }
    let mut check = rustup(&["run", &toolchain, "cargo", "check", "--quiet", "--locked"]);
    check.args(package_args(LIBRARIES)).env("CARGO_TARGET_DIR", oracle::target().join("oldest"));
    check.env("CARGO_PROFILE_DEV_DEBUG", "0").env("CARGO_INCREMENTAL", "0");
    oracle::output(check.arg("--all-features"))?;
    Ok(format!("the libraries, with all features, compile with Rust {toolchain}"))
}
