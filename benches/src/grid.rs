//! The search for a cliff: the memory of string keys over a grid of key and value lengths.

use std::ops::RangeInclusive;
use std::time::Duration;

use anyhow::{Result, bail};
use oracle::{Binary, Server};
use robj::Reply;

use crate::data::{Order, Store, Stream};
use crate::figures::{Figures, OURS};
use crate::footprint::{self, BYTES_EACH};
use crate::process::{alone, two_at_a_time};
use crate::rows::{Row, Section, Target};

/// A range of lengths, and the one in it that is always measured.
type Band = (RangeInclusive<usize>, usize);

const KEY_BANDS: [Band; 5] =
    [(8..=15, 8), (16..=28, 23), (29..=44, 37), (45..=72, 64), (73..=100, 100)];

const VALUE_BANDS: [Band; 9] = [
    (0..=3, 0),
    (4..=12, 8),
    (13..=28, 23),
    (29..=52, 45),
    (53..=100, 70),
    (101..=180, 130),
    (181..=340, 260),
    (341..=660, 520),
    (661..=1000, 1000),
];

/// Whether the keys expire.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Expiry {
    /// They stay.
    Without,
    /// Each has its own time.
    With,
}

impl Expiry {
    /// Both cases.
    pub const ALL: [Self; 2] = [Self::Without, Self::With];

    /// Its name in the table and on the command line.
    pub fn name(self) -> &'static str {
        match self {
            Self::Without => "no-expiry",
            Self::With => "expiry",
        }
    }
}

/// Why a point is in the grid.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Choice {
    /// It is always measured.
    Fixed,
    /// A server wastes least there: its blocks exactly fill its allocator's size classes.
    ServersBest,
}

/// One shape of data.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Point {
    /// The bytes in a key.
    pub key: usize,
    /// The bytes in a value.
    pub value: usize,
    /// Whether the keys expire.
    pub expiry: Expiry,
}

impl Point {
    fn template(self) -> String {
        const PREFIX: &str = "app:production:eu-west-1:tenant:northwind:service:checkout:cache:v2:customer:basket:id";
        let digits = (self.key - 2).min(16);
        let expiry = if self.expiry == Expiry::With { "ex {int:3600-86400}" } else { "" };
        let prefix = &PREFIX[..self.key - digits - 1];
        format!("set {prefix}:{{hex:{digits}}} {{token:{}}} {expiry}", self.value)
    }

    /// The number of keys to measure. Both servers' tables are nearly full at these numbers, which
    /// suits them. With long values, half as many give as steady a figure.
    fn keys(self) -> usize {
        if self.value <= 100 { 110_000 } else { 55_000 }
    }

    /// Builds `keys` keys of this shape in `store`.
    pub fn build(self, keys: usize, store: &mut dyn Store) -> Result<()> {
        store.run(&mut Stream::new(&self.template(), Order::InTurn, keys)?, keys)
    }

    /// The name of its figure.
    pub fn figure(self) -> String {
        format!("grid/{}/{}/{}", self.key, self.value, self.expiry.name())
    }

    /// Our bytes against the leaner server's.
    pub fn row(self, figures: &Figures) -> Option<Row> {
        let Self { key, value, expiry } = self;
        let work = format!("grid, {}: worst, key {key} and value {value}", expiry.name());
        figures.against_best_server(Section::Applications, work, &self.figure())
    }
}

/// The bytes that `server` says it needs for each of `points`, beyond the key and the value.
fn overheads(server: &mut Server, points: &[Point]) -> Result<Vec<i64>> {
    let (text, mut overheads) = ([b'x'; 1000], Vec::new());
    for batch in points.chunks(200) {
        for point in batch {
            let (key, value) = (&text[..point.key], &text[..point.value]);
            let set: [&[u8]; 5] = [b"SET", key, value, b"EX", b"3600"];
            server.client.send(&set[..if point.expiry == Expiry::With { 5 } else { 3 }])?;
            server.client.send(&[b"MEMORY", &b"USAGE"[..], key])?;
            server.client.send(&[b"DEL", key])?;
        }
        for point in batch {
            server.client.discard(1)?;
            let Reply::Int(bytes) = server.client.receive()? else { bail!("no MEMORY USAGE") };
            server.client.discard(1)?;
            overheads.push(bytes - (point.key + point.value) as i64);
        }
    }
    Ok(overheads)
}

