//! Timing one case on both sides.

use std::hint::black_box;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, bail, ensure};
use oracle::Server;
use robj::resp::{Protocol, Writer};
use robj::{Db, Reply};

use super::cases::FIXTURES;
use super::{Answer, Case, Clock, Limits};
use crate::affinity::{Cores, Role};
use crate::data::{Order, Store, Stream, accepted};
use crate::families;
use crate::process::idle_process_nanos;

type Command = Vec<Vec<u8>>;

/// A `Db` and a server that hold the same data.
pub(super) struct Trial<'a> {
    case: &'a Case,
    /// The commands that prepare each repeat, then the timed one.
    streams: Vec<Stream>,
    db: Db,
    /// Our reply to the last timed command.
    reply: Vec<u8>,
    server: &'a mut Server,
    cores: &'a Cores,
}

/// Calls `sweep` until the `Db` has freed whatever it was freeing in steps.
fn finish_freeing(db: &mut Db) {
    let mut before = usize::MAX;
    while db.heap_bytes() < before {
        before = db.heap_bytes();
        db.sweep(20);
    }
}

impl<'a> Trial<'a> {
    pub(super) fn set_up(case: &'a Case, server: &'a mut Server, cores: &'a Cores) -> Result<Self> {
        cores.assign(None, Role::Feeder)?;
        server.client.expect(&["FLUSHALL", "SYNC"])?;
        let mut db = Db::new();
        for [name, value] in case.limits.settings() {
            db.config_mut().set(name, value)?;
        }
        // Under the default limits this undoes the last case's settings.
        for [name, _] in Limits::Zero.settings() {
            let value = db.config().get(name).context("no such setting")?;
            server.client.expect(&["CONFIG", "SET", name, &value])?;
        }

        let stream = |template: &str, order| {
            Stream::new(&template.replace("$N", &case.size.to_string()), order, case.size)
        };
        let is_mentioned =
            |name: &str| case.script.split([' ', ';', '(', ')', '{', '@']).any(|word| word == name);
        let fixtures = FIXTURES.iter().chain(families::ALL.iter().flat_map(|each| each.fixtures));
        for &(_, template, count) in fixtures.filter(|(name, ..)| is_mentioned(name)) {
            db.run(&mut stream(template, Order::InTurn)?, count)?;
            server.run(&mut stream(template, Order::InTurn)?, count)?;
        }
        let streams = case.script.split("; ").map(|template| stream(template, Order::Scrambled));
        Ok(Self {
            case,
            streams: streams.collect::<Result<_>>()?,
            db,
            reply: Vec::new(),
            server,
            cores,
        })
    }

    /// The commands of `repeats` repeats, with each `@KEY` replaced by that key's payload.
    fn commands(&mut self, repeats: usize) -> Result<Vec<Command>> {
        let mut commands = Vec::new();
        for _ in 0..repeats {
            commands.extend(self.streams.iter_mut().map(|stream| stream.command().to_vec()));
        }
        for arg in commands.iter_mut().flatten() {
            if let Some(key) = arg.strip_prefix(b"@") {
                *arg = self.server.client.bytes(&[b"DUMP", key])?;
            }
        }
        Ok(commands)
    }

    /// Our nanoseconds for the timed ones of `commands`.
    fn ours(&mut self, commands: &[Command]) -> Result<f64> {
        self.cores.assign(None, Role::Measured)?;
        let mut total = Duration::ZERO;
        for repeat in commands.chunks(self.streams.len()) {
            let (timed, preparation) = repeat.split_last().context("an empty script")?;
            let start = Instant::now();
            for command in preparation {
                accepted(self.db.execute(command))?;
            }
            // A long preparation may have replaced something large. Freeing that is not our case.
            if start.elapsed() > Duration::from_micros(100) {
                finish_freeing(&mut self.db);
            }
            // The server has just read the arguments, so they are in its cache.
            let timed = black_box(timed.clone());
            self.reply.clear();
            let mut out = Writer::new(&mut self.reply, Protocol::Resp2);
            let start = Instant::now();
            self.db.execute_into(&timed, &mut out);
            total += start.elapsed();
            let answer = if self.reply.starts_with(b"-") { Answer::Refuse } else { Answer::Accept };
            ensure!(answer == self.case.answer, "robj answered {}", self.reply.escape_ascii());
        }
        Ok(total.as_nanos() as f64)
    }

