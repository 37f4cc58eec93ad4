//! The commands on the expiry of hash fields.
//!
//! Redis and Valkey added these separately. They agree on what a valid command does, but each reads
//! the arguments in its own way, so a profile has a [`Dialect`].

mod any_order;
mod redis;
mod valkey;

use super::args::{Arg, Argument};
use super::expiry::{Rounding, Time};
use super::hashes;
use super::out::Out;
use super::overlap::member_runs;
use super::quirks::Quirk;
use super::refusal::{Outcome, Refusal};
use crate::db::Evidence;
use crate::hash::{ExpireFlags, Expired, Expiry, FieldExpiryError};
use crate::resp::Aggregate;
use crate::{Config, Db, Error, Hash, Profile, UnixMillis, Value};

/// The answer for a field that is absent.
const NO_FIELD: i64 = -2;

/// The answer for a field that has no expiry.
const NO_EXPIRY: i64 = -1;

const TIME_OPTIONS: [(&str, Time); 4] = [
    ("ex", Time::SECONDS),
    ("px", Time::MILLIS),
    ("exat", Time::UNIX_SECONDS),
    ("pxat", Time::UNIX_MILLIS),
];

type Args<'a> = &'a [Arg<'a>];

/// How a server reads the arguments of each command. They start with the key.
struct Dialect {
    expire: for<'a> fn(&mut Db, Args<'a>, Time, &str) -> Outcome<Expire<'a>>,
    get_ex: for<'a> fn(&mut Db, Args<'a>) -> Outcome<(Expiry, Args<'a>)>,
    set_ex: for<'a> fn(&mut Db, Args<'a>) -> Outcome<SetEx<'a>>,
    /// For the commands that only read, and have no options.
    fields_to_read: for<'a> fn(&mut Db, Args<'a>) -> Outcome<Args<'a>>,
    /// For the commands that write, and have no options.
    fields_to_edit: for<'a> fn(&mut Db, Args<'a>) -> Outcome<Args<'a>>,
    /// How a time in seconds is answered.
    rounding: Rounding,
}

fn dialect(db: &Db) -> &'static Dialect {
    match db.config().profile {
        Profile::Redis62 | Profile::Redis70 | Profile::Redis82 => &redis::DIALECT,
        Profile::Redis810 => &any_order::DIALECT,
        Profile::Valkey81 | Profile::Valkey91 => &valkey::DIALECT,
    }
}

/// The arguments of `HEXPIRE`.
struct Expire<'a> {
    time: UnixMillis,
    flags: ExpireFlags,
    fields: Args<'a>,
}

/// The arguments of `HSETEX`.
struct SetEx<'a> {
    key_must_be: Option<Presence>,
    fields_must_be: Option<Presence>,
    /// Valkey reports a bad time only once it has looked at the key.
    expiry: Outcome<Expiry>,
    pairs: &'a [[Arg<'a>; 2]],
}

#[derive(Clone, Copy, PartialEq)]
enum Presence {
    Absent,
    Present,
}

impl Presence {
    fn of<T>(found: Option<T>) -> Self {
        if found.is_some() { Self::Present } else { Self::Absent }
    }
}

const FIELD_CONDITIONS: [(&str, Presence); 2] =
    [("fnx", Presence::Absent), ("fxx", Presence::Present)];

impl From<FieldExpiryError> for Refusal {
    fn from(error: FieldExpiryError) -> Self {
        Self::err(error)
    }
}

/// `refusal`, unless `key` holds something other than a hash, which is then reported instead.
#[cold]
fn after_type_check(db: &mut Db, key: Arg<'_>, refusal: Refusal) -> Refusal {
    hashes::read(db, key).err().unwrap_or(refusal)
}

