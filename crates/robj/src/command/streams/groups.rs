//! `XGROUP` and `XPENDING`.

use super::{Name, bad_subcommand, find_group, idle, ids, no_group, no_key_or_group, stream};
use crate::command::args::{Arg, Argument, Options, magnitude};
use crate::command::out::Out;
use crate::command::refusal::{Outcome, Refusal, SYNTAX, require};
use crate::command::shapes::{Array, NullArray, Shape, or_empty};
use crate::resp::Aggregate;
use crate::stream::{Group, Pending, StreamError, StreamId};
use crate::types::either::Either;
use crate::{Db, Stream, UnixMillis, Value};

const NO_KEY: Refusal = Refusal::new(
    "ERR The XGROUP subcommand requires the key to exist. Note that for CREATE you may want to use the MKSTREAM option to create an empty stream automatically.",
);

/// The options of `XGROUP CREATE` and `XGROUP SETID`.
#[derive(Default)]
struct Settings {
    makes_stream: bool,
    entries_read: Option<u64>,
}

impl Settings {
    fn parse(args: &[Arg<'_>], subcommand: &str) -> Outcome<Self> {
        const NEGATIVE: Refusal = Refusal::new("ERR value for ENTRIESREAD must be positive or -1");
        let (mut options, mut settings) = (Options(args), Self::default());
        while let Some(option) = options.next() {
            if option.is("mkstream") && subcommand == "create" {
                settings.makes_stream = true;
            } else if option.is("entriesread") && !options.0.is_empty() {
                let count = options.value()?.int()?;
                require(count >= -1, NEGATIVE)?;
                settings.entries_read = count.try_into().ok();
            } else {
                return Err(bad_subcommand("XGROUP", subcommand));
            }
        }
        Ok(settings)
    }
}

pub(in crate::command) fn create(db: &mut Db, args: &[Arg<'_>], out: &mut Out<'_>) -> Outcome {
    let settings = Settings::parse(&args[3..], "create")?;
    let found = stream(db, args[0])?;
    require(found.is_some() || settings.makes_stream, NO_KEY)?;
    if args.len() > 6 {
        return Err(bad_subcommand("XGROUP", "create"));
    }
    let last_id = found.map_or(StreamId::MIN, Stream::last_id);
    let id = if args[2] == b"$" { last_id } else { ids::exact(args[2])? };
    if found.is_some_and(|stream| stream.group(args[1]).is_some()) {
        return Err(StreamError::GroupExists.into());
    }
    out.reply(db.upsert(args[0], Stream::new, |stream, config| {
        stream.create_group(args[1], id)?;
        stream.seek_group(args[1], id, settings.entries_read, config)
    })?)
}

/// The stream of `args`, which start `key group`. Both must exist.
fn with_group<'a>(db: &'a mut Db, args: &[Arg<'_>]) -> Outcome<&'a Stream> {
    let stream = stream(db, args[0])?.ok_or(NO_KEY)?;
    stream.group(args[1]).map(|_| stream).ok_or_else(|| no_group(args[0], args[1]))
}

pub(in crate::command) fn setid(db: &mut Db, args: &[Arg<'_>], out: &mut Out<'_>) -> Outcome {
    let (settings, last_id) =
        (Settings::parse(&args[3..], "setid")?, with_group(db, args)?.last_id());
    if args.len() > 5 {
        return Err(bad_subcommand("XGROUP", "setid"));
    }
    let id = if args[2] == b"$" { last_id } else { ids::or_extreme(args[2], 0)? };
    out.reply(db.update(args[0], |stream: &mut Stream, config| {
        stream.seek_group(args[1], id, settings.entries_read, config)
    })?)
}

pub(in crate::command) fn destroy(db: &mut Db, args: &[Arg<'_>], out: &mut Out<'_>) -> Outcome {
    let removed = db.update(args[0], |stream: &mut Stream, _| Ok(stream.remove_group(args[1])))?;
    out.reply(removed.ok_or(NO_KEY)?)
}

pub(in crate::command) fn createconsumer(
    db: &mut Db,
    args: &[Arg<'_>],
    out: &mut Out<'_>,
) -> Outcome {
    with_group(db, args)?;
    let now = db.now();
    out.reply(
        db.update(args[0], |stream: &mut Stream, _| stream.create_consumer(args[1], args[2], now))?,
    )
}

pub(in crate::command) fn delconsumer(db: &mut Db, args: &[Arg<'_>], out: &mut Out<'_>) -> Outcome {
    with_group(db, args)?;
    let pending =
        db.update(args[0], |stream: &mut Stream, _| stream.remove_consumer(args[1], args[2]))?;
    out.reply(pending.flatten().unwrap_or(0))
}

/// A pending entry as a row of `XPENDING`, at a time.
struct Row<'a>(Pending<'a>, UnixMillis);

impl Shape for Row<'_> {
    fn write(self, out: &mut Out<'_>) {
        let Self(pending, now) = self;
        out.nest(Aggregate::Array, 4, |out| {
            out.put(pending.id);
            out.put(Name(pending.consumer));
            out.put(if pending.is_released { -1 } else { idle(pending.delivered_at, now) });
            out.put(pending.deliveries as i64);
        });
    }
}

fn required_group<'a>(db: &'a mut Db, args: &[Arg<'_>]) -> Outcome<&'a Group> {
    find_group(db, args)?.ok_or_else(|| no_key_or_group(args[0], args[1], ""))
}

pub(in crate::command) fn xpending(db: &mut Db, args: &[Arg<'_>], out: &mut Out<'_>) -> Outcome {
    // Servers ignore what follows the consumer, up to the length of the longest form.
    let (min_idle, rest) = match &args[2..] {
        [] => return summarise(required_group(db, args)?, out),
        rest if !(3..=6).contains(&rest.len()) => return Err(SYNTAX),
        [option, millis, rest @ ..] if option.is("idle") => (millis.int()?, rest),
        rest => (0, rest),
    };
    let [first, last, count, consumer @ ..] = rest else { return Err(SYNTAX) };
    let (count, range, now) = (magnitude(count.int()?.max(0)), ids::range(first, last)?, db.now());
    let group = required_group(db, args)?;
    let entries = match consumer.first() {
        Some(name) => Either::Left(or_empty(group.consumer(name).map(|own| own.pending(range)))),
        None => Either::Right(group.pending(range)),
    };
    let is_idle =
        |pending: &Pending<'_>| pending.is_released || idle(pending.delivered_at, now) >= min_idle;
    out.reply(Array(entries.filter(is_idle).take(count).map(|pending| Row(pending, now))))
}

#[allow(clippy::unnecessary_wraps, reason = "it ends a handler")]
fn summarise(group: &Group, out: &mut Out<'_>) -> Outcome {
    let owners = group.consumers().filter(|consumer| consumer.pending_len() > 0);
    let counts = owners.map(|owner| (Name(owner.name()), Value::Int(owner.pending_len() as i64)));
    Ok(out.nest(Aggregate::Array, 4, |out| {
        out.put(group.pending_len());
        out.put(group.pending(..).next().map(|first| first.id));
        out.put(group.last_pending().map(|last| last.id));
        match group.pending_len() {
            0 => out.put(NullArray),
            _ => out.put(Array(counts)),
        };
    }))
}
