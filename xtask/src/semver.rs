//! `cargo xtask semver`: nothing that was public in the last release has gone or changed.

use std::process::Command;

use anyhow::{Context, Result};

use crate::{LIBRARIES, package_args, tools};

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
    // `packed` and `cli` promise no API, and the release does not have them.
    check.args(package_args(LIBRARIES));
    oracle::run(check.current_dir(oracle::root()))
}
