//! A server's own append-only log, replayed by robj.

use std::collections::BTreeMap;
use std::thread;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, bail, ensure};
use oracle::{Binary, Client, Server};
use robj::dump::Cause;
use robj::rdb::LoadOptions;
use robj::{Config, Db, Profile, Reply};

use super::files::{digest, reopen_with};
use super::generate::{DATABASES, Generator};
use super::{Line, replies, skip};
use crate::dataset::has_field_expiry;

/// Commands before the rewrite, and as many after it.
const HALF: usize = 750;

/// Runs episodes until `count` commands have been sent, with and without a preamble by turns.
pub(super) fn check(binary: &Binary, first_seed: u64, count: usize) -> Result<String> {
    let (episodes, mut tally) = (count.div_ceil(2 * HALF).max(2), Tally::default());
    for seed in (first_seed..).take(episodes) {
        episode(binary, seed, &mut tally).with_context(|| format!("the log of --seed {seed}"))?;
    }
    let Tally { commands, keys, lossy, faulty } = tally;
    ensure!(commands > 0 && keys > 0 && lossy + faulty < episodes, "the logs prove nothing");
    Ok(format!(
        "{episodes} logs of {commands} commands load to its {keys} keys; {lossy} of them differ from its memory even when it loads them itself, and {faulty} stop at a command that it refuses too"
    ))
}

#[derive(Default)]
struct Tally {
    commands: u64,
    keys: usize,
    /// The logs that do not bring the server itself back to what it held.
    lossy: usize,
    /// The logs with a command that the server itself refuses.
    faulty: usize,
}

fn episode(binary: &Binary, seed: u64, tally: &mut Tally) -> Result<()> {
    let (profile, preamble) = (binary.profile, if seed.is_multiple_of(2) { "yes" } else { "no" });
    let options =
        ["--appendonly", "yes", "--appendfsync", "no", "--aof-use-rdb-preamble", preamble];
    let mut server = Server::start_with(binary, None, &options)?;
    // The generator draws its arguments from what this keyspace holds.
    let (mut model, mut generator) = (Db::with_config(Config::new(profile)), Generator::new(seed));
    for index in 0..2 * HALF {
        if index == HALF {
            rewrite(&mut server.client)?;
        }
        let command = generator.command(&mut model);
        let line = Line::new(&command);
        // A log does not record settings.
        if line.name != "config"
            && !skip::server_lacks(profile, &line)
            && !skip::has_no_single_answer(&mut model, &line)
        {
            model.execute(&command);
            server.client.call(&command)?;
        }
    }
    let held = digest(&mut server.client)?;

    let name = if profile == Profile::Redis62 { "appendonly.aof" } else { "appendonlydir" };
    let mut db = Db::with_config(Config::new(profile));
    let loaded = db.load_log(server.folder().join(name), LoadOptions::default());
    server.client.expect(&["DEBUG", "LOADAOF"])?;
    if let Err(error) = &loaded
        && let Cause::Command { name, .. } = error.cause()
        && has_refused(&server, name)?
    {
        tally.faulty += 1;
        return Ok(());
    }
    let loaded = loaded?;
    ensure!(loaded.cut.is_none(), "a whole log was taken as cut: {:?}", loaded.cut);
    db.check_invariants();

    tally.commands += loaded.commands;
    tally.lossy += usize::from(digest(&mut server.client)? != held);
    // Packing a sorted set on the way would turn a score of -0 into 0.
    let mut ours = reopen_with(&db, binary, &["--zset-max-ziplist-entries", "0"])?;
    tally.keys += compare(&mut ours.client, &mut server.client, profile)?;
    Ok(())
}

/// Whether `server` has answered the command `name` of its own log with an error.
fn has_refused(server: &Server, name: &[u8]) -> Result<bool> {
    let ending = format!("the command '{}'", String::from_utf8_lossy(name).to_lowercase());
    let is_refusal = |line: &str| line.contains("AOF-loading-client") && line.ends_with(&ending);
    Ok(server.log()?.lines().any(is_refusal))
}

fn rewrite(client: &mut Client) -> Result<()> {
    client.expect(&["BGREWRITEAOF"])?;
    let deadline = Instant::now() + Duration::from_secs(60);
    while Instant::now() < deadline {
        let info = client.text(&["INFO", "persistence"])?;
        if info.contains("aof_rewrite_in_progress:0") && info.contains("aof_rewrite_scheduled:0") {
            ensure!(info.contains("aof_last_bgrewrite_status:ok"), "the rewrite failed");
            return Ok(());
        }
        thread::sleep(Duration::from_millis(20));
    }
    bail!("the rewrite did not end")
}

