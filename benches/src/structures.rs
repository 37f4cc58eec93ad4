//! The rows of the structures and of the 16-byte data: which figures are compared, and against what
//! target.

use crate::datasets;
use crate::figures::{Figures, OURS};
use crate::latency::SLOWEST;
use crate::redis::REDIS;
use crate::rows::{Row, Section, Target, Unit};
use crate::servers::{LOAD, SIZES};
use crate::suites::{self, Pace};

/// Stands for a comparison that is reported and has no target.
const SHOWN: f64 = f64::NAN;

const INTSETS: &[&str] = &["intset-16/512", "intset-32/512", "intset-64/512"];
const PAIRS: &[&str] = &["dict-u64/10000", "dict-u64/1000000", "dict-u64/10000000"];

/// The row's name, the suites whose geometric mean it shows, their work, and each peer's target.
type Timed = (&'static str, &'static [&'static str], &'static str, &'static [(&'static str, f64)]);

#[rustfmt::skip]
const TIMED: &[Timed] = &[
    ("sds: create and free", &["sds/65536"], "create", &[(REDIS, 1.2), ("Vec", 0.8), ("compact_str", SHOWN)]),
    ("sds: append up to 1 MiB", &["sds/65536"], "append", &[(REDIS, 1.2), ("Vec", 0.8), ("compact_str", SHOWN)]),
    ("listpack: build 256", &["listpack/256"], "build", &[(REDIS, 2.0), ("Vec", SHOWN)]),
    ("listpack: iterate 256", &["listpack/256"], "iterate", &[(REDIS, 2.0), ("Vec", SHOWN)]),
    ("listpack: find, hit", &["listpack/256"], "hit", &[(REDIS, 1.5), ("Vec", SHOWN)]),
    ("listpack: find, miss", &["listpack/256"], "miss", &[(REDIS, 1.5), ("Vec", SHOWN)]),
    ("ziplist: build 256", &["ziplist/256"], "build", &[(REDIS, 2.0), ("Vec", SHOWN)]),
    ("ziplist: iterate 256", &["ziplist/256"], "iterate", &[(REDIS, 2.0), ("Vec", SHOWN)]),
    ("ziplist: find, hit", &["ziplist/256"], "hit", &[(REDIS, 1.5), ("Vec", SHOWN)]),
    ("ziplist: find, miss", &["ziplist/256"], "miss", &[(REDIS, 1.5), ("Vec", SHOWN)]),
    ("ziplist: cascade over 1000", &["cascade/1000"], "insert", &[("listpack", SHOWN)]),
    ("ziplist: cascade over 10000", &["cascade/10000"], "insert", &[("listpack", SHOWN)]),
    ("intset: contains", INTSETS, "contains", &[(REDIS, 4.0), ("binary_search", 1.0)]),
    ("dict: insert", &["dict/1000000"], "insert", &[(REDIS, 2.0), ("robj, Sds keys", SHOWN)]),
    ("dict: hit", &["dict/1000000"], "hit", &[(REDIS, 2.0), ("robj, Sds keys", SHOWN)]),
    ("dict: miss", &["dict/1000000"], "miss", &[(REDIS, 2.0), ("robj, Sds keys", SHOWN)]),
    ("dict: remove", &["dict/1000000"], "remove", &[(REDIS, 2.0), ("robj, Sds keys", SHOWN)]),
    ("dict of u64: insert", PAIRS, "insert", &[("hashbrown", 0.6), ("griddle", 1.0)]),
    ("dict of u64: hit", PAIRS, "hit", &[("hashbrown", 0.8), ("griddle", 1.0)]),
    ("dict of u64: miss", PAIRS, "miss", &[("hashbrown", 0.8), ("griddle", 1.0)]),
    ("dict of u64: remove", PAIRS, "remove", &[("hashbrown", SHOWN), ("griddle", 1.0)]),
    ("skiplist: insert", &["skiplist/1000000"], "insert", &[(REDIS, 3.0), ("indexset", 1.0), ("BTreeSet", SHOWN)]),
    ("skiplist: remove", &["skiplist/1000000"], "remove", &[(REDIS, 3.0), ("indexset", SHOWN), ("BTreeSet", SHOWN)]),
    ("skiplist: rank", &["skiplist/1000000"], "rank", &[(REDIS, 3.0), ("indexset", 1.0)]),
    ("skiplist: select", &["skiplist/1000000"], "select", &[(REDIS, 3.0), ("indexset", SHOWN)]),
    ("skiplist: range of 100", &["skiplist/1000000"], "range", &[(REDIS, 3.0), ("indexset", SHOWN), ("BTreeSet", SHOWN)]),
    ("skiplist: lookup", &["skiplist/1000000"], "lookup", &[("BTreeSet", 0.8), ("indexset", SHOWN)]),
    ("quicklist: push", &["quicklist/1000000"], "push", &[(REDIS, 2.0)]),
    ("quicklist: pop", &["quicklist/1000000"], "pop", &[(REDIS, 4.0), ("robj, Sds items", SHOWN)]),
    ("quicklist: push and pop", &["quicklist/1000000"], "pair", &[("VecDeque", 1.0), ("robj, Sds items", SHOWN)]),
];

