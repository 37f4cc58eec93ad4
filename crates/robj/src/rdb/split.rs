//! Sending a value that is too large for one `RESTORE`.
//!
//! The value is built under a temporary key in the same cluster slot, and then renamed. So no client
//! sees a part of it, and it is never mixed with a value that the server had already.

use std::collections::BTreeSet;
use std::hash::{BuildHasher, RandomState};

use super::SaveOptions;
use super::commands::Sender;
use super::slot::tag_like;
use super::writer::KeyRef;
use crate::dump::WriteError;
use crate::types::stream::rules::Rules;
use crate::{Config, Hash, Object, OpaqueKind, Str, Stream};

type Result = std::result::Result<(), WriteError>;

/// A command is sent once its arguments have this many bytes, with their framing.
const BATCH_BYTES: usize = 256 << 10;
const FRAMING: usize = 16;

fn text(value: impl ToString) -> Vec<u8> {
    value.to_string().into_bytes()
}

/// Sends `object`, whose payload has `bytes`.
pub(super) fn send(
    sender: &mut Sender<'_>,
    (info, object, bytes): (KeyRef<'_>, &Object, usize),
    options: SaveOptions,
    config: &Config,
) -> Result {
    let key = format!("{}robj-part-{:016x}", tag_like(info.key), RandomState::new().hash_one(()));
    let mut parts = Parts { sender, key: key.as_bytes(), config };
    let decoded = match object {
        Object::Opaque(opaque) => Some(opaque.decode(config).map_err(std::io::Error::from)?),
        _ => None,
    };
    let object = decoded.as_ref().unwrap_or(object);
    if !can_be_built(object, config) {
        return Err(parts.sender.too_long(bytes));
    }
    parts.build(object)?;
    if let Some(time) = info.expires_at {
        parts.run("PEXPIREAT", &[&text(time.0)])?;
    }
    if options.replace {
        return parts.run("RENAME", &[info.key]);
    }
    // `RENAMENX` does not fail if the key exists. The temporary key then remains, so restoring
    // anything to it gives the same error as a `RESTORE` of the whole value would have.
    parts.run("RENAMENX", &[info.key])?;
    parts.run("RESTORE", &[b"0", &Object::from(Str::new()).dump(config)?])?;
    parts.run("UNLINK", &[])
}

/// Whether the commands below can make all of `object` that the target would hold.
fn can_be_built(object: &Object, config: &Config) -> bool {
    match object {
        Object::Opaque(opaque) => opaque.kind() == OpaqueKind::Array,
        Object::Stream(stream) if Rules::of(config.profile).layout.has_idempotence() => {
            stream.idempotence() == Stream::new().idempotence()
                && stream.groups().all(|(_, group)| group.released_len() == 0)
        }
        _ => true,
    }
}

struct Parts<'a, 's> {
    sender: &'a mut Sender<'s>,
    key: &'a [u8],
    config: &'a Config,
}

impl Parts<'_, '_> {
    /// Sends a command, whose name may have two words, with the temporary key before `args`.
    fn run(&mut self, name: &str, args: &[&[u8]]) -> Result {
        let argv = name.split(' ').map(str::as_bytes).chain([self.key]).chain(args.iter().copied());
        self.sender.send(&Vec::from_iter(argv))
    }

    fn run_owned(&mut self, name: &str, args: &[Vec<u8>]) -> Result {
        self.run(name, &Vec::from_iter(args.iter().map(Vec::as_slice)))
    }

    /// Sends all `groups` of arguments, in as many commands as that takes.
    fn batches<const N: usize>(
        &mut self,
        name: &str,
        groups: impl Iterator<Item = [Vec<u8>; N]>,
    ) -> Result {
        let (mut args, mut bytes, mut groups) = (Vec::new(), 0, groups.peekable());
        while let Some(group) = groups.next() {
            bytes += group.iter().map(|arg| arg.len() + FRAMING).sum::<usize>();
            args.extend(group);
            if bytes >= BATCH_BYTES || groups.peek().is_none() {
                self.run_owned(name, &std::mem::take(&mut args))?;
                bytes = 0;
            }
        }
        Ok(())
    }

    fn build(&mut self, object: &Object) -> Result {
        match object {
            // A server holds no string that is longer than an argument, so `APPEND` would not help.
            Object::Str(string) => self.run("SET", &[&string.value().to_text()]),
            Object::List(list) => {
                self.batches("RPUSH", list.iter().map(|item| [item.value().to_vec()]))
            }
            Object::Set(set) => self.batches("SADD", set.iter().map(|member| [member.to_vec()])),
            Object::ZSet(zset) => {
                let pairs = zset
                    .iter()
                    .map(|(member, score)| [text(format_args!("{score:e}")), member.to_vec()]);
                self.batches("ZADD", pairs)
            }
            Object::Hash(hash) => self.hash(hash),
            Object::Stream(stream) => self.stream(stream),
            Object::Opaque(array) => {
                let elements = array.elements().into_iter().flatten();
                self.batches(
                    "ARMSET",
                    elements.map(|(index, value)| [text(index), value.to_vec()]),
                )?;
                array.next_index().map_or(Ok(()), |index| self.run("ARSEEK", &[&text(index)]))
            }
        }
    }

    fn hash(&mut self, hash: &Hash) -> Result {
        self.batches("HSET", hash.iter().map(|(field, value)| [field.to_vec(), value.to_vec()]))?;
        for (field, _, time) in hash.iter_with_expiry() {
            if let Some(time) = time {
                self.run("HPEXPIREAT", &[&text(time.0), b"FIELDS", b"1", &field.to_text()])?;
            }
        }
        Ok(())
    }

    fn stream(&mut self, stream: &Stream) -> Result {
        let has_counters = Rules::of(self.config.profile).layout.has_stream_counters();
        // Only an entry that exists can be claimed. So a pending one that has been removed is added
        // in its place, and removed again at the end.
        let pending = stream.groups().flat_map(|(_, group)| group.pending(..).map(|each| each.id));
        let removed = BTreeSet::from_iter(pending.filter(|&id| stream.get(id).is_none()));
        let mut stand_ins = removed.iter().peekable();

        // This makes the stream even if it has no entries.
        self.run("XGROUP CREATE", &[b"", b"0", b"MKSTREAM"])?;
        self.run("XGROUP DESTROY", &[b""])?;
        for entry in stream.iter().map(Some).chain([None]) {
            let next = entry.as_ref().map(|entry| entry.id());
            while let Some(id) = stand_ins.next_if(|&&id| next.is_none_or(|next| id < next)) {
                self.run("XADD", &[&text(id), b"", b""])?;
            }
            if let Some(entry) = entry {
                let fields =
                    entry.fields().flat_map(|(field, value)| [field.to_vec(), value.to_vec()]);
                self.run_owned(
                    "XADD",
                    &Vec::from_iter([text(entry.id())].into_iter().chain(fields)),
                )?;
            }
        }
        for (name, group) in stream.groups() {
            let mut args = vec![name.to_vec(), text(group.last_delivered_id())];
            if let Some(count) = group.entries_read().filter(|_| has_counters) {
                args.extend([text("ENTRIESREAD"), text(count)]);
            }
            self.run_owned("XGROUP CREATE", &args)?;
            for consumer in group.consumers() {
                self.run("XGROUP CREATECONSUMER", &[name, consumer.name()])?;
            }
            for each in group.pending(..) {
                let [id, time, count] =
                    [text(each.id), text(each.delivered_at.0), text(each.deliveries)];
                let claim = [
                    name,
                    each.consumer,
                    &b"0"[..],
                    &id,
                    b"TIME",
                    &time,
                    b"RETRYCOUNT",
                    &count,
                    b"FORCE",
                    b"JUSTID",
                ];
                self.run("XCLAIM", &claim)?;
            }
        }
        self.batches("XDEL", removed.iter().map(|id| [text(id)]))?;

        let mut args = vec![text(stream.last_id())];
        if has_counters {
            args.extend([text("ENTRIESADDED"), text(stream.entries_added())]);
            args.extend([text("MAXDELETEDID"), text(stream.max_deleted_id())]);
        }
        self.run_owned("XSETID", &args)
    }
}
