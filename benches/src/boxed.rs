//! The structures against Redis's C, with each key in an allocation of its own, as Redis holds them.

use crate::figures::Figures;
use crate::redis::REDIS;
use crate::rows::{Row, Section};

/// A suite, the contender of ours that uses `Sds`, and the work that is compared.
const SUITES: [(&str, &str, &[&str]); 3] = [
    ("dict", "robj, Sds keys", &["insert", "hit", "miss", "remove"]),
    ("skiplist", "robj, Sds keys", &["insert", "remove", "rank", "select", "range"]),
    ("quicklist", "robj, Sds items", &["push", "pop"]),
];

/// Every row for which both sides were measured.
pub fn rows(figures: &Figures) -> Vec<Row> {
    let mut rows = Vec::new();
    for (suite, ours, works) in SUITES {
        for work in works {
            let of = |who| figures.median(&format!("{suite}/1000000/{work}"), who);
            if let Some((ours, theirs)) = of(ours).zip(of(REDIS)) {
                let name = format!("{suite} of Sds: {work}");
                rows.push(Row::alone(Section::Speed, name, ours).beside(REDIS, theirs));
            }
        }
    }
    rows
}
