//! Keys and values as JSON Lines.

use std::io::Write;

use anyhow::Result;
use robj::rdb::Extra;
use robj::rdb::pull::Flat;
use robj::stream::{Group, StreamId};
use robj::{Object, Opaque, OpaqueKind, Sds, Stream, Type, UnixMillis};

use crate::input::{Item, Key, Pass, Source};
use crate::json::Json;

pub(super) fn write(source: &mut Source, pass: Pass<'_>, out: &mut dyn Write) -> Result<()> {
    let mut json = Json::new(out);
    let scanned = source.scan_ahead(pass, |item, flat| {
        match item {
            Item::Key(key) => write_key(&mut json, key, flat)?,
            Item::Extra(extra) => write_extra(&mut json, extra),
        }
        Ok(json.end_line()?)
    });
    // The keys before any damage are worth having, and the last of them needs the rest of its line.
    let flushed = json.finish();
    scanned?;
    Ok(flushed?)
}

fn write_key(json: &mut Json<'_>, key: &Key, flat: &Flat) -> Result<()> {
    if let Some(elements) = key.elements.clone() {
        write_elements(write_facts(json, key), key.type_of, flat.get(elements)).raw("}");
    } else {
        // A value that is damaged must not leave half a line.
        let contents = key.contents()?;
        write_object(write_facts(json, key), &contents)?;
    }
    Ok(())
}

