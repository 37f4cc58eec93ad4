//! Our side of one measurement, in a process of its own. The report starts these, and
//! `cargo xtask bench --alone ...` runs one for tuning or profiling.

use std::path::Path;

use anyhow::{Context, Result, bail, ensure};

use crate::data::applications::Data;
use crate::grid::{Expiry, Point};
use crate::pauses::Large;
use crate::{cache, files, footprint, servers, snapshot};

const USAGE: &str = "\
--alone takes one of:
memory DATA SIZE                       bytes for each element of application-shaped data
grid KEY VALUE expiry|no-expiry SIZE   bytes for each string key, at these lengths
pauses keyspace|hash|set|zset SIZE     the slowest command while it grows and shrinks
drop keyspace|hash|set|zset SIZE [CMD] the time to drop it, and the slowest call afterwards
cache POLICY steady|shifting LIMIT     the misses and the memory of a cache, on a Zipf trace
snapshot SIZE                          the pauses and the memory of a snapshot under writes
file PATH                              the times to load and save a file
load PATH                              the time to load a file
growth NAME SIZE                       bytes for each element of 16-byte data, as it grows";

/// Runs the measurement that `args` name, and prints its figures.
pub fn run(args: &[&str]) -> Result<()> {
    match *args {
        ["memory", data, size] => {
            let (data, size) = (Data::named(data)?, size.parse()?);
            footprint::print_ours(size, |db| data.build(size, db))
        }
        ["grid", key, value, expiry, size] => {
            let expiry =
                Expiry::ALL.into_iter().find(|case| case.name() == expiry).context(USAGE)?;
            let point = Point { key: key.parse()?, value: value.parse()?, expiry };
            ensure!((8..=100).contains(&point.key), "a key has 8 to 100 bytes");
            let size = size.parse()?;
            footprint::print_ours(size, |db| point.build(size, db))
        }
        ["pauses", large, size] => Large::named(large)?.print_our_pauses(size.parse()?),
        ["drop", large, size] => Large::named(large)?.print_our_drop(size.parse()?, None),
        ["drop", large, size, command] => {
            Large::named(large)?.print_our_drop(size.parse()?, Some(command))
        }
        ["cache", policy, sizes, limit] => cache::print_ours(policy, sizes, limit.parse()?),
        ["snapshot", size] => snapshot::print_ours(size.parse()?),
        ["file", path] => files::print_ours(Path::new(path)),
        ["load", path] => servers::print_our_load(Path::new(path)),
        ["growth", name, size] => servers::print_our_memory(name, size.parse()?),
        _ => bail!(USAGE),
    }
}