/// Replies with an array of what `edit` puts for each of `fields`, or of `absent` if there is no key.
#[inline]
fn edit_each(
    db: &mut Db,
    (key, fields): (Arg<'_>, Args<'_>),
    (out, absent): (&mut Out<'_>, Option<i64>),
    mut edit: impl FnMut(&mut Hash, Arg<'_>, &Config, &mut Out<'_>) -> Result<(), Error>,
) -> Outcome {
    out.try_nest(Aggregate::Array, fields.len(), |out| {
        let answer = |db: &mut Db, run: &[Arg<'_>]| {
            let edited = db.update(key, |hash: &mut Hash, config| {
                run.iter().try_for_each(|field| edit(hash, field, config, out))
            })?;
            if edited.is_none() {
                for _ in run {
                    out.put(absent);
                }
            }
            Ok(())
        };
        member_runs(db, key, fields, |field| field, answer)
    })
}

pub(super) fn hexpire(
    db: &mut Db,
    args: &[Arg<'_>],
    out: &mut Out<'_>,
    unit: Time,
    command: &str,
) -> Outcome {
    let Expire { time, flags, fields } = (dialect(db).expire)(db, args, unit, command)?;
    let (now, mut is_written) = (db.expiry_now(), false);
    let replied =
        edit_each(db, (args[0], fields), (out, Some(NO_FIELD)), |hash, field, config, out| {
            let outcome = hash.expire_at(field, time, flags, now, config)?;
            is_written |= outcome == Expired::Scheduled;
            out.put(match outcome {
                Expired::Absent => NO_FIELD,
                Expired::Skipped => 0,
                Expired::Scheduled => 1,
                Expired::Removed => 2,
            });
            Ok(())
        })?;
    db.trip_watches(args[0], is_written);
    Ok(replied)
}

pub(super) fn httl(db: &mut Db, args: &[Arg<'_>], out: &mut Out<'_>, unit: Time) -> Outcome {
    let (key, dialect, origin) = (args[0], dialect(db), unit.origin(db));
    let fields = (dialect.fields_to_read)(db, args)?;
    out.try_nest(Aggregate::Array, fields.len(), |out| {
        let answer = |db: &mut Db, run: &[Arg<'_>]| {
            let hash = hashes::read(db, key)?;
            for &field in run {
                out.put(match hash.and_then(|hash| hash.get_with_expiry(field)) {
                    None => NO_FIELD,
                    Some((_, None)) => NO_EXPIRY,
                    Some((_, Some(time))) => unit.until(time, origin, dialect.rounding),
                });
            }
            Ok(())
        };
        member_runs(db, key, fields, |field| field, answer)
    })
}

pub(super) fn hpersist(db: &mut Db, args: &[Arg<'_>], out: &mut Out<'_>) -> Outcome {
    let fields = (dialect(db).fields_to_edit)(db, args)?;
    edit_each(db, (args[0], fields), (out, Some(NO_FIELD)), |hash, field, _, out| {
        out.put(
            hash.persist_if_present(field.into())
                .map_or(NO_FIELD, |had_time| if had_time { 1 } else { NO_EXPIRY }),
        );
        Ok(())
    })
}

pub(super) fn hgetdel(db: &mut Db, args: &[Arg<'_>], out: &mut Out<'_>) -> Outcome {
    let fields = (dialect(db).fields_to_edit)(db, args)?;
    edit_each(db, (args[0], fields), (out, None), |hash, field, _, out| {
        if put_value(out, hash.get(field)) {
            hash.remove(field);
        }
        Ok(())
    })
}

/// Puts a field's value, and tells whether there is one.
fn put_value(out: &mut Out<'_>, value: Option<Value<'_>>) -> bool {
    out.put(value);
    value.is_some()
}

pub(super) fn hgetex(db: &mut Db, args: &[Arg<'_>], out: &mut Out<'_>) -> Outcome {
    let (expiry, fields) = (dialect(db).get_ex)(db, args)?;
    if expiry == Expiry::Keep {
        return hashes::values(db, args[0], fields, out);
    }
    let (now, mut is_written) = (db.expiry_now(), false);
    let replied = edit_each(db, (args[0], fields), (out, None), |hash, field, config, out| {
        hash.expect_times(config);
        match (put_value(out, hash.get(field)), expiry) {
            (false, _) => {}
            (true, Expiry::At(time)) => {
                hash.expire_at(field, time, ExpireFlags::empty(), now, config)?;
                is_written = true;
            }
            (true, _) => {
                hash.persist(field);
            }
        }
        Ok(())
    })?;
    db.trip_watches(args[0], is_written);
    Ok(replied)
}

pub(super) fn hsetex(db: &mut Db, args: &[Arg<'_>], out: &mut Out<'_>) -> Outcome {
    let (key, request) = (args[0], (dialect(db).set_ex)(db, args)?);
    if let Some(wanted) = request.key_must_be
        && Presence::of(hashes::read(db, key)?) != wanted
    {
        return out.reply(false);
    }
    let expiry = request.expiry.map_err(|refusal| after_type_check(db, key, refusal))?;
    if let Some(wanted) = request.fields_must_be {
        let hash = hashes::read(db, key)?;
        let presence = |field| Presence::of(hash.and_then(|hash| hash.get(field)));
        if request.pairs.iter().any(|&[field, _]| presence(field) != wanted) {
            return out.reply(false);
        }
    }
    let now = db.expiry_now();
    if matches!(expiry, Expiry::At(time) if time <= now) {
        db.judge_by(Evidence::Length);
    }
    let insert = |db: &mut Db, run: &[[Arg<'_>; 2]]| {
        let pairs = run.iter().map(|&[field, value]| (field, value));
        db.upsert(key, Hash::new, |hash, config| {
            hash.insert_all_with_expiry(pairs, expiry, now, config)
        })?;
        Ok(())
    };
    member_runs(db, key, request.pairs, |&[field, _]| field, insert)?;
    db.trip_watches(key, !Quirk::QuietExpiredFields.applies_to(db));
    out.reply(true)
}

/// Whether `arg` starts the list of fields.
fn is_fields(arg: Arg<'_>) -> bool {
    arg.is("fields")
}
