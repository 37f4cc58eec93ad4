//! The slowest insert on the way to ten million entries.

use std::time::Instant;

use anyhow::Result;
use dict::{Dict, Xxh3State};

use crate::figures::{Figures, OURS};
use crate::redis::{REDIS, Redis};
use crate::suites::key;

/// The name of the figure and of the plot.
pub const SLOWEST: &str = "latency/slowest";

/// The name under which hashbrown's figure with its own hasher is kept.
pub const HASHBROWN_DEFAULTS: &str = "hashbrown, own hasher";

const INSERTS: u64 = 10_000_000;
const WINDOW: u64 = 50_000;

/// The slowest insert in each window, in nanoseconds, against the number of entries.
fn windows(mut insert: impl FnMut(u64)) -> Vec<(f64, f64)> {
    let mut clock = Instant::now();
    let mut window = |first: u64| {
        let times = (first..first + WINDOW).map(|key| {
            insert(key);
            let before = std::mem::replace(&mut clock, Instant::now());
            clock - before
        });
        ((first + WINDOW) as f64, times.max().unwrap_or_default().as_nanos() as f64)
    };
    (0..INSERTS / WINDOW).map(|number| window(number * WINDOW)).collect()
}

fn slowest(curve: &[(f64, f64)]) -> f64 {
    curve.iter().map(|point| point.1).fold(0.0, f64::max)
}

/// Times every insert of `runs` runs, and keeps each table's run with the least slowest insert. A
/// pause that the table causes comes in every run; one that the machine causes does not.
pub fn measure(redis: Option<&Redis>, runs: usize, figures: &mut Figures) -> Result<()> {
    macro_rules! run {
        ($Map:ty) => {
            run!($Map, Xxh3State::with_seed(1))
        };
        ($Map:ty, $hasher:expr) => {{
            let mut map = <$Map>::with_hasher($hasher);
            windows(|key| _ = map.insert(key, key))
        }};
    }
    let mut redis = redis.map(|redis| {
        let keys: Vec<_> = (0..INSERTS as usize).map(key).collect();
        redis.contender("latency", 0, [keys.as_flattened(), &[], &[]])
    });
    let mut all = Vec::new();
    for _ in 0..runs {
        all.push((OURS, run!(Dict<u64, u64, _>)));
        all.push(("hashbrown", run!(hashbrown::HashMap<u64, u64, _>)));
        all.push((HASHBROWN_DEFAULTS, run!(hashbrown::HashMap<u64, u64>, Default::default())));
        all.push(("griddle", run!(griddle::HashMap<u64, u64, _>)));
        if let Some(redis) = &mut redis {
            all.push((REDIS, vec![(0.0, (redis.round)()?[0].nanos)]));
        }
    }
    all.sort_by(|a, b| a.0.cmp(b.0).then(slowest(&a.1).total_cmp(&slowest(&b.1))));
    all.dedup_by_key(|run| run.0);
    for (who, curve) in all {
        figures.add(SLOWEST, who, slowest(&curve));
        if ![REDIS, HASHBROWN_DEFAULTS].contains(&who) {
            figures.curves.insert((SLOWEST.into(), who.into()), curve);
        }
    }
    Ok(())
}
