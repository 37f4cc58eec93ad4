//! Counting keys and bytes, in memory that does not grow with the file.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BinaryHeap};
use std::ops::AddAssign;

use robj::rdb::Extra;
use robj::{Encoding, OpaqueKind, Sds, Type, UnixMillis};

use super::pattern::Patterns;
use super::prefixes::{Prefix, Prefixes};
use crate::check::Kind;
use crate::input::{Key, Scanned};
use crate::text::{Grouped, Printable, counted};

const MINUTE: i64 = 60_000;
const DAY: i64 = 24 * 60 * MINUTE;

/// Each band of time to expiry, with the milliseconds at which it ends.
const BANDS: [(&str, i64); 7] = [
    ("expired", 0),
    ("under a minute", MINUTE),
    ("under an hour", 60 * MINUTE),
    ("under a day", DAY),
    ("under a week", 7 * DAY),
    ("under 30 days", 30 * DAY),
    ("30 days or more", i64::MAX),
];

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Tally {
    pub(super) bytes: u64,
    pub(super) keys: u64,
    /// How many of the keys have an expiry.
    pub(super) expiring: u64,
}

impl Tally {
    /// What remains after taking away a part of this.
    pub(super) fn without(self, part: Self) -> Self {
        let (bytes, keys) = (self.bytes - part.bytes, self.keys - part.keys);
        Self { bytes, keys, expiring: self.expiring - part.expiring }
    }

    pub(super) fn percent_of(self, whole: Self) -> f64 {
        100.0 * self.bytes as f64 / whole.bytes.max(1) as f64
    }
}

impl AddAssign for Tally {
    fn add_assign(&mut self, other: Self) {
        self.bytes += other.bytes;
        self.keys += other.keys;
        self.expiring += other.expiring;
    }
}

#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Large {
    pub(super) bytes: u64,
    pub(super) db: u32,
    pub(super) key: Sds,
    pub(super) type_of: Type,
    pub(super) encoding: Encoding,
    pub(super) expires_at: Option<UnixMillis>,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Extras {
    pub(super) libraries: u64,
    pub(super) module_records: u64,
}

pub(super) struct Census {
    now: UnixMillis,
    top: usize,
    layouts: Vec<((Type, Encoding), Tally)>,
    databases: BTreeMap<u32, Tally>,
    /// One for each of the bands, then one for keys with no expiry.
    expiries: [Tally; BANDS.len() + 1],
    prefixes: Prefixes,
    largest: BinaryHeap<Reverse<Large>>,
    extras: Extras,
}

impl Census {
    pub(super) fn new(patterns: Patterns, top: usize, now: UnixMillis) -> Self {
        Self {
            now,
            top,
            layouts: Vec::new(),
            databases: BTreeMap::new(),
            expiries: Default::default(),
            prefixes: Prefixes::new(patterns),
            largest: BinaryHeap::new(),
            extras: Extras::default(),
        }
    }

    pub(super) fn databases(&self) -> usize {
        self.databases.len()
    }

    pub(super) fn add_key(&mut self, key: &Key) {
        let &Key { ref info, type_of, encoding, bytes, .. } = key;
        let (db, expires_at) = (info.db, info.expires_at);
        let tally = Tally { bytes, keys: 1, expiring: expires_at.is_some().into() };
        match self.layouts.iter_mut().find(|(layout, _)| *layout == (type_of, encoding)) {
            Some((_, total)) => *total += tally,
            None => self.layouts.push(((type_of, encoding), tally)),
        }
        *self.databases.entry(db).or_default() += tally;
        let band = expires_at.map_or(BANDS.len(), |time| {
            let left = time.0.saturating_sub(self.now.0).min(i64::MAX - 1);
            BANDS.iter().filter(|(_, end)| left >= *end).count()
        });
        self.expiries[band] += tally;
        self.prefixes.add(&info.key, tally);
        if self.largest.len() < self.top || self.largest.peek().is_some_and(|l| l.0.bytes < bytes) {
            let key = info.key.clone();
            self.largest.push(Reverse(Large { bytes, db, key, type_of, encoding, expires_at }));
            if self.largest.len() > self.top {
                self.largest.pop();
            }
        }
    }

    pub(super) fn add_extra(&mut self, extra: &Extra) {
        match extra.kind() {
            OpaqueKind::FunctionLibrary => self.extras.libraries += 1,
            _ => self.extras.module_records += 1,
        }
    }

    pub(super) fn into_report(mut self, name: String, kind: Kind, file: Scanned) -> Report {
        let mut types = BTreeMap::<Type, Tally>::new();
        for &((type_of, _), tally) in &self.layouts {
            *types.entry(type_of).or_default() += tally;
        }
        let mut types = Vec::from_iter(types);
        types.sort_by_key(|&(_, tally)| Reverse(tally));
        self.layouts.sort_by_key(|&(layout, tally)| (Reverse(tally), layout));
        let bands = BANDS.iter().map(|(label, _)| *label).chain(["never"]);
        Report {
            name,
            kind,
            file,
            now: self.now,
            top: self.top,
            types,
            layouts: self.layouts,
            databases: self.databases,
            expiries: bands.zip(self.expiries).filter(|(_, tally)| tally.keys > 0).collect(),
            has_every_prefix: self.prefixes.is_exact(),
            root: self.prefixes.into_tree(),
            largest: self.largest.into_sorted_vec().into_iter().map(|large| large.0).collect(),
            extras: self.extras,
        }
    }
}

