//! The differential run of random commands.

use std::collections::{BTreeMap, BTreeSet};
use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};
use oracle::Binary;
use robj::{Encoding, Profile, Type};

use super::families::FAMILIES;
use super::generate::Generator;
use super::pair::{Mismatch, Pair};
use super::route::Route;
use super::{Command, Line, batches, skip, wire};

/// Commands between two fresh starts.
const EPISODE: usize = 1500;

/// A run reports one mismatch for each command, and stops after this many.
const MOST_REPORTED: usize = 8;

/// A failing script is shrunk for at most this long.
const MOST_SHRINKING: Duration = Duration::from_secs(15);

/// Runs episodes from `first_seed` on until `count` commands have been compared.
pub(super) fn run(binary: &Binary, first_seed: u64, count: usize) -> Result<String> {
    let (mut pair, mut seed) = (Pair::start(binary)?, first_seed);
    let mut failures = BTreeMap::new();
    while pair.tally.commands < count && failures.len() < MOST_REPORTED {
        let mut generator = Generator::new(seed);
        let mut script = generator.settings();
        pair.route = Route::of_episode(seed);
        let mut mismatch = replay(&mut pair, &script)?;
        while mismatch.is_none() && script.len() < EPISODE {
            script.push(generator.command(&mut pair.db));
            let last = &script[script.len() - 1];
            mismatch = pair
                .step(last)
                .with_context(|| format!("with --seed {seed}, at {}", wire::as_line(last)))?;
        }
        if mismatch.is_none() {
            mismatch = pair.compare_everything()?;
            batches::check(binary.profile, &script, seed)?;
        }
        if mismatch.is_none() {
            // Flushes are rare among the generated commands, since they undo the others' work.
            script.push(vec![if seed % 2 == 0 { "flushall" } else { "flushdb" }.into()]);
            mismatch = pair.step(&script[script.len() - 1])?;
        }
        let culprit = Line::new(&script[script.len() - 1]).name;
        if let Some(mismatch) = mismatch.filter(|_| !failures.contains_key(&culprit)) {
            let (script, mismatch) = shrink(&mut pair, script, mismatch)?;
            let script: String =
                script.iter().map(|command| format!("  {}\n", wire::as_line(command))).collect();
            failures.insert(
                culprit,
                format!(
                    "\nmismatch with --seed {seed} by {:?}, after:\n{script}{mismatch}",
                    pair.route
                ),
            );
        }
        seed += 1;
    }
    ensure!(failures.is_empty(), "{}", failures.into_values().collect::<String>());
    check_coverage(binary.profile, &pair)?;
    let tally = &pair.tally;
    Ok(format!(
        "{} commands of {} kinds agree, {} of them in RESP3; {} payloads identical; {} keys realigned after an allowed difference",
        tally.commands,
        tally.succeeded.len(),
        tally.in_resp3,
        tally.identical_payloads,
        tally.realigned,
    ))
}

fn replay(pair: &mut Pair, script: &[Command]) -> Result<Option<Mismatch>> {
    pair.reset()?;
    script.iter().find_map(|command| pair.step(command).transpose()).transpose()
}

/// Drops ever smaller runs of commands for as long as a mismatch remains. The first, which turns
/// compression off, always stays.
fn shrink(
    pair: &mut Pair,
    mut script: Vec<Command>,
    mut mismatch: Mismatch,
) -> Result<(Vec<Command>, Mismatch)> {
    let mut run = script.len() / 2;
    let deadline = Instant::now() + MOST_SHRINKING;
    while run > 0 {
        let mut start = 1;
        while start < script.len() && Instant::now() < deadline {
            let shorter = [&script[..start], &script[script.len().min(start + run)..]].concat();
            match replay(pair, &shorter)? {
                Some(found) => (script, mismatch) = (shorter, found),
                None => start += run,
            }
        }
        run /= 2;
    }
    Ok((script, mismatch))
}

/// Fails unless every command that the server has succeeded, and every encoding was seen.
fn check_coverage(profile: Profile, pair: &Pair) -> Result<()> {
    let on_server =
        |name: &&str| !skip::server_lacks(profile, &Line::new(&[name.as_bytes().to_vec()]));
    let missed: Vec<_> = robj::command::names()
        .filter(on_server)
        // It takes a server a second, so its family runs it just once.
        .filter(|&name| name != "pfselftest")
        .filter(|&name| !pair.tally.succeeded.contains(name))
        .collect();
    ensure!(missed.is_empty(), "the run was too short to cover {missed:?}");

    use Encoding::*;
    let packed = if profile == Profile::Redis62 { Ziplist } else { Listpack };
    let mut expected = BTreeSet::from([
        (Type::Str, Int),
        (Type::Str, Embstr),
        (Type::Str, Raw),
        (Type::List, Quicklist),
    ]);
    expected.extend([
        (Type::Set, Intset),
        (Type::Set, Hashtable),
        (Type::Hash, packed),
        (Type::Hash, Hashtable),
    ]);
    expected.extend([(Type::ZSet, packed), (Type::ZSet, Skiplist)]);
    if !matches!(profile, Profile::Redis62 | Profile::Redis70) {
        expected.extend([(Type::List, Listpack), (Type::Set, Listpack)]);
    }
    expected.extend(FAMILIES.iter().flat_map(|family| family.encodings(profile)));
    ensure!(pair.tally.encodings == expected, "the run saw only {:?}", pair.tally.encodings);
    Ok(())
}
