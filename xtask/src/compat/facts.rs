//! The facts about each command, against a server's `COMMAND INFO` and `COMMAND GETKEYS`.

use std::collections::BTreeSet;

use anyhow::{Context, Result, bail, ensure};
use oracle::{Binary, Client, Server};
use robj::command::Command as Facts;
use robj::{Config, Db, Profile, Reply};

use super::generate::Generator;
use super::{Line, skip, wire};

/// Commands from one generator.
const EPISODE: usize = 200;

/// Compares every command's facts, and the keys of `count` generated commands.
pub(super) fn check(binary: &Binary, seed: u64, count: usize) -> Result<String> {
    let (mut server, profile) = (Server::start(binary)?, binary.profile);
    let (mut compared, mut wrong) = (0, Vec::new());
    for name in robj::command::names() {
        let command = Facts::find(&[name]).context("a listed command is not found")?;
        // Redis 6.2 knows nothing about subcommands.
        let subcommands = command.subcommands().iter().filter(|_| profile != Profile::Redis62);
        for command in [command].into_iter().chain(subcommands) {
            if !lacks(profile, command, *command.arity().start()) {
                wrong.extend(compare_info(&mut server.client, profile, command)?);
                compared += 1;
            }
        }
    }
    ensure!(wrong.is_empty(), "{}", wrong.join("\n"));
    let (requests, kinds) = compare_keys(&mut server.client, profile, seed, count)?;
    Ok(format!(
        "the facts of {compared} commands agree, and the keys of {requests} requests of {kinds} kinds"
    ))
}

/// Whether the server lacks `command` with this many words.
fn lacks(profile: Profile, command: &Facts, words: usize) -> bool {
    let mut argv: Vec<Vec<u8>> = command.name().split('|').map(Vec::from).collect();
    argv.resize(words, b"0".to_vec());
    skip::server_lacks(profile, &Line::new(&argv))
}

/// Returns the difference in words, if there is one.
fn compare_info(client: &mut Client, profile: Profile, command: &Facts) -> Result<Option<String>> {
    let name = command.name();
    let reply = client.expect(&["COMMAND", "INFO", name])?;
    let Reply::Array(all) = &reply else { bail!("COMMAND INFO replied {reply:?}") };
    let [Reply::Array(info)] = &all[..] else { bail!("the server does not know {name}") };
    let [_, Reply::Int(arity), Reply::Array(flags), ..] = &info[..] else {
        bail!("COMMAND INFO replied {reply:?}")
    };
    let has = |flag: &'static str| flags.contains(&Reply::Status(flag.into()));
    // Redis 6.2 leaves it to `PFDEBUG` itself to refuse more arguments.
    let arity = &if name == "pfdebug" { arity.abs() } else { *arity };
    let theirs = (*arity, has("write"), has("denyoom"));

    // A server gives the exact number of words, or else the least number, negated.
    let (least, most) = command.arity().into_inner();
    let is_exact = least == most || (*arity > 0 && lacks(profile, command, least + 1));
    let arity = if is_exact { least as i64 } else { -(least as i64) };
    // Redis 6.2 gives a command the flags of all its subcommands.
    let merged = command.subcommands().iter().filter(|_| profile == Profile::Redis62);
    let has_flag = |flag: fn(&Facts) -> bool| flag(command) || merged.clone().any(flag);
    let ours = (arity, has_flag(Facts::writes), has_flag(Facts::may_grow));
    let words = || format!("{name}: (arity, write, denyoom) is {ours:?}, on the server {theirs:?}");
    Ok((ours != theirs).then(words))
}

/// Whether some servers list other keys than the command uses: none for `PFMERGE` with no source,
/// and for `GEORADIUS` a destination that a later one overrides.
fn server_misses_keys(line: &Line<'_>) -> bool {
    let stores =
        (0..line.args.len()).filter(|&at| line.is(at, "store") || line.is(at, "storedist"));
    (line.name == "pfmerge" && line.args.len() == 1)
        || (line.name.starts_with("georadius") && stores.count() > 1)
}

/// Returns how many requests were compared, and how many kinds of command they were.
fn compare_keys(
    client: &mut Client,
    profile: Profile,
    seed: u64,
    count: usize,
) -> Result<(usize, usize)> {
    let (mut requests, mut kinds) = (0, BTreeSet::new());
    for seed in (seed..).take(count.div_ceil(EPISODE)) {
        let (mut db, mut generator) = (Db::with_config(Config::new(profile)), Generator::new(seed));
        for _ in 0..EPISODE {
            let argv = generator.command(&mut db);
            let line = Line::new(&argv);
            if skip::server_lacks(profile, &line) || skip::has_no_single_answer(&mut db, &line) {
                continue;
            }
            let Some(command) = Facts::find(&argv).filter(|_| !server_misses_keys(&line)) else {
                continue;
            };
            let mut ours: Vec<_> =
                command.key_positions(&argv).map(|at| Reply::Bulk(argv[at][..].into())).collect();
            // Servers differ in what they make of a malformed request.
            if matches!(db.execute(&argv), Reply::Error(_)) {
                continue;
            }
            let getkeys = [&[b"COMMAND".to_vec(), b"GETKEYS".to_vec()], &argv[..]].concat();
            let mut theirs = match client.call(&getkeys)? {
                Reply::Array(keys) => keys,
                _ => Vec::new(),
            };
            // Redis 6.2 lists a destination last.
            if profile == Profile::Redis62 {
                ours.sort();
                theirs.sort();
            }
            ensure!(
                ours == theirs,
                "the keys of {} are {ours:?}, on the server {theirs:?}",
                wire::as_line(&argv)
            );
            requests += 1;
            kinds.insert(command.name());
        }
    }
    Ok((requests, kinds.len()))
}
