//! `cargo xtask compat`: robj against the real servers.

mod batches;
mod commands;
mod facts;
mod families;
mod features;
mod files;
pub(crate) mod generate;
mod library;
mod listing;
mod logs;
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
use robj::{Encoding, Reply, Type};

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
    let mut checks = Vec::new();
    while let Some(arg) = args.next()? {
        match arg {
            Long("commands") => count = args.value()?.parse()?,
            Long("check") => checks.push(check_named(args.value()?.string()?)?),
            Long("seed") => seed = args.value()?.parse()?,
            Long("corpus") => corpus = Some(PathBuf::from(args.value()?)),
            Long("profile") => wanted.only(&args.value()?.string()?)?,
            Long("server") => wanted.use_path(&args.value()?.string()?)?,
            _ => return Err(arg.unexpected().into()),
        }
    }
    let plan = Plan { binaries: wanted.fetch()?, checks, seed, count };
    let binaries = &plan.binaries;
    let failures = match corpus {
        Some(folder) => {
            let others = FAMILIES.iter().filter_map(|family| family.corpus(&folder, binaries));
            let results = [files::corpus(&folder, binaries)].into_iter().chain(others);
            results.map(|result| report("corpus", result)).sum::<usize>()
        }
        None => thread::scope(|scope| {
            let checks: Vec<_> =
                binaries.iter().map(|binary| scope.spawn(|| check(binary, &plan))).collect();
            checks.into_iter().map(|check| check.join().unwrap_or(1)).sum()
        }),
    };
    ensure!(failures == 0, "{failures} checks failed");
    Ok(())
}

/// What the command line asked for.
struct Plan {
    binaries: Vec<Binary>,
    /// The names of the checks to run, or none for all of them.
    checks: Vec<String>,
    seed: u64,
    count: usize,
}

type Check = fn(&Binary, &Plan) -> Vec<Result<String>>;

/// The checks that start from one server, under their names for `--check`.
const CHECKS: &[(&str, Check)] = &[
    ("families", |binary, plan| {
        FAMILIES.iter().flat_map(|family| family.checks(binary, &plan.binaries)).collect()
    }),
    ("files", |binary, plan| {
        vec![
            files::migrations(binary, &plan.binaries),
            features::migrations(binary, &plan.binaries),
        ]
    }),
    ("logs", |binary, plan| vec![logs::check(binary, plan.seed, plan.count / 5)]),
    ("listing", |binary, _| vec![listing::check(binary)]),
    ("facts", |binary, plan| vec![facts::check(binary, plan.seed, plan.count / 5)]),
    ("library", |binary, _| vec![library::check(binary)]),
    ("transactions", |binary, plan| vec![transactions::run(binary, plan.seed, plan.count / 2)]),
    ("commands", |binary, plan| vec![commands::run(binary, plan.seed, plan.count)]),
];

fn check_named(name: String) -> Result<String> {
    let names = Vec::from_iter(CHECKS.iter().map(|(name, _)| *name));
    ensure!(names.contains(&&*name), "--check takes one of {}", names.join(", "));
    Ok(name)
}

/// Runs the checks that start from `binary`, and returns how many failed.
fn check(binary: &Binary, plan: &Plan) -> usize {
    let is_wanted = |name| plan.checks.is_empty() || plan.checks.iter().any(|each| each == name);
    let wanted = CHECKS.iter().filter(|(name, _)| is_wanted(*name));
    let results = wanted.flat_map(|(_, check)| check(binary, plan));
    results.map(|result| report(binary.profile.name(), result)).sum()
}
