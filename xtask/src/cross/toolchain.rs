//! Debian's Rust compiler, its libraries for other processors, and an emulator.
//!
//! They come from apt because some mirrors of rustup carry only the host's target. Debian has no
//! standard library for wasm32 or bare metal, so those are built from source, once.

use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};

use super::debian::Apt;
use crate::tools;

pub(super) const WASM32: &str = "wasm32-unknown-unknown";

/// A Cortex-M0, which has no atomic read-modify-write and no unaligned loads.
pub(super) const BARE_METAL: &str = "thumbv6m-none-eabi";

/// A Linux target, under the names that each tool has for it.
pub(super) struct Linux {
    rust: &'static str,
    gnu: &'static str,
    debian: &'static str,
    loader: &'static str,
    emulator: Option<&'static str>,
}

pub(super) const AARCH64: Linux = Linux {
    rust: "aarch64-unknown-linux-gnu",
    gnu: "aarch64-linux-gnu",
    debian: "arm64",
    loader: "ld-linux-aarch64.so.1",
    emulator: Some("qemu-aarch64-static"),
};

pub(super) const I686: Linux = Linux {
    rust: "i686-unknown-linux-gnu",
    gnu: "i686-linux-gnu",
    debian: "i386",
    loader: "ld-linux.so.2",
    emulator: None,
};

impl Linux {
    pub(super) fn is_emulated(&self) -> bool {
        self.emulator.is_some()
    }
}

pub(super) struct Toolchain {
    /// Where the packages are unpacked.
    root: PathBuf,
    /// The host toolchain's `rust-lld`, which links for every target.
    linker: PathBuf,
}

impl Toolchain {
    /// Returns the toolchain in the cache, downloading it first if it is not there.
    pub(super) fn fetch() -> Result<Self> {
        let host = tools::host()?;
        ensure!(host == "x86_64-unknown-linux-gnu", "this check needs Debian 12 on x86-64");
        let root = tools::cache().join("cross");
        if !root.exists() {
            eprintln!("fetching the cross toolchain into {}", root.display());
            fs::create_dir_all(tools::cache())?;
            // The folder appears under its name only when it is complete.
            let partial = tempfile::tempdir_in(tools::cache())?;
            download(partial.path())?;
            fs::rename(partial.path(), &root)?;
        }
        let sysroot = oracle::output(Command::new("rustc").args(["--print", "sysroot"]))?;
        Ok(Self {
            root,
            linker: format!("{}/lib/rustlib/{host}/bin/rust-lld", sysroot.trim()).into(),
        })
    }

    /// Returns cargo with the space-separated `args`, building for `target` with this compiler.
    pub(super) fn cargo(&self, args: &str, target: &str) -> Command {
        let mut cargo = crate::cargo(args);
        cargo.args(["--target", target]).env("RUSTC", self.root.join("rustc"));
        cargo.env("CARGO_TARGET_DIR", oracle::target().join("cross"));
        cargo.env(setting(target, "LINKER"), &self.linker);
        cargo.env("CARGO_PROFILE_DEV_DEBUG", "0").env("CARGO_INCREMENTAL", "0");
        cargo
    }

    /// As [`cargo`](Self::cargo), and it links and runs programs for `target`.
    pub(super) fn linux_cargo(&self, args: &str, target: &Linux) -> Result<Command> {
        let root = self.root.to_str().context("the cache's path is not UTF-8")?;
        let libc = format!("{root}/usr/{}/lib", target.gnu);
        let libgcc = format!("{root}/usr/lib/gcc-cross/{}/12", target.gnu);
        // There is no C compiler for the target, so this is what one would tell the linker.
        let link = [
            format!("--sysroot={root}"),
            format!("--dynamic-linker={libc}/{}", target.loader),
            format!("--rpath={libc}"),
            "--disable-new-dtags".into(),
            format!("-L{libc}"),
            format!("-L{libgcc}"),
            format!("{libc}/Scrt1.o"),
            format!("{libc}/crti.o"),
            format!("{libgcc}/crtbeginS.o"),
            format!("{libgcc}/crtendS.o"),
            format!("{libc}/crtn.o"),
        ];
        let flags = link.map(|arg| format!("\x1f-Clink-arg={arg}")).concat();
        let mut cargo = self.cargo(args, target.rust);
        cargo.env("CARGO_ENCODED_RUSTFLAGS", format!("-Clinker-flavor=ld.lld{flags}"));
        if let Some(emulator) = target.emulator {
            let runner = format!("{root}/usr/bin/{emulator}");
            cargo.arg(format!("--config=target.{}.runner=[{runner:?}]", target.rust));
        }
        Ok(cargo)
    }

    /// Builds the standard `crates` for `target` and adds them to the toolchain, unless it has them.
    pub(super) fn build_library(&self, target: &str, crates: &str) -> Result<()> {
        let home = self.root.join("usr/lib/rustlib").join(target);
        if home.exists() {
            return Ok(());
        }
        eprintln!("building the standard library for {target}");
        let project = tempfile::tempdir_in(&self.root)?;
        let manifest =
            "[package]\nname = \"empty\"\nedition = \"2024\"\n[lib]\npath = \"lib.rs\"\n";
        fs::write(project.path().join("Cargo.toml"), format!("{manifest}[workspace]\n"))?;
        fs::write(project.path().join("lib.rs"), "#![no_std]\n")?;
        let mut build = self.cargo(&format!("build --release -Zbuild-std={crates}"), target);
        build.env("RUSTC_BOOTSTRAP", "1").env("CARGO_PROFILE_RELEASE_OPT_LEVEL", "0");
        oracle::output(build.env("CARGO_TARGET_DIR", project.path()).current_dir(&project))?;

        let built = project.path().join(target).join("release");
        fs::rename(built.join("deps"), built.join("lib"))?;
        Ok(fs::rename(built, home)?)
    }
}

/// Returns the name of the variable that holds one of cargo's settings for `target`.
fn setting(target: &str, name: &str) -> String {
    format!("CARGO_TARGET_{}_{name}", target.to_uppercase().replace('-', "_"))
}

fn download(root: &Path) -> Result<()> {
    let apt = Apt::update()?;
    let compiler = apt.dependency("libstd-rust-web-dev", "libstd-rust-web-")?;
    let mut packages = vec![apt.dependency(&compiler, "libllvm")?, compiler];
    packages.extend(
        ["rustc-web", "rust-web-src", "libstd-rust-web-dev", "qemu-user-static"].map(String::from),
    );
    // LLVM's libraries that a minimal system lacks.
    packages.extend(["libedit2", "libxml2", "libicu72", "libz3-4", "libbsd0"].map(String::from));
    for Linux { debian, .. } in [AARCH64, I686] {
        packages.push(format!("libstd-rust-web-dev:{debian}"));
        let c_library = ["libc6", "libc6-dev", "libgcc-12-dev", "libgcc-s1"];
        packages.extend(c_library.map(|name| format!("{name}-{debian}-cross")));
    }
    apt.unpack(&packages, root)?;
    fs::write(root.join("rustc"), RUSTC)?;
    Ok(fs::set_permissions(root.join("rustc"), fs::Permissions::from_mode(0o755))?)
}

/// Starts the unpacked compiler, which expects to be installed under `/usr`.
const RUSTC: &str = r#"#!/bin/sh
usr=${0%/*}/usr
LD_LIBRARY_PATH=$usr/lib:$usr/lib/x86_64-linux-gnu exec "$usr/bin/rustc" --sysroot "$usr" "$@"
"#;
