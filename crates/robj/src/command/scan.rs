//! `KEYS` and the `SCAN` family.

use std::convert::identity;

use super::Reply;
use super::args::{Arg, Options, magnitude};
use super::keys::type_name;
use super::quirks::Quirk;
use super::refusal::{Outcome, Refusal, SYNTAX, quote, reply, require};
use super::reply::{Show, array, pairs};
use crate::{Config, Cursor, Db, Glob, Hash, Set, Type, Typed, ZSet};

struct Scan<'a> {
    cursor: Cursor,
    count: usize,
    pattern: Glob<'a>,
    type_name: Option<Arg<'a>>,
    show: Show,
}

/// Servers read a cursor with C's `strtoull`, which stops at a NUL, skips white space and wraps a
/// negative number round. Each then rules some of that out.
fn read_cursor(db: &Db, arg: Arg<'_>) -> Outcome<Cursor> {
    let text = arg.split(|&byte| byte == 0).next().and_then(|text| str::from_utf8(text).ok());
    let text = match text {
        Some("") if Quirk::OldCursor.applies_to(db) => Some("0"),
        text if Quirk::OldCursor.applies_to(db) => text,
        text => text.map(str::trim_ascii_start).filter(|_| !arg.int().is_ok_and(i64::is_negative)),
    };
    let number = text
        .and_then(|text| text.parse::<i128>().ok())
        .filter(|number| number.unsigned_abs() <= u64::MAX.into());
    number.map(|number| Cursor::from(number as u64)).ok_or(Refusal::new("ERR invalid cursor"))
}

/// Reads the options of a scan of the keyspace, or of an object of type `of`.
fn read_options<'a>(cursor: Cursor, args: &[Arg<'a>], of: Option<Type>) -> Outcome<Scan<'a>> {
    let mut scan =
        Scan { cursor, count: 10, pattern: Glob::ANY, type_name: None, show: Show::Both };
    let mut options = Options(args);
    while let Some(option) = options.next() {
        if option.is("count") {
            scan.count = Some(options.value()?.int()?)
                .filter(|&count| count > 0)
                .map(magnitude)
                .ok_or(SYNTAX)?;
        } else if option.is("match") {
            scan.pattern = Glob::new(options.value()?.0);
        } else if option.is("type") && of.is_none() {
            scan.type_name = Some(options.value()?);
        } else {
            require(option.is("novalues"), SYNTAX)?;
            require(
                of == Some(Type::Hash),
                Refusal::new("ERR NOVALUES option can only be used in HSCAN"),
            )?;
            scan.show = Show::Firsts;
        }
    }
    Ok(scan)
}

fn page(next: Cursor, items: Reply) -> Outcome {
    reply((u64::from(next).to_string(), items))
}

pub(super) fn keys(db: &mut Db, args: &[Arg<'_>]) -> Outcome {
    Ok(array(db.iter().map(|(key, _)| key).filter(|key| Glob::new(&args[0]).matches(key))))
}

pub(super) fn scan(db: &mut Db, args: &[Arg<'_>]) -> Outcome {
    let scan = read_options(read_cursor(db, args[0])?, &args[1..], None)?;
    const TYPES: [Type; 6] =
        [Type::Str, Type::List, Type::Set, Type::ZSet, Type::Hash, Type::Stream];
    let unknown = scan.type_name.filter(|name| !TYPES.iter().any(|known| name.is(known.name())));
    if let Some(name) = unknown.filter(|_| Quirk::KnownTypesOnly.applies_to(db)) {
        return Err(Refusal::err(format_args!("unknown type name '{}'", quote(&name, usize::MAX))));
    }
    let (next, entries) = db.scan(scan.cursor, scan.count, scan.pattern);
    let wanted =
        entries.filter(|(_, object)| scan.type_name.is_none_or(|name| name.is(&type_name(object))));
    page(next, array(wanted.map(|(key, _)| key)))
}

fn scan_object<T: Typed>(
    db: &mut Db,
    args: &[Arg<'_>],
    read: fn(&T, &Scan<'_>, &Config) -> Outcome,
) -> Outcome {
    let (cursor, config) = (read_cursor(db, args[1])?, db.config().clone());
    match db.get_as::<T>(args[0])? {
        Some(object) => read(object, &read_options(cursor, &args[2..], Some(T::TYPE))?, &config),
        None => page(Cursor::START, Reply::Array(Vec::new())),
    }
}

pub(super) fn hscan(db: &mut Db, args: &[Arg<'_>]) -> Outcome {
    scan_object(db, args, |hash: &Hash, scan, _| {
        let (next, entries) = hash.scan(scan.cursor, scan.count, scan.pattern);
        page(next, pairs(entries, scan.show, identity))
    })
}

pub(super) fn sscan(db: &mut Db, args: &[Arg<'_>]) -> Outcome {
    scan_object(db, args, |set: &Set, scan, _| {
        let (next, members) = set.scan(scan.cursor, scan.count, scan.pattern);
        page(next, array(members))
    })
}

pub(super) fn zscan(db: &mut Db, args: &[Arg<'_>]) -> Outcome {
    scan_object(db, args, |zset: &ZSet, scan, config| {
        let (next, entries) = zset.scan(scan.cursor, scan.count, scan.pattern);
        let text = |score| match zset.as_packed() {
            Some(_) => config.rules().packed_score_text(score),
            None => crate::number::format_score(score, config.rules().scanned_score_text),
        };
        page(next, pairs(entries, scan.show, text))
    })
}
