//! `robj inspect` and JSON export on a large file, against the `rdb` and `librdb` crates.

use std::fs::File;
use std::io::{Read, Write};
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};
use std::{env, thread};

use anyhow::{Context, Result, ensure};
use robj::rdb::{Reader, Record, Writer};
use robj::{Db, Sds};

use crate::data::applications::ALL;
use crate::figures::{Figures, OURS};
use crate::process::peak_resident;
use crate::rows::{Row, Section, Target};

/// The bytes of the file, in a quick run and in a full one.
pub const SIZES: [usize; 2] = [100_000_000, 1_000_000_000];

/// The elements of each kind of data that one tenant has.
const ELEMENTS: usize = 30_000;

/// Starts each key, until a tenant's name is written over it. It has no repeats to compress.
const PLACEHOLDER: &[u8] = b"QWXZ:";

/// Our figures for input that comes through a pipe, which is read on one thread.
const PIPED: &str = "robj, piped";

const PEERS: [&str; 2] = ["rdb", "librdb"];

/// Each job, and our arguments for it.
const JOBS: [(&str, &[&str]); 2] = [("inspect", &[]), ("export", &["--format", "json"])];

/// The records of every kind of application-shaped data, to be repeated for many tenants.
struct Tenant {
    file: Vec<u8>,
    /// Where each key's placeholder is.
    names: Vec<usize>,
}

impl Tenant {
    const HEADER: usize = "REDIS0012".len();
    /// The end of a file, with a checksum of zero.
    const FOOTER: [u8; 9] = [0xff, 0, 0, 0, 0, 0, 0, 0, 0];

    fn new() -> Result<Self> {
        let (mut db, mut saved) = (Db::new(), Vec::new());
        for data in &ALL {
            data.build(ELEMENTS, &mut db)?;
        }
        db.save_to(&mut saved, Default::default())?;
        let mut writer = Writer::new(Vec::new(), db.config())?;
        for record in Reader::new(&saved[..], db.config())? {
            if let Record::Value(mut info, object) = record? {
                info.key = Sds::from([PLACEHOLDER, &info.key].concat());
                writer.write_value(&info, &object)?;
            }
        }
        let (file, mut names) = (writer.finish()?, Vec::new());
        let mut reader = Reader::new(&file[..], db.config())?;
        while reader.next_filtered(|_| false).transpose()?.is_some() {
            let start = reader.record_offset() as usize;
            let mut windows = file[start..].windows(PLACEHOLDER.len()).take(32);
            names.push(start + windows.position(|it| it == PLACEHOLDER).context("no placeholder")?);
        }
        Ok(Self { file, names })
    }

    /// Writes a file of `count` tenants.
    fn write(&mut self, count: usize, mut sink: impl Write) -> Result<()> {
        sink.write_all(&self.file[..Self::HEADER])?;
        for number in 0..count {
            let name = [3, 2, 1, 0].map(|place| b'a' + (number / 26_usize.pow(place) % 26) as u8);
            for &at in &self.names {
                self.file[at..][..name.len()].copy_from_slice(&name);
            }
            sink.write_all(&self.file[Self::HEADER..self.file.len() - Self::FOOTER.len()])?;
        }
        Ok(sink.write_all(&Self::FOOTER)?)
    }
}

fn command(who: &str, (job, our_args): (&str, &[&str]), file: &Path) -> Result<Command> {
    let program = if who == OURS { "robj" } else { "file-peers" };
    let mut command = Command::new(env::current_exe()?.with_file_name(program));
    if who == OURS {
        command.arg(job).arg(file).args(our_args);
    } else {
        command.args([who, job]).arg(file);
    }
    Ok(command)
}

