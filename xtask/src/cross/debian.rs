//! Unpacking Debian packages of any architecture, without root and without installing them.

use std::fs;
use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result};
use tempfile::TempDir;

/// The machine's own apt sources, with package lists of our own that cover other architectures.
pub(super) struct Apt {
    state: TempDir,
}

impl Apt {
    pub(super) fn update() -> Result<Self> {
        let apt = Self { state: tempfile::tempdir()? };
        fs::create_dir_all(apt.state.path().join("lists/partial"))?;
        oracle::output(apt.command("apt-get").arg("update"))?;
        Ok(apt)
    }

    fn command(&self, program: &str) -> Command {
        let (mut command, state) = (Command::new(program), self.state.path().display());
        command.arg(format!("-oDir::State::Lists={state}/lists"));
        command.arg(format!("-oDir::Cache={state}"));
        command.arg("-oAPT::Architectures=amd64,arm64,i386").env("LC_ALL", "C");
        command
    }

    /// Returns the dependency of `package` whose name starts with `prefix`. The rest of such a name
    /// is a version, which changes whenever Debian updates the compiler.
    pub(super) fn dependency(&self, package: &str, prefix: &str) -> Result<String> {
        let listing = oracle::output(self.command("apt-cache").args(["depends", package]))?;
        let mut names = listing.lines().filter_map(|line| line.trim().strip_prefix("Depends: "));
        let name = names.find(|name| name.starts_with(prefix));
        Ok(name.with_context(|| format!("{package} does not depend on {prefix}*"))?.into())
    }

    /// Downloads `packages`, and unpacks them all under `root`.
    pub(super) fn unpack(&self, packages: &[String], root: &Path) -> Result<()> {
        let downloads = tempfile::tempdir()?;
        oracle::output(
            self.command("apt-get").arg("download").args(packages).current_dir(&downloads),
        )?;
        for archive in oracle::files_under(downloads.path())? {
            oracle::output(Command::new("dpkg").arg("-x").arg(archive).arg(root))?;
        }
        Ok(())
    }
}
