//! Starting inputs for the `field-expiry` target.

use anyhow::{Context, Result};
use robj::{Config, Db, Profile, UnixMillis};
use testkit::script::{lines, parse};
use testkit::{Draw, specimens};

/// A hash of each form, with times that the target's edits can reach.
const SCRIPT: &str = "
    hsetex small pxat 900 fields 3 a 1 b two c 3
    hset small d 4
    hsetex long pxat 5000 fields 2 a x*70 b 2
    hsetex large pxat 700 fields 100 n0..200
    hsetex large pxat 4000 fields 60 m0..120
    hset large a x*70
";

pub(super) fn seeds() -> Result<Vec<Vec<u8>>> {
    let layouts = specimens::expiring_hashes()
        .map(|(version, record)| [&record[..1], &record[3..], &[version, 0]].concat());
    let mut payloads = Vec::from(layouts);
    for profile in [Profile::Redis82, Profile::Valkey91] {
        let (config, mut db) = (Config::new(profile), Db::with_config(Config::new(profile)));
        db.set_clock(|| UnixMillis(0));
        for line in lines(SCRIPT) {
            db.execute(&parse(line));
        }
        for key in ["small", "long", "large"] {
            let payload = db.get(key).context("the script failed")?.dump(&config)?;
            payloads.push(payload[..payload.len() - 8].to_vec());
        }
    }
    let mut draw = Draw::new(0);
    let inputs = payloads.iter().cycle().take(8 * payloads.len());
    Ok(inputs.map(|payload| [&draw.bytes(17), &payload[..]].concat()).collect())
}
