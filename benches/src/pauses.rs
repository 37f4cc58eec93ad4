//! The slowest single command while something large grows, shrinks or is dropped.

use std::thread;

use anyhow::{Context, Result, bail, ensure};
use oracle::{Binary, Server};
use robj::{Db, Reply};

use crate::affinity::{Cores, Role};
use crate::data::{Order, Store, Stream, accepted};
use crate::figures::{Figures, OURS};
use crate::process::{Printed, alone, thread_nanos, two_at_a_time};
use crate::rows::{Row, Section, Target};

/// The elements in a quick run and in a full one.
pub const SIZES: [usize; 2] = [500_000, 5_000_000];

const BOUND: Target = Target::Under(2e6);

/// Something large, with members of 37 bytes or more.
#[derive(Clone, Copy, Debug)]
pub struct Large {
    /// Its name.
    pub name: &'static str,
    add: &'static str,
    remove: &'static str,
    /// The commands that drop it at once.
    drops: &'static [&'static str],
}

/// Everything that is measured.
#[rustfmt::skip]
pub const ALL: [Large; 4] = [
    Large { name: "keyspace", add: "set sess:{uuid} {token:24-60} ex {int:3600-86400}", remove: "del sess:{uuid}", drops: &["FLUSHALL ASYNC", "FLUSHDB ASYNC"] },
    Large { name: "hash", add: "hset large user:{uuid} {token:24-60}", remove: "hdel large user:{uuid}", drops: &["UNLINK large"] },
    Large { name: "set", add: "sadd large user:{uuid}", remove: "srem large user:{uuid}", drops: &["UNLINK large"] },
    Large { name: "zset", add: "zadd large {int:0-1000000000} user:{uuid}", remove: "zrem large user:{uuid}", drops: &["UNLINK large"] },
];

const GROWING: &str = "slowest ns while growing";
const SHRINKING: &str = "slowest ns while shrinking";
const DROPPING: &str = "ns to drop";
const AFTERWARDS: &str = "slowest ns afterwards";
const HEAP_BEFORE: &str = "heap_bytes before";
const HEAP_LEFT: &str = "heap_bytes left";

/// The longest thread CPU time of `count` calls of `call`. The clock is a system call, so one
/// reading ends a call and starts the next.
fn slowest(count: usize, mut call: impl FnMut() -> Result<()>) -> Result<f64> {
    let (mut clock, mut slowest) = (thread_nanos(), 0.0_f64);
    for _ in 0..count {
        call()?;
        let before = std::mem::replace(&mut clock, thread_nanos());
        slowest = slowest.max(clock - before);
    }
    Ok(slowest)
}

/// The longest time in the server's slow log for the next `count` commands of `stream`.
fn slowest_logged(server: &mut Server, stream: &mut Stream, count: usize) -> Result<f64> {
    const BATCH: usize = 100_000;
    let mut micros = 0;
    for done in (0..count).step_by(BATCH) {
        server.client.expect(&["SLOWLOG", "RESET"])?;
        server.run(stream, BATCH.min(count - done))?;
        let Reply::Array(log) = server.client.expect(&["SLOWLOG", "GET", "-1"])? else {
            bail!("the slow log is not an array")
        };
        for entry in log {
            let Reply::Array(entry) = entry else { bail!("a malformed slow log") };
            let [_, _, Reply::Int(time), Reply::Array(argv), ..] = &entry[..] else {
                bail!("a malformed slow log")
            };
            if argv.first() != Some(&Reply::Bulk("SLOWLOG".into())) {
                micros = micros.max(*time);
            }
        }
    }
    ensure!(micros > 0, "the slow log is empty");
    Ok(micros as f64 * 1e3)
}

