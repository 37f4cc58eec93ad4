//! Streams in payloads and files.
//!
//! `len` is a length, `str` a string, `id` 16 big-endian bytes and `time` 8 little-endian ones.
//! What is marked with a number exists from that type on. The first type is 15.
//!
//! ```text
//! stream     len nodes, each: str master id, str listpack
//!            len length, len len last ID
//!            19: len len first ID, len len greatest deleted ID, len entries added
//!            len groups
//!            26: len duration, len most messages, len producers, len added, len duplicates
//! group      str name, len len last delivered ID, 19: len entries read
//!            len pending entries, each: id, time delivered, len deliveries
//!            len consumers
//!            27: len released entries, each: id
//! producer   str name, len messages, each: str name, len len entry ID
//! consumer   str name, time seen, 21: time active, len pending entries, each: id
//!
//! 15                            type 21, after XADD s 5-1 f v
//! 01 10 00..05 00..01 1d ..     one node, with the master ID 5-1 and a listpack of 29 bytes
//! 01 0501 0501 0000 01          length 1; last 5-1, first 5-1, none deleted; 1 added
//! 00                            no groups
//! ```
//!
//! An unknown count of entries read, and the active time of a consumer that never was, are -1.

mod idempotence;
mod opaque;

use std::io;

use listpack::Listpack;

pub(super) use self::opaque::{decode, opaque_layout, read_opaque, write_opaque};
use super::input::{DynInput, Result};
use super::output::DynOutput;
use super::{Cause, encode};
use crate::stream::{Group, StreamId};
use crate::types::layout::Layout;
use crate::types::stream::log::{History, Loading, Log};
use crate::{Profile, Stream, UnixMillis};

const NEVER: UnixMillis = UnixMillis(-1);
const UNKNOWN: u64 = u64::MAX;

/// Reads a stream, and validates all of it. What an older layout lacks is filled in as a server does.
fn read(input: &mut DynInput<'_>, layout: Layout) -> Result<Stream> {
    let mut stream = Stream::from_log(read_log(input, layout)?);
    for _ in 0..input.count()? {
        let (offset, name) = (input.offset(), input.string()?.into_vec());
        let group = read_group(input, layout, stream.log())?;
        let repeated = |_| Cause::Invalid("consumer group: it occurs twice").at(offset);
        stream.insert_group(&name, group).map_err(repeated)?;
    }
    if layout.has_idempotence() {
        stream.set_idempotence(idempotence::read(input)?);
    }
    Ok(stream)
}

/// Gives a flaw its offset.
fn located<T>(result: std::result::Result<T, &'static str>, offset: u64) -> Result<T> {
    result.map_err(|flaw| Cause::Invalid(flaw).at(offset))
}

fn read_log(input: &mut DynInput<'_>, layout: Layout) -> Result<Log> {
    let mut loading = Loading::default();
    for _ in 0..input.count()? {
        let (offset, master) = (input.offset(), input.string()?[..].try_into());
        let master = located(master.map_err(|_| "master ID of a stream node"), offset)?;
        let (offset, list) = (input.offset(), Listpack::try_from(input.string()?.into_vec()));
        let list = list.map_err(|error| Cause::Listpack(error).at(offset))?;
        located(loading.push_node(id_of_bytes(master), list), offset)?;
        input.check_count(loading.len() as u64, offset)?;
    }
    let (offset, len, last_id) = (input.offset(), input.count()?, read_split_id(input)?);
    let history = if layout.has_stream_counters() {
        let (first_id, max_deleted_id) = (read_split_id(input)?, read_split_id(input)?);
        History { last_id, first_id, max_deleted_id, entries_added: input.length()? }
    } else {
        // This first ID stands only if there are no entries.
        History {
            last_id,
            first_id: StreamId::MAX,
            entries_added: len as u64,
            ..History::default()
        }
    };
    located(loading.finish(len, history), offset)
}

