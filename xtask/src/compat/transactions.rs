//! Several clients that take turns, with transactions, against as many connections to a server.

use std::collections::BTreeMap;

use anyhow::{Result, anyhow, bail, ensure};
use oracle::{Binary, Server};
use robj::resp::{Protocol, Writer};
use robj::{Client, Config, Db, Profile, Reply};
use testkit::Draw;

use super::generate::{DATABASES, FIXED_TIMES, Generator, KEYS};
use super::wire::{self, Connection, Frame};
use super::{Command, Line, replies, skip};

const CLIENTS: usize = 3;

/// Commands between two fresh starts.
const EPISODE: usize = 600;

/// A run stops after this many mismatches, and shows this many commands before each.
const MOST_REPORTED: usize = 6;
const SHOWN: usize = 12;

/// The requests about the connection, well formed or not, beside those that make transactions.
#[rustfmt::skip]
const ASIDES: &[&str] = &[
    "hello", "hello 2", "hello 3", "hello 3", "hello 3", "hello 4", "hello x", "hello 3 setname a",
    "hello 2 auth default x setname b", "hello 3 setname c auth other x", "hello 3 setname d x",
    "hello 2 setname \u{e9}", "auth x", "auth default x", "auth other x", "auth a b c", "auth",
    "client getname", "client getname", "client setname e", "client setname \u{e9}", "client",
    "client other", "client setname", "client id x", "config other", "object encoding", "other",
    "reset", "reset x", "multi", "multi x", "exec", "exec x", "discard", "discard", "discard x",
    "watch", "watch key:string:1", "unwatch", "unwatch", "unwatch x", "ping a b", "select 16",
    "info cluster", "info other", "command getkeys mset a 1 b 2", "command getkeys other x",
    "command getkeys watch a b", "command getkeys echo x", "command info other",
];

/// Commands whose replies or effects hang on chance, the clock, the memory layout or the order of a
/// table. The single-client run compares them, as it can look at the keys around each one.
#[rustfmt::skip]
const UNREPEATABLE: &[&str] = &[
    "spop", "srandmember", "hrandfield", "zrandmember", "randomkey", "scan", "sscan", "hscan",
    "zscan", "time", "memory", "dump", "object", "config", "xinfo", "xpending", "sort", "sort_ro",
];

fn is_unrepeatable(line: &Line<'_>) -> bool {
    UNREPEATABLE.contains(&&*line.name) || (line.name == "xadd" && line.has("*"))
}

/// A read in a transaction never waits, so it has one answer even with `BLOCK`.
fn has_no_single_answer_when_queued(db: &mut Db, line: &Line<'_>) -> bool {
    !line.name.starts_with("xread") && skip::has_no_single_answer(db, line)
}

/// Some servers leave a refused password out of the reply to `EXEC`, which then never ends.
fn is_never_answered(profile: Profile, queued_aside: &str) -> bool {
    matches!(profile, Profile::Redis82 | Profile::Redis810) && queued_aside.contains("auth other")
}

/// One client on each side.
struct Seat {
    ours: Client,
    theirs: Connection,
    queued: Vec<Command>,
    is_watching: bool,
}

#[derive(Default)]
struct Tally {
    commands: usize,
    in_resp3: usize,
    committed: usize,
    committed_under_watch: usize,
    overtaken: usize,
    aborted: usize,
    /// Those that were not run, since they had no single outcome.
    discarded: usize,
}

struct Episode<'a> {
    db: Db,
    seats: Vec<Seat>,
    /// A connection that is never in a transaction.
    spare: Connection,
    draw: Draw,
    log: Vec<String>,
    tally: &'a mut Tally,
}

