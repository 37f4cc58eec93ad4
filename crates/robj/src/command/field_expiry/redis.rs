//! How Redis 8.2 reads the commands on field expiry: from left to right, with at most one option of
//! each kind. All but `HSETEX` report a key of the wrong type before any bad argument.

use super::{
    Args, Dialect, Expire, FIELD_CONDITIONS, SetEx, TIME_OPTIONS, after_type_check, is_fields,
};
use crate::command::args::{Arg, Argument, Options};
use crate::command::expiry::{Rounding, Time, invalid_time};
use crate::command::refusal::{Outcome, Refusal, quote, require};
use crate::hash::{ExpireFlags, Expiry, Rules};
use crate::{Db, UnixMillis};

pub(super) const DIALECT: Dialect = Dialect {
    expire: |db, args, unit, command| type_first(expire(db, args, unit, command), db, args),
    get_ex: |db, args| type_first(get_ex(db, args), db, args),
    set_ex: |db, args| set_ex(db, args),
    fields_to_read: |db, args| type_first(fields(&args[1..], NOT_POSITIVE), db, args),
    fields_to_edit: |db, args| type_first(fields(&args[1..], NOT_POSITIVE), db, args),
    rounding: Rounding::Up,
};

const NOT_POSITIVE: &str = "Number of fields must be a positive integer";
pub(super) const TWO_CONDITIONS: Refusal =
    Refusal::new("ERR Only one of FXX or FNX arguments can be specified");
pub(super) const TWO_TIMES: Refusal =
    Refusal::new("ERR Only one of EX, PX, EXAT, PXAT or KEEPTTL arguments can be specified");

#[cold]
pub(super) fn unknown(option: Arg<'_>) -> Refusal {
    Refusal::err(format_args!("unknown argument: {}", quote(option, usize::MAX)))
}

#[inline]
pub(super) fn type_first<T>(read: Outcome<T>, db: &mut Db, args: Args<'_>) -> Outcome<T> {
    read.map_err(|refusal| after_type_check(db, args[0], refusal))
}

#[inline]
pub(super) fn time(db: &Db, arg: Arg<'_>, unit: Time, command: &str) -> Outcome<UnixMillis> {
    match unit.read(db, arg, 0, command) {
        Ok(time) if time <= Rules::of(db.config()).latest => Ok(time),
        _ if arg.int()? < 0 => Err(Refusal::new("ERR invalid expire time, must be >= 0")),
        _ => Err(invalid_time(command)),
    }
}

/// Reads `FIELDS numfields field...` from at least two arguments.
#[inline]
fn fields<'a>(args: Args<'a>, bad_count: &str) -> Outcome<Args<'a>> {
    const MISPLACED: Refusal =
        Refusal::new("ERR Mandatory argument FIELDS is missing or not at the right position");
    const MISCOUNTED: Refusal =
        Refusal::new("ERR The `numfields` parameter must match the number of arguments");
    require(is_fields(args[0]), MISPLACED)?;
    require(args[1].at_least(1, bad_count)? == args.len() - 2, MISCOUNTED)?;
    Ok(&args[2..])
}

#[inline]
fn expire<'a>(db: &Db, args: Args<'a>, unit: Time, command: &str) -> Outcome<Expire<'a>> {
    let time = time(db, args[1], unit, command)?;
    let flag = ExpireFlags::all().iter_names().find(|(name, _)| args[2].is(name));
    let (flags, rest) =
        flag.map_or((ExpireFlags::empty(), &args[2..]), |(_, flag)| (flag, &args[3..]));
    let fields = fields(rest, "Parameter `numFields` should be greater than 0")?;
    Ok(Expire { time, flags, fields })
}

fn get_ex<'a>(db: &Db, args: Args<'a>) -> Outcome<(Expiry, Args<'a>)> {
    let (expiry, rest) = match args[1].find(&TIME_OPTIONS) {
        Some(unit) => (Expiry::At(time(db, args[2], unit, "hgetex")?), &args[3..]),
        None if args[1].is("persist") => (Expiry::Never, &args[2..]),
        None => (Expiry::Keep, &args[1..]),
    };
    if rest.len() < 2 {
        return Err(Refusal::arity("hgetex"));
    }
    Ok((expiry, fields(rest, NOT_POSITIVE)?))
}

fn set_ex<'a>(db: &Db, args: Args<'a>) -> Outcome<SetEx<'a>> {
    let (mut options, mut fields_must_be, mut expiry) = (Options(&args[1..]), None, Expiry::Never);
    // There are more arguments than the options can take, so this ends at `FIELDS` or in a refusal.
    while let Some(option) = options.next().filter(|option| !is_fields(option)) {
        if let Some(presence) = option.find(&FIELD_CONDITIONS) {
            require(fields_must_be.replace(presence).is_none(), TWO_CONDITIONS)?;
        } else if let Some(unit) = option.find(&TIME_OPTIONS) {
            require(expiry == Expiry::Never, TWO_TIMES)?;
            expiry = Expiry::At(time(db, options.value()?, unit, "hsetex")?);
        } else if option.is("keepttl") {
            require(expiry == Expiry::Never, TWO_TIMES)?;
            expiry = Expiry::Keep;
        } else {
            return Err(unknown(option));
        }
    }
    let [count, rest @ ..] = options.0 else { return Err(Refusal::arity("hsetex")) };
    let count = count.int_between(1, i32::MAX.into()).ok();
    require(count.is_some() || rest.len() < 2, Refusal::new("ERR invalid number of fields"))?;
    match rest.as_chunks() {
        (pairs, []) if count == Some(pairs.len() as i64) => {
            Ok(SetEx { key_must_be: None, fields_must_be, expiry: Ok(expiry), pairs })
        }
        _ => Err(Refusal::arity("hsetex")),
    }
}
