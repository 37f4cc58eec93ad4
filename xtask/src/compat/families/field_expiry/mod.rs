//! The commands on field expiry, and the other hash commands on hashes that have it.

mod checks;
mod files;

use std::path::Path;

use anyhow::Result;
use oracle::Binary;
use robj::{Config, Db, Encoding, Hash, Object, Profile, Reply, Type, UnixMillis, Value};

use super::Family;
use crate::compat::generate::{FIXED_TIMES, Generator, KeyGroup};
use crate::compat::replies::close_in_time;
use crate::compat::{Command, Line};
use crate::dataset::has_field_expiry;

const KEYS: &[&str] = &["key:expiring:1", "key:expiring:2"];

const NAMES: [&str; 12] = [
    "hexpire",
    "hpexpire",
    "hexpireat",
    "hpexpireat",
    "httl",
    "hpttl",
    "hexpiretime",
    "hpexpiretime",
    "hpersist",
    "hgetex",
    "hsetex",
    "hgetdel",
];

/// The latest time that Redis gives a field.
const LATEST: i64 = (1 << 46) - 1;

#[rustfmt::skip]
const TEMPLATES: &[(usize, &str)] = &[
    (8, "hset $expiring { $field $value }"),
    (2, "( hexpire $expiring $secs | hpexpire $expiring $millis ) [ $conditions ] $fields"),
    (7, "( hexpireat $expiring $at | hpexpireat $expiring $field_time ) [ $conditions ] $fields"),
    (4, "( httl | hpttl | hexpiretime | hpexpiretime ) $expiring $fields"),
    (2, "hpersist $expiring $fields"),
    (2, "hgetdel $expiring $fields"),
    (3, "hgetex $expiring [ ex $secs | px $millis | exat $at | pxat $field_time | persist ] $fields"),
    (3, "hsetex $expiring [ fnx | fxx ] [ ex $secs | px $millis | exat $at | pxat $field_time | keepttl ] $field_values"),
    (4, "hsetex $expiring ( pxat $field_time | exat $at | keepttl ) $field_values"),
    (1, "hsetex $expiring [ pxat $field_time ] [ fnx | fxx ] ( nx | xx ) $field_values"),
    (1, "hsetnx $expiring $field $value"),
    (2, "( hincrby $expiring $field $int | hincrbyfloat $expiring $field $float )"),
    (1, "( hget | hexists | hstrlen ) $expiring $field"),
    (2, "( hmget | hdel ) $expiring { $field }"),
    (1, "( hlen | hkeys | hvals | hgetall ) $expiring"),
    (1, "( hrandfield $expiring [ $index [ withvalues ] ] | hscan $expiring 0 [ match $glob ] [ novalues ] )"),
    (1, "( pexpireat $expiring $at_millis | persist $expiring | pexpiretime $expiring )"),
    (1, "( copy $expiring $expiring replace | rename $expiring $expiring )"),
];

pub(super) struct FieldExpiry;

fn hash_in<'a>(db: &'a mut Db, key: &[u8]) -> Option<&'a Hash> {
    db.get(key)?.downcast_ref().ok()
}

/// Often a field that one of the keys has, since a random member seldom is one.
fn field(generator: &mut Generator, db: &mut Db) -> Vec<u8> {
    let draw = &mut generator.draw;
    let hash = hash_in(db, draw.pick(KEYS).as_bytes()).filter(|_| draw.one_in(2));
    let known = hash.and_then(|hash| hash.keys().nth(draw.below(hash.len())));
    known.map_or_else(|| generator.one("member"), Value::to_vec)
}

/// `FIELDS`, a count, and that many fields, each followed by the `extra` placeholders.
fn fields(generator: &mut Generator, db: &mut Db, extra: &[&str]) -> Command {
    let most = if generator.draw.one_in(20) { generator.members } else { 4 };
    let count = 1 + generator.draw.below(most);
    let mut args =
        vec![generator.draw.pick(&["fields", "FIELDS"]).into(), count.to_string().into()];
    for _ in 0..count {
        args.push(field(generator, db));
        args.extend(extra.iter().map(|name| generator.one(name)));
    }
    args
}

