//! The memory of application-shaped data: resident bytes against the servers, and `heap_bytes`
//! against a counting allocator.

use std::thread;
use std::time::Duration;

use anyhow::Result;
use oracle::{Binary, Server};
use robj::Db;

use crate::data::Store;
use crate::data::applications::{ALL, Data};
use crate::families;
use crate::figures::{Figures, OURS};
use crate::process::{Printed, alone, resident, two_at_a_time};
use crate::rows::{Row, Section, Target};
use crate::servers::SIZES;

/// The label under which a child prints its figure.
pub const BYTES_EACH: &str = "resident bytes per element";

/// The peer of `heap_bytes`.
pub const ALLOCATOR: &str = "the allocator";

/// The resident bytes that `build` adds to a fresh server, once that has had `rest` to finish
/// rehashing and trim its buffers.
pub fn of_server(
    binary: &Binary,
    rest: Duration,
    build: impl FnOnce(&mut dyn Store) -> Result<()>,
) -> Result<f64> {
    // jemalloc returns free pages within ten seconds. `MEMORY PURGE` saves waiting for that.
    let settled = |server: &mut Server| {
        if binary.version.contains("malloc=jemalloc") {
            server.client.expect(&["MEMORY", "PURGE"])?;
        }
        resident(server.pid())
    };
    let mut server = Server::start(binary)?;
    let before = settled(&mut server)?;
    build(&mut server)?;
    thread::sleep(rest);
    Ok(settled(&mut server)? - before)
}

/// Prints the resident bytes that `build` adds to this process, for each of `size` elements.
pub fn print_ours(size: usize, build: impl FnOnce(&mut dyn Store) -> Result<()>) -> Result<()> {
    let before = resident(std::process::id())?;
    let mut db = Db::new();
    build(&mut db)?;
    let after = resident(std::process::id())?;
    Printed::line(BYTES_EACH, (after - before) / size as f64);
    Printed::line("heap_bytes per element", db.heap_bytes() as f64 / size as f64);
    // The process is about to end, which frees the memory sooner.
    std::mem::forget(db);
    Ok(())
}

fn figure(data: &Data, size: usize) -> String {
    format!("applications/{size}/{}", data.id)
}

/// Measures `data` at each of `sizes`, in a `Db` and in each server.
pub fn measure(
    data: &Data,
    sizes: &[usize],
    binaries: &[Binary],
    figures: &mut Figures,
) -> Result<()> {
    let sides = || binaries.iter().map(Some).chain([None]);
    let jobs: Vec<_> =
        sizes.iter().rev().flat_map(|&size| sides().map(move |side| (size, side))).collect();
    let results = two_at_a_time(&jobs, |&(size, side)| match side {
        None => alone(&["memory", data.id, &size.to_string()])?.get(BYTES_EACH),
        Some(binary) => {
            let rest = Duration::from_millis(500);
            Ok(of_server(binary, rest, |server| data.build(size, server))? / size as f64)
        }
    })?;
    for ((size, side), bytes) in jobs.into_iter().zip(results) {
        figures.add(figure(data, size), side.map_or(OURS, |binary| binary.profile.name()), bytes);
    }
    Ok(())
}

/// A row for each kind of data and size, their means, and the rows of `heap_bytes`.
pub fn rows(figures: &Figures) -> Vec<Row> {
    let mut rows = Vec::new();
    for size in SIZES {
        let row = |data: &Data| {
            let work = format!("{}: each of {size}", data.name);
            let row = figures.against_best_server(Section::Applications, work, &figure(data, size));
            Some(row?.with(Target::AtMost(0.95)))
        };
        let mut each: Vec<Row> = ALL.iter().filter_map(row).collect();
        if each.len() == ALL.len() {
            let mean = Row::mean(format!("geometric mean at {size}"), "the leaner", &each);
            each.push(mean.with(Target::AtMost(0.8)));
        }
        rows.extend(each);
        rows.extend(families::memory().filter_map(row).map(|row| row.with(Target::AtMost(1.0))));
    }
    for data in ALL.iter().chain(families::memory()) {
        let (work, what) = (format!("heap_bytes: {}", data.name), format!("counted/{}", data.id));
        let row = figures.against(ALLOCATOR, Section::Memory, work, &what);
        rows.extend(row.map(|row| row.with(Target::Within(0.05))));
    }
    rows
}
