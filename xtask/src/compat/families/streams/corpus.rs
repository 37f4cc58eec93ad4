//! The streams in a folder of RDB files: reading them, editing them, and saving them for each server.

use std::path::Path;

use anyhow::{Context, Result, ensure};
use oracle::{Binary, Client, Server};
use robj::rdb::SaveOptions;
use robj::{Config, Db, OpaqueKind, Stream, Type};
use testkit::script;

use super::checks::{on_both, uncompressed};

const EDITS: &str = "xadd KEY 4000000000000-0 added later\nxgroup create KEY fresh 0
    xtrim KEY minid 1\nxadd KEY * added again\nxdel KEY 4000000000000-0";

/// The database and name of each stream.
fn stream_keys(db: &mut Db) -> Result<Vec<(u32, Vec<u8>)>> {
    let mut keys = Vec::new();
    for number in Vec::from_iter(db.databases()) {
        db.select(number)?;
        let streams = db.iter().filter(|(_, object)| object.type_of() == Type::Stream);
        keys.extend(streams.map(|(key, _)| (number, key.to_vec())));
    }
    Ok(keys)
}

fn run_on(
    db: &mut Db,
    client: &mut Client,
    (number, key): &(u32, Vec<u8>),
    lines: &str,
) -> Result<()> {
    on_both(db, client, &["SELECT", &number.to_string()])?;
    for line in script::lines(lines) {
        let fill = |word: Vec<u8>| if word == b"KEY" { key.clone() } else { word };
        on_both(db, client, &Vec::from_iter(script::parse(line).into_iter().map(fill)))?;
    }
    Ok(())
}

fn compare(db: &mut Db, client: &mut Client, key: &(u32, Vec<u8>)) -> Result<()> {
    let reads =
        "dump KEY\nxlen KEY\nxrange KEY - +\nxrevrange KEY + -\nxinfo stream KEY full count 0";
    run_on(db, client, key, reads)
}

pub(super) fn check(folder: &Path, binaries: &[Binary]) -> Result<String> {
    let (mut files, mut keys) = (0, 0);
    for path in oracle::files_under(folder)? {
        if path.extension().is_some_and(|extension| extension == "rdb") {
            let found = check_file(&path, binaries).with_context(|| path.display().to_string())?;
            (files, keys) = (files + usize::from(found > 0), keys + found);
        }
    }
    Ok(format!(
        "{keys} streams in {files} files read as on the server, take edits, and arrive in {} servers",
        binaries.len()
    ))
}

/// Returns the number of streams in the file.
fn check_file(path: &Path, binaries: &[Binary]) -> Result<usize> {
    let profile = crate::compat::files::judge(path)?;
    let mut loaded = Db::with_config(Config::new(profile));
    loaded.load(path)?;
    let keys = stream_keys(&mut loaded)?;
    if keys.is_empty() {
        return Ok(0);
    }
    let judge = binaries.iter().find(|binary| binary.profile == profile);
    let mut server =
        Server::start_with(judge.with_context(|| format!("it needs {profile}"))?, Some(path), &[])?;
    let (mut edited, client) = (loaded.clone(), &mut server.client);
    uncompressed(&mut edited, client)?;
    for key in &keys {
        compare(&mut edited, client, key)?;
        run_on(&mut edited, client, key, EDITS)?;
        compare(&mut edited, client, key)?;
    }
    edited.check_invariants();
    for target in binaries {
        for db in [&loaded, &edited] {
            arrives(db, target).with_context(|| format!("for {}", target.profile))?;
        }
    }
    Ok(keys.len())
}

/// Saves `db` for `target`, and checks that its server then has each stream's entries and groups.
pub(super) fn arrives(db: &Db, target: &Binary) -> Result<()> {
    let folder = tempfile::tempdir()?;
    let path = folder.path().join("saved.rdb");
    let saved =
        db.save(&path, SaveOptions::default().profile(target.profile).drop_unsupported())?;
    ensure!(
        saved.dropped.iter().all(|what| what.kind != OpaqueKind::Stream),
        "a stream was dropped"
    );

    let mut server = Server::start_with(target, Some(&path), &[])?;
    let (mut before, mut after) = (db.clone(), Db::with_config(Config::new(target.profile)));
    after.load(&path)?;
    uncompressed(&mut after, &mut server.client)?;
    for key in stream_keys(&mut before)? {
        // The server agrees with our reading of the file, and that with what was saved.
        compare(&mut after, &mut server.client, &key)?;
        // No removal has touched the server's radix tree, so even its size must agree.
        on_both(&mut after, &mut server.client, &[&b"XINFO"[..], b"STREAM", &key.1])?;
        before.select(key.0)?;
        let streams = before.get_as::<Stream>(&key.1)?.zip(after.get_as::<Stream>(&key.1)?);
        let is_whole = streams.is_some_and(|(before, after)| holds_the_same(before, after));
        ensure!(is_whole, "{} has changed", key.1.escape_ascii());
    }
    Ok(())
}

/// Whether two streams agree in what every layout has.
fn holds_the_same(a: &Stream, b: &Stream) -> bool {
    let groups = |stream: &Stream| {
        Vec::from_iter(stream.groups().map(|(name, group)| {
            // For an older server, released entries go to a new consumer with no name.
            let old = group.consumers().filter(|it| !it.name().is_empty() || it.seen_at().0 != 0);
            let consumers = Vec::from_iter(old.map(|it| (it.name(), it.seen_at())));
            let pending = Vec::from_iter(
                group.pending(..).map(|it| (it.id, it.consumer, it.delivered_at, it.deliveries)),
            );
            format!("{name:?} {} {consumers:?} {pending:?}", group.last_delivered_id())
        }))
    };
    a.iter().eq(b) && a.last_id() == b.last_id() && groups(a) == groups(b)
}