    /// The server's nanoseconds for the timed ones of `commands`.
    fn theirs(&mut self, commands: &[Command]) -> Result<f64> {
        self.cores.assign(None, Role::Feeder)?;
        let (mut wire, repeats) = (Vec::new(), commands.len() / self.streams.len());
        for command in commands {
            oracle::encode(command, &mut wire);
        }
        let (pid, client) = (self.server.pid(), &mut self.server.client);
        client.expect(&["CONFIG", "RESETSTAT"])?;
        let before = match self.case.clock {
            Clock::Command => None,
            Clock::Process => Some(idle_process_nanos(pid)?),
        };
        client.send_encoded(&wire)?;
        for _ in 0..repeats {
            client.discard(self.streams.len() - 1)?;
            if self.case.answer == Answer::Accept {
                client.discard(1)?;
            } else if !matches!(client.receive()?, Reply::Error(_)) {
                bail!("the server did not refuse the command");
            }
        }
        if let Some(before) = before {
            return Ok(idle_process_nanos(pid)? - before);
        }
        let (calls, micros) =
            statistics(&client.text(&["INFO", "commandstats"])?, self.case.timed())
                .context("the server has no statistics for the command")?;
        ensure!(calls == repeats, "the preparation must not use the command that is timed");
        Ok(micros as f64 * 1e3)
    }

    /// Our nanoseconds and the server's, for all of `repeats` repeats.
    fn batch(&mut self, repeats: usize) -> Result<[f64; 2]> {
        let commands = self.commands(repeats)?;
        Ok([self.ours(&commands)?, self.theirs(&commands)?])
    }

    /// Our nanoseconds for one command and the server's: for each, the least of a few batches.
    pub(super) fn costs(mut self) -> Result<[f64; 2]> {
        // The server's clock ticks once a microsecond, so a batch grows until it spans 200 ticks,
        // or 20 if it is slow to prepare. The batches on the way warm both sides up.
        let mut repeats = 1;
        let (mut least, took) = loop {
            let start = Instant::now();
            let totals = self.batch(repeats)?;
            let took = start.elapsed();
            let ticks = if took > Duration::from_millis(30) { 20.0 } else { 200.0 };
            if totals[1] >= ticks * 1e3 && (repeats >= 4 || totals[1] >= 1e6) {
                break (totals, took);
            }
            repeats *= 4;
        };
        for _ in 0..if took > Duration::from_millis(500) { 1 } else { 3 } {
            let totals = self.batch(repeats)?;
            least = [0, 1].map(|side| least[side].min(totals[side]));
        }
        Ok(least.map(|total| total / repeats as f64))
    }
}

/// The calls and microseconds that `info` has for the command or subcommand of `template`.
fn statistics(info: &str, template: &str) -> Option<(usize, u64)> {
    let words: Vec<&str> = template.split(' ').take(2).collect();
    let line = [words.join("|").as_str(), words[0]].into_iter().find_map(|name| {
        let start = format!("cmdstat_{name}:calls=");
        info.lines().find_map(|line| line.strip_prefix(&start))
    })?;
    let (calls, rest) = line.split_once(",usec=")?;
    Some((calls.parse().ok()?, rest.split(',').next()?.parse().ok()?))
}

#[test]
fn statistics_are_those_of_the_command_or_its_subcommand() {
    let info = "cmdstat_getex:calls=1,usec=2,x\r\ncmdstat_get:calls=3,usec=4,x\r\n\
                cmdstat_config|resetstat:calls=5,usec=6,x\r\ncmdstat_config|get:calls=7,usec=8,x";
    let found = ["get key", "config get x", "set key"].map(|template| statistics(info, template));
    assert_eq!(found, [Some((3, 4)), Some((7, 8)), None]);
}
