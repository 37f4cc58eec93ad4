//! The string commands.

use super::args::{Arg, Argument, Options, index_in, magnitude};
use super::expiry::Time;
use super::out::{Out, Replied};
use super::overlap::each_key;
use super::places::Places;
use super::quirks::Quirk;
use super::refusal::{Outcome, Refusal, SYNTAX, require};
use crate::db::{SetFlags, Stored};
use crate::resp::Aggregate;
use crate::{Db, LongDouble, Str, UnixMillis, Value};

pub(super) fn get(db: &mut Db, args: &[Arg<'_>], out: &mut Out<'_>) -> Outcome {
    out.reply(read(db, args[0])?)
}

#[inline]
fn read<'a>(db: &'a mut Db, key: Arg<'_>) -> Outcome<Option<Value<'a>>> {
    Ok(db.get_as::<Str>(key)?.map(Str::value))
}

/// Replies with the value of `key`, and tells whether there is one.
fn reply_with_old(db: &mut Db, key: Arg<'_>, out: &mut Out<'_>) -> Outcome<(Replied, bool)> {
    let value = read(db, key)?;
    Ok((out.put(value), value.is_some()))
}

/// What `SET` or `GETEX` is to do about the key's expiry.
#[derive(Clone, Copy, Default)]
enum Expiry<'a> {
    #[default]
    Unstated,
    /// `KEEPTTL` for `SET`, or `PERSIST` for `GETEX`.
    Keyword,
    At(Time, Arg<'a>),
}

impl<'a> Expiry<'a> {
    /// Takes in `option`, which may repeat an earlier one but not contradict it.
    fn read(
        &mut self,
        option: Arg<'a>,
        keyword: &str,
        options: &mut Options<'a, '_>,
    ) -> Outcome<()> {
        const TIMES: &[(&str, Time)] = &[
            ("ex", Time::SECONDS),
            ("px", Time::MILLIS),
            ("exat", Time::UNIX_SECONDS),
            ("pxat", Time::UNIX_MILLIS),
        ];
        *self = match (*self, option.find(TIMES)) {
            (Self::Unstated | Self::Keyword, None) if option.is(keyword) => Self::Keyword,
            (Self::Unstated, Some(time)) => Self::At(time, options.value()?),
            (Self::At(earlier, _), Some(time)) if earlier == time => {
                Self::At(time, options.value()?)
            }
            _ => return Err(SYNTAX),
        };
        Ok(())
    }

    fn time(self, db: &Db, command: &str) -> Outcome<Option<UnixMillis>> {
        if let Self::At(time, arg) = self {
            time.read(db, arg, 1, command).map(Some)
        } else {
            Ok(None)
        }
    }
}

/// When `SET` or `MSETEX` writes.
#[derive(Clone, Copy, Default, PartialEq)]
enum Condition<'a> {
    #[default]
    Always,
    Absent,
    Present,
    Equal(Arg<'a>),
}

impl Condition<'_> {
    /// Takes in `option` if it is `NX` or `XX`, and tells whether it is. It may repeat an earlier
    /// one but not contradict it.
    fn read(&mut self, option: Arg<'_>) -> Outcome<bool> {
        let Some(new) = option.find(&[("nx", Self::Absent), ("xx", Self::Present)]) else {
            return Ok(false);
        };
        require(*self == Self::Always || *self == new, SYNTAX)?;
        *self = new;
        Ok(true)
    }

    #[inline]
    fn holds(self, db: &mut Db, key: Arg<'_>) -> Outcome<bool> {
        Ok(match self {
            Self::Always => true,
            Self::Absent => !db.contains_key(key),
            Self::Present => db.contains_key(key),
            Self::Equal(expected) => read(db, key)?.is_some_and(|value| value == expected),
        })
    }
}

