//! A hash of what a value holds, which no encoding or RDB version changes.

use anyhow::{Result, bail};
use robj::stream::{Group, StreamId};
use robj::{Hash, Object, Stream};

use crate::fingerprint::Fingerprint;

pub(super) fn of_contents(start: Fingerprint, object: &Object) -> Result<Fingerprint> {
    Ok(match object {
        Object::Str(string) => start.value(string.value()),
        Object::List(list) => list.iter().fold(start, |hash, item| hash.value(item.value())),
        Object::Set(set) => start.unordered(set.iter().map(|member| start.value(member))),
        // Adding zero drops the sign of -0, which a listpack does not keep.
        Object::ZSet(zset) => zset.iter().fold(start, |hash, (member, score)| {
            hash.value(member).number((score + 0.0).to_bits())
        }),
        Object::Hash(hash) => start.unordered(hash.iter().map(|(f, v)| start.value(f).value(v))),
        Object::Stream(stream) => of_stream(start, stream),
        Object::Opaque(opaque) => match opaque.elements() {
            Some(elements) => start
                .unordered(elements.iter().map(|(index, value)| start.number(*index).bytes(value)))
                .number(opaque.next_index().map_or(-1, i128::from)),
            None => start.bytes(opaque.as_bytes()),
        },
        other => bail!("values of type {} cannot be compared", other.type_of()),
    })
}

/// The fields of `hash` that expire, with their times.
pub(super) fn of_field_times(start: Fingerprint, hash: Option<&Hash>) -> Fingerprint {
    let timed = hash.filter(|hash| hash.next_expiry().is_some());
    let fields = timed.into_iter().flat_map(Hash::iter_with_expiry);
    start.unordered(fields.filter_map(|(field, _, time)| Some(start.value(field).number(time?.0))))
}

/// The counters and consumers' times that some layouts lack are left out.
fn of_stream(start: Fingerprint, stream: &Stream) -> Fingerprint {
    let entries = stream.iter().map(|entry| {
        entry.fields().fold(with_id(start, entry.id()), |hash, (f, v)| hash.value(f).value(v))
    });
    let groups = stream.groups().map(|(name, group)| of_group(start, group).bytes(name));
    with_id(start, stream.last_id()).unordered(entries).unordered(groups)
}

fn of_group(start: Fingerprint, group: &Group) -> Fingerprint {
    let pending = group.pending(..).map(|pending| {
        let hash = with_id(start, pending.id).bytes(pending.consumer).number(pending.is_released);
        hash.number(pending.delivered_at.0).number(pending.deliveries)
    });
    let consumers = group.consumers().map(|consumer| start.bytes(consumer.name()));
    with_id(start, group.last_delivered_id()).unordered(pending).unordered(consumers)
}

fn with_id(hash: Fingerprint, id: StreamId) -> Fingerprint {
    hash.number(id.millis).number(id.seq)
}
