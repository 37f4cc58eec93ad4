//! `cargo xtask semver`: nothing that was public in the last release has gone or changed.

use std::process::Command;

use anyhow::{Context, Result};

use crate::{CRATES, package_name, tools};

/// The commit of the last release.
const RELEASE: &str = "0659959";

pub(crate) fn run() -> Result<()> {
    let mut find = Command::new("git");
    find.args(["rev-parse", "--verify", &format!("{RELEASE}^{{commit}}")]);
    let commit = oracle::output(find.current_dir(oracle::root()))
        .with_context(|| format!("the release, commit {RELEASE}, is not in this clone"))?;

    let mut check = Command::new(tools::install("cargo-semver-checks", "0.51.0")?);
    // Stating the release type allows additions only, whatever the version numbers say.
    check.args(["semver-checks", "--release-type", "minor", "--baseline-rev", commit.trim()]);
    for name in CRATES {
        check.arg("--package").arg(package_name(name));
    }
    oracle::run(check.current_dir(oracle::root()))
}
