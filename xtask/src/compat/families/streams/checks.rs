//! What the random commands cannot reach: IDs from the clock, long streams, and damaged payloads.

use anyhow::{Context, Result, ensure};
use oracle::{Binary, Client, Server};
use robj::rdb::{Reader, Record};
use robj::stream::StreamId;
use robj::{Config, Db, Reply, UnixMillis};
use testkit::{Draw, script};

use super::corpus;

/// Runs a command on both sides, and requires one reply that is no error.
pub(super) fn on_both(
    db: &mut Db,
    client: &mut Client,
    argv: &[impl AsRef<[u8]>],
) -> Result<Reply> {
    let (ours, theirs) = (db.execute(argv), client.expect(argv)?);
    let shown =
        || Vec::from_iter(argv.iter().take(4).map(|arg| arg.as_ref().escape_ascii().to_string()));
    // Only this spelling gets the leeway of a stream that has been edited.
    let is_info = argv[0].as_ref() == b"xinfo" && argv[1].as_ref() == b"stream";
    let agree =
        ours == theirs || (is_info && super::is_same_info(db.config().profile, &ours, &theirs));
    ensure!(agree, "{:?} gave {ours:?}, on the server {theirs:?}", shown());
    Ok(ours)
}

/// A server and a keyspace whose payloads can be compared.
pub(super) fn uncompressed(db: &mut Db, client: &mut Client) -> Result<()> {
    on_both(db, client, &["CONFIG", "SET", "rdbcompression", "no"]).map(drop)
}

/// Sets our clock to the time in each ID that the server makes for `*`, and requires the same ID.
pub(super) fn clock_ids(binary: &Binary) -> Result<String> {
    const COUNT: usize = 3000;
    let (mut server, mut db) =
        (Server::start(binary)?, Db::with_config(Config::new(binary.profile)));
    let add = ["XADD", "s", "*", "f", "v"];
    uncompressed(&mut db, &mut server.client)?;
    for _ in 0..COUNT {
        let before = UnixMillis::now();
        let id: StreamId = server.client.text(&add)?.parse()?;
        let time = UnixMillis(id.millis.try_into()?);
        ensure!(super::close_in_time(before.0, time.0, 1), "{id} is not from the clock");
        db.set_clock(move || time);
        let ours = db.execute(&add);
        ensure!(
            ours == Reply::Bulk(id.to_string().into()),
            "`*` gave {ours:?}, on the server {id}"
        );
    }
    on_both(&mut db, &mut server.client, &["DUMP", "s"])?;
    Ok(format!("{COUNT} stream IDs from the clock agree"))
}

/// Builds a stream of many nodes and pending entries on both sides, and takes it to every server.
pub(super) fn long_stream(binary: &Binary, all: &[Binary]) -> Result<String> {
    const COUNT: usize = 12_000;
    let (mut server, mut db) =
        (Server::start(binary)?, Db::with_config(Config::new(binary.profile)));
    let (client, mut draw, mut ids) = (&mut server.client, Draw::new(1), Vec::new());
    let mut run = |line: &str| on_both(&mut db, client, &script::parse(line));
    run("config set rdbcompression no")?;
    let mut id = StreamId::new(1_700_000_000_000, 0);
    for index in 0..COUNT {
        // The last stretch has tiny nodes, so that the index has many pages.
        if index == COUNT - 2000 {
            run("config set stream-node-max-entries 2")?;
        }
        id = match draw.pick(&[0, 0, 1, 40, 70_000]) {
            0 => StreamId::new(id.millis, id.seq + 1),
            gap => StreamId::new(id.millis + gap, 0),
        };
        // Redis and Valkey disagree on the backlen of a string of 16,378 bytes.
        let note = if draw.one_in(1500) { "note x*16378" } else { "" };
        run(&format!("xadd s {id} user {} event view {note}", draw.below(100_000)))?;
        ids.push(id);
    }
    for round in 0..3000 {
        run(&format!(
            "xdel s {}",
            ids[if round % 2 == 0 { draw.below(COUNT) } else { COUNT - 1 - draw.below(2000) }]
        ))?;
        if round % 100 == 0 {
            run("xinfo stream s")?;
        }
    }
    run("xtrim s maxlen ~ 8000")?;
    run("dump s")?;
    run("xgroup create s g 0")?;
    for round in 0..100 {
        run(&format!("xreadgroup group g c{} count 30 streams s >", round % 7))?;
        run(&format!("xack s g {}", ids[draw.below(COUNT / 2)]))?;
        run(&format!("xautoclaim s g thief 0 {} count 5 justid", ids[draw.below(COUNT / 2)]))?;
    }
    for line in ["xpending s g", "xinfo groups s", "xrevrange s + -"] {
        run(line)?;
    }
    let mut loaded = Db::with_config(Config::new(binary.profile));
    loaded.load(server.save()?)?;
    for target in all {
        for db in [&db, &loaded] {
            corpus::arrives(db, target).with_context(|| format!("for {}", target.profile))?;
        }
    }
    Ok(format!("a stream of {COUNT} entries agrees, and arrives in {} servers", all.len()))
}

/// Damages a stream in every small way, and requires that `RESTORE` takes nothing that a server
/// which checks its payloads refuses.
pub(super) fn damage(binary: &Binary) -> Result<String> {
    const FOOTER: usize = 10;
    let (mut server, mut db) =
        (Server::start(binary)?, Db::with_config(Config::new(binary.profile)));
    let client = &mut server.client;
    // Valkey has no such setting, since it always checks.
    client.call(&["CONFIG", "SET", "sanitize-dump-payload", "yes"])?;
    let script = "config set rdbcompression no\nconfig set stream-node-max-entries 3
        xadd s 1-1 a 1\nxadd s 1-2 b x\nxadd s 2-0 a 3\nxadd s 3-0 a 4\nxdel s 1-2
        xgroup create s g 0\nxgroup create s f 0
        xreadgroup group g c count 2 streams s >\nxreadgroup group g b streams s >";
    for line in script::lines(script) {
        on_both(&mut db, client, &script::parse(line))?;
    }
    let payload = client.bytes(&["DUMP", "s"])?;
    let (mut taken, mut refused) = (0, 0);
    for value in testkit::damaged(&payload[1..payload.len() - FOOTER]) {
        let Some(payload) = with_checksum(payload[0], &value, db.config()) else {
            refused += 1;
            continue;
        };
        let restore = [&b"RESTORE"[..], b"copy", b"0", &payload, b"REPLACE"];
        if db.execute(&restore) == Reply::OK {
            client
                .expect(&restore)
                .with_context(|| format!("robj took {}", value.escape_ascii()))?;
            on_both(&mut db, client, &["XRANGE", "copy", "-", "+"])?;
            taken += 1;
        } else {
            refused += 1;
        }
    }
    ensure!(taken > 0 && refused > 0, "{taken} were taken and {refused} refused");
    Ok(format!("{refused} damaged streams are refused, and the server takes all {taken} others"))
}

/// The payload of `value`, if it can be read and written. It goes through a file, which needs no checksum.
fn with_checksum(type_byte: u8, value: &[u8], config: &Config) -> Option<Vec<u8>> {
    let file = [b"REDIS0015", &[type_byte, 1, b's'][..], value, &[0xff], &[0; 8]].concat();
    let Record::Value(_, object) = Reader::new(&file[..], config).ok()?.next()?.ok()? else {
        return None;
    };
    object.dump(config).ok()
}
