//! `Dict` against hashbrown, each with its default hasher, as a user who swaps one for the other
//! would have them.

use std::hash::Hash;
use std::rc::Rc;

use dict::Dict;
use testkit::Draw;

use super::{Contender, Lap, Pace, Suite, local, time};
use crate::figures::{Figures, OURS};
use crate::latency::{HASHBROWN_DEFAULTS, SLOWEST};
use crate::redis::Redis;
use crate::rows::{Row, Section, Target};

const PEER: &str = "hashbrown";
const SIZES: [usize; 5] = [1000, 10_000, 100_000, 500_000, 2_000_000];
const WORKS: [&str; 4] = ["insert", "hit", "miss", "iterate"];

/// Lookups of each kind in a round.
const PROBES: usize = 200_000;

/// A small map is built again, with a new seed, until a round has inserted this many entries.
const LEAST_INSERTS: usize = 200_000;

trait Key: Hash + Eq + Clone + 'static {
    const NAME: &str;
    const SUITE: &str;

    /// Different numbers give different keys.
    fn numbered(number: usize) -> Self;
}

impl Key for u64 {
    const NAME: &str = "u64";
    const SUITE: &str = "dict-defaults-u64";

    /// A permutation that leaves no pattern for either hasher to gain from.
    fn numbered(number: usize) -> Self {
        let mix = |word: u64, odd: u64| (word ^ word >> 32).wrapping_mul(odd);
        mix(mix(mix(number as u64, 0x9e37_79b9_7f4a_7c15), 0xd6e8_feb8_6659_fd93), 1)
    }
}

impl Key for String {
    const NAME: &str = "String";
    const SUITE: &str = "dict-defaults-string";

    /// Keys of 14 to 23 bytes, with a few common prefixes.
    fn numbered(number: usize) -> Self {
        let prefix = ["u", "user", "session", "cart:items"][number % 4];
        format!("{prefix}:{:012x}", (number as u64).wrapping_mul(0x9e37_79b9_7f4b) % (1 << 48))
    }
}

struct Data<K> {
    keys: Vec<K>,
    hits: Vec<K>,
    misses: Vec<K>,
}

fn build<K: Key>(size: usize, _: Option<&Redis>) -> Vec<Contender> {
    let mut draw = Draw::new(1);
    let mut probes =
        |first, count| (0..PROBES).map(|_| K::numbered(first + draw.below(count))).collect();
    let (hits, misses) = (probes(0, size), probes(size, 1 << 30));
    let data = Rc::new(Data { keys: (0..size).map(K::numbered).collect(), hits, misses });
    macro_rules! contender {
        ($name:expr, $Map:ty) => {
            local($name, &data, move |Data { keys, hits, misses }| {
                let mut laps = Vec::new();
                for build in 0..LEAST_INSERTS.div_ceil(size) {
                    let (mut map, entries) = (<$Map>::new(), keys.clone().into_iter().enumerate());
                    laps.push(time("insert", entries, |(value, key)| {
                        map.insert(key, value as u64).is_none().into()
                    }));
                    // Each map is walked once, so the processor cannot learn its gaps.
                    let walk = time("iterate", 0..1, |_| {
                        let mut sum = 0;
                        for value in map.values() {
                            sum += value;
                        }
                        sum
                    });
                    laps.push(Lap { nanos: walk.nanos / size as f64, ..walk });
                    if build == 0 {
                        for (work, probes) in [("hit", hits), ("miss", misses)] {
                            laps.push(time(work, probes.iter(), |key| {
                                map.get(key).map_or(0, |value| *value)
                            }));
                        }
                    }
                }
                laps
            })
        };
    }
    vec![contender!(OURS, Dict<K, u64>), contender!(PEER, hashbrown::HashMap<K, u64>)]
}

fn suites_of<K: Key>() -> [Suite; SIZES.len()] {
    let pace = |size| if size < LEAST_INSERTS { Pace::Fast } else { Pace::Slow };
    SIZES.map(|size| Suite { name: K::SUITE, size, pace: pace(size), build: build::<K> })
}

pub(super) fn suites() -> Vec<Suite> {
    [suites_of::<u64>(), suites_of::<String>()].concat()
}

fn rows_of<K: Key>(figures: &Figures) -> Vec<Row> {
    let mut rows = Vec::new();
    for work in WORKS {
        for suite in suites_of::<K>() {
            let name = format!("dict, defaults: {} {work} at {}", K::NAME, suite.size);
            let row = figures.against(PEER, Section::Speed, name, &suite.figure(work));
            rows.extend(row.map(|row| row.with(Target::AtLeast(0.6))));
        }
    }
    if rows.len() == WORKS.len() * SIZES.len() {
        let name = format!("dict, defaults: {}, geometric mean", K::NAME);
        rows.insert(0, Row::mean(name, PEER, &rows).with(Target::AtLeast(0.9)));
    }
    rows
}

/// Every row for which both sides were measured.
pub fn rows(figures: &Figures) -> Vec<Row> {
    let mut rows = [rows_of::<u64>(figures), rows_of::<String>(figures)].concat();
    let slowest = |who| figures.median(SLOWEST, who);
    if let Some((ours, theirs)) = slowest(OURS).zip(slowest(HASHBROWN_DEFAULTS)) {
        let row = Row::alone(Section::Speed, "dict, defaults: slowest insert".into(), ours);
        rows.push(row.beside(PEER, theirs).with(Target::AtLeast(100.0)));
    }
    rows
}
