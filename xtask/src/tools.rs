//! The toolchains and programs that tasks need.

use std::env;
use std::path::PathBuf;
use std::process::Command;

use anyhow::{Context, Result};

/// Makes `command`, and any cargo that it starts, use the nightly toolchain.
pub(crate) fn on_nightly(command: &mut Command) -> &mut Command {
    command
        .env("RUSTUP_TOOLCHAIN", "nightly")
        .env_remove("CARGO")
        .env_remove("RUSTC")
        .env_remove("RUSTDOC")
}

pub(crate) fn has_nightly() -> bool {
    oracle::output(on_nightly(Command::new("rustc").arg("--version")))
        .is_ok_and(|version| version.contains("nightly"))
}

/// The host's target triple.
pub(crate) fn host() -> Result<String> {
    let about = oracle::output(Command::new("rustc").arg("-vV"))?;
    Ok(about
        .lines()
        .find_map(|line| line.strip_prefix("host: "))
        .context("rustc named no host")?
        .into())
}

/// The folder that tools are built into. It is outside the checkout, so that a fresh clone does not
/// spend minutes on building them again.
pub(crate) fn cache() -> PathBuf {
    let named = env::var_os("XDG_CACHE_HOME").map(PathBuf::from).filter(|path| path.is_absolute());
    let folder = named.or_else(|| Some(env::home_dir()?.join(".cache")));
    folder.map_or_else(|| oracle::target().join("tools"), |folder| folder.join("robj/tools"))
}

/// The program `name` at `version`: the one in the cache or on the path if it is that, else one that
/// is built from the registry into the cache.
pub(crate) fn install(name: &str, version: &str) -> Result<PathBuf> {
    let root = cache();
    let local = root.join("bin").join(name);
    let is_right = |program: &PathBuf| {
        oracle::output(Command::new(program).arg("--version"))
            .is_ok_and(|text| text.trim().ends_with(version))
    };
    if let Some(found) = [local.clone(), name.into()].into_iter().find(is_right) {
        return Ok(found);
    }
    // These tools do little work, so building them unoptimised saves more time than it costs.
    let features = if name == "mdbook" { " --no-default-features --features search" } else { "" };
    oracle::run(
        crate::cargo(&format!("install {name} --version {version} --locked --debug{features}"))
            .env("CARGO_PROFILE_DEV_DEBUG", "0")
            // cargo-semver-checks's manifest optimises its dependencies even in a debug build.
            .args(["--config", r#"profile.dev.package."*".opt-level=0"#])
            .arg("--root")
            .arg(root),
    )?;
    Ok(local)
}