#[inline]
fn write(db: &mut Db, [key, value]: [Arg<'_>; 2], expiry: Expiry<'_>, time: Option<UnixMillis>) {
    match expiry {
        Expiry::Keyword => _ = db.set(key, Str::from(value), SetFlags::KEEPTTL),
        _ => db.set_value(key, value.into(), time),
    }
}

pub(super) fn set(db: &mut Db, args: &[Arg<'_>], out: &mut Out<'_>) -> Outcome {
    let (mut condition, mut expiry, mut wants_old) = (Condition::Always, Expiry::default(), false);
    let mut options = Options(&args[2..]);
    while let Some(option) = options.next() {
        if option.is("get") {
            wants_old = true;
        } else if option.is("ifeq") && Quirk::SetIfEqual.applies_to(db) {
            let may_repeat =
                matches!(condition, Condition::Equal(_)) && Quirk::RepeatedIfEqual.applies_to(db);
            require(condition == Condition::Always || may_repeat, SYNTAX)?;
            condition = Condition::Equal(options.value()?);
        } else if !condition.read(option)? {
            expiry.read(option, "keepttl", &mut options)?;
        }
    }
    let (key, time) = (args[0], expiry.time(db, "set")?);
    let old = wants_old.then(|| get(db, args, out)).transpose()?;
    // The condition is tested first, so that a value is not copied only to be dropped.
    let allowed = condition.holds(db, key)?;
    if allowed {
        write(db, [key, args[1]], expiry, time);
        db.trip_watches(key, time.is_some() && !Quirk::QuietExpiredSet.applies_to(db));
    }
    match old {
        Some(replied) => Ok(replied),
        None => out.reply(allowed.then_some(())),
    }
}

pub(super) fn delifeq(db: &mut Db, args: &[Arg<'_>], out: &mut Out<'_>) -> Outcome {
    out.reply(Condition::Equal(args[1]).holds(db, args[0])? && db.delete(args[0]))
}

/// The pairs of `numkeys key value ...`, and what follows them.
fn counted_pairs<'a, 'b>(args: &'b [Arg<'a>]) -> Outcome<(&'b [[Arg<'a>; 2]], &'b [Arg<'a>])> {
    let count = args[0].int_between(1, i32::MAX.into());
    let count = count.or(Err(Refusal::new("ERR invalid numkeys value or out of range")))?;
    let (pairs, rest) = args[1..].split_at_checked(2 * magnitude(count)).ok_or(SYNTAX)?;
    Ok((pairs.as_chunks().0, rest))
}

