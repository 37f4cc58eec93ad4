//! Reading and writing the values that are kept but not modelled.

use std::io;

use super::input::{DynInput, Input, Result};
use super::output::DynOutput;
use super::skip::{STREAM_ID_SIZE, skip, skip_stream_tail};
use super::{Cause, Limits, Unsupported, decode, encode, expiring};
use crate::config::Format;
use crate::types::layout::Layout;
use crate::types::packed::PackedView;
use crate::{ExpiringField, Hash, Object, Opaque, OpaqueKind, Profile};

impl Opaque {
    /// Reads a value of `layout`. A hash with no fields has nothing to keep, and comes as a plain one.
    pub(super) fn read(input: &mut DynInput<'_>, layout: Layout) -> Result<Object> {
        let mut is_empty = false;
        let bytes = input.record(|input| match layout.opaque_kind() {
            Some(OpaqueKind::HashWithFieldExpiry) => {
                expiring::read(input, layout).map(|fields| is_empty = fields.is_empty())
            }
            Some(OpaqueKind::Stream) => {
                (0..input.count()?).try_for_each(|_| stream_node(input).map(drop))?;
                skip_stream_tail(input, layout)
            }
            _ => skip(input, layout),
        })?;
        Ok(if is_empty { Hash::new().into() } else { Object::Opaque(Self::new(layout, bytes)) })
    }

    /// The fields of a hash with field expiry, expired ones included.
    pub fn fields(&self) -> Option<Vec<ExpiringField>> {
        (self.kind() == OpaqueKind::HashWithFieldExpiry)
            .then(|| expiring::read(&mut self.input(), self.layout()).ok())?
    }

    /// The nine-character name of a module value's type.
    pub fn module_name(&self) -> Option<String> {
        const ALPHABET: &[u8; 64] =
            b"ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789-_";
        // The ID is nine characters of six bits, then ten bits of version.
        let id = (self.kind() == OpaqueKind::ModuleValue)
            .then(|| DynInput::length(&mut self.input()).ok())??;
        Some(
            (0..9)
                .map(|index| char::from(ALPHABET[(id >> (58 - 6 * index)) as usize % 64]))
                .collect(),
        )
    }

    /// Reads the bytes again. They passed the limits once, so there are none now.
    fn input(&self) -> Input<&[u8]> {
        let limits =
            Limits { max_string_bytes: u64::MAX, max_value_bytes: u64::MAX, ..Limits::new() };
        Input::new(self.as_bytes(), self.as_bytes().len(), limits)
    }

    pub(super) fn layout_for(&self, profile: Profile) -> std::result::Result<Layout, Unsupported> {
        let version = profile.rules().version;
        let converted = || expiring::layout_for(&self.fields()?, version);
        let layout =
            Some(self.layout()).filter(|layout| layout.exists_in(version)).or_else(converted);
        layout.ok_or(Unsupported { kind: self.kind(), profile, key: None, db: 0 })
    }

    pub(super) fn write(&self, out: &mut DynOutput<'_>, layout: Layout) -> io::Result<()> {
        if layout != self.layout() {
            return expiring::write(out, &self.fields().unwrap_or_default(), layout);
        }
        if self.kind() != OpaqueKind::Stream {
            return out.bytes(self.as_bytes());
        }
        // A stream's listpacks may hold the other flavour's backlens, so they are written afresh.
        let input: &mut DynInput<'_> = &mut self.input();
        let count = input.count().map_err(io::Error::other)?;
        out.count(count)?;
        for _ in 0..count {
            let (first_id, node) = stream_node(input).map_err(io::Error::other)?;
            out.string(&first_id)?;
            encode::write_listpack(out, node.as_view())?;
        }
        out.bytes(&self.as_bytes()[input.offset() as usize..])
    }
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