/// Runs episodes from `first_seed` on until `count` commands have been compared.
pub(super) fn run(binary: &Binary, first_seed: u64, count: usize) -> Result<String> {
    let (mut server, mut tally) = (Server::start(binary)?, Tally::default());
    let (mut failures, mut seed) = (BTreeMap::new(), first_seed);
    while tally.commands < count.max(10 * EPISODE) && failures.len() < MOST_REPORTED {
        server.client.expect(&["FLUSHALL"])?;
        let mut episode = Episode::start(&server, binary.profile, seed, &mut tally)?;
        if let Err(mismatch) = episode.play(Generator::new(seed)) {
            let last = episode.log[episode.log.len().saturating_sub(SHOWN)..].join("\n  ");
            failures.insert(seed, format!("\nwith --seed {seed}, after:\n  {last}\n{mismatch}"));
        }
        seed += 1;
    }
    ensure!(failures.is_empty(), "{}", failures.into_values().collect::<String>());
    let Tally {
        commands,
        in_resp3,
        committed,
        committed_under_watch,
        overtaken,
        aborted,
        discarded,
    } = tally;
    ensure!(![in_resp3, committed_under_watch, overtaken, aborted].contains(&0), "too short a run");
    Ok(format!(
        "{commands} commands of {CLIENTS} clients agree, {in_resp3} of them in RESP3; {committed} transactions ran ({committed_under_watch} under WATCH), {overtaken} were overtaken, {aborted} aborted and {discarded} had no single outcome; {}",
        compare_facts(&mut server, binary.profile)?
    ))
}

impl<'a> Episode<'a> {
    fn start(server: &Server, profile: Profile, seed: u64, tally: &'a mut Tally) -> Result<Self> {
        let seat = |_| {
            let theirs = Connection::to(server)?;
            Ok(Seat { ours: Client::new(), theirs, queued: Vec::new(), is_watching: false })
        };
        let seats = (0..CLIENTS).map(seat).collect::<Result<_>>()?;
        let db = Db::with_config(Config::new(profile));
        let spare = Connection::to(server)?;
        Ok(Self { db, seats, spare, draw: Draw::new(!seed), log: Vec::new(), tally })
    }

    fn play(&mut self, mut generator: Generator) -> Result<()> {
        while self.log.len() < EPISODE {
            let (seat, command) = (self.draw.below(CLIENTS), generator.command(&mut self.db));
            let (is_queueing, number) =
                (self.seats[seat].ours.in_transaction(), self.draw.pick(&DATABASES));
            match self.draw.below(40) {
                0..3 => {
                    let aside = self.draw.pick(ASIDES);
                    if !(is_queueing && is_never_answered(self.db.config().profile, aside)) {
                        self.say(seat, aside)?;
                    }
                }
                3 => self.say(seat, "select 0")?,
                4 if self.draw.one_in(4) => self.say(seat, &format!("select {number}"))?,
                5..14 if is_queueing => self.say(seat, "exec")?,
                5..8 => self.say(seat, "multi")?,
                // Another client's next command often has this key, and may or may not change it.
                8..20 if !is_queueing => {
                    // The second time, a write often finds that its work is done.
                    if self.draw.one_in(3) {
                        self.offer(seat, &command)?;
                    }
                    let mut watch = vec![b"watch".to_vec()];
                    watch.extend(command.iter().filter(|arg| arg.starts_with(b"key:")).cloned());
                    self.step(seat, &watch)?;
                    self.offer((seat + 1) % CLIENTS, &command)?;
                    self.say(seat, "multi")?;
                    if self.draw.one_in(2) {
                        self.say(seat, "exec")?;
                    }
                }
                _ => self.offer(seat, &command)?,
            }
        }
        self.compare_contents()
    }

    /// Sends a generated command, unless it has no single right answer.
    fn offer(&mut self, seat: usize, command: &Command) -> Result<()> {
        let (line, client) = (Line::new(command), &self.seats[seat].ours);
        self.db.select(client.selected())?;
        let has_no_single_answer = if client.in_transaction() {
            has_no_single_answer_when_queued
        } else {
            skip::has_no_single_answer
        };
        let is_skipped = is_unrepeatable(&line)
            || skip::server_lacks(self.db.config().profile, &line)
            || has_no_single_answer(&mut self.db, &line);
        if is_skipped { Ok(()) } else { self.step(seat, command) }
    }

    fn say(&mut self, seat: usize, words: &str) -> Result<()> {
        let is_discarded = words == "exec" && !self.has_one_outcome(seat)?;
        self.tally.discarded += usize::from(is_discarded);
        let words = if is_discarded { "discard" } else { words };
        self.step(seat, &words.split(' ').map(Vec::from).collect())
    }