/// Compares two servers, so that none of our code is the judge. Returns the number of keys.
fn compare(ours: &mut Client, theirs: &mut Client, profile: Profile) -> Result<usize> {
    let mut count = 0;
    for number in DATABASES {
        let (found, wanted) =
            (describe(ours, number, profile)?, describe(theirs, number, profile)?);
        ensure!(
            found.keys().eq(wanted.keys()),
            "robj has {:?}, the server {:?}",
            found.keys(),
            wanted.keys()
        );
        for ((key, found), wanted) in found.iter().zip(wanted.values()) {
            let agree =
                found.facts == wanted.facts && replies::close_in_time(found.ttl, wanted.ttl, 1);
            ensure!(agree, "{key:?} in database {number}:\nrobj   {found:?}\nserver {wanted:?}");
        }
        count += found.len();
    }
    ensure!(digest(ours)? == digest(theirs)?, "the digests differ");
    Ok(count)
}

#[derive(Debug)]
struct Description {
    facts: Vec<Reply>,
    ttl: i64,
}

fn items(client: &mut Client, argv: &[&[u8]]) -> Result<Vec<Reply>> {
    match client.expect(argv)? {
        Reply::Array(items) => Ok(items),
        other => bail!("expected an array, got {other:?}"),
    }
}

fn describe(
    client: &mut Client,
    number: &str,
    profile: Profile,
) -> Result<BTreeMap<Reply, Description>> {
    client.expect(&["SELECT", number])?;
    let mut keys = BTreeMap::new();
    for name in items(client, &[b"KEYS", b"*"])? {
        let Reply::Bulk(key) = &name else { bail!("a key is {name:?}") };
        let mut facts = items(client, &[b"DEBUG", b"DIGEST-VALUE", key])?;
        if profile != Profile::Redis62 {
            facts.push(client.expect(&[b"PEXPIRETIME", &key[..]])?);
        }
        match &*client.text(&[b"TYPE", &key[..]])? {
            "hash" if has_field_expiry(profile) => facts.extend(field_times(client, key)?),
            "stream" => facts.extend(stream_state(client, key, profile)?),
            _ => {}
        }
        let ttl = client.text(&[b"PTTL", &key[..]])?.parse()?;
        keys.insert(name, Description { facts, ttl });
    }
    Ok(keys)
}

fn field_times(client: &mut Client, key: &[u8]) -> Result<Vec<Reply>> {
    let mut fields = items(client, &[b"HKEYS", key])?;
    fields.sort();
    let time = |field: &Reply| match field {
        Reply::Bulk(field) => client.expect(&[b"HPEXPIRETIME", key, b"FIELDS", b"1", field]),
        other => bail!("a field is {other:?}"),
    };
    fields.iter().map(time).collect()
}

/// All of a stream but its entries, which its digest covers; the size of its radix tree; and the
/// times at which its consumers were seen, which are those of the replay.
fn stream_state(client: &mut Client, key: &[u8], profile: Profile) -> Result<Vec<Reply>> {
    const LEFT_OUT: [&str; 4] = ["entries", "radix-tree-nodes", "seen-time", "active-time"];
    fn flatten(items: Vec<Reply>, flat: &mut Vec<Reply>) {
        let mut items = items.into_iter();
        while let Some(item) = items.next() {
            match item {
                Reply::Array(inner) => flatten(inner, flat),
                Reply::Bulk(name) if LEFT_OUT.iter().any(|word| name == *word) => _ = items.next(),
                single => flat.push(single),
            }
        }
    }
    let mut flat = Vec::new();
    flatten(items(client, &[b"XINFO", b"STREAM", key, b"FULL", b"COUNT", b"0"])?, &mut flat);
    if profile == Profile::Redis810 {
        cap_entries_read(&mut flat);
    }
    Ok(flat)
}

/// Redis 8.10 can hold a group that has read more entries than were added, but refuses a file with one.
/// So robj's file has the lower count, and neither side's lag can be compared.
fn cap_entries_read(state: &mut [Reply]) {
    let is = |item: &Reply, word: &str| matches!(item, Reply::Bulk(name) if name == word);
    let Some(at) = state.iter().position(|item| is(item, "entries-added")) else { return };
    let Reply::Int(added) = state[at + 1] else { return };
    for at in 0..state.len() {
        if let [name, Reply::Int(read), _, lag, ..] = &mut state[at..]
            && is(name, "entries-read")
            && *read >= added
        {
            (*read, *lag) = (added, Reply::Nil);
        }
    }
}
