//! Reading entries: by range, after an ID, or through a group.

use std::ops::Bound::{Excluded, Unbounded};

use super::quirks::Quirk;
use super::{Entries, Redelivered, ids, no_key_or_group, stream};
use crate::command::args::{Arg, Argument, Options, magnitude, zero_is_unlimited};
use crate::command::out::Out;
use crate::command::places::Places;
use crate::command::refusal::{Outcome, Refusal, SYNTAX, require};
use crate::command::shapes::{Array, EMPTY, NullArray, Shape};
use crate::resp::{Aggregate, Protocol};
use crate::stream::{Range, ReadOptions, StreamId};
use crate::{Db, Stream};

pub(in crate::command) fn xlen(db: &mut Db, args: &[Arg<'_>], out: &mut Out<'_>) -> Outcome {
    let profile = db.config().profile;
    out.reply(stream(db, args[0])?.map_or(0, |stream| stream.log().recorded_len(profile)))
}

/// The order in which a range is returned.
#[derive(Clone, Copy)]
pub(in crate::command) enum Order {
    OldestFirst,
    NewestFirst,
}

pub(in crate::command) fn xrange(
    db: &mut Db,
    args: &[Arg<'_>],
    out: &mut Out<'_>,
    order: Order,
) -> Outcome {
    let range = match order {
        Order::OldestFirst => ids::range(args[1], args[2])?,
        Order::NewestFirst => ids::range(args[2], args[1])?,
    };
    let (mut options, mut count) = (Options(&args[3..]), usize::MAX);
    while let Some(option) = options.next() {
        require(option.is("count"), SYNTAX)?;
        count = magnitude(options.value()?.int()?.max(0));
    }
    let Some(stream) = stream(db, args[0])? else { return out.reply(EMPTY) };
    match (count.min(stream.len()), order) {
        _ if count == 0 => out.reply(NullArray),
        (most, Order::OldestFirst) => out.reply(Entries(stream.range(range), most)),
        (most, Order::NewestFirst) => out.reply(Entries(stream.range(range).rev(), most)),
    }
}

/// `option... STREAMS key... id...`
pub(in crate::command) fn after_streams(args: &[Arg<'_>]) -> Places {
    const WIDTHS: &[(&str, usize)] = &[("count", 2), ("block", 2), ("group", 3), ("noack", 1)];
    let mut index = 0;
    while let Some(width) = args.get(index).and_then(|option| option.find(WIDTHS)) {
        index += width;
    }
    match args.get(index..) {
        Some([word, rest @ ..]) if word.is("streams") && rest.len().is_multiple_of(2) => {
            Places::run(index + 1..index + 1 + rest.len() / 2)
        }
        _ => Places::NONE,
    }
}

/// The arguments of `XREAD` or `XREADGROUP`.
#[derive(Default)]
struct Request<'a, 'b> {
    keys: &'b [Arg<'a>],
    ids: &'b [Arg<'a>],
    count: usize,
    may_wait: bool,
    /// A group and a consumer.
    reader: Option<(Arg<'a>, Arg<'a>)>,
    options: ReadOptions,
}

/// Which of the two commands is being read.
#[derive(Clone, Copy, PartialEq)]
enum Reading {
    Alone,
    InGroup,
}

impl<'a, 'b> Request<'a, 'b> {
    fn parse(db: &Db, args: &'b [Arg<'a>], reading: Reading) -> Outcome<Self> {
        let only_in_group = |name: &str| match reading {
            Reading::InGroup => Ok(()),
            Reading::Alone => Err(Refusal::err(format_args!(
                "The {name} option is only supported by XREADGROUP. You called XREAD instead."
            ))),
        };
        let (mut options, mut request) =
            (Options(args), Self { count: usize::MAX, ..Self::default() });
        loop {
            match options.value()? {
                option if option.is("streams") && !options.0.is_empty() => break,
                option if option.is("count") => {
                    request.count = zero_is_unlimited(magnitude(options.value()?.int()?.max(0)));
                }
                option if option.is("group") => {
                    request.reader = Some((options.value()?, options.value()?));
                    only_in_group("GROUP")?;
                }
                option if option.is("block") => {
                    check_timeout(db, options.value()?)?;
                    request.may_wait = !db.is_in_transaction();
                }
                option => {
                    require(option.is("noack"), SYNTAX)?;
                    only_in_group("NOACK")?;
                    request.options = request.options.no_ack();
                }
            }
        }
        (request.keys, request.ids) = options.0.split_at(options.0.len() / 2);
        require(request.keys.len() == request.ids.len(), unbalanced(reading))?;
        Ok(request)
    }

    fn sources(&self) -> impl Iterator<Item = (Arg<'a>, Arg<'a>)> {
        self.keys.iter().copied().zip(self.ids.iter().copied())
    }
}

const fn unbalanced(reading: Reading) -> Refusal {
    Refusal::new(match reading {
        Reading::Alone => {
            "ERR Unbalanced 'xread' list of streams: for each stream key an ID, '+', or '$' must be specified."
        }
        Reading::InGroup => {
            "ERR Unbalanced 'xreadgroup' list of streams: for each stream key an ID or '>' must be specified."
        }
    })
}

fn check_timeout(db: &Db, arg: Arg<'_>) -> Outcome<()> {
    let millis =
        arg.int().map_err(|_| Refusal::new("ERR timeout is not an integer or out of range"))?;
    require(millis >= 0, Refusal::new("ERR timeout is negative"))?;
    let is_in_range = Quirk::AnyTimeout.applies_to(db) || millis.checked_add(db.now().0).is_some();
    require(is_in_range, Refusal::new("ERR timeout is out of range"))
}

