//! `cargo xtask docs`: the book and the API reference, as one site.

use std::fs;
use std::process::Command;

use anyhow::Result;
use lexopt::prelude::*;

use crate::{LIBRARIES, cargo, links, package_args, serve, tools};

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
    // crates go first. `packed` is left out, since no public item names it.
    _ = fs::remove_dir_all(build.join("doc"));
    let nightly = tools::has_nightly();
    for name in LIBRARIES {
        let mut doc = cargo("doc --quiet --no-deps --lib");
        doc.arg("--all-features").args(package_args([name])).arg("--target-dir").arg(&build);
        if nightly {
            // As on docs.rs, each item gets a badge for the feature that it needs.
            tools::on_nightly(&mut doc).env("RUSTDOCFLAGS", "--deny warnings --cfg docsrs");
        } else {
            doc.env("RUSTDOCFLAGS", "--deny warnings");
        }
        oracle::run(&mut doc)?;
    }
    fs::rename(build.join("doc"), site.join("api"))?;
    let redirect = r#"<!DOCTYPE html><meta http-equiv="refresh" content="0; url=robj/index.html"><a href="robj/index.html">robj</a>"#;
    fs::write(site.join("api/index.html"), redirect)?;

    println!("{} links are sound; the site is in {}", links::check(&site)?, site.display());
    if serves { serve::folder(&site, port) } else { Ok(()) }
}
