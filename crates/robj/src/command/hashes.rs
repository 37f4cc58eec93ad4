//! The hash commands.

use super::args::{Arg, Argument};
use super::out::Out;
use super::overlap::{count_members, member_runs};
use super::refusal::{Outcome, Refusal, require};
use super::shapes::{Array, Map, or_empty};
use crate::db::Stored;
use crate::resp::Aggregate;
use crate::{Config, Db, Error, Hash, LongDouble, Value};

/// An error in the words of the hash commands.
#[cold]
fn refusal(error: Error) -> Refusal {
    match error {
        Error::NotAnInteger => Refusal::new("ERR hash value is not an integer"),
        Error::NotAFloat => Refusal::new("ERR hash value is not a float"),
        error => error.into(),
    }
}

#[inline]
pub(super) fn read<'a>(db: &'a mut Db, key: Arg<'_>) -> Outcome<Option<&'a Hash>> {
    db.get_as(key).map_err(refusal)
}

#[inline]
fn upsert<R>(
    db: &mut Db,
    key: Arg<'_>,
    edit: impl FnOnce(&mut Hash, &Config) -> Result<R, Error>,
) -> Outcome<R> {
    db.upsert(key, Hash::new, edit).map_err(refusal)
}

/// Sets the fields, and returns how many are new.
fn insert_all(db: &mut Db, args: &[Arg<'_>], command: &str) -> Outcome<usize> {
    let (pairs, []) = args[1..].as_chunks() else { return Err(Refusal::arity(command)) };
    let insert = |db: &mut Db, run: &[[Arg<'_>; 2]]| {
        let pairs = run.iter().map(|&[field, value]| (field, value));
        upsert(db, args[0], |hash, config| Ok(hash.insert_all(pairs, config)))
    };
    count_members(db, args[0], pairs, |&[field, _]| field, insert)
}

pub(super) fn hset(db: &mut Db, args: &[Arg<'_>], out: &mut Out<'_>) -> Outcome {
    out.reply(insert_all(db, args, "hset")?)
}

pub(super) fn hmset(db: &mut Db, args: &[Arg<'_>], out: &mut Out<'_>) -> Outcome {
    insert_all(db, args, "hmset")?;
    out.reply(())
}

pub(super) fn hsetnx(db: &mut Db, args: &[Arg<'_>], out: &mut Out<'_>) -> Outcome {
    let is_taken = |hash: Stored<'_, Hash>| {
        // Under some profiles a long argument converts the hash, even if it is not stored.
        let may_convert = hash.config().rules().converts_for_skipped_fields;
        Ok((!may_convert && hash.value()?.contains_key(args[1])).then_some(false))
    };
    let insert = |hash: &mut Hash, config: &_| Ok(hash.insert_if_absent(args[1], args[2], config));
    out.reply(db.upsert_unless(args[0], is_taken, Hash::new, insert).map_err(refusal)?)
}

#[inline]
fn field<'a>(db: &'a mut Db, args: &[Arg<'_>]) -> Outcome<Option<Value<'a>>> {
    Ok(read(db, args[0])?.and_then(|hash| hash.get(args[1])))
}

pub(super) fn hget(db: &mut Db, args: &[Arg<'_>], out: &mut Out<'_>) -> Outcome {
    out.reply(field(db, args)?)
}

pub(super) fn hexists(db: &mut Db, args: &[Arg<'_>], out: &mut Out<'_>) -> Outcome {
    out.reply(field(db, args)?.is_some())
}

pub(super) fn hstrlen(db: &mut Db, args: &[Arg<'_>], out: &mut Out<'_>) -> Outcome {
    out.reply(field(db, args)?.map_or(0, Value::len))
}

pub(super) fn hmget(db: &mut Db, args: &[Arg<'_>], out: &mut Out<'_>) -> Outcome {
    values(db, args[0], &args[1..], out)
}

/// Replies with the value of each of `fields`.
#[inline]
pub(super) fn values(db: &mut Db, key: Arg<'_>, fields: &[Arg<'_>], out: &mut Out<'_>) -> Outcome {
    out.try_nest(Aggregate::Array, fields.len(), |out| {
        let answer = |db: &mut Db, run: &[Arg<'_>]| {
            let hash = read(db, key)?;
            for &field in run {
                out.put(hash.and_then(|hash| hash.get(field)));
            }
            Ok(())
        };
        member_runs(db, key, fields, |field| field, answer)
    })
}

pub(super) fn hdel(db: &mut Db, args: &[Arg<'_>], out: &mut Out<'_>) -> Outcome {
    let remove = |db: &mut Db, run: &[Arg<'_>]| {
        let edit =
            |hash: &mut Hash, _: &_| Ok(run.iter().filter(|&&field| hash.remove(field)).count());
        Ok(db.update(args[0], edit).map_err(refusal)?.unwrap_or(0))
    };
    out.reply(count_members(db, args[0], &args[1..], |field| field, remove)?)
}

pub(super) fn hlen(db: &mut Db, args: &[Arg<'_>], out: &mut Out<'_>) -> Outcome {
    out.reply(read(db, args[0])?.map_or(0, Hash::len))
}

pub(super) fn hkeys(db: &mut Db, args: &[Arg<'_>], out: &mut Out<'_>) -> Outcome {
    out.reply(Array(or_empty(read(db, args[0])?.map(Hash::keys))))
}

pub(super) fn hvals(db: &mut Db, args: &[Arg<'_>], out: &mut Out<'_>) -> Outcome {
    out.reply(Array(or_empty(read(db, args[0])?.map(Hash::values))))
}

pub(super) fn hgetall(db: &mut Db, args: &[Arg<'_>], out: &mut Out<'_>) -> Outcome {
    out.reply(Map(or_empty(read(db, args[0])?)))
}

pub(super) fn hincrby(db: &mut Db, args: &[Arg<'_>], out: &mut Out<'_>) -> Outcome {
    let delta = args[2].int()?;
    out.reply(upsert(db, args[0], |hash, config| hash.incr_by(args[1], delta, config))?)
}

pub(super) fn hincrbyfloat(db: &mut Db, args: &[Arg<'_>], out: &mut Out<'_>) -> Outcome {
    let delta = LongDouble::parse(args[2])?;
    require(delta.is_finite(), Refusal::new("ERR value is NaN or Infinity"))?;
    upsert(db, args[0], |hash, config| {
        hash.incr_by_float(args[1], delta, config)?;
        // The sum is stored as it prints, which saves printing it again.
        Ok(out.put(hash.get(args[1])))
    })
}
