//! The set commands.

use super::args::{Arg, Argument, Options};
use super::out::Out;
use super::overlap::{count_members, member_runs};
use super::refusal::{Outcome, Refusal, SYNTAX, require};
use super::shapes::{Members, or_empty};
use crate::resp::Aggregate;
use crate::{Config, Db, Set};

type Operation = fn(&[&Set], &Config) -> Set;

pub(super) fn sadd(db: &mut Db, args: &[Arg<'_>], out: &mut Out<'_>) -> Outcome {
    let insert = |db: &mut Db, run: &[Arg<'_>]| {
        let members = run.iter().copied();
        Ok(db.upsert(args[0], Set::new, |set, config| Ok(set.insert_all(members, config)))?)
    };
    out.reply(count_members(db, args[0], &args[1..], |member| member, insert)?)
}

/// Removes `members`, and returns how many were present.
fn remove_all(db: &mut Db, key: Arg<'_>, members: &[Arg<'_>]) -> Outcome<usize> {
    let edit =
        |set: &mut Set, _: &_| Ok(members.iter().filter(|&&member| set.remove(member)).count());
    Ok(db.update(key, edit)?.unwrap_or(0))
}

pub(super) fn srem(db: &mut Db, args: &[Arg<'_>], out: &mut Out<'_>) -> Outcome {
    let remove = |db: &mut Db, run: &[Arg<'_>]| remove_all(db, args[0], run);
    out.reply(count_members(db, args[0], &args[1..], |member| member, remove)?)
}

pub(super) fn scard(db: &mut Db, args: &[Arg<'_>], out: &mut Out<'_>) -> Outcome {
    out.reply(db.get_as::<Set>(args[0])?.map_or(0, Set::len))
}

pub(super) fn smembers(db: &mut Db, args: &[Arg<'_>], out: &mut Out<'_>) -> Outcome {
    out.reply(Members(or_empty(db.get_as::<Set>(args[0])?)))
}

pub(super) fn sismember(db: &mut Db, args: &[Arg<'_>], out: &mut Out<'_>) -> Outcome {
    out.reply(db.get_as::<Set>(args[0])?.is_some_and(|set| set.contains(args[1])))
}

pub(super) fn smismember(db: &mut Db, args: &[Arg<'_>], out: &mut Out<'_>) -> Outcome {
    let (key, members) = (args[0], &args[1..]);
    out.try_nest(Aggregate::Array, members.len(), |out| {
        let answer = |db: &mut Db, run: &[Arg<'_>]| {
            let set = db.get_as::<Set>(key)?;
            for &member in run {
                out.put(set.is_some_and(|set| set.contains(member)));
            }
            Ok(())
        };
        member_runs(db, key, members, |member| member, answer)
    })
}

pub(super) fn smove(db: &mut Db, args: &[Arg<'_>], out: &mut Out<'_>) -> Outcome {
    let (from, to, member) = (args[0], args[1], args[2]);
    let Some(present) = db.get_as::<Set>(from)?.map(|set| set.contains(member)) else {
        return out.reply(false);
    };
    if !present {
        db.get_as::<Set>(to)?;
    } else if from != to {
        // Only the insertion can be refused, so it goes first.
        db.upsert(to, Set::new, |set, config| Ok(set.insert(member, config)))?;
        remove_all(db, from, &[member])?;
    }
    out.reply(present)
}

/// Lends `work` the sets of `keys`. An absent key is an empty set.
fn with_sets<T>(db: &mut Db, keys: &[Arg<'_>], work: impl FnOnce(&[&Set]) -> T) -> Outcome<T> {
    let empty = Set::new();
    let sets = db
        .get_many(keys)
        .into_iter()
        .map(|object| object.map_or(Ok(&empty), |object| object.downcast_ref()));
    Ok(work(&sets.collect::<Result<Vec<_>, _>>()?))
}

pub(super) fn difference(sets: &[&Set], config: &Config) -> Set {
    Set::difference(sets[0], &sets[1..], config)
}

pub(super) fn combine(
    db: &mut Db,
    keys: &[Arg<'_>],
    out: &mut Out<'_>,
    operation: Operation,
) -> Outcome {
    // The result is not stored, so raised limits would only make it slower to build.
    let config = Config { hasher: db.config().hasher, ..Config::new(db.config().profile) };
    out.reply(Members(&with_sets(db, keys, |sets| operation(sets, &config))?))
}

pub(super) fn store(
    db: &mut Db,
    args: &[Arg<'_>],
    out: &mut Out<'_>,
    operation: Operation,
) -> Outcome {
    let config = db.config().clone();
    let result = with_sets(db, &args[1..], |sets| operation(sets, &config))?;
    let len = result.len();
    db.store(args[0], result.into(), None);
    out.reply(len)
}

pub(super) fn sinter(db: &mut Db, keys: &[Arg<'_>], out: &mut Out<'_>) -> Outcome {
    with_sets(db, keys, |sets| out.put(Members(Set::common(sets))))
}

pub(super) fn sintercard(db: &mut Db, args: &[Arg<'_>], out: &mut Out<'_>) -> Outcome {
    const TOO_FEW: Refusal =
        Refusal::new("ERR Number of keys can't be greater than number of args");
    let (keys, rest) = args[1..].split_at_checked(args[0].numkeys()?).ok_or(TOO_FEW)?;
    let (mut limit, mut options) = (usize::MAX, Options(rest));
    while let Some(option) = options.next() {
        require(option.is("limit"), SYNTAX)?;
        limit = options.value()?.limit()?;
    }
    out.reply(with_sets(db, keys, |sets| Set::common(sets).take(limit).count())?)
}
