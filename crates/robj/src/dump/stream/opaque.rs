//! Streams that are kept as their bytes, until something needs their contents.

use std::io;

use crate::config::Format;
use crate::dump::input::{DynInput, Result};
use crate::dump::output::DynOutput;
use crate::dump::skip::{STREAM_ID_SIZE, skip_stream_tail};
use crate::dump::{Cause, decode, encode};
use crate::types::layout::Layout;
use crate::types::packed::PackedView;
use crate::types::stream::rules::Rules;
use crate::{Config, Object, Opaque, Profile, Stream};

/// Reads a stream, and validates only its framing and its listpacks.
pub(in crate::dump) fn read_opaque(input: &mut DynInput<'_>, layout: Layout) -> Result<Object> {
    let bytes = input.record(|input| {
        (0..input.count()?).try_for_each(|_| stream_node(input).map(drop))?;
        skip_stream_tail(input, layout)
    })?;
    Ok(Object::Opaque(Opaque::new(layout, bytes)))
}

pub(in crate::dump) fn decode(opaque: &Opaque, _: &Config) -> Result<Object> {
    contents(opaque).map(Object::Stream)
}

fn contents(opaque: &Opaque) -> Result<Stream> {
    super::read(&mut opaque.input(), opaque.layout())
}

/// Whether `profile`'s server can be given the bytes unread. It cannot if their layout is too new,
/// or if it would refuse a wrong length or counter.
fn passes_unread(opaque: &Opaque, profile: Profile) -> bool {
    let rules = Rules::of(profile);
    opaque.layout().exists_in(profile.rules().version)
        && !rules.checks_length
        && !rules.checks_counters
}

/// The stream's own layout if the server reads that, or else the server's. A stream that has to be
/// decoded, and is damaged, has none.
pub(in crate::dump) fn opaque_layout(opaque: &Opaque, profile: Profile) -> Option<Layout> {
    let own = Some(opaque.layout()).filter(|layout| layout.exists_in(profile.rules().version));
    let is_writable = passes_unread(opaque, profile) || contents(opaque).is_ok();
    is_writable.then(|| own.unwrap_or(Rules::of(profile).layout))
}

pub(in crate::dump) fn write_opaque(
    out: &mut DynOutput<'_>,
    opaque: &Opaque,
    layout: Layout,
) -> io::Result<()> {
    if !passes_unread(opaque, out.profile) {
        return super::write(out, &contents(opaque).map_err(io::Error::other)?, layout);
    }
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