    /// Whether each queued command has a single answer in the state that it would now meet. That
    /// need not be the state in which it was queued, so this rehearses them on a copy.
    fn has_one_outcome(&self, seat: usize) -> Result<bool> {
        let Seat { ours, queued, .. } = &self.seats[seat];
        if queued.is_empty() {
            return Ok(true);
        }
        let mut copy = self.db.clone();
        copy.select(ours.selected())?;
        for command in queued {
            if has_no_single_answer_when_queued(&mut copy, &Line::new(command)) {
                return Ok(false);
            }
            copy.execute(command);
        }
        Ok(true)
    }

    fn step(&mut self, index: usize, command: &Command) -> Result<()> {
        let (seat, request) = (&mut self.seats[index], wire::as_array(command));
        self.log.push(format!("{index}: {:.200}", wire::as_line(command)));
        let mut bytes = Vec::new();
        let mut out = Writer::new(&mut bytes, Protocol::Resp2);
        let is_resp2 = seat.ours.protocol() == Protocol::Resp2;
        let line = Line::new(command);
        // A `Reply` has the shapes of RESP2, even just after `HELLO 3`.
        let may_switch = matches!(&*line.name, "hello" | "exec");
        match self.draw.below(3) {
            0 if is_resp2 && !may_switch => {
                seat.ours.execute(&mut self.db, command).write_resp(out.buffer())?;
            }
            1 => seat.ours.execute_into(&mut self.db, command, &mut out),
            _ => ensure!(seat.ours.run(&mut self.db, &request, &mut out).consumed == request.len()),
        }
        let (ours, theirs) = (Frame::only(&bytes)?, seat.theirs.call(&request)?);
        self.tally.commands += 1;
        self.tally.in_resp3 += usize::from(!is_resp2);
        self.db.select(seat.ours.selected())?;
        if line.name == "exec"
            && bytes.starts_with(b"*")
            && let (Some(ours), Some(theirs)) = (ours.items(), theirs.items())
        {
            self.tally.committed += 1;
            self.tally.committed_under_watch += usize::from(seat.is_watching);
            let lens = [seat.queued.len(), ours.len(), theirs.len()];
            ensure!(lens == [lens[0]; 3], "commands, our replies and the server's: {lens:?}");
            for ((command, ours), theirs) in seat.queued.iter().zip(ours).zip(theirs) {
                compare(&mut self.db, command, ours, theirs).map_err(|mismatch| {
                    anyhow!("which ran      {:.200}\n{mismatch}", wire::as_line(command))
                })?;
            }
        } else {
            compare(&mut self.db, command, &ours, &theirs)?;
        }
        let theirs = theirs.to_reply();
        match (&*line.name, &theirs) {
            (_, Reply::Status(text)) if text == "QUEUED" => seat.queued.push(command.clone()),
            ("exec", Reply::NilArray | Reply::Nil) => self.tally.overtaken += 1,
            ("exec", Reply::Error(text)) if text.starts_with("EXECABORT") => {
                self.tally.aborted += 1
            }
            _ => {}
        }
        if !seat.ours.in_transaction() {
            for command in seat.queued.iter().chain([command]) {
                remove_expired(&mut self.spare, command)?;
            }
            seat.queued.clear();
            seat.is_watching = line.name == "watch" && theirs == Reply::OK;
        }
        Ok(())
    }

    /// Checks that the two sides have come to the same keys, with the same elements.
    fn compare_contents(&mut self) -> Result<()> {
        self.db.check_invariants();
        self.say(0, "reset")?;
        for number in DATABASES {
            self.say(0, &format!("select {number}"))?;
            self.say(0, "keys *")?;
            for key in KEYS.iter() {
                let Some(object) = self.db.get(key) else { continue };
                let read = match object.type_of().name() {
                    "string" => format!("get {key}"),
                    "list" => format!("lrange {key} 0 -1"),
                    "set" => format!("smembers {key}"),
                    "zset" => format!("zrange {key} 0 -1 withscores"),
                    "hash" => format!("hgetall {key}"),
                    _ => format!("xrange {key} - +"),
                };
                self.say(0, &read)?;
            }
        }
        Ok(())
    }
}

