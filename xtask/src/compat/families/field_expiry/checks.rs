//! What the random run cannot compare: Valkey's own error texts, and fields that really expire.

use std::collections::BTreeSet;
use std::thread;
use std::time::{Duration, Instant};

use anyhow::{Result, ensure};
use oracle::{Binary, Client, Server};
use robj::{Config, Db, Reply};
use testkit::Draw;
use testkit::script::{lines, parse};

use super::NAMES;
use crate::compat::{Command, Line, wire};

/// Runs `command` on both sides, and returns the reply if they agree. A table has no order.
pub(super) fn on_both(db: &mut Db, client: &mut Client, command: &Command) -> Result<Reply> {
    let line = Line::new(command);
    let in_order = |reply: Reply| match (&*line.name, reply) {
        ("hgetall", reply) => sorted(reply, 2),
        ("hkeys" | "hvals" | "hrandfield" | "keys", reply) => sorted(reply, 1),
        ("hscan", Reply::Array(page)) => {
            Reply::Array(page.into_iter().map(|part| sorted(part, 2)).collect())
        }
        (_, reply) => reply,
    };
    let (ours, theirs) = (in_order(db.execute(command)), in_order(client.call(command)?));
    let line = wire::as_line(command);
    ensure!(ours == theirs, "{line}\nrobj replied   {ours:?}\nserver replied {theirs:?}");
    Ok(ours)
}

fn sorted(reply: Reply, width: usize) -> Reply {
    let Reply::Array(items) = reply else { return reply };
    let mut groups = Vec::from_iter(items.chunks(width));
    groups.sort();
    Reply::Array(groups.concat())
}

fn run_on_both(db: &mut Db, client: &mut Client, script: &str) -> Result<usize> {
    for line in lines(script) {
        on_both(db, client, &parse(line))?;
    }
    Ok(lines(script).count())
}

/// Sends jumbles of options, and compares every reply word for word.
pub(super) fn refusals(binary: &Binary) -> Result<String> {
    const COUNT: usize = 10_000;
    #[rustfmt::skip]
    const PIECES: &[&str] = &[
        "nx", "xx", "gt", "lt", "fnx", "fxx", "keepttl", "persist", "ex", "px", "ex 100000",
        "px 100000000", "exat 1", "pxat 4000000000000", "ex -1", "ex x", "exat 70368744178", "100000",
        "-1", "0", "x", "9223372036854775807", "fields",
    ];
    #[rustfmt::skip]
    const ENDINGS: &[&str] = &[
        "fields 1 a", "fields 1 a", "fields 1 a b", "fields 1 a b", "fields 2 a c", "fields 0 a b",
        "fields -1 a", "fields x a b", "fields 4294967297 a b", "fields 2 a b c", "fields 1", "a a a",
        "fields 1 a nx", "fields 1 a b fxx", "fields 1 a ex", "fields 1 a fields 1 a",
    ];
    const FRESH: &str = "flushall\nset string x\nhset hash a 1 b 2";
    let (mut server, mut draw) = (Server::start(binary)?, Draw::new(1));
    let (mut db, mut texts) = (Db::with_config(Config::new(binary.profile)), BTreeSet::new());
    run_on_both(&mut db, &mut server.client, FRESH)?;
    for _ in 0..COUNT {
        let mut words =
            vec![draw.pick(&NAMES), draw.pick(&["hash", "hash", "string", "absent", "fields"])];
        words.extend((0..draw.below(4)).map(|_| draw.pick(PIECES)));
        words.push(draw.pick(ENDINGS));
        if let Reply::Error(text) = on_both(&mut db, &mut server.client, &parse(&words.join(" ")))?
        {
            texts.insert(text);
        } else {
            run_on_both(&mut db, &mut server.client, FRESH)?;
        }
    }
    Ok(format!("{COUNT} jumbled commands on field expiry agree, with {} error texts", texts.len()))
}

/// Hashes of each form, in which fields expire after 50 ms: all of them, or all but a few.
const BEFORE: &str = "
    hset small a 1 b 2 c 3 d 4 e 5 f 6 g 7 h 8 kept 9 later 10
    hset long a 1 b 2 c 3 d 4 e 5 f 6 g 7 h 8 kept x*100 later 10
    hset large a 1 b 2 c 3 d 4 e 5 f 6 g 7 h 8 kept 9 later 10 n0..4000
    hpexpireat small 4000000000000 fields 1 later
    hpexpireat long 4000000000000 fields 1 later
    hpexpireat large 4000000000000 fields 1 later
    hpexpire small 50 fields 8 a b c d e f g h
    hpexpire long 50 fields 8 a b c d e f g h
    hpexpire large 50 fields 4008 a b c d e f g h n0..4000
    hsetex small-gone px 50 fields 2 a 1 b 2
    hsetex large-gone px 50 fields 2000 n0..4000
";

/// What a server answers for an expired field whether or not it has removed it yet.
const AT_ONCE: &str = "
    hgetall KEY
    hkeys KEY
    hvals KEY
    hscan KEY 0 count 100000
    hpexpiretime KEY fields 3 a kept later
    httl KEY fields 2 a kept
    hpersist KEY fields 1 a
    hget KEY a
    hmget KEY b kept
    hexists KEY c
    hstrlen KEY d
    hgetex KEY fields 1 e
    hgetdel KEY fields 1 f
    hincrby KEY g 5
    hsetnx KEY h 5
    hsetex KEY fxx fields 1 n0 1
    hpexpiretime KEY fields 2 g h
    hgetall KEY
";

/// What a server answers once it has removed every expired field.
const IN_THE_END: &str = "
    hlen KEY
    exists KEY
    type KEY
    object encoding KEY
    hrandfield KEY 100
    hexpire KEY 100000 fields 1 a
    hdel KEY b
    hset KEY c 1
    hgetall KEY
    hpexpiretime KEY fields 4 a c kept later
";

/// Lets fields expire on both sides: first with the server's own sweeps off, and then with them on.
pub(super) fn after_expiry(binary: &Binary) -> Result<String> {
    const KEYS: [&str; 5] = ["small", "long", "large", "small-gone", "large-gone"];
    let (mut server, mut db) =
        (Server::start(binary)?, Db::with_config(Config::new(binary.profile)));
    let (client, mut count) = (&mut server.client, 0);
    for (sweeps, script) in [("0", AT_ONCE), ("1", IN_THE_END)] {
        client.expect(&["DEBUG", "SET-ACTIVE-EXPIRE", sweeps])?;
        run_on_both(&mut db, client, &format!("flushall\n{BEFORE}"))?;
        thread::sleep(Duration::from_millis(100));
        if sweeps == "1" {
            while db.sweep(100).removed_fields > 0 {}
            wait_for_sweeps(client, &KEYS)?;
            count += run_on_both(&mut db, client, "dbsize\nkeys *")?;
        }
        for key in KEYS {
            count += run_on_both(&mut db, client, &script.replace("KEY", key))?;
        }
        db.check_invariants();
    }
    Ok(format!("{count} commands agree after fields have expired, before and after sweeps"))
}

/// Waits until the server counts no field that it does not list, or for 30 seconds.
fn wait_for_sweeps(client: &mut Client, keys: &[&str]) -> Result<()> {
    let deadline = Instant::now() + Duration::from_secs(30);
    for key in keys {
        while Instant::now() < deadline
            && !matches!(
                (client.expect(&["HLEN", key])?, client.expect(&["HKEYS", key])?),
                (Reply::Int(len), Reply::Array(fields)) if len == fields.len() as i64
            )
        {
            thread::sleep(Duration::from_millis(50));
        }
    }
    Ok(())
}
