//! The sorted-set commands on single members and on the two ends.

use super::args::{Arg, Argument, gather, multi_pop};
use super::out::{Out, Replied};
use super::overlap::{count_members, member_runs};
use super::quirks::Quirk;
use super::refusal::{NOT_A_FLOAT, Outcome, Refusal, SYNTAX, require};
use super::scores::{Score, scored};
use super::shapes::{Array, EMPTY, FlatPairs, NullArray, Pairs, Show};
use crate::resp::Aggregate;
use crate::types::either::Either;
use crate::zset::{AddFlags, Added};
use crate::{Db, Value, ZSet};

/// The end of a sorted set that a command starts from.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Order {
    Ascending,
    Descending,
}

const ADD_FLAGS: &[(&str, AddFlags)] = &[
    ("nx", AddFlags::NX),
    ("xx", AddFlags::XX),
    ("gt", AddFlags::GT),
    ("lt", AddFlags::LT),
    ("incr", AddFlags::INCR),
];

pub(super) fn zadd(
    db: &mut Db,
    args: &[Arg<'_>],
    out: &mut Out<'_>,
    mut flags: AddFlags,
) -> Outcome {
    let (mut rest, mut counts_updates, profile) = (&args[1..], false, db.config().profile);
    while let [option, later @ ..] = rest {
        match option.find(ADD_FLAGS) {
            Some(flag) => flags |= flag,
            None if option.is("ch") => counts_updates = true,
            None => break,
        }
        rest = later;
    }
    let (entries @ [_, ..], []) = rest.as_chunks() else { return Err(SYNTAX) };
    let conditions = (flags & (AddFlags::NX | AddFlags::GT | AddFlags::LT)).bits().count_ones();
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

    // No score is NaN, so that can stand for one that does not parse.
    let parse = |score| profile.parse_score(score).unwrap_or(f64::NAN);
    let entries = entries.iter().map(|&[score, member]| (member, parse(score)));
    let (mut count, mut last_score, mut is_written) = (0_usize, None, false);
    let mut note = |added| {
        let updated = matches!(added, Added::Updated(_));
        is_written |= updated;
        count += usize::from(matches!(added, Added::Inserted(_)) || (updated && counts_updates));
        last_score = match added {
            Added::Inserted(score) | Added::Updated(score) | Added::Unchanged(score) => Some(score),
            Added::Skipped => None,
        };
    };
    gather(entries, |entries| {
        require(!entries.iter().any(|(_, score)| score.is_nan()), NOT_A_FLOAT)?;
        let add = |db: &mut Db, run: &[(Arg<'_>, f64)]| {
            let edit = |zset: &mut ZSet, config: &_| {
                zset.add_each(run.iter().copied(), flags, config, &mut note)
            };
            Ok(db.upsert(args[0], ZSet::new, edit)?)
        };
        member_runs(db, args[0], entries, |&(member, _)| member, add)
    })?;
    db.trip_watches(args[0], is_written);
    if increments { out.reply(last_score.map(Score)) } else { out.reply(count) }
}

pub(super) fn zrem(db: &mut Db, args: &[Arg<'_>], out: &mut Out<'_>) -> Outcome {
    let remove = |db: &mut Db, run: &[Arg<'_>]| {
        let edit =
            |zset: &mut ZSet, _: &_| Ok(run.iter().filter(|&&member| zset.remove(member)).count());
        Ok(db.update(args[0], edit)?.unwrap_or(0))
    };
    out.reply(count_members(db, args[0], &args[1..], |member| member, remove)?)
}

pub(super) fn zcard(db: &mut Db, args: &[Arg<'_>], out: &mut Out<'_>) -> Outcome {
    out.reply(db.get_as::<ZSet>(args[0])?.map_or(0, ZSet::len))
}

pub(super) fn zscore(db: &mut Db, args: &[Arg<'_>], out: &mut Out<'_>) -> Outcome {
    out.reply(db.get_as::<ZSet>(args[0])?.and_then(|zset| zset.score(args[1])).map(Score))
}

pub(super) fn zmscore(db: &mut Db, args: &[Arg<'_>], out: &mut Out<'_>) -> Outcome {
    let (key, members) = (args[0], &args[1..]);
    out.try_nest(Aggregate::Array, members.len(), |out| {
        let answer = |db: &mut Db, run: &[Arg<'_>]| {
            let zset = db.get_as::<ZSet>(key)?;
            for &member in run {
                out.put(zset.and_then(|zset| zset.score(member)).map(Score));
            }
            Ok(())
        };
        member_runs(db, key, members, |member| member, answer)
    })
}

pub(super) fn zrank(db: &mut Db, args: &[Arg<'_>], out: &mut Out<'_>, order: Order) -> Outcome {
    require(args.get(2).is_none_or(|option| option.is("withscore")), SYNTAX)?;
    let zset = db.get_as::<ZSet>(args[0])?;
    let rank = zset.and_then(|zset| {
        zset.rank(args[1])
            .map(|rank| if order == Order::Ascending { rank } else { zset.len() - 1 - rank })
    });
    match (rank, args.get(2)) {
        (rank, None) => out.reply(rank),
        (Some(rank), Some(_)) => {
            out.reply((rank, zset.and_then(|zset| zset.score(args[1])).map(Score)))
        }
        (None, Some(_)) => out.reply(NullArray),
    }
}

/// The entries that a pop takes, in the order in which it takes them.
type Popped<'a> = dyn Iterator<Item = (Value<'a>, f64)> + 'a;

/// If `key` is present, lets `reply` read up to `count` entries from one end, and then removes them
/// all at once.
fn pop(
    db: &mut Db,
    key: Arg<'_>,
    (order, count): (Order, usize),
    reply: impl FnOnce(&mut Popped<'_>) -> Replied,
) -> Outcome<Option<Replied>> {
    Ok(db.update(key, |zset: &mut ZSet, _| {
        let count = count.min(zset.len());
        let first = if order == Order::Ascending { 0 } else { zset.len() - count };
        let entries = zset.range_by_rank(first..first + count);
        let replied = reply(&mut match order {
            Order::Ascending => Either::Left(entries),
            Order::Descending => Either::Right(entries.rev()),
        });
        zset.remove_range_by_rank(first..first + count);
        Ok(replied)
    })?)
}

pub(super) fn zpop(db: &mut Db, args: &[Arg<'_>], out: &mut Out<'_>, order: Order) -> Outcome {
    require(args.len() <= 2, SYNTAX)?;
    if Quirk::LaxPopCount.applies_to(db)
        && args.get(1).is_some_and(|count| count.int().is_ok_and(|count| count <= 0))
    {
        return out.reply(EMPTY);
    }
    let count = args.get(1).map(|count| count.count()).transpose()?;
    let replied = pop(db, args[0], (order, count.unwrap_or(1)), |popped| match count {
        Some(_) => out.put(Pairs(scored(popped), Show::Both)),
        None => out.put(FlatPairs(scored(popped), Show::Both)),
    })?;
    match replied {
        Some(replied) => Ok(replied),
        None => out.reply(EMPTY),
    }
}

pub(super) fn zmpop(db: &mut Db, args: &[Arg<'_>], out: &mut Out<'_>) -> Outcome {
    let (keys, order, count) =
        multi_pop(args, &[("min", Order::Ascending), ("max", Order::Descending)])?;
    for &key in keys {
        let reply = |popped: &mut Popped<'_>| out.put((key, Array(scored(popped))));
        if let Some(replied) = pop(db, key, (order, count), reply)? {
            return Ok(replied);
        }
    }
    out.reply(NullArray)
}
