//! Starting inputs for the `hyperloglog` target.

use anyhow::Result;
use robj::Config;
use robj::hyperloglog::HyperLogLog;
use testkit::Draw;

pub(super) fn seeds() -> Result<Vec<Vec<u8>>> {
    let mut seeds = Vec::from_iter((0..8).map(|seed| Draw::new(seed).bytes(60)));
    for count in [0, 1, 5, 30, 200, 1500, 5000] {
        let mut counter = HyperLogLog::new();
        counter.insert_all(0..count, &Config::default())?;
        seeds.push(counter.as_bytes().into());
    }
    Ok(seeds)
}