/// Whether two hashes hold the same, except that times counted from now may be a little apart.
///
/// Two `listpackex` must be in one order, and have the same bytes if their times are the same. Their
/// payloads may still differ, in the earliest time that comes first: Redis writes the one under which
/// it last scheduled the key, which lags behind edits, and ignores it when it reads.
fn are_alike(ours: &Hash, theirs: &Hash) -> bool {
    let is_close = |ours: Option<UnixMillis>, theirs: Option<UnixMillis>| match (ours, theirs) {
        (Some(ours), Some(theirs)) if !FIXED_TIMES.contains(&theirs.0) && theirs.0 < LATEST => {
            close_in_time(ours.0, theirs.0, 1)
        }
        _ => ours == theirs,
    };
    let has_match = |(field, value, time)| {
        theirs
            .get_with_expiry(field)
            .is_some_and(|their| their.0 == value && is_close(time, their.1))
    };
    let payload = |hash: &Hash| Object::from(hash.clone()).dump(&Config::default()).ok();
    let same_form = || match ours.encoding() {
        Encoding::ListpackEx if ours == theirs => payload(ours) == payload(theirs),
        Encoding::ListpackEx => ours.keys().eq(theirs.keys()),
        _ => ours.next_expiry().is_some(),
    };
    ours.len() == theirs.len() && ours.iter_with_expiry().all(has_match) && same_form()
}

impl Family for FieldExpiry {
    fn templates(&self) -> &'static [(usize, &'static str)] {
        TEMPLATES
    }

    fn key_groups(&self) -> &'static [KeyGroup] {
        &[("expiring", KEYS)]
    }

    fn fill(&self, name: &str, generator: &mut Generator, db: &mut Db) -> Option<Command> {
        let draw = &mut generator.draw;
        Some(match name {
            "field" => vec![field(generator, db)],
            "fields" => fields(generator, db, &[]),
            "field_values" => fields(generator, db, &["value"]),
            "field_time" if draw.one_in(30) => {
                vec![draw.pick(&[LATEST, LATEST + 1, i64::MAX]).to_string().into()]
            }
            "field_time" if draw.one_in(2) => {
                vec![(FIXED_TIMES.start + draw.below(3000) as i64).to_string().into()]
            }
            "field_time" => vec![generator.one("at_millis")],
            "conditions" => (0..if draw.one_in(6) { 2 } else { 1 })
                .map(|_| draw.pick(&["nx", "xx", "gt", "lt", "GT", "LT"]).into())
                .collect(),
            _ => return None,
        })
    }

    fn server_lacks(&self, profile: Profile, line: &Line<'_>) -> bool {
        !has_field_expiry(profile) && NAMES.contains(&&*line.name)
    }

    /// A time that is counted from now must not pass during the run, or be so near another field's
    /// that the two sides' clocks decide which is later.
    fn has_no_single_answer(&self, db: &mut Db, line: &Line<'_>) -> bool {
        let unit_before = |index: usize| match &*line.name {
            "hexpire" if index == 1 => Some(1000),
            "hpexpire" if index == 1 => Some(1),
            "hgetex" | "hsetex" if line.is(index - 1, "ex") => Some(1000),
            "hgetex" | "hsetex" if line.is(index - 1, "px") => Some(1),
            _ => None,
        };
        let now = db.now().0;
        (1..line.args.len()).any(|index| {
            let amount = || Value::from(&line.args[index]).to_int();
            let millis = unit_before(index).and_then(|unit| amount()?.checked_mul(unit));
            let Some(millis @ 1..) = millis else { return false };
            let is_near = |time: i64| (time - now).abs_diff(millis) < 60_000;
            let rows = hash_in(db, &line.args[0]).into_iter().flat_map(Hash::iter_with_expiry);
            millis < 10_000_000 || rows.filter_map(|(_, _, time)| time).any(|time| is_near(time.0))
        })
    }

    fn agree(&self, _: &mut Db, line: &Line<'_>, ours: &Reply, theirs: &Reply) -> bool {
        let (unit, ours, theirs) = match (&*line.name, ours, theirs) {
            ("httl", Reply::Array(ours), Reply::Array(theirs)) => (1000, ours, theirs),
            ("hpttl", Reply::Array(ours), Reply::Array(theirs)) => (1, ours, theirs),
            _ => return false,
        };
        let is_close = |pair| matches!(pair, (&Reply::Int(ours), &Reply::Int(theirs)) if close_in_time(ours, theirs, unit));
        ours.len() == theirs.len() && ours.iter().zip(theirs).all(is_close)
    }

    fn are_alike(&self, ours: &Object, theirs: &Object) -> bool {
        matches!((ours, theirs), (Object::Hash(ours), Object::Hash(theirs)) if are_alike(ours, theirs))
    }

    fn encodings(&self, profile: Profile) -> Vec<(Type, Encoding)> {
        let packs_times = matches!(profile, Profile::Redis82 | Profile::Redis810);
        Vec::from_iter(packs_times.then_some((Type::Hash, Encoding::ListpackEx)))
    }

    fn checks(&self, binary: &Binary, all: &[Binary]) -> Vec<Result<String>> {
        if !has_field_expiry(binary.profile) {
            return Vec::new();
        }
        vec![checks::refusals(binary), checks::after_expiry(binary), files::migration(binary, all)]
    }

    fn corpus(&self, folder: &Path, binaries: &[Binary]) -> Option<Result<String>> {
        Some(files::corpus(folder, binaries))
    }
}
