//! Streams in payloads and files.

use std::io;

use super::input::{DynInput, Result};
use super::output::DynOutput;
use super::skip::{STREAM_ID_SIZE, skip_stream_tail};
use super::{Cause, decode, encode};
use crate::config::Format;
use crate::types::layout::Layout;
use crate::types::packed::PackedView;
use crate::{Config, Object, Opaque, Profile};

pub(super) fn read_opaque(input: &mut DynInput<'_>, layout: Layout) -> Result<Object> {
    let bytes = input.record(|input| {
        (0..input.count()?).try_for_each(|_| stream_node(input).map(drop))?;
        skip_stream_tail(input, layout)
    })?;
    Ok(Object::Opaque(Opaque::new(layout, bytes)))
}

pub(super) fn decode(opaque: &Opaque, _: &Config) -> Result<Object> {
    Ok(Object::Opaque(opaque.clone()))
}

pub(super) fn opaque_layout(opaque: &Opaque, profile: Profile) -> Option<Layout> {
    Some(opaque.layout()).filter(|layout| layout.exists_in(profile.rules().version))
}

pub(super) fn write_opaque(out: &mut DynOutput<'_>, opaque: &Opaque, _: Layout) -> io::Result<()> {
    // A stream's listpacks may hold the other flavour's backlens, so they are written afresh.
    let input: &mut DynInput<'_> = &mut opaque.input();
    let count = input.count().map_err(io::Error::other)?;
    out.count(count)?;
    for _ in 0..count {
        let (first_id, node) = stream_node(input).map_err(io::Error::other)?;
        out.string(&first_id)?;
        encode::write_listpack(out, node.as_view())?;
    }
    out.bytes(&opaque.as_bytes()[input.offset() as usize..])
}

fn stream_node(input: &mut DynInput<'_>) -> Result<([u8; STREAM_ID_SIZE], listpack::Listpack)> {
    let offset = input.offset();
    let first_id = input.string()?[..].try_into();
    let (node_offset, bytes) = (input.offset(), input.string()?);
    match (first_id, decode::packed(&bytes, Format::Listpack, node_offset)?) {
        (Ok(first_id), PackedView::Listpack(node)) if !node.is_empty() => {
            Ok((first_id, node.into()))
        }
        _ => Err(Cause::Invalid("stream node").at(offset)),
    }
}
