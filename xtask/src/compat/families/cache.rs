//! The memory limit, the hints about a key's use, and snapshots.
//!
//! Which keys are evicted depends on chance and on each side's own use of memory. So these are
//! scripts whose replies do not, rather than templates for the random commands.

use anyhow::{Result, ensure};
use oracle::{Binary, Server};
use robj::rdb::SaveOptions;
use robj::{Config, Db, Profile, Reply};

use super::Family;
use crate::dataset;

pub(super) struct Cache;

impl Family for Cache {
    fn templates(&self) -> &'static [(usize, &'static str)] {
        &[]
    }

    fn checks(&self, binary: &Binary, _: &[Binary]) -> Vec<Result<String>> {
        vec![script(binary), hints(binary), snapshot(binary)]
    }
}

/// With a factor of 0 every use is counted, and with no decay the time does not matter.
const SCRIPT: &str = "
    config get maxmemory; config get maxmemory-policy; config get maxmemory-samples; config get lfu-log-factor
    config get maxmemory-eviction-tenacity; config get lfu-decay-time; config get databases
    config set databases 4; config set maxmemory lots; config set maxmemory-policy newest
    config set maxmemory-samples 0; config set maxmemory-eviction-tenacity 101; config set lfu-log-factor -1
    config set maxmemory 2gb; config get maxmemory; config set maxmemory 0
    set a v; object freq a; object freq none; object idletime none
    config set lfu-log-factor 0; config set lfu-decay-time 0; config set maxmemory-policy ALLKEYS-LFU
    config get maxmemory-policy; del a; set a v; object idletime a; object freq a
    get a; object freq a; append a w; object freq a; touch a; object freq a; strlen a; object freq a
    exists a; type a; ttl a; object encoding a; object refcount a; object freq a
    expire a 1000; object freq a; rename a b; object freq b
    hset h f v; object freq h; hset h g v; hget h f; object freq h
    set e v; get e; set e w; object freq e; hget h f; rename e h; object freq h; get h; rename h h
    object freq h; renamenx h e; object freq e; get e; copy e f; object freq e; object freq f
    get f; copy e f replace; object freq f; get f; move f 1; select 1; object freq f; del f; select 0
    sadd s m; sadd s n; sunionstore e s; object freq e; object freq s; del e s; hset h f v g v
    config set maxmemory-policy noeviction; config set maxmemory 1
    set c v; hset h i v; incr n; set c; get b; hdel h g; persist b; rename b c; dbsize
    config set maxmemory-policy volatile-random; set d v; dbsize; expire c 1000; set d v; dbsize
    config set maxmemory-policy allkeys-lru; set d v; dbsize; config set maxmemory 0; set d v";

fn script(binary: &Binary) -> Result<String> {
    let (mut server, mut db) =
        (Server::start(binary)?, Db::with_config(Config::new(binary.profile)));
    let lines = Vec::from_iter(SCRIPT.split([';', '\n']).filter(|line| !line.is_empty()));
    let mut differences = Vec::new();
    for line in &lines {
        let argv = Vec::from_iter(line.split_whitespace());
        let (ours, theirs) = (db.execute(&argv), server.client.call(&argv)?);
        // Every profile has the words of Redis 8.2, so the others need only have the same code.
        let same = match (&ours, &theirs) {
            (Reply::Error(a), Reply::Error(b)) if binary.profile != Profile::Redis82 => {
                a.split(' ').next() == b.split(' ').next()
            }
            _ => ours == theirs,
        };
        if !same {
            differences.push(format!("{}: ours {ours:?}, theirs {theirs:?}", line.trim()));
        }
    }
    ensure!(differences.is_empty(), "under a memory policy:\n{}", differences.join("\n"));
    Ok(format!("{} commands agree under memory limits and policies", lines.len()))
}

/// A server's hint goes through a `Db` with no policy, and back to a server.
fn hints(binary: &Binary) -> Result<String> {
    for (policy, hint) in [("allkeys-lru", "IDLETIME"), ("allkeys-lfu", "FREQ")] {
        let options = ["--maxmemory-policy", policy, "--lfu-decay-time", "0"];
        let mut first = Server::start_with(binary, None, &options)?;
        first.client.expect(&["SET", "k", "v"])?;
        let payload = first.client.bytes(&["DUMP", "k"])?;
        let restore = [&b"RESTORE"[..], b"k", b"0", &payload, b"REPLACE", hint.as_bytes(), b"200"];
        first.client.expect(&restore)?;
        let (mut db, path) = (Db::with_config(Config::new(binary.profile)), first.save()?);
        db.load(&path)?;
        db.save(&path, SaveOptions::default())?;
        let mut second = Server::start_with(binary, Some(&path), &options)?;
        let kept: u32 = second.client.text(&["OBJECT", hint, "k"])?.parse()?;
        // An idle time grows while the servers start.
        let allowed = if hint == "FREQ" { 200..=200 } else { 199..=260 };
        ensure!(allowed.contains(&kept), "{hint} 200 came back as {kept}");
    }
    Ok("idle times and frequencies survive loading and saving".into())
}

/// A snapshot whose keyspace is wrecked meanwhile has the digest of a save from its start.
fn snapshot(binary: &Binary) -> Result<String> {
    let (folder, mut db) = (tempfile::tempdir()?, Db::with_config(Config::new(binary.profile)));
    for command in dataset::every_encoding() {
        db.execute(&command);
    }
    let mut keys = Vec::new();
    for number in db.databases() {
        keys.extend(db.view_of(number)?.keys().map(|key| (key.to_vec(), number)));
    }
    // In order of name the databases take turns, and so they do in the file.
    keys.sort();
    let paths = ["saved.rdb", "snapshot.rdb"].map(|name| folder.path().join(name));
    db.save(&paths[0], SaveOptions::default())?;
    let mut snapshot = db.snapshot(&paths[1], SaveOptions::default())?;
    for (key, number) in keys.iter().step_by(4) {
        db.select(*number)?;
        db.execute(&[b"SET", &key[..], b"changed"]);
        snapshot.step(&mut db, 1)?;
    }
    ensure!(snapshot.keys_left() > 0, "the snapshot ended before the flush");
    db.swap_databases(0, 1)?;
    db.clear_all();
    while !snapshot.step(&mut db, 1)? {}
    let saved = snapshot.finish()?;
    let digest =
        |path| Server::start_with(binary, Some(path), &[])?.client.text(&["DEBUG", "DIGEST"]);
    ensure!(digest(&paths[0])? == digest(&paths[1])?, "the snapshot has another digest");
    Ok(format!("the server loads a snapshot of {} keys that was taken under writes", saved.keys))
}
