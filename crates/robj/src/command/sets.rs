//! The set commands.

use super::args::{Arg, Options};
use super::refusal::{Outcome, Refusal, SYNTAX, reply, require};
use super::reply::array;
use crate::{Config, Db, Set};

pub(super) fn sadd(db: &mut Db, args: &[Arg<'_>]) -> Outcome {
    reply(db.upsert(args[0], Set::new, |set, config| {
        Ok(set.insert_all(args[1..].iter().copied(), config))
    })?)
}

pub(super) fn srem(db: &mut Db, args: &[Arg<'_>]) -> Outcome {
    let remove =
        |set: &mut Set, _: &_| Ok(args[1..].iter().filter(|&&member| set.remove(member)).count());
    reply(db.update(args[0], remove)?.unwrap_or(0))
}

pub(super) fn scard(db: &mut Db, args: &[Arg<'_>]) -> Outcome {
    reply(db.get_as::<Set>(args[0])?.map_or(0, Set::len))
}

pub(super) fn sismember(db: &mut Db, args: &[Arg<'_>]) -> Outcome {
    reply(db.get_as::<Set>(args[0])?.is_some_and(|set| set.contains(args[1])))
}

pub(super) fn smismember(db: &mut Db, args: &[Arg<'_>]) -> Outcome {
    let set = db.get_as::<Set>(args[0])?;
    Ok(array(args[1..].iter().map(|&member| set.is_some_and(|set| set.contains(member)))))
}

pub(super) fn smove(db: &mut Db, args: &[Arg<'_>]) -> Outcome {
    let (from, to, member) = (args[0], args[1], args[2]);
    let Some(present) = db.get_as::<Set>(from)?.map(|set| set.contains(member)) else {
        return reply(false);
    };
    db.get_as::<Set>(to)?;
    if present && from != to {
        srem(db, &[from, member])?;
        db.upsert(to, Set::new, |set, config| Ok(set.insert(member, config)))?;
    }
    reply(present)
}

/// Lends `work` the sets of `keys`. An absent key is an empty set.
fn with_sets<T>(
    db: &mut Db,
    keys: &[Arg<'_>],
    work: impl FnOnce(&[&Set], &Config) -> T,
) -> Outcome<T> {
    let (empty, config) = (Set::new(), db.config().clone());
    let sets = db
        .get_many(keys)
        .into_iter()
        .map(|object| object.map_or(Ok(&empty), |object| object.downcast_ref()));
    Ok(work(&sets.collect::<Result<Vec<_>, _>>()?, &config))
}

pub(super) fn difference(sets: &[&Set], config: &Config) -> Set {
    Set::difference(sets[0], &sets[1..], config)
}

pub(super) fn combine(
    db: &mut Db,
    keys: &[Arg<'_>],
    operation: fn(&[&Set], &Config) -> Set,
) -> Outcome {
    Ok(array(&with_sets(db, keys, operation)?))
}

pub(super) fn store(
    db: &mut Db,
    args: &[Arg<'_>],
    operation: fn(&[&Set], &Config) -> Set,
) -> Outcome {
    let result = with_sets(db, &args[1..], operation)?;
    let len = result.len();
    db.insert(args[0], result);
    reply(len)
}

pub(super) fn sinter(db: &mut Db, keys: &[Arg<'_>]) -> Outcome {
    with_sets(db, keys, |sets, _| array(Set::common(sets)))
}

pub(super) fn sintercard(db: &mut Db, args: &[Arg<'_>]) -> Outcome {
    const TOO_FEW: Refusal =
        Refusal::new("ERR Number of keys can't be greater than number of args");
    let (keys, rest) = args[1..].split_at_checked(args[0].numkeys()?).ok_or(TOO_FEW)?;
    let (mut limit, mut options) = (usize::MAX, Options(rest));
    while let Some(option) = options.next() {
        require(option.is("limit"), SYNTAX)?;
        limit = options.value()?.limit()?;
    }
    reply(with_sets(db, keys, |sets, _| Set::common(sets).take(limit).count())?)
}