fn read_group(input: &mut DynInput<'_>, layout: Layout, log: &Log) -> Result<Group> {
    let last_id = read_split_id(input)?;
    let entries_read = match layout.has_stream_counters() {
        true => Some(input.length()?).filter(|&count| count != UNKNOWN),
        false => log.entries_up_to(last_id, Profile::default()),
    };
    let (mut group, start) = (Group::new(last_id, entries_read), input.offset());
    for _ in 0..input.count()? {
        let (offset, id) = (input.offset(), id_of_bytes(input.array()?));
        located(group.load_pending(id, read_time(input)?, input.length()?), offset)?;
    }
    for _ in 0..input.count()? {
        let (offset, name, seen_at) =
            (input.offset(), input.string()?.into_vec(), read_time(input)?);
        let active_at = if layout.has_active_times() { read_time(input)? } else { seen_at };
        let added = group.add_consumer(&name, seen_at, Some(active_at).filter(|&at| at != NEVER));
        let owner = located(added.ok_or("consumer: it occurs twice"), offset)?;
        for _ in 0..input.count()? {
            let (offset, id) = (input.offset(), id_of_bytes(input.array()?));
            located(group.load_owner(id, owner), offset)?;
        }
    }
    if layout.has_released_entries() {
        for _ in 0..input.count()? {
            let (offset, id) = (input.offset(), id_of_bytes(input.array()?));
            located(group.load_released(id), offset)?;
        }
    }
    located(group.finish_loading(), start).map(|()| group)
}

fn id_of_bytes(bytes: [u8; 16]) -> StreamId {
    StreamId::of_number(u128::from_be_bytes(bytes))
}

fn read_split_id(input: &mut DynInput<'_>) -> Result<StreamId> {
    Ok(StreamId::new(input.length()?, input.length()?))
}

fn read_time(input: &mut DynInput<'_>) -> Result<UnixMillis> {
    input.array().map(i64::from_le_bytes).map(UnixMillis)
}

pub(super) fn write(out: &mut DynOutput<'_>, stream: &Stream, layout: Layout) -> io::Result<()> {
    let (log, history) = (stream.log(), stream.log().history);
    out.count(log.recorded_nodes(out.profile).count())?;
    for (master, list) in log.recorded_nodes(out.profile) {
        out.string(&master.number().to_be_bytes())?;
        encode::write_listpack(out, list)?;
    }
    out.count(log.recorded_len(out.profile))?;
    write_split_id(out, history.last_id)?;
    if layout.has_stream_counters() {
        write_split_id(out, history.first_id)?;
        write_split_id(out, history.max_deleted_id)?;
        out.length(log.recorded_entries_added(out.profile))?;
    }
    out.count(stream.groups().len())?;
    for (name, group) in stream.groups() {
        out.string(name)?;
        if group.released_len() == 0 || layout.has_released_entries() {
            write_group(out, log, group, layout)?;
        } else {
            write_group(out, log, &group.without_released(), layout)?;
        }
    }
    if layout.has_idempotence() {
        idempotence::write(out, stream.idempotence())?;
    }
    Ok(())
}

fn write_group(
    out: &mut DynOutput<'_>,
    log: &Log,
    group: &Group,
    layout: Layout,
) -> io::Result<()> {
    write_split_id(out, group.last_delivered_id())?;
    if layout.has_stream_counters() {
        out.length(log.recorded_entries_read(group, out.profile).unwrap_or(UNKNOWN))?;
    }
    out.count(group.pending_len())?;
    for pending in group.pending(..) {
        out.bytes(&pending.id.number().to_be_bytes())?;
        out.bytes(&pending.delivered_at.0.to_le_bytes())?;
        out.length(pending.deliveries)?;
    }
    out.count(group.consumers().len())?;
    for consumer in group.consumers() {
        out.string(consumer.name())?;
        out.bytes(&consumer.seen_at().0.to_le_bytes())?;
        if layout.has_active_times() {
            out.bytes(&consumer.active_at().unwrap_or(NEVER).0.to_le_bytes())?;
        }
        out.count(consumer.pending_len())?;
        for pending in consumer.pending(..) {
            out.bytes(&pending.id.number().to_be_bytes())?;
        }
    }
    if layout.has_released_entries() {
        out.count(group.released_len())?;
        for id in group.released() {
            out.bytes(&id.number().to_be_bytes())?;
        }
    }
    Ok(())
}

fn write_split_id(out: &mut DynOutput<'_>, id: StreamId) -> io::Result<()> {
    out.length(id.millis).and_then(|()| out.length(id.seq))
}