/// Starts a key's line, up to its value.
#[inline]
fn write_facts<'a, 'b>(json: &'a mut Json<'b>, key: &Key) -> &'a mut Json<'b> {
    let info = &key.info;
    json.raw(r#"{"db":"#).int(info.db).raw(r#","key":"#).bytes(&info.key);
    json.raw(r#","type":""#).raw(key.type_of.name()).raw("\"");
    if let Some(time) = info.expires_at {
        json.raw(r#","expires_at":"#).int(time.0);
    }
    if let Some(seconds) = info.idle_seconds {
        json.raw(r#","idle_seconds":"#).int(seconds);
    }
    if let Some(frequency) = info.frequency {
        json.raw(r#","frequency":"#).int(frequency);
    }
    if let Some(metadata) = &info.metadata {
        json.raw(r#","metadata":{"modules":"#).array(metadata.modules(), Json::bytes);
        json.raw(r#","data":"#).base64(metadata.as_bytes()).raw("}");
    }
    json.raw(r#","value":"#)
}

#[inline]
fn write_elements<'a, 'b, 'e>(
    json: &'a mut Json<'b>,
    type_of: Type,
    mut elements: impl Iterator<Item = (&'e [u8], f64)>,
) -> &'a mut Json<'b> {
    match type_of {
        Type::Str => json.bytes(elements.next().unwrap_or_default().0),
        Type::Hash => {
            let pairs = std::iter::from_fn(|| Some((elements.next()?.0, elements.next()?.0)));
            json.array(pairs, |json, (field, value)| {
                json.raw("[").bytes(field).raw(",").bytes(value).raw("]")
            })
        }
        Type::ZSet => json.array(elements, |json, (member, score)| {
            json.raw("[").bytes(member).raw(",").score(score).raw("]")
        }),
        _ => json.array(elements, |json, (member, _)| json.bytes(member)),
    }
}

fn write_object(json: &mut Json<'_>, object: &Object) -> Result<()> {
    match object {
        Object::Str(string) => json.value(string.value()),
        Object::List(list) => json.array(list, |json, item| json.value(item.value())),
        Object::Set(set) => json.array(set, Json::value),
        Object::ZSet(zset) => json.array(zset, |json, (member, score)| {
            json.raw("[").value(member).raw(",").score(score).raw("]")
        }),
        Object::Hash(hash) if hash.next_expiry().is_none() => json
            .array(hash, |json, (field, value)| {
                json.raw("[").value(field).raw(",").value(value).raw("]")
            }),
        Object::Hash(hash) => json.array(hash.iter_with_expiry(), |json, (field, value, time)| {
            json.raw("[").value(field).raw(",").value(value);
            if let Some(time) = time {
                json.raw(",").int(time.0);
            }
            json.raw("]")
        }),
        Object::Stream(stream) => write_stream(json, stream),
        Object::Opaque(opaque) => write_opaque(json, opaque),
        other => anyhow::bail!("a value of type {} has no JSON form", other.type_of()),
    }
    .raw("}");
    Ok(())
}

fn write_stream<'a, 'b>(json: &'a mut Json<'b>, stream: &Stream) -> &'a mut Json<'b> {
    json.raw(r#"{"entries":"#).array(stream, |json, entry| {
        write_id(json.raw(r#"{"id":"#), entry.id()).raw(r#","fields":"#);
        json.array(entry.fields(), |json, (field, value)| {
            json.raw("[").value(field).raw(",").value(value).raw("]")
        })
        .raw("}")
    });
    write_id(json.raw(r#","last_id":"#), stream.last_id());
    write_id(json.raw(r#","max_deleted_id":"#), stream.max_deleted_id());
    json.raw(r#","entries_added":"#).int(stream.entries_added());
    json.raw(r#","groups":"#).array(stream.groups(), write_group).raw("}")
}

fn write_group<'a, 'b>(json: &'a mut Json<'b>, (name, group): (&Sds, &Group)) -> &'a mut Json<'b> {
    json.raw(r#"{"name":"#).bytes(name);
    write_id(json.raw(r#","last_delivered_id":"#), group.last_delivered_id());
    json.raw(r#","entries_read":"#).optional(group.entries_read(), Json::int);
    json.raw(r#","pending":"#).array(group.pending(..), |json, pending| {
        write_id(json.raw(r#"{"id":"#), pending.id);
        let consumer = (!pending.is_released).then_some(pending.consumer);
        json.raw(r#","consumer":"#).optional(consumer, Json::bytes);
        json.raw(r#","delivered_at":"#).int(pending.delivered_at.0);
        json.raw(r#","deliveries":"#).int(pending.deliveries).raw("}")
    });
    json.raw(r#","consumers":"#).array(group.consumers(), |json, consumer| {
        let active_at = consumer.active_at().map(|UnixMillis(millis)| millis);
        json.raw(r#"{"name":"#).bytes(consumer.name());
        json.raw(r#","seen_at":"#).int(consumer.seen_at().0);
        json.raw(r#","active_at":"#).optional(active_at, Json::int).raw("}")
    });
    json.raw("}")
}

fn write_id<'a, 'b>(json: &'a mut Json<'b>, id: StreamId) -> &'a mut Json<'b> {
    let mut digits = itoa::Buffer::new();
    json.raw("\"").raw(digits.format(id.millis)).raw("-").raw(digits.format(id.seq)).raw("\"")
}

fn write_opaque<'a, 'b>(json: &'a mut Json<'b>, opaque: &Opaque) -> &'a mut Json<'b> {
    if let Some(elements) = opaque.elements() {
        json.raw(r#"{"elements":"#).array(elements, |json, (index, value)| {
            json.raw("[").int(index).raw(",").bytes(value).raw("]")
        });
        return json.raw(r#","next_index":"#).optional(opaque.next_index(), Json::int).raw("}");
    }
    json.raw(r#"{"module":"#).optional(opaque.module_name(), Json::bytes);
    json.raw(r#","data":"#).base64(opaque.as_bytes()).raw("}")
}

fn write_extra(json: &mut Json<'_>, extra: &Extra) {
    if extra.kind() == OpaqueKind::FunctionLibrary {
        json.raw(r#"{"type":"function","name":"#).optional(extra.name(), Json::bytes);
        json.raw(r#","value":"#).bytes(extra.as_bytes()).raw("}");
    } else {
        json.raw(r#"{"type":"module-state","name":"#).optional(extra.name(), Json::bytes);
        json.raw(r#","value":"#).base64(extra.as_bytes()).raw("}");
    }
}