const WOULD_WAIT: Refusal = Refusal::new(
    "ERR BLOCK would have to wait for an entry, and robj cannot wait; poll without BLOCK instead",
);

/// Replies with the keys and entries that `fill` gives to [`put_source`].
fn reply_by_key(
    out: &mut Out<'_>,
    expected: usize,
    fill: impl FnOnce(&mut Out<'_>) -> Outcome<()>,
) -> Outcome {
    let in_resp3 = out.protocol() == Protocol::Resp3;
    out.try_nest(if in_resp3 { Aggregate::Map } else { Aggregate::Array }, expected, fill)
}

fn put_source(out: &mut Out<'_>, key: Arg<'_>, entries: impl Shape) {
    if out.protocol() == Protocol::Resp3 {
        out.put(key);
        out.put(entries);
    } else {
        out.put((key, entries));
    }
}

/// The entries after `id`, if there are any.
fn after(stream: &Stream, id: StreamId) -> Option<Range<'_>> {
    let mut range = stream.range((Excluded(id), Unbounded));
    range.seek_front();
    range.clone().next().map(|_| range)
}

/// What `XREAD` finds in `key` from `id` on, if anything, and the most entries that can be.
fn unread<'a>(db: &'a mut Db, key: Arg<'_>, id: Arg<'_>) -> Outcome<Option<(Range<'a>, usize)>> {
    const ONLY_IN_GROUP: Refusal = Refusal::new(
        "ERR The > ID can be specified only when calling XREADGROUP using the GROUP <group> <consumer> option.",
    );
    const NO_LAST_ID: Refusal = Refusal::new("ERR the stream last element ID is 0-0");
    let plus_needs_an_id = Quirk::PlusNeedsAnId.applies_to(db);
    let (plus_is_last_id, stream) = (Quirk::PlusIsLastId.applies_to(db), stream(db, key)?);
    let id = match id {
        b"$" => None,
        b"+" if plus_needs_an_id && stream.is_some_and(|it| it.last_id().previous().is_none()) => {
            return Err(NO_LAST_ID);
        }
        b"+" if plus_is_last_id => stream.and_then(|it| it.last_id().previous()),
        b"+" => stream.and_then(|stream| stream.iter().next_back()?.id().previous()),
        b">" => return Err(ONLY_IN_GROUP),
        id => Some(ids::exact(id)?),
    };
    Ok(stream.zip(id).and_then(|(stream, id)| Some((after(stream, id)?, stream.len()))))
}

pub(in crate::command) fn xread(db: &mut Db, args: &[Arg<'_>], out: &mut Out<'_>) -> Outcome {
    let (request, mut ready) = (Request::parse(db, args, Reading::Alone)?, 0);
    for (key, id) in request.sources() {
        ready += usize::from(unread(db, key, id)?.is_some());
    }
    if ready == 0 {
        require(!request.may_wait, WOULD_WAIT)?;
        return out.reply(NullArray);
    }
    reply_by_key(out, ready, |out| {
        for (key, id) in request.sources() {
            if let Some((range, most)) = unread(db, key, id)? {
                put_source(out, key, Entries(range, most.min(request.count)));
            }
        }
        Ok(())
    })
}

/// Reads an ID of `XREADGROUP`: the one after which a consumer's own pending entries are wanted, or
/// `None` for new entries.
fn history_start(id: Arg<'_>) -> Outcome<Option<StreamId>> {
    match id {
        b">" => Ok(None),
        &[sign @ (b'$' | b'+')] => Err(Refusal::err(format_args!(
            "The {0} ID is meaningless in the context of XREADGROUP: you want to read the history of \
             this consumer by specifying a proper ID, or use the > ID to get new messages. The {0} ID \
             would just return an empty result set.",
            char::from(sign)
        ))),
        // Servers take the greatest ID to mean `>`.
        id => Ok(Some(ids::exact(id)?).filter(|&id| id != StreamId::MAX)),
    }
}

pub(in crate::command) fn xreadgroup(db: &mut Db, args: &[Arg<'_>], out: &mut Out<'_>) -> Outcome {
    const NO_READER: Refusal = Refusal::new("ERR Missing GROUP option for XREADGROUP");
    let (request, mut ready) = (Request::parse(db, args, Reading::InGroup)?, 0);
    let (group, consumer) = request.reader.ok_or(NO_READER)?;
    for (key, id) in request.sources() {
        let found = stream(db, key)?.and_then(|stream| Some((stream, stream.group(group)?)));
        let (stream, group) =
            found.ok_or_else(|| no_key_or_group(key, group, " in XREADGROUP with GROUP option"))?;
        let has_news = || after(stream, group.last_delivered_id()).is_some();
        ready += usize::from(history_start(id)?.is_some() || has_news());
    }
    require(ready > 0 || !request.may_wait, WOULD_WAIT)?;

    let (now, options) = (db.now(), request.options.count(request.count));
    let mut read_all = |out: &mut Out<'_>| {
        for (key, id) in request.sources() {
            let start = history_start(id)?;
            db.update(key, |stream: &mut Stream, config| {
                if let Some(start) = start {
                    let ids =
                        stream.read_pending(group, consumer, start, request.count, now, config)?;
                    put_source(out, key, Redelivered(stream, ids));
                } else {
                    let entries = stream.read_group(group, consumer, options, now, config)?;
                    if entries.len() > 0 {
                        put_source(out, key, Array(entries));
                    }
                }
                Ok(())
            })?;
        }
        Ok(())
    };
    if ready > 0 {
        return reply_by_key(out, ready, read_all);
    }
    // This puts nothing, but the consumer is seen.
    read_all(out)?;
    out.reply(NullArray)
}