/// The elapsed nanoseconds and the peak resident bytes of `command`, while `feed` writes its input.
fn time(
    mut command: Command,
    feed: impl FnOnce(&mut dyn Write) -> Result<()> + Send,
) -> Result<[f64; 2]> {
    let start = Instant::now();
    let mut child = command.stdin(Stdio::piped()).stdout(Stdio::null()).spawn()?;
    let mut input = child.stdin.take().context("no pipe")?;
    thread::scope(|scope| {
        let (feeder, mut peak) = (scope.spawn(move || feed(&mut input)), 0.0);
        let status = loop {
            peak = peak_resident(child.id()).unwrap_or(peak);
            match child.try_wait()? {
                Some(status) => break status,
                None => thread::sleep(Duration::from_millis(2)),
            }
        };
        ensure!(status.success(), "{command:?} failed: {status}");
        let nanos = start.elapsed().as_nanos() as f64;
        feeder.join().expect("the feeder does not panic").map(|()| [nanos, peak])
    })
}

/// Fails unless each side exports one line for each key of `file`.
fn check_exports(file: &Path, keys: usize) -> Result<()> {
    for who in [OURS].into_iter().chain(PEERS) {
        let mut child = command(who, JOBS[1], file)?.stdout(Stdio::piped()).spawn()?;
        let mut text = String::new();
        child.stdout.take().context("no pipe")?.read_to_string(&mut text)?;
        // `librdb` prints its log among them.
        let lines = text.lines().filter(|line| line.starts_with(['[', '{'])).count();
        ensure!(child.wait()?.success() && lines == keys, "{who} exported {lines} of {keys} keys");
    }
    Ok(())
}

/// Times each side on a file of `size` bytes. A full run also pipes ours ten times as much.
pub fn measure(size: usize, figures: &mut Figures) -> Result<()> {
    let (mut tenant, file) = (Tenant::new()?, tempfile::NamedTempFile::new_in(oracle::target())?);
    tenant.write(1, File::create(&file)?)?;
    check_exports(file.path(), tenant.names.len())?;

    let count = size.div_ceil(tenant.file.len());
    tenant.write(count, File::create(&file)?)?;
    file.as_file().sync_all()?;
    for job @ (name, _) in JOBS {
        let mut add = |size: usize, who: &str, [nanos, peak]: [f64; 2]| {
            figures.add(format!("tools/{size}/{name}/time"), who, nanos);
            figures.add(format!("tools/{size}/{name}/memory"), who, peak);
        };
        for who in [OURS].into_iter().chain(PEERS) {
            add(size, who, time(command(who, job, file.path())?, |_| Ok(()))?);
        }
        if size == SIZES[1] {
            for times in [1, 10] {
                let piped = command(OURS, job, Path::new("-"))?;
                add(times * size, PIPED, time(piped, |input| tenant.write(times * count, input))?);
            }
        }
    }
    Ok(())
}

/// The rows that there are figures for.
pub fn rows(figures: &Figures) -> Vec<Row> {
    const MOST_MEMORY: Target = Target::Under(100e6);
    let mut rows = Vec::new();
    for (size, (name, _)) in SIZES.into_iter().flat_map(|size| JOBS.map(|job| (size, job))) {
        let figure = |size: usize, what: &str| format!("tools/{size}/{name}/{what}");
        let work = |size: usize| format!("{name} a file of {} GB", size as f64 / 1e9);
        for peer in PEERS {
            let time = figures.against(peer, Section::Speed, work(size), &figure(size, "time"));
            let memory =
                figures.against(peer, Section::Memory, work(size), &figure(size, "memory"));
            rows.extend(time.map(|row| row.with(Target::AtLeast(2.0))));
            rows.extend(memory.map(|row| row.with(MOST_MEMORY)));
        }
        // Linear growth, with a quarter more for noise.
        for (section, what, target) in [
            (Section::Tenfold, "time", Target::AtMost(12.5)),
            (Section::Memory, "memory", MOST_MEMORY),
        ] {
            let ours = |size| figures.median(&figure(size, what), PIPED);
            if let Some((large, small)) = ours(10 * size).zip(ours(size)) {
                let row = Row::alone(section, work(10 * size), large);
                rows.push(row.beside("a tenth of it", small).with(target));
            }
        }
    }
    rows
}