/// Two points for each pair of bands, or for every `step`th band: the fixed one, and the one at
/// which a server has the least overhead.
fn points(binaries: &[Binary], step: usize) -> Result<Vec<(Point, Choice)>> {
    let mut servers = binaries.iter().map(Server::start).collect::<Result<Vec<_>>>()?;
    let mut points = Vec::new();
    for expiry in Expiry::ALL {
        for (keys, key) in KEY_BANDS.into_iter().step_by(step) {
            for (values, value) in VALUE_BANDS.into_iter().step_by(step) {
                let row = |key| values.clone().map(move |value| Point { key, value, expiry });
                let candidates: Vec<Point> = keys.clone().flat_map(row).collect();
                let mut asked = Vec::new();
                for server in &mut servers {
                    asked.extend(overheads(server, &candidates)?.into_iter().zip(&candidates));
                }
                let best = asked.into_iter().min_by_key(|&(overhead, _)| overhead);
                points.push((Point { key, value, expiry }, Choice::Fixed));
                points.extend(best.map(|(_, &point)| (point, Choice::ServersBest)));
            }
        }
    }
    Ok(points)
}

/// Measures the grid, in a `Db` and in each server. A `step` of 4 takes every fourth band.
pub fn measure(binaries: &[Binary], step: usize, figures: &mut Figures) -> Result<()> {
    figures.grid = points(binaries, step)?;
    let results = two_at_a_time(&figures.grid, |&(point, _)| {
        let count = point.keys();
        let [key, value, keys] = [point.key, point.value, count].map(|number| number.to_string());
        let ours = alone(&["grid", &key, &value, point.expiry.name(), &keys])?;
        let mut sides = vec![(OURS, ours.get(BYTES_EACH)?)];
        for binary in binaries {
            // No rehash is under way at this size, so the server needs no rest.
            let bytes =
                footprint::of_server(binary, Duration::ZERO, |server| point.build(count, server))?;
            sides.push((binary.profile.name(), bytes / count as f64));
        }
        Ok((point, sides))
    })?;
    for (point, sides) in results {
        for (who, bytes) in sides {
            figures.add(point.figure(), who, bytes);
        }
    }
    Ok(())
}

/// The worst point without an expiry, and the worst with one.
pub fn rows(figures: &Figures) -> Vec<Row> {
    let worst = |expiry| {
        let points = figures.grid.iter().filter(|(point, _)| point.expiry == expiry);
        let rows = points.filter_map(|(point, _)| point.row(figures));
        Some(rows.max_by(|a, b| a.ratio().total_cmp(&b.ratio()))?.with(Target::AtMost(1.0)))
    };
    Expiry::ALL.into_iter().filter_map(worst).collect()
}

#[test]
fn a_point_has_exactly_its_lengths() {
    for (key, value) in [(8, 0), (18, 1), (19, 44), (100, 1000)] {
        let mut db = robj::Db::new();
        Point { key, value, expiry: Expiry::With }.build(500, &mut db).unwrap();
        let names: Vec<Vec<u8>> = db.iter().map(|(name, _)| name.to_vec()).collect();
        assert_eq!(names.len(), 500);
        for name in names {
            assert_eq!(name.len(), key);
            assert_eq!(db.execute(&[&b"strlen"[..], &name]), Reply::Int(value as i64));
            assert!(db.expiry(&name).is_some());
        }
    }
}