/// A server may store a key whose time has passed, and remove it at any later moment, which trips
/// a watch. Looking for the key makes that moment now.
fn remove_expired(spare: &mut Connection, command: &Command) -> Result<()> {
    let line = Line::new(command);
    if line.has("exat") || line.has("pxat") {
        for number in DATABASES {
            spare.call(format!("select {number}\r\n").as_bytes())?;
            spare.call(&wire::as_array(&[&[b"exists".to_vec()], line.args].concat()))?;
        }
    }
    Ok(())
}

fn compare(db: &mut Db, command: &Command, ours: &Frame, theirs: &Frame) -> Result<()> {
    let agrees = ours.has_shape_of(theirs)
        && agree(db, &Line::new(command), &ours.to_reply(), &theirs.to_reply());
    ensure!(agrees, "robj replied   {ours}\nserver replied {theirs}");
    Ok(())
}

fn agree(db: &mut Db, line: &Line<'_>, ours: &Reply, theirs: &Reply) -> bool {
    let (Reply::Array(our_items), Reply::Array(their_items)) = (ours, theirs) else {
        return replies::agree(db, line, None, ours, theirs);
    };
    let sorted = |items: &[Reply], width: usize| {
        let mut groups = Vec::from_iter(items.chunks(width).map(<[Reply]>::to_vec));
        groups.sort();
        groups
    };
    match &*line.name {
        "smembers" | "hkeys" | "hvals" => sorted(our_items, 1) == sorted(their_items, 1),
        // A time that was given from now is each side's own, unlike one of the fixed times.
        "hexpiretime" | "hpexpiretime" => {
            let unit: u64 = if line.name == "hexpiretime" { 1000 } else { 1 };
            let is_close = |pair| match pair {
                (&Reply::Int(ours), &Reply::Int(theirs))
                    if theirs < FIXED_TIMES.start / unit.cast_signed() =>
                {
                    replies::close_in_time(ours, theirs, unit)
                }
                (ours, theirs) => ours == theirs,
            };
            our_items.len() == their_items.len() && our_items.iter().zip(their_items).all(is_close)
        }
        "hgetall" => sorted(our_items, 2) == sorted(their_items, 2),
        // The values of `version`, `id` and `modules` are each server's own.
        "hello" => {
            (0..14).all(|at| [3, 7, 13].contains(&at) || our_items.get(at) == their_items.get(at))
        }
        _ => replies::agree(db, line, None, ours, theirs),
    }
}

/// Compares what `COMMAND` says of each command's arity, flags and range of keys.
fn compare_facts(server: &mut Server, profile: Profile) -> Result<String> {
    let mut db = Db::with_config(Config::new(profile));
    let Reply::Array(all) = Client::new().execute(&mut db, &["COMMAND"]) else { bail!("no list") };
    let (mut compared, mut wrong) = (0, Vec::new());
    for ours in &all {
        let Reply::Array(ours) = ours else { bail!("COMMAND lists {ours:?}") };
        let Reply::Bulk(name) = &ours[0] else { bail!("COMMAND lists {ours:?}") };
        let reply = server.client.expect(&[b"COMMAND", &b"INFO"[..], name])?;
        let Reply::Array(found) = &reply else { bail!("COMMAND INFO replied {reply:?}") };
        // Redis 6.2 has no row for `QUIT`, and gives its containers and `PFDEBUG` loose ones.
        let is_loose = ["config", "memory", "object", "xgroup", "xinfo", "pfdebug"]
            .iter()
            .any(|loose| name == loose);
        let [Reply::Array(theirs)] = &found[..] else { continue };
        if profile == Profile::Redis62 && is_loose {
            continue;
        }
        let facts = |info: &[Reply]| {
            let has = |flag: &'static str| matches!(&info[2], Reply::Array(flags) if flags.contains(&Reply::Status(flag.into())));
            // A server cannot tell which keys `SORT_RO` reads, and so calls them movable.
            let flags = [
                has("write"),
                has("readonly"),
                has("denyoom"),
                has("movablekeys") || *name == "sort_ro",
            ];
            (info.len(), info[1].clone(), flags, info[3..6].to_vec())
        };
        if facts(ours) != facts(theirs) {
            wrong.push(format!("{name}: {:?} against {:?}", facts(ours), facts(theirs)));
        }
        compared += 1;
    }
    ensure!(wrong.is_empty(), "COMMAND differs:\n{}", wrong.join("\n"));
    Ok(format!("COMMAND agrees on {compared} commands"))
}
