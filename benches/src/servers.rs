//! Resident memory and load time of the 16-byte data, against whole servers. Each side is a fresh
//! process.

use std::path::Path;
use std::thread;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};
use oracle::{Binary, Client, Server};
use robj::{Db, Reply};

use crate::datasets::{self, Dataset};
use crate::figures::{Figures, OURS};
use crate::files::logged_load;
use crate::process::{Printed, alone, resident};

/// The sizes at which memory has a target.
pub const SIZES: [usize; 2] = [300_000, 1_000_000];

/// Memory is read after each this many elements.
const STEP: usize = 50_000;

/// The figure for loading a file.
pub const LOAD: &str = "load/mixed";

/// Bytes per element against elements, as `grow` adds each range of batches to the process `pid`.
fn growth(
    dataset: &Dataset,
    largest: usize,
    pid: u32,
    mut grow: impl FnMut(std::ops::Range<usize>) -> Result<()>,
) -> Result<Vec<(f64, f64)>> {
    let before = resident(pid)?;
    let step = |size: usize| {
        grow((size - STEP) / dataset.batch..size / dataset.batch)?;
        if SIZES.contains(&size) && pid != std::process::id() {
            // A server finishes rehashing and trims its buffers in the background.
            thread::sleep(Duration::from_millis(500));
        }
        Ok((size as f64, (resident(pid)? - before) / size as f64))
    };
    (STEP..=largest).step_by(STEP).map(step).collect()
}

/// Sends commands a hundred at a time, which keeps the server's buffers small.
fn send(client: &mut Client, dataset: &Dataset, batches: std::ops::Range<usize>) -> Result<()> {
    for group in Vec::from_iter(batches).chunks(100) {
        group.iter().try_for_each(|&number| client.send(&dataset.add(number)))?;
        for _ in group {
            ensure!(!matches!(client.receive()?, Reply::Error(_)), "the server refused a command");
        }
    }
    Ok(())
}

/// Measures `dataset` in a `Db` and in each server, up to `largest` elements.
pub fn memory(
    dataset: &Dataset,
    largest: usize,
    binaries: &[Binary],
    figures: &mut Figures,
) -> Result<()> {
    let ours = alone(&["growth", dataset.name, &largest.to_string()])?;
    let point = |size: usize| Ok((size as f64, ours.get(&size.to_string())?));
    let ours: Result<Vec<_>> = (STEP..=largest).step_by(STEP).map(point).collect();
    let mut curves = vec![(OURS, ours?)];
    for binary in binaries {
        let mut server = Server::start(binary)?;
        curves.push((
            binary.profile.name(),
            growth(dataset, largest, server.pid(), |batches| {
                send(&mut server.client, dataset, batches)
            })?,
        ));
    }
    for (who, curve) in curves {
        for &(size, bytes) in curve.iter().filter(|(size, _)| SIZES.contains(&(*size as usize))) {
            figures.add(format!("memory/{size}/{}", dataset.name), who, bytes);
        }
        figures.curves.insert((dataset.name.into(), who.into()), curve);
    }
    Ok(())
}

/// The child's half of [`memory`].
pub fn print_our_memory(name: &str, largest: usize) -> Result<()> {
    let (dataset, mut db) = (
        datasets::ALL.iter().find(|dataset| dataset.name == name).context("no such data")?,
        Db::new(),
    );
    let curve = growth(dataset, largest, std::process::id(), |mut batches| {
        ensure!(
            batches.all(|number| !matches!(db.execute(&dataset.add(number)), Reply::Error(_))),
            "a command was refused"
        );
        Ok(())
    })?;
    for (size, bytes) in curve {
        Printed::line(&size.to_string(), bytes);
    }
    Ok(())
}

/// Has `redis` write a file of every dataset at 300,000 elements, then times loading it on both sides.
pub fn load(redis: &Binary, rounds: usize, figures: &mut Figures) -> Result<()> {
    let mut writer = Server::start(redis)?;
    datasets::ALL
        .iter()
        .try_for_each(|dataset| send(&mut writer.client, dataset, 0..SIZES[0] / dataset.batch))?;
    let (keys, file) = (writer.client.text(&["DBSIZE"])?.parse::<f64>()?, writer.save()?);
    for _ in 0..rounds {
        let ours = alone(&["load", file.to_str().context("the scratch path is not text")?])?;
        ensure!(ours.get("keys")? == keys, "we loaded {} keys of {keys}", ours.get("keys")?);
        figures.add(LOAD, OURS, ours.get("ns to load")?);
        let server = Server::start_with(redis, Some(&file), &[])?;
        figures.add(LOAD, redis.profile.name(), logged_load(&server)?);
    }
    Ok(())
}

/// The child's half of [`load`].
pub fn print_our_load(file: &Path) -> Result<()> {
    let (mut db, start) = (Db::new(), Instant::now());
    db.load(file)?;
    Printed::line("ns to load", start.elapsed().as_nanos() as f64);
    Printed::line("keys", db.len() as f64);
    Ok(())
}