/// Every row for which both sides were measured.
pub fn rows(figures: &Figures) -> Vec<Row> {
    let mut rows = Vec::new();
    let mut add = |work: &str, peer: &str, unit, target: f64, of: &dyn Fn(&str) -> Option<f64>| {
        let Some((ours, theirs)) = of(OURS).zip(of(peer)) else { return };
        let (section, bound) = match unit {
            Unit::Nanos => (Section::Speed, Target::AtLeast(target)),
            Unit::Bytes => (Section::Memory, Target::AtMost(target)),
            Unit::Percent => (Section::Misses, Target::AtMost(target)),
        };
        let row = Row::alone(section, work.into(), ours).beside(peer, theirs);
        rows.push(if target.is_nan() { row } else { row.with(bound) });
    };
    for &(name, suites, work, peers) in TIMED {
        let mean = |who: &str| {
            let logs = suites
                .iter()
                .map(|suite| figures.median(&format!("{suite}/{work}"), who).map(f64::ln));
            logs.sum::<Option<f64>>().map(|sum| (sum / suites.len() as f64).exp())
        };
        peers.iter().for_each(|&(peer, target)| add(name, peer, Unit::Nanos, target, &mean));
    }
    for (suite, work) in
        PAIRS.iter().flat_map(|suite| ["insert", "hit", "miss", "remove"].map(|work| (suite, work)))
    {
        let name = format!("dict of u64: {work} at {}", suite.trim_start_matches("dict-u64/"));
        add(&name, "hashbrown", Unit::Nanos, SHOWN, &|who| {
            figures.median(&format!("{suite}/{work}"), who)
        });
    }
    for (peer, target) in [(REDIS, SHOWN), ("hashbrown", 100.0), ("griddle", 5.0)] {
        add("dict: slowest insert", peer, Unit::Nanos, target, &|who| figures.median(SLOWEST, who));
    }
    add("load 1.8 million elements", "redis-8.2", Unit::Nanos, 2.0, &|who| {
        figures.median(LOAD, who)
    });

    for (size, target) in [(10_000, 1.15), (1_000_000, 1.15), (10_000_000, 1.15)] {
        let name = format!("dict: peak heap growing to {size}");
        add(&name, "afterwards", Unit::Bytes, target, &|who| {
            figures.median(&format!("peak/{size}"), who)
        });
    }
    for (dataset, size) in
        datasets::ALL.iter().flat_map(|dataset| SIZES.map(|size| (dataset, size)))
    {
        let what = format!("memory/{size}/{}", dataset.name);
        let of = |who: &str| figures.median(&what, who);
        if let Some(leaner) = figures.best_server(&what) {
            add(
                &format!("{}: each of {size}", dataset.name),
                leaner,
                Unit::Bytes,
                dataset.target,
                &of,
            );
        }
    }
    for (dataset, size) in
        datasets::ALL.iter().flat_map(|dataset| SIZES.map(|size| (dataset, size)))
    {
        let of = |who: &str| figures.median(&format!("thinned/{size}/{}", dataset.name), who);
        add(
            &format!("{}: a tenth of {size} left", dataset.name),
            "fresh build",
            Unit::Bytes,
            2.5,
            &of,
        );
    }
    rows.extend(suites::dict_defaults::rows(figures));
    rows.extend(suites::skiplist_defaults::rows(figures));
    rows.extend(tenfold(figures));
    rows
}

/// Our own time at ten times each suite's size, against that at its size.
fn tenfold(figures: &Figures) -> Vec<Row> {
    let mut rows = Vec::new();
    for large in suites::all().into_iter().filter(|suite| suite.pace == Pace::Tenfold) {
        let small = format!("{}/{}", large.name, large.size / 10);
        for (what, _) in figures.samples.keys().filter(|(_, who)| who == OURS) {
            let Some(work) = what.strip_prefix(&large.figure("")) else { continue };
            let both =
                figures.median(what, OURS).zip(figures.median(&format!("{small}/{work}"), OURS));
            let (work, peer) = (
                format!("{}: {work} at {}", large.name, large.size),
                format!("at {}", large.size / 10),
            );
            rows.extend(both.map(|(large, small)| {
                Row::alone(Section::Tenfold, work, large).beside(&peer, small)
            }));
        }
    }
    rows
}

#[test]
fn a_time_must_reach_its_target_and_a_size_must_stay_within_it() {
    let mut figures = Figures::default();
    for (what, peer, theirs) in
        [("quicklist/1000000/push", REDIS, 21.0), ("quicklist/1000000/pop", REDIS, 39.0)]
    {
        [1.0, 10.0, 99.0].into_iter().for_each(|ours| figures.add(what, OURS, ours));
        figures.add(what, peer, theirs);
    }
    for (who, bytes) in [(OURS, 50.0), ("redis-8.2", 90.0), ("valkey-9.1", 52.0)] {
        figures.add("memory/300000/one set", who, bytes);
    }
    assert_eq!(
        rows(&figures).iter().map(Row::meets_target).collect::<Vec<_>>(),
        [Some(true), Some(false), Some(false)]
    );
}
