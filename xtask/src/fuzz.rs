//! `cargo xtask fuzz`: seeds the targets in `xtask/fuzz` and runs them under AddressSanitizer.

use std::path::Path;
use std::process::{Command, Stdio};
use std::sync::Mutex;
use std::{fs, thread};

use anyhow::{Context, Result, ensure};
use lexopt::prelude::*;

use crate::{report, seeds, tools};

/// Each target, and the longest input that it gets.
pub(crate) const TARGETS: [(&str, usize); 21] = [
    ("payload", 2048),
    ("rdb", 4096),
    ("log", 2048),
    ("manifest", 256),
    ("command", 1024),
    ("client", 1024),
    ("resp", 512),
    ("script", 256),
    ("serde", 2048),
    ("stream", 2048),
    ("field-expiry", 1024),
    ("hyperloglog", 13_000),
    ("store-ops", 600),
    ("dict-ops", 400),
    ("sds-ops", 200),
    ("ziplist", 2048),
    ("listpack", 20_000),
    ("intset", 4096),
    ("zipmap", 1024),
    ("lzf", 2048),
    ("glob", 128),
];

pub(crate) fn run(mut args: lexopt::Parser) -> Result<()> {
    let (mut targets, mut seconds) = (Vec::new(), 300_u64);
    while let Some(arg) = args.next()? {
        match arg {
            Long("seconds") => seconds = args.value()?.parse()?,
            Value(name) => {
                let known = TARGETS.into_iter().find(|(known, _)| name == *known);
                targets.push(known.with_context(|| {
                    format!("the targets are {:?}", TARGETS.map(|(name, _)| name))
                })?);
            }
            _ => return Err(arg.unexpected().into()),
        }
    }
    ensure!(
        tools::has_nightly(),
        "fuzzing needs a nightly toolchain: rustup toolchain install nightly"
    );
    let folder = oracle::target().join("fuzz");
    let mut build = Command::new(tools::install("cargo-fuzz", "0.13.2")?);
    build
        .args([
            "build",
            "--sanitizer",
            "address",
            "--codegen-units",
            "16",
            "--fuzz-dir",
            "xtask/fuzz",
            "--target-dir",
        ])
        .arg(&folder);
    oracle::run(tools::on_nightly(&mut build).current_dir(oracle::root()))?;
    let program = folder.join(tools::host()?).join("release/targets");

    let queue = Mutex::new(if targets.is_empty() { TARGETS.to_vec() } else { targets }.into_iter());
    let next = || queue.lock().ok()?.next();
    let work = || {
        std::iter::from_fn(next)
            .map(|(name, longest)| report(name, fuzz(&program, &folder, name, longest, seconds)))
            .sum::<usize>()
    };
    let failures: usize = thread::scope(|scope| {
        let workers: Vec<_> = (0..thread::available_parallelism().map_or(1, usize::from))
            .map(|_| scope.spawn(work))
            .collect();
        workers.into_iter().map(|worker| worker.join().unwrap_or(1)).sum()
    });
    ensure!(failures == 0, "{failures} targets failed");
    Ok(())
}

fn fuzz(program: &Path, folder: &Path, name: &str, longest: usize, seconds: u64) -> Result<String> {
    let (corpus, log) = (folder.join("corpus").join(name), folder.join(format!("{name}.log")));
    fs::create_dir_all(&corpus)?;
    for (number, seed) in
        seeds::of(name)?.into_iter().filter(|seed| seed.len() <= longest).enumerate()
    {
        fs::write(corpus.join(format!("seed-{number}")), seed)?;
    }
    let mut command = Command::new(program);
    command.env("TARGET", name).arg(&corpus).args([
        "-print_final_stats=1",
        "-timeout=20",
        "-malloc_limit_mb=256",
    ]);
    command.args([
        format!("-max_total_time={seconds}"),
        format!("-max_len={longest}"),
        format!("-artifact_prefix={name}-"),
    ]);
    let status = command
        .current_dir(folder)
        .stdout(Stdio::null())
        .stderr(fs::File::create(&log)?)
        .status()?;
    ensure!(
        status.success(),
        "see {}; replay an input with TARGET={name} {} FILE",
        log.display(),
        program.display()
    );
    let text = String::from_utf8_lossy(&fs::read(log)?).into_owned();
    Ok(text
        .lines()
        .find(|line| line.starts_with("Done "))
        .context("the fuzzer did not finish")?
        .into())
}
