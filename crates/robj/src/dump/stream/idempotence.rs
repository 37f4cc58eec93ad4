//! The part of a stream that describes its idempotent producers.

use std::collections::BTreeSet;
use std::io;

use sds::Sds;

use super::{read_split_id, write_split_id};
use crate::dump::Cause;
use crate::dump::input::{DynInput, Result};
use crate::dump::output::DynOutput;
use crate::types::stream::idempotence::{Idempotence, Producer};

/// The greatest settings that a server takes. The least are 1.
const MAX_DURATION: u64 = 86_400;
const MAX_MESSAGES: u64 = 10_000;

/// As a server does, this leaves out a repeated message, and a producer that has none.
pub(super) fn read(input: &mut DynInput<'_>) -> Result<Idempotence> {
    let duration = read_setting(input, MAX_DURATION, "duration of a stream's idempotence")?;
    let max_messages = read_setting(input, MAX_MESSAGES, "size of a stream's idempotence")?;
    let (mut producers, mut names) = (Vec::new(), BTreeSet::new());
    for _ in 0..input.count()? {
        let (offset, producer) = (input.offset(), read_producer(input)?);
        if !names.insert(producer.name.clone()) {
            return Err(Cause::Invalid("producer: it occurs twice").at(offset));
        }
        if !producer.messages.is_empty() {
            producers.push(producer);
        }
    }
    let (added, duplicates) = (input.length()?, input.length()?);
    Ok(Idempotence { duration, max_messages, producers, added, duplicates })
}

fn read_setting(input: &mut DynInput<'_>, max: u64, name: &'static str) -> Result<u64> {
    let (offset, value) = (input.offset(), input.length()?);
    if (1..=max).contains(&value) { Ok(value) } else { Err(Cause::Invalid(name).at(offset)) }
}

fn read_producer(input: &mut DynInput<'_>) -> Result<Producer> {
    let (name, mut messages, mut seen) = (input.string()?[..].into(), Vec::new(), BTreeSet::new());
    for _ in 0..input.count()? {
        let message = Sds::from(&input.string()?[..]);
        let id = read_split_id(input)?;
        if seen.insert(message.clone()) {
            messages.push((message, id));
        }
    }
    Ok(Producer { name, messages })
}

pub(super) fn write(out: &mut DynOutput<'_>, state: &Idempotence) -> io::Result<()> {
    out.length(state.duration)?;
    out.length(state.max_messages)?;
    out.count(state.producers.len())?;
    for producer in &state.producers {
        out.string(&producer.name)?;
        out.count(producer.messages.len())?;
        for (name, id) in &producer.messages {
            out.string(name)?;
            write_split_id(out, *id)?;
        }
    }
    out.length(state.added)?;
    out.length(state.duplicates)
}
