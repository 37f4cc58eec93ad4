//! `cargo xtask compat`: robj against the four real servers.

mod batches;
mod commands;
mod facts;
mod families;
mod files;
pub(crate) mod generate;
mod library;
mod listing;
mod pair;
mod replies;
mod route;
mod skip;
mod templates;
mod transactions;
pub(crate) mod wire;

use std::collections::BTreeSet;
use std::path::PathBuf;
use std::thread;

use anyhow::{Result, ensure};
use lexopt::prelude::*;
use oracle::Binary;
use robj::{Encoding, Profile, Reply, Type};

use self::families::FAMILIES;
use crate::dataset::Command;
use crate::report;
use crate::servers::Wanted;

/// A command with its name in lower case.
struct Line<'a> {
    name: String,
    args: &'a [Vec<u8>],
}

impl<'a> Line<'a> {
    fn new(command: &'a [Vec<u8>]) -> Self {
        Self { name: String::from_utf8_lossy(&command[0]).to_lowercase(), args: &command[1..] }
    }

    fn is(&self, index: usize, word: &str) -> bool {
        self.args.get(index).is_some_and(|arg| arg.eq_ignore_ascii_case(word.as_bytes()))
    }

    fn has(&self, word: &str) -> bool {
        (0..self.args.len()).any(|index| self.is(index, word))
    }
}

/// What a run has covered.
#[derive(Default)]
struct Tally {
    commands: usize,
    in_resp3: usize,
    succeeded: BTreeSet<String>,
    encodings: BTreeSet<(Type, Encoding)>,
    identical_payloads: usize,
    realigned: usize,
}

impl Tally {
    fn note(&mut self, name: &str, reply: &Reply) {
        self.commands += 1;
        if !matches!(reply, Reply::Error(_)) && !self.succeeded.contains(name) {
            self.succeeded.insert(name.into());
        }
    }
}

pub(crate) fn run(mut args: lexopt::Parser) -> Result<()> {
    let (mut wanted, mut count, mut seed, mut corpus) = (Wanted::default(), 100_000, 1, None);
    while let Some(arg) = args.next()? {
        match arg {
            Long("commands") => count = args.value()?.parse()?,
            Long("seed") => seed = args.value()?.parse()?,
            Long("corpus") => corpus = Some(PathBuf::from(args.value()?)),
            Long("profile") => wanted.only(&args.value()?.string()?)?,
            Long("server") => wanted.use_path(&args.value()?.string()?)?,
            _ => return Err(arg.unexpected().into()),
        }
    }
    let binaries = wanted.fetch()?;
    let failures = match corpus {
        Some(folder) => {
            let others = FAMILIES.iter().filter_map(|family| family.corpus(&folder, &binaries));
            let results = [files::corpus(&folder, &binaries)].into_iter().chain(others);
            results.map(|result| report("corpus", result)).sum::<usize>()
        }
        None => thread::scope(|scope| {
            let checks: Vec<_> = binaries
                .iter()
                .map(|binary| scope.spawn(|| check(binary, &binaries, seed, count)))
                .collect();
            checks.into_iter().map(|check| check.join().unwrap_or(1)).sum()
        }),
    };
    ensure!(failures == 0, "{failures} checks failed");
    Ok(())
}

/// Runs every check that starts from `binary`, and returns how many failed.
fn check(binary: &Binary, all: &[Binary], seed: u64, count: usize) -> usize {
    let name = binary.profile.name();
    let has_field_expiry =
        |binary: &&Binary| matches!(binary.profile, Profile::Redis82 | Profile::Valkey91);
    let targets = all.iter().filter(has_field_expiry).filter(|_| has_field_expiry(&binary));
    let opaque: usize =
        targets.map(|target| report(name, files::opaque_values(binary, target))).sum();
    let checks = FAMILIES.iter().flat_map(|family| family.checks(binary, all));
    opaque
        + checks.map(|result| report(name, result)).sum::<usize>()
        + report(name, files::migrations(binary, all))
        + report(name, listing::check(binary))
        + report(name, facts::check(binary, seed, count / 5))
        + report(name, library::check(binary))
        + report(name, transactions::run(binary, seed, count / 2))
        + report(name, commands::run(binary, seed, count))
}
