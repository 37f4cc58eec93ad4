//! Starting inputs for the `stream` target.

use anyhow::{Context, Result};
use robj::{Config, Db, Profile, UnixMillis};
use testkit::{Draw, script};

const SCRIPT: &str = "config set rdbcompression no
    config set stream-node-max-entries 3
    xgroup create s g 0 mkstream
    xadd s 1-1 a 1 b x
    xadd s 1-2 a 2 b y
    xadd s 300-0 c -70000
    xreadgroup group g ada count 2 streams s >
    xadd s 70000-0 a x*70 b z
    xdel s 1-2
    xgroup create s h $
    xclaim s h bob 0 300-0 force
    xtrim s maxlen 2";

/// The stream after each line of the script, in each layout, and some runs of the model.
pub(super) fn seeds() -> Result<Vec<Vec<u8>>> {
    const FOOTER: usize = 10;
    let mut seeds =
        Vec::from_iter((0..8).map(|seed| [vec![255], Draw::new(seed).bytes(200)].concat()));
    for &profile in Profile::ALL {
        let mut db = Db::with_config(Config::new(profile));
        db.set_clock(|| UnixMillis(1000));
        for line in script::lines(SCRIPT) {
            db.execute(&script::parse(line));
            let config = db.config().clone();
            if let Some(stream) = db.get("s") {
                let payload = stream.dump(&config).context("a stream has a payload")?;
                seeds.push([&[seeds.len() as u8], &payload[..payload.len() - FOOTER]].concat());
            }
        }
    }
    for (_, record) in testkit::specimens::newer_streams() {
        for choice in 0..Profile::ALL.len() as u8 {
            seeds.push([&[choice], &record[..1], &record[3..]].concat());
        }
    }
    Ok(seeds)
}
