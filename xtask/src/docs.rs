//! `cargo xtask docs`: the book and the API reference, as one site.

use std::fs;
use std::process::Command;

use anyhow::Result;
use lexopt::prelude::*;

use crate::{CRATES, cargo, links, package_name, serve, tools};

pub(crate) fn run(mut args: lexopt::Parser) -> Result<()> {
    let (mut serves, mut port) = (false, 3000);
    while let Some(arg) = args.next()? {
        match arg {
            Long("serve") => serves = true,
            Long("port") => port = args.value()?.parse()?,
            _ => return Err(arg.unexpected().into()),
        }
    }
    let (site, build) = (oracle::target().join("site"), oracle::target().join("rustdoc"));
    oracle::run(
        Command::new(tools::install("mdbook", "0.5.4")?)
            .arg("build")
            .arg(oracle::root().join("docs")),
    )?;

    // Rustdoc links to another crate only if that one has been documented already, so the lower
    // crates go first.
    _ = fs::remove_dir_all(build.join("doc"));
    for name in CRATES {
        let mut doc =
            cargo(&format!("doc --quiet --no-deps --lib --package {}", package_name(name)));
        oracle::run(doc.arg("--target-dir").arg(&build).env("RUSTDOCFLAGS", "--deny warnings"))?;
    }
    fs::rename(build.join("doc"), site.join("api"))?;
    let redirect = r#"<!DOCTYPE html><meta http-equiv="refresh" content="0; url=robj/index.html"><a href="robj/index.html">robj</a>"#;
    fs::write(site.join("api/index.html"), redirect)?;

    println!("{} links are sound; the site is in {}", links::check(&site)?, site.display());
    if serves { serve::folder(&site, port) } else { Ok(()) }
}