impl Large {
    /// The one called `name`.
    pub fn named(name: &str) -> Result<&'static Self> {
        let names = || ALL.map(|large| large.name).join(", ");
        ALL.iter().find(|large| large.name == name).with_context(|| format!("try {}", names()))
    }

    fn phases(&self, size: usize) -> Result<[(&'static str, Stream); 2]> {
        Ok([
            (GROWING, Stream::new(self.add, Order::InTurn, size)?),
            (SHRINKING, Stream::new(self.remove, Order::Scrambled, size)?),
        ])
    }

    fn figure(&self, size: usize, label: &str) -> String {
        format!("pauses/{size}/{}/{label}", self.name)
    }

    /// Prints our slowest commands on the way to `size` elements and back to none.
    pub fn print_our_pauses(&self, size: usize) -> Result<()> {
        let mut db = Db::new();
        for (label, mut stream) in self.phases(size)? {
            Printed::line(label, slowest(size, || db.run(&mut stream, 1))?);
        }
        ensure!(db.is_empty(), "some elements were not removed");
        Ok(())
    }

    /// Prints the time that `command` takes to drop `size` elements, and that of the slowest call
    /// from then until the memory is back.
    pub fn print_our_drop(&self, size: usize, command: Option<&str>) -> Result<()> {
        const WINDOW: usize = 1000;
        let mut db = Db::new();
        db.run(&mut Stream::new(self.add, Order::InTurn, size)?, size)?;
        let before = db.heap_bytes();
        let argv: Vec<&str> = command.unwrap_or(self.drops[0]).split(' ').collect();
        Printed::line(DROPPING, slowest(1, || accepted(db.execute(&argv)).map(drop))?);
        ensure!(db.is_empty(), "{argv:?} left keys behind");

        // The larger values make the allocator merge the blocks that were freed.
        let mut writes = Stream::new("set note {token:1-4000}", Order::InTurn, 1)?;
        let (mut worst, mut left, mut calls) = (0.0_f64, before, 0);
        while calls < size.max(WINDOW) {
            worst = worst.max(slowest(WINDOW, || {
                calls += 1;
                if calls % 2 == 0 {
                    db.sweep(20);
                    return Ok(());
                }
                db.run(&mut writes, 1)
            })?);
            let earlier = std::mem::replace(&mut left, db.heap_bytes());
            if left >= earlier && left <= before / 100 {
                break;
            }
        }
        Printed::line(AFTERWARDS, worst);
        Printed::line("calls afterwards", calls as f64);
        Printed::line(HEAP_BEFORE, before as f64);
        Printed::line(HEAP_LEFT, left as f64);
        Ok(())
    }

    /// Grows and shrinks it `runs` times on each side, each time in a fresh process.
    pub fn measure_pauses(
        &self,
        size: usize,
        runs: usize,
        redis: Option<&Binary>,
        figures: &mut Figures,
    ) -> Result<()> {
        // The server's clock runs on while it waits for a core, so it has one to itself. Ours does
        // not, so our run takes the time that feeding the server leaves on the other core.
        let cores = Cores::new()?;
        cores.assign(None, Role::Feeder)?;
        let ours = || {
            rustix::process::nice(19)?;
            alone(&["pauses", self.name, &size.to_string()])
        };
        for _ in 0..runs {
            let printed = thread::scope(|scope| {
                let ours = scope.spawn(ours);
                if let Some(redis) = redis {
                    self.run_on_server(redis, size, &cores, figures)?;
                }
                ours.join().expect("starting a child does not panic")
            })?;
            for label in [GROWING, SHRINKING] {
                figures.keep_least(self.figure(size, label), OURS, printed.get(label)?);
            }
        }
        Ok(())
    }

    fn run_on_server(
        &self,
        redis: &Binary,
        size: usize,
        cores: &Cores,
        figures: &mut Figures,
    ) -> Result<()> {
        let options = ["--slowlog-log-slower-than", "20", "--slowlog-max-len", "100000"];
        let mut server = Server::start_with(redis, None, &options)?;
        cores.assign(Some(server.pid()), Role::Measured)?;
        for (label, mut stream) in self.phases(size)? {
            let nanos = slowest_logged(&mut server, &mut stream, size)?;
            figures.keep_least(self.figure(size, label), redis.profile.name(), nanos);
        }
        Ok(())
    }

    /// Builds and drops it `runs` times with each command, each time in a fresh process.
    pub fn measure_drops(&self, size: usize, runs: usize, figures: &mut Figures) -> Result<()> {
        let jobs = self.drops.repeat(runs);
        let ours = |command: &&str| alone(&["drop", self.name, &size.to_string(), command]);
        for (command, printed) in jobs.iter().zip(two_at_a_time(&jobs, ours)?) {
            let figure = |label| self.figure(size, &format!("{command}/{label}"));
            for label in [DROPPING, AFTERWARDS] {
                figures.keep_least(figure(label), OURS, printed.get(label)?);
            }
            figures.add(figure(HEAP_LEFT), OURS, printed.get(HEAP_LEFT)?);
            figures.add(figure(HEAP_LEFT), "before", printed.get(HEAP_BEFORE)?);
        }
        Ok(())
    }
}

/// The rows of every size that was measured.
pub fn rows(figures: &Figures) -> Vec<Row> {
    let mut rows = Vec::new();
    for (size, large) in SIZES.into_iter().flat_map(|size| ALL.map(|large| (size, large))) {
        let name = large.name;
        let pause = |work: String, label: &str| {
            let what = large.figure(size, label);
            let alone = Row::alone(Section::Pauses, work.clone(), figures.median(&what, OURS)?);
            let beside = figures.against("redis-8.2", Section::Pauses, work, &what);
            Some(beside.unwrap_or(alone).with(BOUND))
        };
        rows.extend(pause(format!("{name}: growing to {size}"), GROWING));
        rows.extend(pause(format!("{name}: shrinking from {size}"), SHRINKING));
        for command in large.drops {
            let work = format!("{name} of {size}: {}", command.trim_end_matches(" large"));
            rows.extend(pause(work.clone(), &format!("{command}/{DROPPING}")));
            rows.extend(pause(format!("{work}, later calls"), &format!("{command}/{AFTERWARDS}")));
            let what = large.figure(size, &format!("{command}/{HEAP_LEFT}"));
            let left = figures.against("before", Section::Memory, format!("{work}, left"), &what);
            rows.extend(left.map(|row| row.with(Target::AtMost(0.01))));
        }
    }
    rows
}
