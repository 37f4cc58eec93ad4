//! The part of a stream that describes its idempotent producers.

use std::io;

use super::{read_split_id, write_split_id};
use crate::dump::input::{DynInput, Result};
use crate::dump::output::DynOutput;
use crate::types::stream::idempotence::{Idempotence, Producer};

pub(super) fn read(input: &mut DynInput<'_>) -> Result<Idempotence> {
    let (duration, max_messages, mut producers) = (input.length()?, input.length()?, Vec::new());
    for _ in 0..input.count()? {
        let (name, mut messages) = (input.string()?[..].into(), Vec::new());
        for _ in 0..input.count()? {
            let message = input.string()?[..].into();
            messages.push((message, read_split_id(input)?));
        }
        producers.push(Producer { name, messages });
    }
    let (added, duplicates) = (input.length()?, input.length()?);
    Ok(Idempotence { duration, max_messages, producers, added, duplicates })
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
