//! The string commands.

use super::Reply;
use super::args::{Arg, Options, index_in, magnitude};
use super::expiry::Time;
use super::quirks::Quirk;
use super::refusal::{Outcome, Refusal, SYNTAX, reply, require};
use super::reply::{IntoReply, array};
use crate::db::SetFlags;
use crate::{Db, LongDouble, Str};

pub(super) fn get(db: &mut Db, key: Arg<'_>) -> Outcome {
    reply(db.get_as::<Str>(key)?.map(Str::value))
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

    fn time(self, db: &Db, command: &str) -> Outcome<Option<crate::UnixMillis>> {
        if let Self::At(time, arg) = self {
            time.read(db, arg, 1, command).map(Some)
        } else {
            Ok(None)
        }
    }
}

pub(super) fn set(db: &mut Db, args: &[Arg<'_>]) -> Outcome {
    let (mut flags, mut expiry, mut wants_old) = (SetFlags::empty(), Expiry::default(), false);
    let mut options = Options(&args[2..]);
    while let Some(option) = options.next() {
        match option.find(&[("nx", SetFlags::NX), ("xx", SetFlags::XX)]) {
            Some(flag) => flags |= flag,
            None if option.is("get") => wants_old = true,
            None => expiry.read(option, "keepttl", &mut options)?,
        }
    }
    require(!flags.contains(SetFlags::NX | SetFlags::XX), SYNTAX)?;
    flags.set(SetFlags::KEEPTTL, matches!(expiry, Expiry::Keyword));
    let time = expiry.time(db, "set")?;
    let old = wants_old.then(|| get(db, args[0])).transpose()?;
    let stored = db.set(args[0], Str::from(args[1]), flags);
    if let Some(time) = time.filter(|_| stored) {
        db.expire_at(args[0], time);
    }
    Ok(old.unwrap_or(if stored { Reply::OK } else { Reply::Nil }))
}

pub(super) fn setnx(db: &mut Db, args: &[Arg<'_>]) -> Outcome {
    reply(db.set(args[0], Str::from(args[1]), SetFlags::NX))
}

pub(super) fn setex(db: &mut Db, args: &[Arg<'_>], time: Time, command: &str) -> Outcome {
    let time = time.read(db, args[1], 1, command)?;
    db.insert(args[0], Str::from(args[2]));
    db.expire_at(args[0], time);
    reply(())
}

pub(super) fn getset(db: &mut Db, args: &[Arg<'_>]) -> Outcome {
    get(db, args[0]).inspect(|_| _ = db.insert(args[0], Str::from(args[1])))
}

pub(super) fn getdel(db: &mut Db, args: &[Arg<'_>]) -> Outcome {
    get(db, args[0]).inspect(|_| _ = db.remove(args[0]))
}

pub(super) fn getex(db: &mut Db, args: &[Arg<'_>]) -> Outcome {
    let (mut expiry, mut options) = (Expiry::default(), Options(&args[1..]));
    while let Some(option) = options.next() {
        expiry.read(option, "persist", &mut options)?;
    }
    if Quirk::EarlyTimeCheck.applies_to(db) {
        expiry.time(db, "getex")?;
    }
    let value = get(db, args[0])?;
    if value != Reply::Nil {
        match expiry.time(db, "getex")? {
            Some(time) => _ = db.expire_at(args[0], time),
            None if matches!(expiry, Expiry::Keyword) => _ = db.persist(args[0]),
            None => {}
        }
    }
    Ok(value)
}

pub(super) fn mget(db: &mut Db, keys: &[Arg<'_>]) -> Outcome {
    Ok(array(
        keys.iter().map(|key| db.get_as::<Str>(key).ok().flatten().map(Str::value).into_reply()),
    ))
}

pub(super) fn mset(db: &mut Db, args: &[Arg<'_>]) -> Outcome {
    let (pairs, []) = args.as_chunks() else { return Err(Refusal::arity("mset")) };
    pairs.iter().for_each(|&[key, value]| _ = db.insert(key, Str::from(value)));
    reply(())
}

pub(super) fn msetnx(db: &mut Db, args: &[Arg<'_>]) -> Outcome {
    let (pairs, []) = args.as_chunks() else { return Err(Refusal::arity("msetnx")) };
    reply(!pairs.iter().any(|[key, _]| db.contains_key(key)) && mset(db, args).is_ok())
}

pub(super) fn append(db: &mut Db, args: &[Arg<'_>]) -> Outcome {
    let appended = db.update(args[0], |string: &mut Str, _| string.append(args[1]))?;
    if appended.is_none() {
        db.insert(args[0], Str::from(args[1]));
    }
    reply(appended.unwrap_or(args[1].len()))
}

pub(super) fn strlen(db: &mut Db, args: &[Arg<'_>]) -> Outcome {
    reply(db.get_as::<Str>(args[0])?.map_or(0, Str::len))
}

pub(super) fn getrange(db: &mut Db, args: &[Arg<'_>]) -> Outcome {
    let (start, stop) = (args[1].int()?, args[2].int()?);
    let text = db.get_as::<Str>(args[0])?.map_or("".into(), Str::value).to_text();
    // Unlike `LRANGE`, a stop before the beginning means the first byte.
    let [from, to] = [start, stop].map(|index| index_in(index, text.len()).unwrap_or(0));
    let bytes = text
        .get(from..text.len().min(to.saturating_add(1)))
        .filter(|_| !(stop < start && start < 0));
    reply(bytes.unwrap_or_default())
}

pub(super) fn setrange(db: &mut Db, args: &[Arg<'_>]) -> Outcome {
    let offset = args[1].int()?;
    require(offset >= 0, Refusal::new("ERR offset is out of range"))?;
    if args[2].is_empty() {
        return strlen(db, args);
    }
    reply(db.upsert(args[0], Str::new, |string, _| string.write_at(magnitude(offset), args[2]))?)
}

pub(super) fn incr_by(db: &mut Db, key: Arg<'_>, delta: i64) -> Outcome {
    reply(db.upsert(key, || Str::from(0), |string, _| string.incr_by(delta))?)
}

pub(super) fn decrby(db: &mut Db, args: &[Arg<'_>]) -> Outcome {
    let (delta, overflows) = args[1].int()?.overflowing_neg();
    require(
        !overflows || Quirk::WrappingDecrement.applies_to(db),
        Refusal::new("ERR decrement would overflow"),
    )?;
    incr_by(db, args[0], delta)
}

pub(super) fn incrbyfloat(db: &mut Db, args: &[Arg<'_>]) -> Outcome {
    let add = |string: &mut Str, _: &_| string.incr_by_float(LongDouble::parse(&args[1])?);
    reply(db.upsert(args[0], || Str::from(0), add)?.to_string())
}
