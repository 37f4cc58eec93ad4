//! Loading and saving one file of every kind of application-shaped data, against Redis.

use std::fs;
use std::path::Path;
use std::time::Instant;

use anyhow::{Context, Result, ensure};
use oracle::{Binary, Server};
use robj::Db;
use robj::rdb::SaveOptions;

use crate::data::applications::ALL;
use crate::figures::{Figures, OURS};
use crate::process::{Printed, alone};
use crate::rows::{Row, Section, Target};

/// The elements of each kind of data in the file.
const SIZE: usize = 150_000;

const LOAD: &str = "ns to load";
const SAVE: &str = "ns to save";
const SAVED: &str = "bytes saved";
const KEYS: &str = "keys";

fn figure(label: &str) -> String {
    format!("files/{label}")
}

/// The nanoseconds that `server` took to load its file. Its own figure leaves out its start-up.
pub fn logged_load(server: &Server) -> Result<f64> {
    let log = server.log()?;
    let seconds = log.split("DB loaded from disk: ").nth(1).and_then(|rest| rest.split(' ').next());
    Ok(seconds.context("the server logged no load time")?.parse::<f64>()? * 1e9)
}

/// Prints our times to load `file`, and then to save it in a scratch folder, as a server does.
pub fn print_ours(file: &Path) -> Result<()> {
    let (mut db, start) = (Db::new(), Instant::now());
    db.load(file)?;
    Printed::line(LOAD, start.elapsed().as_nanos() as f64);
    Printed::line(KEYS, db.len() as f64);

    let folder = tempfile::tempdir()?;
    let (copy, start) = (folder.path().join("dump.rdb"), Instant::now());
    db.save(&copy, SaveOptions::default())?;
    Printed::line(SAVE, start.elapsed().as_nanos() as f64);
    Printed::line(SAVED, fs::metadata(copy)?.len() as f64);
    // The process is about to end, which frees the memory sooner.
    std::mem::forget(db);
    Ok(())
}

/// Has `redis` write the file, which stays as `target/mixed.rdb`, and times both sides on it.
pub fn measure(redis: &Binary, rounds: usize, figures: &mut Figures) -> Result<()> {
    let mut writer = Server::start(redis)?;
    for data in &ALL {
        data.build(SIZE, &mut writer)?;
    }
    let keys: f64 = writer.client.text(&["DBSIZE"])?.parse()?;
    let file = oracle::target().join("mixed.rdb");
    fs::copy(writer.save()?, &file)?;
    // Otherwise the first timed `fsync` could have to write this copy too.
    fs::File::open(&file)?.sync_all()?;
    drop(writer);

    for _ in 0..rounds {
        let ours = alone(&["file", file.to_str().context("the path is not text")?])?;
        ensure!(ours.get(KEYS)? == keys, "we loaded {} keys of {keys}", ours.get(KEYS)?);
        let mut server = Server::start_with(redis, Some(&file), &[])?;
        // Neither side has an old file to replace.
        fs::remove_file(server.file())?;
        let start = Instant::now();
        let saved = server.save()?;
        let theirs = [
            (SAVE, start.elapsed().as_nanos() as f64),
            (LOAD, logged_load(&server)?),
            (SAVED, fs::metadata(saved)?.len() as f64),
        ];
        for (label, value) in theirs {
            figures.add(figure(label), OURS, ours.get(label)?);
            figures.add(figure(label), redis.profile.name(), value);
        }
    }
    Ok(())
}

/// The two times, and the size of the file that each side wrote.
pub fn rows(figures: &Figures) -> Vec<Row> {
    let row = |section, work: &str, label| {
        figures.against("redis-8.2", section, work.into(), &figure(label))
    };
    let rows = [
        row(Section::Speed, "load applications' data", LOAD)
            .map(|row| row.with(Target::AtLeast(3.0))),
        row(Section::Speed, "save applications' data", SAVE)
            .map(|row| row.with(Target::AtLeast(2.0))),
        row(Section::Memory, "the saved file of applications' data", SAVED),
    ];
    rows.into_iter().flatten().collect()
}
