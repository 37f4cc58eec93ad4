//! `KEYS` and the `SCAN` family.

use super::args::{Arg, Argument, Options, magnitude};
use super::hashes;
use super::keys::type_name;
use super::out::Out;
use super::quirks::Quirk;
use super::refusal::{Outcome, Refusal, SYNTAX, quote, require};
use super::scores::ScannedScore;
use super::shapes::{Array, EMPTY, FlatPairs, Shape, Show};
use crate::{Cursor, Db, Glob, Profile, Set, Type, Typed, ZSet};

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
fn read_options<'a>(
    (cursor, args): (Cursor, &[Arg<'a>]),
    of: Option<Type>,
    profile: Profile,
) -> Outcome<Scan<'a>> {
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
            scan.pattern = Glob::new(options.value()?);
        } else if option.is("type") && of.is_none() {
            scan.type_name = Some(options.value()?);
        } else if option.is("noscores") && Quirk::ScanWithoutScores.is_of(profile) {
            require(
                of == Some(Type::ZSet),
                Refusal::new("ERR NOSCORES option can only be used in ZSCAN"),
            )?;
            scan.show = Show::Firsts;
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

fn page(out: &mut Out<'_>, next: Cursor, items: impl Shape) -> Outcome {
    out.reply((itoa::Buffer::new().format(u64::from(next)).as_bytes(), items))
}

pub(super) fn keys(db: &mut Db, args: &[Arg<'_>], out: &mut Out<'_>) -> Outcome {
    let pattern = Glob::new(args[0]);
    out.reply(Array(db.iter().map(|(key, _)| key).filter(|key| pattern.matches(key))))
}

pub(super) fn scan(db: &mut Db, args: &[Arg<'_>], out: &mut Out<'_>) -> Outcome {
    let scan = read_options((read_cursor(db, args[0])?, &args[1..]), None, out.profile())?;
    const TYPES: [Type; 6] =
        [Type::Str, Type::List, Type::Set, Type::ZSet, Type::Hash, Type::Stream];
    let unknown = scan.type_name.filter(|name| !TYPES.iter().any(|known| name.is(known.name())));
    if let Some(name) = unknown.filter(|_| Quirk::KnownTypesOnly.applies_to(db)) {
        return Err(Refusal::err(format_args!("unknown type name '{}'", quote(name, usize::MAX))));
    }
    let (next, entries) = db.scan(scan.cursor, scan.count, scan.pattern);
    let wanted =
        entries.filter(|(_, object)| scan.type_name.is_none_or(|name| name.is(&type_name(object))));
    page(out, next, Array(wanted.map(|(key, _)| key)))
}

/// Reads the options and lets `reply` scan `object`. An absent key is empty, whatever the options.
fn scan_object<T: Typed>(
    object: Option<&T>,
    query: (Cursor, &[Arg<'_>]),
    out: &mut Out<'_>,
    reply: fn(&T, &Scan<'_>, &mut Out<'_>) -> Outcome,
) -> Outcome {
    match object {
        Some(object) => reply(object, &read_options(query, Some(T::TYPE), out.profile())?, out),
        None => page(out, Cursor::START, EMPTY),
    }
}

pub(super) fn hscan(db: &mut Db, args: &[Arg<'_>], out: &mut Out<'_>) -> Outcome {
    let query = (read_cursor(db, args[1])?, &args[2..]);
    scan_object(hashes::read(db, args[0])?, query, out, |hash, scan, out| {
        let (next, entries) = hash.scan(scan.cursor, scan.count, scan.pattern);
        page(out, next, FlatPairs(entries, scan.show))
    })
}

pub(super) fn sscan(db: &mut Db, args: &[Arg<'_>], out: &mut Out<'_>) -> Outcome {
    let query = (read_cursor(db, args[1])?, &args[2..]);
    scan_object(db.get_as::<Set>(args[0])?, query, out, |set, scan, out| {
        let (next, members) = set.scan(scan.cursor, scan.count, scan.pattern);
        page(out, next, Array(members))
    })
}

pub(super) fn zscan(db: &mut Db, args: &[Arg<'_>], out: &mut Out<'_>) -> Outcome {
    let query = (read_cursor(db, args[1])?, &args[2..]);
    scan_object(db.get_as::<ZSet>(args[0])?, query, out, |zset, scan, out| {
        let (next, entries) = zset.scan(scan.cursor, scan.count, scan.pattern);
        let text =
            if zset.as_packed().is_some() { ScannedScore::Packed } else { ScannedScore::Indexed };
        page(out, next, FlatPairs(entries.map(|(member, score)| (member, text(score))), scan.show))
    })
}
