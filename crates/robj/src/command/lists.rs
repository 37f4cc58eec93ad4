//! The list commands.

use std::cell::Cell;

use super::args::{
    Arg, Argument, Options, index_in, magnitude, multi_pop, range_in, zero_is_unlimited,
};
use super::out::{Out, Replied};
use super::quirks::Quirk;
use super::refusal::{NO_SUCH_KEY, Outcome, Refusal, SYNTAX, require};
use super::shapes::{Array, NullArray, or_empty};
use crate::db::Stored;
use crate::list::End;
use crate::types::either::Either;
use crate::{Config, Db, Error, Item, List};

const ENDS: &[(&str, End)] = &[("left", End::Front), ("right", End::Back)];

fn signed_count(db: &Db, arg: Arg<'_>) -> Outcome<i64> {
    if Quirk::LeastInteger.applies_to(db) { arg.int() } else { arg.negatable() }
}

/// The end that a signed count or rank counts from.
fn end_of(signed: i64) -> End {
    if signed < 0 { End::Back } else { End::Front }
}

fn push_all(list: &mut List, end: End, values: &[Arg<'_>], config: &Config) -> usize {
    list.push_all(end, values.iter().copied(), config);
    list.len()
}

pub(super) fn push(db: &mut Db, args: &[Arg<'_>], out: &mut Out<'_>, end: End) -> Outcome {
    out.reply(
        db.upsert(args[0], List::new, |list, config| Ok(push_all(list, end, &args[1..], config)))?,
    )
}

pub(super) fn pushx(db: &mut Db, args: &[Arg<'_>], out: &mut Out<'_>, end: End) -> Outcome {
    out.reply(
        db.update(args[0], |list, config| Ok(push_all(list, end, &args[1..], config)))?
            .unwrap_or(0),
    )
}

/// The items that popping `count` from `end` would give, in that order.
fn leaving(list: &List, end: End, count: usize) -> impl Iterator<Item = Item<'_>> {
    match end {
        End::Front => Either::Left(list.range(..count.min(list.len()))),
        End::Back => Either::Right(list.range(list.len().saturating_sub(count)..).rev()),
    }
}

/// If `key` is present, lets `reply` read its list, and then removes `count` items from `end`.
fn pop_many(
    db: &mut Db,
    key: Arg<'_>,
    (end, count): (End, usize),
    reply: impl FnOnce(&List) -> Replied,
) -> Outcome<Option<Replied>> {
    Ok(db.update(key, |list: &mut List, config| {
        let (replied, kept) = (reply(list), list.len().saturating_sub(count));
        match end {
            _ if count == 0 => {}
            End::Front => list.retain_range(list.len() - kept.., config),
            End::Back => list.retain_range(..kept, config),
        }
        Ok(replied)
    })?)
}

pub(super) fn pop(db: &mut Db, args: &[Arg<'_>], out: &mut Out<'_>, end: End) -> Outcome {
    let Some(count) = args.get(1).map(|count| count.count()).transpose()? else {
        let pop =
            |list: &mut List, config: &_| Ok(list.pop_with(end, config, |item| out.put(item)));
        return match db.update(args[0], pop)?.flatten() {
            Some(replied) => Ok(replied),
            None => out.reply(None::<Item<'_>>),
        };
    };
    match pop_many(db, args[0], (end, count), |list| out.put(Array(leaving(list, end, count))))? {
        Some(replied) => Ok(replied),
        None => out.reply(NullArray),
    }
}

pub(super) fn lmpop(db: &mut Db, args: &[Arg<'_>], out: &mut Out<'_>) -> Outcome {
    let (keys, end, count) = multi_pop(args, ENDS)?;
    for &key in keys {
        let reply = |list: &List| out.put((key, Array(leaving(list, end, count))));
        if let Some(replied) = pop_many(db, key, (end, count), reply)? {
            return Ok(replied);
        }
    }
    out.reply(NullArray)
}

pub(super) fn llen(db: &mut Db, args: &[Arg<'_>], out: &mut Out<'_>) -> Outcome {
    out.reply(db.get_as::<List>(args[0])?.map_or(0, List::len))
}

pub(super) fn lindex(db: &mut Db, args: &[Arg<'_>], out: &mut Out<'_>) -> Outcome {
    let Some(list) = db.get_as::<List>(args[0])? else { return out.reply(None::<Item<'_>>) };
    out.reply(index_in(args[1].int()?, list.len()).and_then(|index| list.get(index)))
}

pub(super) fn lrange(db: &mut Db, args: &[Arg<'_>], out: &mut Out<'_>) -> Outcome {
    let ends = (args[1].int()?, args[2].int()?);
    let list = db.get_as::<List>(args[0])?;
    out.reply(Array(or_empty(list.map(|list| list.range(range_in(ends, list.len()))))))
}

pub(super) fn ltrim(db: &mut Db, args: &[Arg<'_>], out: &mut Out<'_>) -> Outcome {
    let ends = (args[1].int()?, args[2].int()?);
    let trimmed = db.update(args[0], |list: &mut List, config| {
        list.retain_range(range_in(ends, list.len()), config);
        Ok(())
    })?;
    db.trip_watches(args[0], trimmed.is_some() && !Quirk::QuietIdleTrim.applies_to(db));
    out.reply(())
}

pub(super) fn lset(db: &mut Db, args: &[Arg<'_>], out: &mut Out<'_>) -> Outcome {
    let index = args[1].int();
    if index.is_err() {
        // A server finds fault with the key first.
        db.get_as::<List>(args[0])?.ok_or(NO_SUCH_KEY)?;
    }
    let index = if Quirk::NarrowListIndex.applies_to(db) { (index? as i32).into() } else { index? };
    let replace = |list: &mut List, config: &_| {
        list.replace(index_in(index, list.len()).unwrap_or(usize::MAX), args[2], config)
    };
    let check = |stored: Stored<'_, List>| {
        let list = stored.value()?;
        let len = list.len();
        let index = index_in(index, len).unwrap_or(usize::MAX);
        if index >= len && !list.converts_for(args[2], stored.config()) {
            return Err(Error::OutOfRange { index, len });
        }
        Ok(None)
    };
    out.reply(db.update_unless(args[0], check, replace)?.ok_or(NO_SUCH_KEY)?)
}

pub(super) fn linsert(db: &mut Db, args: &[Arg<'_>], out: &mut Out<'_>) -> Outcome {
    let past_pivot = args[1].find(&[("before", 0), ("after", 1)]).ok_or(SYNTAX)?;
    let index = Cell::new(usize::MAX);
    let find = |stored: Stored<'_, List>| {
        let list = stored.value()?;
        match list.positions(args[2], End::Front, usize::MAX).next() {
            Some(pivot) => index.set(pivot + past_pivot),
            // A server tries the insertion even without a pivot, which can change the encoding.
            None if list.converts_for(args[3], stored.config()) => {}
            None => return Ok(Some(-1)),
        }
        Ok(None)
    };
    let insert = |list: &mut List, config: &_| {
        Ok(list.insert(index.get(), args[3], config).map_or(-1, |()| list.len() as i64))
    };
    out.reply(db.update_unless(args[0], find, insert)?.unwrap_or(0))
}

pub(super) fn lrem(db: &mut Db, args: &[Arg<'_>], out: &mut Out<'_>) -> Outcome {
    let count = signed_count(db, args[1])?;
    let (from, count) = (end_of(count), zero_is_unlimited(magnitude(count)));
    out.reply(
        db.update(args[0], |list: &mut List, config| {
            Ok(list.remove_equal(args[2], from, count, config))
        })?
        .unwrap_or(0),
    )
}

pub(super) fn lpos(db: &mut Db, args: &[Arg<'_>], out: &mut Out<'_>) -> Outcome {
    const ZERO_RANK: Refusal = Refusal::new(
        "ERR RANK can't be zero: use 1 to start from the first match, 2 from the second ... or use \
         negative to start from the end of the list",
    );
    let (mut rank, mut count, mut within) = (1, None, 0);
    let mut options = Options(&args[2..]);
    while let Some(option) = options.next() {
        match options.value()? {
            value if option.is("rank") => rank = signed_count(db, value)?,
            value if option.is("count") => {
                count = Some(value.at_least(0, "COUNT can't be negative")?)
            }
            value if option.is("maxlen") => {
                within = value.at_least(0, "MAXLEN can't be negative")?
            }
            _ => return Err(SYNTAX),
        }
        require(rank != 0, ZERO_RANK)?;
    }
    let list = db.get_as::<List>(args[0])?.into_iter();
    let matches =
        list.flat_map(|list| list.positions(args[1], end_of(rank), zero_is_unlimited(within)));
    let mut matches = matches.skip(magnitude(rank) - 1);
    match count {
        Some(count) => out.reply(Array(matches.take(zero_is_unlimited(count)))),
        None => out.reply(matches.next()),
    }
}

pub(super) fn lmove(db: &mut Db, args: &[Arg<'_>], out: &mut Out<'_>) -> Outcome {
    transfer(db, args, out, args[2].find(ENDS).ok_or(SYNTAX)?, args[3].find(ENDS).ok_or(SYNTAX)?)
}

pub(super) fn transfer(
    db: &mut Db,
    keys: &[Arg<'_>],
    out: &mut Out<'_>,
    from: End,
    to: End,
) -> Outcome {
    if keys[0] == keys[1] {
        return out.reply(
            db.update(keys[0], |list: &mut List, config| Ok(list.rotate(from, to, config)))?,
        );
    }
    // The destination's type matters only if there is a source.
    let destination = db.get_as::<List>(keys[1]).map(drop);
    let check = |_: Stored<'_, List>| destination.map(|()| None);
    let pop = |list: &mut List, config: &_| Ok(list.pop(from, config));
    let item = db.update_unless(keys[0], check, pop)?.flatten();
    if let Some(item) = &item {
        db.upsert(keys[1], List::new, |list, config| Ok(push_all(list, to, &[item], config)))?;
    }
    out.reply(item)
}