/// `numkeys key value key value ... ...`
pub(super) fn msetex_keys(args: &[Arg<'_>]) -> Places {
    let count = counted_pairs(args).map_or(0, |(pairs, _)| pairs.len());
    Places { step: 2, ..Places::run(1..1 + 2 * count) }
}

pub(super) fn msetex(db: &mut Db, args: &[Arg<'_>], out: &mut Out<'_>) -> Outcome {
    let (pairs, rest) = counted_pairs(args)?;
    let (mut condition, mut expiry, mut options) =
        (Condition::Always, Expiry::default(), Options(rest));
    while let Some(option) = options.next() {
        if !condition.read(option)? {
            expiry.read(option, "keepttl", &mut options)?;
        }
    }
    let time = expiry.time(db, "msetex")?;
    for &[key, _] in pairs {
        if !condition.holds(db, key)? {
            return out.reply(false);
        }
    }
    let write_one = |db: &mut Db, &pair: &[Arg<'_>; 2]| {
        write(db, pair, expiry, time);
        db.trip_watches(pair[0], time.is_some());
    };
    each_key(db, pairs, |&[key, _]| key, write_one);
    out.reply(true)
}

pub(super) fn setnx(db: &mut Db, args: &[Arg<'_>], out: &mut Out<'_>) -> Outcome {
    let absent = !db.contains_key(args[0]);
    if absent {
        db.set_value(args[0], args[1].into(), None);
    }
    out.reply(absent)
}

pub(super) fn setex(
    db: &mut Db,
    args: &[Arg<'_>],
    out: &mut Out<'_>,
    time: Time,
    command: &str,
) -> Outcome {
    let time = time.read(db, args[1], 1, command)?;
    db.set_value(args[0], args[2].into(), Some(time));
    out.reply(())
}

pub(super) fn getset(db: &mut Db, args: &[Arg<'_>], out: &mut Out<'_>) -> Outcome {
    let replied = get(db, args, out)?;
    db.set_value(args[0], args[1].into(), None);
    Ok(replied)
}

pub(super) fn getdel(db: &mut Db, args: &[Arg<'_>], out: &mut Out<'_>) -> Outcome {
    let (replied, present) = reply_with_old(db, args[0], out)?;
    if present {
        db.delete(args[0]);
    }
    Ok(replied)
}

pub(super) fn getex(db: &mut Db, args: &[Arg<'_>], out: &mut Out<'_>) -> Outcome {
    let (mut expiry, mut options) = (Expiry::default(), Options(&args[1..]));
    while let Some(option) = options.next() {
        expiry.read(option, "persist", &mut options)?;
    }
    if Quirk::EarlyTimeCheck.applies_to(db) {
        expiry.time(db, "getex")?;
    }
    let (replied, present) = reply_with_old(db, args[0], out)?;
    if present {
        match expiry.time(db, "getex")? {
            Some(time) => _ = db.expire_at(args[0], time),
            None if matches!(expiry, Expiry::Keyword) => _ = db.persist(args[0]),
            None => {}
        }
    }
    Ok(replied)
}

pub(super) fn mget(db: &mut Db, keys: &[Arg<'_>], out: &mut Out<'_>) -> Outcome {
    Ok(out.nest(Aggregate::Array, keys.len(), |out| {
        let answer = |db: &mut Db, key: &Arg<'_>| {
            out.put(db.get_as::<Str>(key).ok().flatten().map(Str::value));
        };
        each_key(db, keys, |key| key, answer);
    }))
}

fn write_all(db: &mut Db, pairs: &[[Arg<'_>; 2]]) {
    each_key(db, pairs, |&[key, _]| key, |db, &[key, value]| db.set_value(key, value.into(), None));
}

pub(super) fn mset(db: &mut Db, args: &[Arg<'_>], out: &mut Out<'_>) -> Outcome {
    let (pairs, []) = args.as_chunks() else { return Err(Refusal::arity("mset")) };
    write_all(db, pairs);
    out.reply(())
}

pub(super) fn msetnx(db: &mut Db, args: &[Arg<'_>], out: &mut Out<'_>) -> Outcome {
    let (pairs, []) = args.as_chunks() else { return Err(Refusal::arity("msetnx")) };
    let all_absent = !pairs.iter().any(|[key, _]| db.contains_key(key));
    if all_absent {
        write_all(db, pairs);
    }
    out.reply(all_absent)
}

pub(super) fn append(db: &mut Db, args: &[Arg<'_>], out: &mut Out<'_>) -> Outcome {
    let appended = db.update(args[0], |string: &mut Str, _| string.append(args[1]))?;
    if appended.is_none() {
        db.set_value(args[0], args[1].into(), None);
    }
    out.reply(appended.unwrap_or(args[1].len()))
}

pub(super) fn strlen(db: &mut Db, args: &[Arg<'_>], out: &mut Out<'_>) -> Outcome {
    out.reply(db.get_as::<Str>(args[0])?.map_or(0, Str::len))
}

pub(super) fn getrange(db: &mut Db, args: &[Arg<'_>], out: &mut Out<'_>) -> Outcome {
    let (start, stop) = (args[1].int()?, args[2].int()?);
    let text = db.get_as::<Str>(args[0])?.map_or("".into(), Str::value).to_text();
    // Unlike `LRANGE`, a stop before the beginning means the first byte.
    let [from, to] = [start, stop].map(|index| index_in(index, text.len()).unwrap_or(0));
    let bytes = text
        .get(from..text.len().min(to.saturating_add(1)))
        .filter(|_| !(stop < start && start < 0));
    out.reply(bytes.unwrap_or_default())
}

pub(super) fn setrange(db: &mut Db, args: &[Arg<'_>], out: &mut Out<'_>) -> Outcome {
    let offset = args[1].int()?;
    require(offset >= 0, Refusal::new("ERR offset is out of range"))?;
    if args[2].is_empty() {
        return strlen(db, args, out);
    }
    let (offset, bytes) = (magnitude(offset), args[2]);
    let overwrite = |mut stored: Stored<'_, Str>| {
        let Some(text) = stored.bytes_mut() else { return Ok(None) };
        let span = offset..offset.saturating_add(bytes.len());
        let Some(part) = text.get_mut(span) else { return Ok(None) };
        part.copy_from_slice(bytes);
        Ok(Some(text.len()))
    };
    let write = |string: &mut Str, _: &_| string.write_at(offset, bytes);
    out.reply(db.upsert_unless(args[0], overwrite, Str::new, write)?)
}

pub(super) fn incr_by(db: &mut Db, key: Arg<'_>, delta: i64) -> Outcome<i64> {
    Ok(db.upsert(key, || Str::from(0), |string, _| string.incr_by(delta))?)
}

pub(super) fn decrby(db: &mut Db, args: &[Arg<'_>], out: &mut Out<'_>) -> Outcome {
    let (delta, overflows) = args[1].int()?.overflowing_neg();
    require(
        !overflows || Quirk::WrappingDecrement.applies_to(db),
        Refusal::new("ERR decrement would overflow"),
    )?;
    out.reply(incr_by(db, args[0], delta)?)
}

pub(super) fn incrbyfloat(db: &mut Db, args: &[Arg<'_>], out: &mut Out<'_>) -> Outcome {
    let add = |string: &mut Str, _: &_| {
        string.incr_by_float(LongDouble::parse(args[1])?)?;
        // The sum is stored as it prints, which saves printing it again.
        Ok(out.put(string.value()))
    };
    let refuse_text = |stored: Stored<'_, Str>| match stored.value()?.value() {
        // A short string costs less to copy than to read twice.
        Value::Bytes(text) if text.len() > 64 => LongDouble::parse(text).map(|_| None),
        _ => Ok(None),
    };
    Ok(db.upsert_unless(args[0], refuse_text, || Str::from(0), add)?)
}