pub(super) struct Report {
    pub(super) name: String,
    pub(super) kind: Kind,
    pub(super) file: Scanned,
    pub(super) now: UnixMillis,
    pub(super) top: usize,
    pub(super) types: Vec<(Type, Tally)>,
    pub(super) layouts: Vec<((Type, Encoding), Tally)>,
    pub(super) databases: BTreeMap<u32, Tally>,
    pub(super) expiries: Vec<(&'static str, Tally)>,
    /// The empty prefix, which every key has.
    pub(super) root: Prefix,
    pub(super) has_every_prefix: bool,
    pub(super) largest: Vec<Large>,
    pub(super) extras: Extras,
}

/// A table of the text and HTML reports.
pub(super) struct Section {
    pub(super) heading: &'static str,
    pub(super) rows: Vec<Row>,
}

pub(super) struct Row {
    /// How many levels it is indented by.
    pub(super) level: usize,
    /// Text that is safe for a terminal.
    pub(super) label: String,
    pub(super) tally: Tally,
}

impl Report {
    pub(super) fn total(&self) -> Tally {
        self.root.tally
    }

    /// The format, and the server that wrote it.
    pub(super) fn origin(&self) -> String {
        let field = |name: &str| self.file.fields.iter().find(|(found, _)| *found == name);
        let server = [("Valkey", "valkey-ver"), ("Redis", "redis-ver")]
            .into_iter()
            .find_map(|(server, name)| Some((server, &field(name)?.1)));
        match server {
            Some((server, version)) => {
                format!("{} from {server} {}", self.kind.describe(), Printable(version))
            }
            None => self.kind.describe(),
        }
    }

    /// What a reader must know in order to trust the tables.
    pub(super) fn remarks(&self) -> Vec<String> {
        let counts = [
            (self.extras.libraries, "function library", "Besides keys:"),
            (self.extras.module_records, "module state record", "Besides keys:"),
            (self.file.left_out.expired_keys, "expired key", "Not counted:"),
            (self.file.left_out.importing_keys, "half-imported key", "Not counted:"),
        ];
        let counts = counts.into_iter().filter(|(count, ..)| *count > 0);
        let mut remarks: Vec<_> =
            counts.map(|(count, noun, lead)| format!("{lead} {}.", counted(count, noun))).collect();
        if matches!(self.kind, Kind::Log(_)) {
            remarks.push("Bytes are those that the keys would take in an RDB file.".into());
        }
        if !self.has_every_prefix {
            remarks.push(
                "There were too many prefixes to track, so some keys are counted under (other) \
                 and not under their own."
                    .into(),
            );
        }
        remarks
    }

    /// The tables by type, encoding, database and time to expiry.
    pub(super) fn breakdowns(&self) -> [Section; 4] {
        fn section(heading: &'static str, rows: impl Iterator<Item = (String, Tally)>) -> Section {
            let rows = rows.map(|(label, tally)| Row { level: 0, label, tally }).collect();
            Section { heading, rows }
        }
        [
            section("type", self.types.iter().map(|(type_of, n)| (type_of.to_string(), *n))),
            section("encoding", self.layouts.iter().map(|((t, e), n)| (format!("{t} as {e}"), *n))),
            section("database", self.databases.iter().map(|(db, n)| (db.to_string(), *n))),
            section("time to expiry", self.expiries.iter().map(|(band, n)| (band.to_string(), *n))),
        ]
    }

    /// The largest prefixes, each followed by those under it that have a hundredth of all bytes.
    pub(super) fn prefixes(&self) -> Section {
        let mut rows = Vec::new();
        self.add_rows(&self.root, 0, &mut rows);
        Section { heading: "prefix", rows }
    }

    fn add_rows(&self, parent: &Prefix, level: usize, rows: &mut Vec<Row>) {
        let least = if level == 0 { 0 } else { self.total().bytes / 100 };
        let (children, rest) = parent.largest(self.top, least);
        for child in children {
            rows.push(Row { level, label: child.label(), tally: child.tally });
            self.add_rows(child, level + 1, rows);
        }
        if rest.keys > 0 && (level == 0 || !children.is_empty()) {
            rows.push(Row { level, label: "(other)".into(), tally: rest });
        }
    }

    /// How long a key has left, in its largest whole unit.
    pub(super) fn time_left(&self, key: &Large) -> String {
        let Some(time) = key.expires_at else { return "never".into() };
        let units = [(DAY, "d"), (60 * MINUTE, "h"), (MINUTE, "min"), (1000, "s"), (1, "ms")];
        let left = time.0.saturating_sub(self.now.0);
        match units.into_iter().find(|(unit, _)| left >= *unit) {
            Some((unit, name)) => format!("{} {name}", Grouped((left / unit).unsigned_abs())),
            None => "expired".into(),
        }
    }
}
