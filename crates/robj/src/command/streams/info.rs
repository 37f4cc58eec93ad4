//! `XINFO`. A profile shows only the counters and times that its layout of a stream has.

use super::{Entries, Name, bad_subcommand, idle, no_group, stream};
use crate::command::args::{Arg, Argument, magnitude, zero_is_unlimited};
use crate::command::out::Out;
use crate::command::refusal::{NO_SUCH_KEY, Outcome};
use crate::command::shapes::{Array, Shape};
use crate::resp::Aggregate;
use crate::stream::{Consumer, Group, Pending};
use crate::types::layout::Layout;
use crate::types::stream::idempotence::Idempotence;
use crate::types::stream::rules::Rules;
use crate::{Db, Sds, Stream};

/// How many entries, and pending entries in each list, `FULL` shows without a `COUNT`.
const DEFAULT_COUNT: usize = 10;

/// A map of the fields that a function adds with [`field`].
struct Record<F>(F);

impl<F: FnOnce(&mut Out<'_>)> Shape for Record<F> {
    fn write(self, out: &mut Out<'_>) {
        out.nest(Aggregate::Map, 0, self.0);
    }
}

fn record(fill: impl FnOnce(&mut Out<'_>)) -> impl Shape {
    Record(fill)
}

fn field(out: &mut Out<'_>, name: &str, value: impl Shape) {
    out.put(name.as_bytes());
    out.put(value);
}

fn layout(out: &Out<'_>) -> Layout {
    Rules::of(out.profile()).layout
}

pub(in crate::command) fn consumers(db: &mut Db, args: &[Arg<'_>], out: &mut Out<'_>) -> Outcome {
    let (now, stream) = (db.now(), stream(db, args[0])?.ok_or(NO_SUCH_KEY)?);
    let group = stream.group(args[1]).ok_or_else(|| no_group(args[0], args[1]))?;
    out.reply(Array(group.consumers().map(|consumer| {
        record(move |out| {
            field(out, "name", Name(consumer.name()));
            field(out, "pending", consumer.pending_len());
            field(out, "idle", idle(consumer.seen_at(), now));
            if layout(out).has_active_times() {
                field(out, "inactive", consumer.active_at().map_or(-1, |at| idle(at, now)));
            }
        })
    })))
}

pub(in crate::command) fn groups(db: &mut Db, args: &[Arg<'_>], out: &mut Out<'_>) -> Outcome {
    let stream = stream(db, args[0])?.ok_or(NO_SUCH_KEY)?;
    out.reply(Array(stream.groups().map(|(name, group)| {
        record(move |out| {
            field(out, "name", Name(name));
            field(out, "consumers", group.consumers().len());
            field(out, "pending", group.pending_len());
            progress(out, stream, group);
        })
    })))
}

fn progress(out: &mut Out<'_>, stream: &Stream, group: &Group) {
    field(out, "last-delivered-id", group.last_delivered_id());
    if layout(out).has_stream_counters() {
        field(out, "entries-read", group.entries_read().map(|count| count as i64));
        field(out, "lag", stream.log().lag(group, out.profile()));
    }
}

pub(in crate::command) fn of_stream(db: &mut Db, args: &[Arg<'_>], out: &mut Out<'_>) -> Outcome {
    let stream = stream(db, args[0])?.ok_or(NO_SUCH_KEY)?;
    let full_count = match &args[1..] {
        [] => None,
        [full] if full.is("full") => Some(DEFAULT_COUNT),
        [full, option, count] if full.is("full") && option.is("count") => match count.int()? {
            ..0 => Some(DEFAULT_COUNT),
            count => Some(zero_is_unlimited(magnitude(count))),
        },
        _ => return Err(bad_subcommand("XINFO", "stream")),
    };
    out.reply(record(|out| {
        field(out, "length", stream.log().recorded_len(out.profile()));
        field(out, "radix-tree-keys", stream.log().nodes().len());
        field(out, "radix-tree-nodes", stream.log().radix_tree_nodes(out.profile()));
        field(out, "last-generated-id", stream.last_id());
        if layout(out).has_stream_counters() {
            field(out, "max-deleted-entry-id", stream.max_deleted_id());
            field(out, "entries-added", stream.entries_added() as i64);
            field(out, "recorded-first-entry-id", stream.log().history.first_id);
        }
        if layout(out).has_idempotence() {
            idempotence(out, stream.idempotence());
        }
        if let Some(count) = full_count {
            field(out, "entries", Entries(stream.iter(), count.min(stream.len())));
            let groups =
                stream.groups().map(|(name, group)| full_group(stream, name, group, count));
            field(out, "groups", Array(groups));
        } else {
            field(out, "groups", stream.groups().len());
            field(out, "first-entry", stream.iter().next());
            field(out, "last-entry", stream.iter().next_back());
        }
    }))
}

fn idempotence(out: &mut Out<'_>, state: &Idempotence) {
    let messages: usize = state.producers.iter().map(|producer| producer.messages.len()).sum();
    field(out, "idmp-duration", state.duration as i64);
    field(out, "idmp-maxsize", state.max_messages as i64);
    field(out, "pids-tracked", state.producers.len());
    field(out, "iids-tracked", messages);
    field(out, "iids-added", state.added as i64);
    field(out, "iids-duplicates", state.duplicates as i64);
}

fn full_group(stream: &Stream, name: &Sds, group: &Group, count: usize) -> impl Shape {
    record(move |out| {
        field(out, "name", Name(name));
        progress(out, stream, group);
        field(out, "pel-count", group.pending_len());
        if layout(out).has_released_entries() {
            field(out, "nacked-count", group.released_len());
        }
        let rows =
            group.pending(..).take(count).map(|pending| Row(pending, Some(pending.consumer)));
        field(out, "pending", Array(rows));
        field(out, "consumers", Array(group.consumers().map(|each| full_consumer(each, count))));
    })
}

fn full_consumer(consumer: Consumer<'_>, count: usize) -> impl Shape {
    record(move |out| {
        field(out, "name", Name(consumer.name()));
        field(out, "seen-time", consumer.seen_at().0);
        if layout(out).has_active_times() {
            field(out, "active-time", consumer.active_at().map_or(-1, |at| at.0));
        }
        field(out, "pel-count", consumer.pending_len());
        field(
            out,
            "pending",
            Array(consumer.pending(..).take(count).map(|pending| Row(pending, None))),
        );
    })
}

/// A pending entry, and its consumer if that is to be shown.
struct Row<'a>(Pending<'a>, Option<&'a Sds>);

impl Shape for Row<'_> {
    fn write(self, out: &mut Out<'_>) {
        let Self(pending, consumer) = self;
        out.nest(Aggregate::Array, 3 + usize::from(consumer.is_some()), |out| {
            out.put(pending.id);
            if let Some(name) = consumer {
                out.put(Name(name));
            }
            out.put(pending.delivered_at.0);
            out.put(pending.deliveries as i64);
        });
    }
}
