//! The sorted-set commands on single members and on the two ends.

use super::Reply;
use super::args::{Arg, multi_pop};
use super::quirks::Quirk;
use super::refusal::{NOT_A_FLOAT, Outcome, Refusal, SYNTAX, reply, require};
use super::reply::{Show, array, pairs};
use crate::zset::{AddFlags, Added};
use crate::{Db, Sds, ZSet};

/// The end of a sorted set that a command starts from.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Order {
    Ascending,
    Descending,
}

pub(super) fn zadd(db: &mut Db, args: &[Arg<'_>], mut flags: AddFlags) -> Outcome {
    let (mut rest, mut counts_updates, profile) = (&args[1..], false, db.config().profile);
    while let [option, later @ ..] = rest {
        match AddFlags::all().iter_names().find(|(name, _)| option.is(name)) {
            Some((_, flag)) => flags |= flag,
            None if option.is("ch") => counts_updates = true,
            None => break,
        }
        rest = later;
    }
    let (entries @ [_, ..], []) = rest.as_chunks() else { return Err(SYNTAX) };
    let conditions = (flags & (AddFlags::NX | AddFlags::GT | AddFlags::LT)).iter().count();
    let increments = flags.contains(AddFlags::INCR);
    require(
        !flags.contains(AddFlags::NX | AddFlags::XX),
        Refusal::new("ERR XX and NX options at the same time are not compatible"),
    )?;
    require(
        conditions <= 1,
        Refusal::new("ERR GT, LT, and/or NX options at the same time are not compatible"),
    )?;
    require(
        !increments || entries.len() == 1,
        Refusal::new("ERR INCR option supports a single increment-element pair"),
    )?;

    let entries =
        entries.iter().map(|&[score, member]| Some((member, profile.parse_score(score)?)));
    let entries: Vec<_> = entries.collect::<Option<_>>().ok_or(NOT_A_FLOAT)?;
    let added =
        db.upsert(args[0], ZSet::new, |zset, config| zset.add_all(entries, flags, config))?;
    let counts = |added: &&Added| {
        matches!(added, Added::Inserted(_))
            || (counts_updates && matches!(added, Added::Updated(_)))
    };
    match added[0] {
        _ if !increments => reply(added.iter().filter(counts).count()),
        Added::Inserted(score) | Added::Updated(score) | Added::Unchanged(score) => {
            reply(profile.format_score(score))
        }
        Added::Skipped => Ok(Reply::Nil),
    }
}

pub(super) fn zrem(db: &mut Db, args: &[Arg<'_>]) -> Outcome {
    let remove = |zset: &mut ZSet, _: &_| {
        Ok(args[1..].iter().filter(|&&member| zset.remove(member)).count())
    };
    reply(db.update(args[0], remove)?.unwrap_or(0))
}

pub(super) fn zcard(db: &mut Db, args: &[Arg<'_>]) -> Outcome {
    reply(db.get_as::<ZSet>(args[0])?.map_or(0, ZSet::len))
}

fn scores(db: &mut Db, args: &[Arg<'_>]) -> Outcome<impl Iterator<Item = Option<String>>> {
    let (profile, zset) = (db.config().profile, db.get_as::<ZSet>(args[0])?);
    Ok(args[1..]
        .iter()
        .map(move |&member| zset?.score(member).map(|score| profile.format_score(score))))
}

pub(super) fn zscore(db: &mut Db, args: &[Arg<'_>]) -> Outcome {
    reply(scores(db, args)?.next())
}

pub(super) fn zmscore(db: &mut Db, args: &[Arg<'_>]) -> Outcome {
    Ok(array(scores(db, args)?))
}

pub(super) fn zrank(db: &mut Db, args: &[Arg<'_>], order: Order) -> Outcome {
    require(args.get(2).is_none_or(|option| option.is("withscore")), SYNTAX)?;
    let rank = db.get_as::<ZSet>(args[0])?.and_then(|zset| {
        zset.rank(args[1])
            .map(|rank| if order == Order::Ascending { rank } else { zset.len() - 1 - rank })
    });
    match (rank, args.get(2)) {
        (rank, None) => reply(rank),
        (Some(rank), Some(_)) => reply((rank, zscore(db, &args[..2])?)),
        (None, Some(_)) => Ok(Reply::NilArray),
    }
}

fn pop(db: &mut Db, key: Arg<'_>, order: Order, count: usize) -> Outcome<Option<Vec<(Sds, f64)>>> {
    let pop = if order == Order::Ascending { ZSet::pop_first } else { ZSet::pop_last };
    Ok(db.update(key, |zset: &mut ZSet, _| {
        Ok(std::iter::from_fn(|| pop(zset)).take(count).collect())
    })?)
}

pub(super) fn zpop(db: &mut Db, args: &[Arg<'_>], order: Order) -> Outcome {
    require(args.len() <= 2, SYNTAX)?;
    if Quirk::LaxPopCount.applies_to(db)
        && args.get(1).is_some_and(|count| count.int().is_ok_and(|count| count <= 0))
    {
        return Ok(Reply::Array(Vec::new()));
    }
    let popped = pop(db, args[0], order, args.get(1).map_or(Ok(1), |count| count.count())?)?;
    Ok(pairs(popped.unwrap_or_default(), Show::Both, |score| {
        db.config().profile.format_score(score)
    }))
}

pub(super) fn zmpop(db: &mut Db, args: &[Arg<'_>]) -> Outcome {
    let (keys, order, count) =
        multi_pop(args, &[("min", Order::Ascending), ("max", Order::Descending)])?;
    for &key in keys {
        if let Some(popped) = pop(db, key, order, count)? {
            let entries = popped
                .into_iter()
                .map(|(member, score)| (member, db.config().profile.format_score(score)));
            return reply((key.0, array(entries)));
        }
    }
    Ok(Reply::NilArray)
}
