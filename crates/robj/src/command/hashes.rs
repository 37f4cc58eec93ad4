//! The hash commands.

use std::convert::identity;

use super::args::Arg;
use super::refusal::{Outcome, Refusal, reply, require};
use super::reply::{Show, array, pairs};
use crate::{Db, Error, Hash, LongDouble, Value};

pub(super) fn hset(db: &mut Db, args: &[Arg<'_>], command: &str) -> Outcome {
    let (pairs, []) = args[1..].as_chunks() else { return Err(Refusal::arity(command)) };
    let pairs = pairs.iter().map(|&[field, value]| (field, value));
    reply(db.upsert(args[0], Hash::new, |hash, config| Ok(hash.insert_all(pairs, config)))?)
}

pub(super) fn hsetnx(db: &mut Db, args: &[Arg<'_>]) -> Outcome {
    reply(db.upsert(args[0], Hash::new, |hash, config| {
        Ok(hash.insert_if_absent(args[1], args[2], config))
    })?)
}

fn field<'a>(db: &'a mut Db, args: &[Arg<'_>]) -> Outcome<Option<Value<'a>>> {
    Ok(db.get_as::<Hash>(args[0])?.and_then(|hash| hash.get(args[1])))
}

pub(super) fn hget(db: &mut Db, args: &[Arg<'_>]) -> Outcome {
    reply(field(db, args)?)
}

pub(super) fn hexists(db: &mut Db, args: &[Arg<'_>]) -> Outcome {
    reply(field(db, args)?.is_some())
}

pub(super) fn hstrlen(db: &mut Db, args: &[Arg<'_>]) -> Outcome {
    reply(field(db, args)?.map_or(0, Value::len))
}

pub(super) fn hmget(db: &mut Db, args: &[Arg<'_>]) -> Outcome {
    let hash = db.get_as::<Hash>(args[0])?;
    Ok(array(args[1..].iter().map(|&field| hash?.get(field))))
}

pub(super) fn hdel(db: &mut Db, args: &[Arg<'_>]) -> Outcome {
    let remove =
        |hash: &mut Hash, _: &_| Ok(args[1..].iter().filter(|&&field| hash.remove(field)).count());
    reply(db.update(args[0], remove)?.unwrap_or(0))
}

pub(super) fn hlen(db: &mut Db, args: &[Arg<'_>]) -> Outcome {
    reply(db.get_as::<Hash>(args[0])?.map_or(0, Hash::len))
}

pub(super) fn hkeys(db: &mut Db, args: &[Arg<'_>]) -> Outcome {
    Ok(array(db.get_as::<Hash>(args[0])?.into_iter().flat_map(Hash::keys)))
}

pub(super) fn hvals(db: &mut Db, args: &[Arg<'_>]) -> Outcome {
    Ok(array(db.get_as::<Hash>(args[0])?.into_iter().flat_map(Hash::values)))
}

pub(super) fn hgetall(db: &mut Db, args: &[Arg<'_>]) -> Outcome {
    Ok(pairs(db.get_as::<Hash>(args[0])?.into_iter().flatten(), Show::Both, identity))
}

fn about_a_field(error: Error) -> Refusal {
    match error {
        Error::NotAnInteger => Refusal::new("ERR hash value is not an integer"),
        Error::NotAFloat => Refusal::new("ERR hash value is not a float"),
        error => error.into(),
    }
}

pub(super) fn hincrby(db: &mut Db, args: &[Arg<'_>]) -> Outcome {
    let delta = args[2].int()?;
    reply(
        db.upsert(args[0], Hash::new, |hash, config| hash.incr_by(args[1], delta, config))
            .map_err(about_a_field)?,
    )
}

pub(super) fn hincrbyfloat(db: &mut Db, args: &[Arg<'_>]) -> Outcome {
    let delta = LongDouble::parse(&args[2])?;
    require(delta.is_finite(), Refusal::new("ERR value is NaN or Infinity"))?;
    let sum =
        db.upsert(args[0], Hash::new, |hash, config| hash.incr_by_float(args[1], delta, config));
    reply(sum.map_err(about_a_field)?.to_string())
}
