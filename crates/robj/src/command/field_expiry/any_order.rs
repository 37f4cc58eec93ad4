//! How Redis 8.10 reads the commands on field expiry: as Redis 8.2 does, except that options may also
//! follow the fields.

use super::redis::{self, TWO_CONDITIONS, TWO_TIMES, time, type_first, unknown};
use super::{Args, Dialect, Expire, FIELD_CONDITIONS, SetEx, TIME_OPTIONS, is_fields};
use crate::Db;
use crate::command::args::{Arg, Argument, Options, magnitude};
use crate::command::expiry::Time;
use crate::command::refusal::{Outcome, Refusal, require};
use crate::hash::{ExpireFlags, Expiry};

pub(super) const DIALECT: Dialect = Dialect {
    expire: |db, args, unit, command| type_first(expire(db, args, unit, command), db, args),
    get_ex: |db, args| type_first(get_ex(db, args), db, args),
    set_ex: |db, args| set_ex(db, args),
    ..redis::DIALECT
};

const NO_FIELDS: Refusal = Refusal::new("ERR missing FIELDS argument");
const NO_TIME: Refusal = Refusal::new("ERR missing expire time");
const TWO_LISTS: Refusal = Refusal::new("ERR FIELDS keyword specified multiple times");
const BAD_COUNT: &str = "ERR invalid number of fields";

/// Takes a count, and that many groups of `width` arguments.
fn take_list<'a>(
    options: &mut Options<'a, 'a>,
    count: Arg<'_>,
    width: usize,
    bad_count: &'static str,
) -> Outcome<Args<'a>> {
    let count = count.int_between(1, i32::MAX.into()).or(Err(Refusal::new(bad_count)))?;
    let parts = options.0.split_at_checked(magnitude(count).saturating_mul(width));
    let (list, rest) = parts.ok_or(Refusal::new("ERR wrong number of arguments"))?;
    options.0 = rest;
    Ok(list)
}

fn expire<'a>(db: &Db, args: Args<'a>, unit: Time, command: &str) -> Outcome<Expire<'a>> {
    const TOO_SHORT: Refusal =
        Refusal::new("ERR FIELDS requires at least numfields and one field argument");
    const BAD_COUNT: &str = "ERR Parameter `numFields` should be greater than 0";
    let time = time(db, args[1], unit, command)?;
    let (mut options, mut flags, mut fields) = (Options(&args[2..]), ExpireFlags::empty(), None);
    while let Some(option) = options.next() {
        if is_fields(option) {
            require(fields.is_none(), TWO_LISTS)?;
            require(options.0.len() >= 2, TOO_SHORT)?;
            let count = options.value()?;
            fields = Some(take_list(&mut options, count, 1, BAD_COUNT)?);
        } else {
            let flag = ExpireFlags::all().iter_names().find(|(name, _)| option.is(name));
            flags |= flag.ok_or_else(|| unknown(option))?.1;
        }
    }
    let fields = fields.ok_or(NO_FIELDS)?;
    require(flags.iter().count() <= 1, Refusal::new("ERR Multiple condition flags specified"))?;
    Ok(Expire { time, flags, fields })
}

fn get_ex<'a>(db: &Db, args: Args<'a>) -> Outcome<(Expiry, Args<'a>)> {
    const TWO_TIMES: Refusal =
        Refusal::new("ERR Only one of EX, PX, EXAT, PXAT or PERSIST arguments can be specified");
    let (mut options, mut expiry, mut fields) = (Options(&args[1..]), Expiry::Keep, None);
    while let Some(option) = options.next() {
        if is_fields(option) {
            require(fields.is_none(), TWO_LISTS)?;
            let count = options.next().ok_or_else(|| Refusal::arity("hgetex"))?;
            fields = Some(take_list(&mut options, count, 1, BAD_COUNT)?);
        } else if let Some(unit) = option.find(&TIME_OPTIONS) {
            require(expiry == Expiry::Keep, TWO_TIMES)?;
            expiry = Expiry::At(time(db, options.next().ok_or(NO_TIME)?, unit, "hgetex")?);
        } else if option.is("persist") {
            require(expiry == Expiry::Keep, TWO_TIMES)?;
            expiry = Expiry::Never;
        } else {
            return Err(unknown(option));
        }
    }
    Ok((expiry, fields.ok_or(NO_FIELDS)?))
}

fn set_ex<'a>(db: &Db, args: Args<'a>) -> Outcome<SetEx<'a>> {
    let (mut options, mut expiry) = (Options(&args[1..]), Expiry::Never);
    let (mut fields_must_be, mut list) = (None, None);
    while let Some(option) = options.next() {
        if is_fields(option) {
            require(list.is_none(), TWO_LISTS)?;
            let count = options.next().ok_or_else(|| Refusal::arity("hsetex"))?;
            list = Some(take_list(&mut options, count, 2, BAD_COUNT)?);
        } else if let Some(presence) = option.find(&FIELD_CONDITIONS) {
            require(fields_must_be.replace(presence).is_none(), TWO_CONDITIONS)?;
        } else if let Some(unit) = option.find(&TIME_OPTIONS) {
            require(expiry == Expiry::Never, TWO_TIMES)?;
            expiry = Expiry::At(time(db, options.next().ok_or(NO_TIME)?, unit, "hsetex")?);
        } else if option.is("keepttl") {
            require(expiry == Expiry::Never, TWO_TIMES)?;
            expiry = Expiry::Keep;
        } else {
            return Err(unknown(option));
        }
    }
    let pairs = list.ok_or(NO_FIELDS)?.as_chunks().0;
    Ok(SetEx { key_must_be: None, fields_must_be, expiry: Ok(expiry), pairs })
}
