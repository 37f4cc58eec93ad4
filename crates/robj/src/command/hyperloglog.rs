//! The commands on HyperLogLogs.

use super::args::{Arg, Argument};
use super::out::Out;
use super::places::Places;
use super::refusal::{Outcome, Refusal, quote, require};
use super::shapes::{Array, Status};
use crate::db::Stored;
use crate::hyperloglog::{Form, HyperLogLog, HyperLogLogError, REGISTERS, Run, Union};
use crate::{Config, Db, Encoding, Str};

impl From<HyperLogLogError> for Refusal {
    fn from(error: HyperLogLogError) -> Self {
        Self::new(match error {
            HyperLogLogError::NoHeader | HyperLogLogError::WrongLength { .. } => {
                "WRONGTYPE Key is not a valid HyperLogLog string value."
            }
            HyperLogLogError::Damaged { .. } => "INVALIDOBJ Corrupted HLL object detected",
        })
    }
}

pub(super) fn pfadd(db: &mut Db, args: &[Arg<'_>], out: &mut Out<'_>) -> Outcome {
    let mut is_new = false;
    let create = || {
        is_new = true;
        Str::from(HyperLogLog::new())
    };
    let add = |string: &mut Str, config: &_| {
        HyperLogLog::open(string)?.insert_all(args[1..].iter().copied(), config)
    };
    let refuse_text = |stored: Stored<'_, Str>| HyperLogLog::open(stored.value()?).map(|_| None);
    out.reply(db.upsert_unless(args[0], refuse_text, create, add)? || is_new)
}

fn add_keys(db: &mut Db, keys: &[Arg<'_>], union: &mut Union) -> Outcome<()> {
    for object in db.get_many(keys).into_iter().flatten() {
        union.add(&HyperLogLog::open(object.downcast_ref::<Str>()?)?)?;
    }
    Ok(())
}

fn count_union(db: &mut Db, keys: &[Arg<'_>]) -> Outcome<u64> {
    let mut union = Union::new();
    add_keys(db, keys, &mut union)?;
    Ok(union.count())
}

fn count_one(db: &mut Db, key: Arg<'_>) -> Outcome<u64> {
    let Some(string) = db.get_as::<Str>(key)? else { return Ok(0) };
    // The command writes the count back, and makes the string `raw`. Usually both are done already.
    match HyperLogLog::open(string)?.cached_count() {
        Some(count) if string.encoding() == Encoding::Raw => Ok(count),
        _ => {
            let count = |string: &mut Str, _: &_| HyperLogLog::open(string)?.count_and_cache();
            Ok(db.update(key, count)?.unwrap_or(0))
        }
    }
}

pub(super) fn pfcount(db: &mut Db, keys: &[Arg<'_>], out: &mut Out<'_>) -> Outcome {
    let count = if let [key] = keys { count_one(db, key) } else { count_union(db, keys) };
    out.reply(count?.cast_signed())
}

pub(super) fn pfmerge(db: &mut Db, keys: &[Arg<'_>], out: &mut Out<'_>) -> Outcome {
    let mut union = Union::new();
    add_keys(db, keys, &mut union)?;
    let merge = |string: &mut Str, config: &_| HyperLogLog::open(string)?.merge(&union, config);
    out.reply(db.upsert(keys[0], || HyperLogLog::new().into(), merge)?)
}

/// `subcommand key`
pub(super) fn pfdebug_key(_: &[Arg<'_>]) -> Places {
    Places::run(1..2)
}

pub(super) fn pfdebug(db: &mut Db, args: &[Arg<'_>], out: &mut Out<'_>) -> Outcome {
    let run = |string: &mut Str, _: &_| {
        let mut counter = HyperLogLog::open(string)?;
        counter.make_raw();
        Ok(debug(&mut counter, args[0], out))
    };
    db.update(args[1], run)?.ok_or(Refusal::new("ERR The specified key does not exist"))?
}

fn debug(counter: &mut HyperLogLog<&mut Str>, subcommand: Arg<'_>, out: &mut Out<'_>) -> Outcome {
    if subcommand.is("getreg") {
        counter.make_dense()?;
        let union = Union::of(counter)?;
        out.reply(Array(union.registers().map(i64::from)))
    } else if subcommand.is("decode") {
        let runs = counter.runs()?.ok_or(Refusal::new("ERR HLL encoding is not sparse"))?;
        let describe = |run| match run {
            Run::ShortZeros(len) => format!("z:{len}"),
            Run::LongZeros(len) => format!("Z:{len}"),
            Run::Values(value, len) => format!("v:{value},{len}"),
        };
        out.reply(Vec::from_iter(runs.map(describe)).join(" "))
    } else if subcommand.is("encoding") {
        out.reply(Status(if counter.form() == Form::Dense { "dense" } else { "sparse" }.into()))
    } else if subcommand.is("todense") {
        out.reply(counter.make_dense()?)
    } else {
        let name = quote(subcommand, usize::MAX);
        Err(Refusal::err(format_args!("Unknown PFDEBUG subcommand '{name}'")))
    }
}

/// Checks that both forms get the same registers from the same elements, and that their estimates
/// are within six standard errors.
pub(super) fn pfselftest(_: &mut Db, _: &[Arg<'_>], out: &mut Out<'_>) -> Outcome {
    let (mut sparse, mut dense, config) =
        (HyperLogLog::new(), HyperLogLog::new(), Config::default());
    dense.make_dense()?;
    for count in (0..=5).map(|digits| 10_i64.pow(digits)) {
        sparse.insert_all(count / 10..count, &config)?;
        dense.insert_all(count / 10..count, &config)?;
        let agree = Union::of(&sparse)?.registers().eq(Union::of(&dense)?.registers())
            && sparse.count()? == dense.count()?;
        require(agree, Refusal::new("ERR TESTFAILED dense/sparse disagree"))?;
        let allowed = 6.0 * 1.04 / (REGISTERS as f64).sqrt() * count as f64;
        let is_close = (dense.count()? as f64 - count as f64).abs() <= allowed.ceil();
        require(is_close, Refusal::new("ERR TESTFAILED Too big error"))?;
    }
    out.reply(())
}
