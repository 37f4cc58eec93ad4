//! Choosing the real servers for a task.

use std::path::PathBuf;

use anyhow::{Context, Result, ensure};
use oracle::Binary;
use robj::Profile;

/// The servers that the command line asked for. By default that is all of them, fetched.
#[derive(Default)]
pub(crate) struct Wanted {
    only: Vec<Profile>,
    paths: Vec<(Profile, PathBuf)>,
}

impl Wanted {
    /// Takes `--profile NAME`.
    pub(crate) fn only(&mut self, name: &str) -> Result<()> {
        self.only.push(name.parse()?);
        Ok(())
    }

    /// Takes `--server NAME=PATH`.
    pub(crate) fn use_path(&mut self, setting: &str) -> Result<()> {
        let (name, path) = setting.split_once('=').context("--server takes NAME=PATH")?;
        self.paths.push((name.parse()?, path.into()));
        Ok(())
    }

    /// The servers that can be had. A missing one is reported by name, and is an error under CI.
    pub(crate) fn fetch(&self) -> Result<Vec<Binary>> {
        let profiles = if self.only.is_empty() { Profile::ALL } else { &self.only };
        let mut binaries = Vec::new();
        for &profile in profiles {
            let path = self.paths.iter().find(|(given, _)| *given == profile);
            match path.map_or_else(
                || Binary::fetch(profile),
                |(_, path)| Binary::at(profile, path.clone()),
            ) {
                Ok(binary) => binaries.push(binary),
                Err(error) => println!("MISSING {profile}: {error:#}"),
            }
        }
        ensure!(!binaries.is_empty(), "no server is available");
        ensure!(
            binaries.len() == profiles.len() || std::env::var_os("CI").is_none(),
            "CI needs every server"
        );
        Ok(binaries)
    }
}
