//! What a snapshot costs the commands that run beside it, in pauses and in memory.

use anyhow::{Result, ensure};
use rand::rngs::SmallRng;
use rand::{RngExt, SeedableRng};
use robj::rdb::SaveOptions;
use robj::{Db, Reply};

use crate::figures::{Figures, OURS};
use crate::process::{Printed, alone, resident, thread_nanos};
use crate::rows::{Row, Section, Target};

/// The keys in a quick run and in a full one.
pub const SIZES: [usize; 2] = [300_000, 1_000_000];

/// The caller takes a step of this many keys after as many commands.
const STEP: usize = 100;

const COMMAND: &str = "snapshot: a command under random writes";
const OWN_CALL: &str = "snapshot: its start or a step";
const PEAK: &str = "snapshot: peak resident memory under random writes";
const BEFORE: &str = "before it";

/// A write that leaves the key about as large as it was. Keys are sessions, profiles and feeds.
fn write(number: usize, rng: &mut SmallRng) -> Vec<Vec<String>> {
    let mut text = |least: usize, most: usize| {
        let len = rng.random_range(least..most);
        String::from_iter((0..len).map(|_| rng.random_range('a'..='p')))
    };
    let command = |words: &[&str]| words.iter().map(|&word| word.into()).collect();
    match number % 10 {
        0..6 => {
            vec![command(&["SET", &format!("session:{number}"), &text(20, 300), "EX", "86400"])]
        }
        6..9 => {
            let key = format!("user:{number}");
            vec![command(&["HSET", &key, "name", &text(5, 30), "city", &text(5, 20)])]
        }
        _ => {
            let key = format!("feed:{number}");
            vec![
                command(&["LPUSH", &key, &text(20, 60), &text(20, 60), &text(20, 60)]),
                command(&["LTRIM", &key, "0", "2"]),
            ]
        }
    }
}

/// Runs `work`, and raises `slowest` to its thread CPU time.
fn timed<T>(slowest: &mut f64, work: impl FnOnce() -> T) -> T {
    let start = thread_nanos();
    let result = work();
    *slowest = slowest.max(thread_nanos() - start);
    result
}

/// Takes a snapshot of `size` keys in this process, and prints its figures.
pub fn print_ours(size: usize) -> Result<()> {
    let (folder, pid) = (tempfile::tempdir()?, std::process::id());
    let (mut db, mut rng, empty) = (Db::new(), SmallRng::seed_from_u64(1), resident(pid)?);
    for argv in (0..size).flat_map(|number| write(number, &mut rng)) {
        db.execute(&argv);
    }
    let (before, path) = (resident(pid)?, folder.path().join("dump.rdb"));
    let (mut command, mut own_call, mut peak) = (0.0, 0.0, before);
    let mut snapshot = timed(&mut own_call, || db.snapshot(path, SaveOptions::default()))?;
    while !timed(&mut own_call, || snapshot.step(&mut db, STEP))? {
        for _ in 0..STEP {
            for argv in write(rng.random_range(0..size), &mut rng) {
                let reply = timed(&mut command, || db.execute(&argv));
                ensure!(!matches!(reply, Reply::Error(_)), "a write was refused: {reply:?}");
            }
        }
        peak = peak.max(resident(pid)?);
    }
    ensure!(snapshot.finish()?.keys == size, "the file lacks keys");
    let figures =
        [(COMMAND, command), (OWN_CALL, own_call), (PEAK, peak - empty), (BEFORE, before - empty)];
    for (label, figure) in figures {
        Printed::line(label, figure);
    }
    Ok(())
}

/// Measures `runs` snapshots of `size` keys, each in a process of its own.
pub fn measure(size: usize, runs: usize, figures: &mut Figures) -> Result<()> {
    for _ in 0..runs {
        let printed = alone(&["snapshot", &size.to_string()])?;
        for pause in [COMMAND, OWN_CALL] {
            figures.keep_least(pause.into(), OURS, printed.get(pause)?);
        }
        figures.add(PEAK, OURS, printed.get(PEAK)?);
        figures.add(PEAK, BEFORE, printed.get(BEFORE)?);
    }
    Ok(())
}

/// The rows that there are figures for.
pub fn rows(figures: &Figures) -> Vec<Row> {
    let pause = |what: &str| {
        let slowest = figures.median(what, OURS)?;
        Some(Row::alone(Section::Pauses, what.into(), slowest).with(Target::Under(2e6)))
    };
    let memory = figures.against(BEFORE, Section::Memory, PEAK.into(), PEAK);
    let rows = [pause(COMMAND), pause(OWN_CALL), memory.map(|row| row.with(Target::AtMost(1.1)))];
    rows.into_iter().flatten().collect()
}
