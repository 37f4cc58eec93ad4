//! How Valkey 9.1 reads the commands on field expiry. It searches for `FIELDS`, and reads what comes
//! before that as it reads the options of `EXPIRE` and `SET`, so an option may be repeated. It
//! reports most bad arguments before a key of the wrong type.

use super::{
    Args, Dialect, Expire, FIELD_CONDITIONS, Presence, SetEx, TIME_OPTIONS, after_type_check,
    is_fields,
};
use crate::Db;
use crate::command::args::{Arg, Argument, Options};
use crate::command::expiry::{Rounding, Time, conditions};
use crate::command::refusal::{Outcome, Refusal, SYNTAX, require};
use crate::hash::{ExpireFlags, Expiry};

pub(super) const DIALECT: Dialect = Dialect {
    expire,
    get_ex,
    set_ex,
    fields_to_read: |_, args| fields(&args[1..], SYNTAX),
    fields_to_edit: |_, args| fields(&args[1..], MISCOUNTED),
    rounding: Rounding::Nearest,
};

const MISCOUNTED: Refusal =
    Refusal::new("ERR numfields should be greater than 0 and match the provided number of fields");

const KEY_CONDITIONS: [(&str, Presence); 2] = [("nx", Presence::Absent), ("xx", Presence::Present)];

/// Splits `args` into the options, and `FIELDS` with the one or more arguments after it.
#[inline]
fn split(args: Args<'_>) -> Outcome<(Args<'_>, Args<'_>)> {
    let index = args[..args.len() - 1].iter().position(|arg| is_fields(arg));
    Ok(args.split_at(index.ok_or(MISCOUNTED)?))
}

/// As [`split`], for arguments that start with the key. The search starts there too, so a key that
/// is called `fields` is taken for the keyword.
#[inline]
fn split_after_key(args: Args<'_>) -> Outcome<(Options<'_, '_>, Args<'_>)> {
    let (before, rest) = split(args)?;
    Ok((Options(before.get(1..).unwrap_or_default()), rest))
}

/// Checks that `count` is the number of `items`, and that there are some.
#[inline]
fn counted<'a, T>(count: Arg<'_>, items: &'a [T], wrong: Refusal) -> Outcome<&'a [T]> {
    require(count.int()? == items.len() as i64 && !items.is_empty(), wrong)?;
    Ok(items)
}

/// Reads `FIELDS numfields field...` from at least two arguments.
#[inline]
fn fields(args: Args<'_>, miscounted: Refusal) -> Outcome<Args<'_>> {
    require(is_fields(args[0]), SYNTAX)?;
    counted(args[1], &args[2..], miscounted)
}

fn expire<'a>(db: &mut Db, args: Args<'a>, unit: Time, command: &str) -> Outcome<Expire<'a>> {
    const FLAGS: [ExpireFlags; 4] =
        [ExpireFlags::NX, ExpireFlags::XX, ExpireFlags::GT, ExpireFlags::LT];
    let (options, rest) = split(&args[2..])?;
    let given = FLAGS.into_iter().zip(conditions(options)?);
    let flags = given.filter_map(|(flag, is_given)| is_given.then_some(flag)).collect();
    let fields = fields(rest, MISCOUNTED)?;
    Ok(Expire { time: unit.read(db, args[1], 0, command)?, flags, fields })
}

/// An option on the expiry of `HGETEX` or `HSETEX`.
#[derive(Clone, Copy, PartialEq)]
enum Timing {
    /// `PERSIST` or `KEEPTTL`, whichever the command has.
    Word,
    In(Time),
}

/// The options on expiry that have been read, and the last amount of time among them.
#[derive(Default)]
struct Timings<'a> {
    timing: Option<Timing>,
    amount: Arg<'a>,
}

impl<'a> Timings<'a> {
    /// Takes `option`, which must be `word` or have a time.
    fn take(&mut self, option: Arg<'_>, word: &str, rest: &mut Options<'a, '_>) -> Outcome<()> {
        if option.is(word) {
            return choose(&mut self.timing, Timing::Word);
        }
        choose(&mut self.timing, Timing::In(option.find(&TIME_OPTIONS).ok_or(SYNTAX)?))?;
        self.amount = rest.value()?;
        Ok(())
    }

    /// The expiry that was asked for, given the meanings of no option and of the word.
    fn expiry(&self, db: &Db, [unset, word]: [Expiry; 2], command: &str) -> Outcome<Expiry> {
        Ok(match self.timing {
            None => unset,
            Some(Timing::Word) => word,
            Some(Timing::In(unit)) => Expiry::At(unit.read(db, self.amount, 0, command)?),
        })
    }
}

/// Notes one of several options that rule each other out.
fn choose<T: Copy + PartialEq>(chosen: &mut Option<T>, option: T) -> Outcome<()> {
    require(*chosen.get_or_insert(option) == option, SYNTAX)
}

fn get_ex<'a>(db: &mut Db, args: Args<'a>) -> Outcome<(Expiry, Args<'a>)> {
    let ((mut options, rest), mut timings) = (split_after_key(args)?, Timings::default());
    while let Some(option) = options.next() {
        timings.take(option, "persist", &mut options)?;
    }
    let fields = fields(rest, MISCOUNTED)?;
    let expiry = timings.expiry(db, [Expiry::Keep, Expiry::Never], "hgetex");
    Ok((expiry.map_err(|refusal| after_type_check(db, args[0], refusal))?, fields))
}

fn set_ex<'a>(db: &mut Db, args: Args<'a>) -> Outcome<SetEx<'a>> {
    let ((mut options, rest), mut timings) = (split_after_key(args)?, Timings::default());
    let (mut key_must_be, mut fields_must_be) = (None, None);
    while let Some(option) = options.next() {
        if let Some(presence) = option.find(&KEY_CONDITIONS) {
            choose(&mut key_must_be, presence)?;
        } else if let Some(presence) = option.find(&FIELD_CONDITIONS) {
            choose(&mut fields_must_be, presence)?;
        } else {
            timings.take(option, "keepttl", &mut options)?;
        }
    }
    let (pairs, odd) = rest[2..].as_chunks();
    let pairs = counted(rest[1], pairs, MISCOUNTED)?;
    require(odd.is_empty(), MISCOUNTED)?;
    let expiry = timings.expiry(db, [Expiry::Never, Expiry::Keep], "hsetex");
    Ok(SetEx { key_must_be, fields_must_be, expiry, pairs })
}
