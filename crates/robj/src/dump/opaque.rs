//! Values that are kept and written back, but not modelled.

use std::{fmt, io};

use sds::Sds;

use super::input::{DynInput, Input, Result};
use super::layout::Layout;
use super::output::DynOutput;
use super::skip::{STREAM_ID_SIZE, skip, skip_stream_tail};
use super::{Cause, Limits, Unsupported, decode, encode, expiring};
use crate::config::Format;
use crate::types::boxed::Boxed;
use crate::types::packed::Packed;
use crate::{Encoding, Hash, Object, Profile, Type, UnixMillis};

/// What robj keeps without modelling.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum OpaqueKind {
    /// A stream, with its consumer groups.
    Stream,
    /// A key whose type a module defines.
    ModuleValue,
    /// A hash whose fields can expire.
    HashWithFieldExpiry,
    /// A library of functions. It belongs to a file, not to a key.
    FunctionLibrary,
    /// A module's own state. It belongs to a file, not to a key.
    ModuleAux,
}

impl fmt::Display for OpaqueKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Stream => "a stream",
            Self::ModuleValue => "a module value",
            Self::HashWithFieldExpiry => "a hash with field expiry",
            Self::FunctionLibrary => "a function library",
            Self::ModuleAux => "module aux data",
        })
    }
}

/// A field of a hash whose fields can expire.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ExpiringField {
    /// The field.
    pub field: Sds,
    /// Its value.
    pub value: Sds,
    /// When it expires, if it does.
    pub expires_at: Option<UnixMillis>,
}

/// A stream, a module's value, or a hash with field expiry, as it was read.
///
/// Its framing and its listpacks have been validated. What a stream's entries or a module's data
/// mean has not.
#[derive(Clone)]
pub struct Opaque {
    layout: Layout,
    bytes: Boxed<Box<[u8]>>,
}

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
        Ok(if is_empty {
            Hash::new().into()
        } else {
            Object::Opaque(Self { layout, bytes: Boxed::new(bytes.into()) })
        })
    }

    /// What the value is.
    pub fn kind(&self) -> OpaqueKind {
        self.layout.opaque_kind().unwrap_or(OpaqueKind::ModuleValue)
    }

    /// The value's bytes as they were in the payload or file, after the type byte.
    pub fn as_bytes(&self) -> &[u8] {
        &self.bytes
    }

    /// The fields of a hash with field expiry, expired ones included.
    pub fn fields(&self) -> Option<Vec<ExpiringField>> {
        (self.kind() == OpaqueKind::HashWithFieldExpiry)
            .then(|| expiring::read(&mut self.input(), self.layout).ok())?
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

    pub(crate) fn origin(&self) -> (Type, Encoding) {
        self.layout.origin()
    }

    pub(crate) fn heap_bytes(&self) -> usize {
        size_of::<Box<[u8]>>() + self.bytes.len()
    }

    /// Reads the bytes again. They passed the limits once, so there are none now.
    fn input(&self) -> Input<&[u8]> {
        let limits = Limits {
            max_string_bytes: u64::MAX,
            max_value_bytes: u64::MAX,
            max_elements: u32::MAX,
        };
        Input::new(self.as_bytes(), self.bytes.len(), limits)
    }

    pub(super) fn layout_for(&self, profile: Profile) -> std::result::Result<Layout, Unsupported> {
        let version = profile.rules().version;
        let converted = || expiring::layout_for(&self.fields()?, version);
        let layout =
            Some(self.layout).filter(|layout| layout.exists_in(version)).or_else(converted);
        layout.ok_or(Unsupported { kind: self.kind(), profile, key: None, db: 0 })
    }

    pub(super) fn write(&self, out: &mut DynOutput<'_>, layout: Layout) -> io::Result<()> {
        if layout != self.layout {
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
            encode::write_listpack(out, &node)?;
        }
        out.bytes(&self.as_bytes()[input.offset() as usize..])
    }
}

fn stream_node(input: &mut DynInput<'_>) -> Result<([u8; STREAM_ID_SIZE], listpack::Listpack)> {
    let offset = input.offset();
    let first_id = input.string()?[..].try_into();
    match (first_id, decode::packed(input, Format::Listpack)?) {
        (Ok(first_id), Packed::Listpack(node)) if !node.is_empty() => Ok((first_id, node)),
        _ => Err(Cause::Invalid("stream node").at(offset)),
    }
}

impl fmt::Debug for Opaque {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Opaque")
            .field("kind", &self.kind())
            .field("bytes", &self.bytes.len())
            .finish()
    }
}

/// Values are equal if their bytes are.
impl PartialEq for Opaque {
    fn eq(&self, other: &Self) -> bool {
        self.layout == other.layout && self.as_bytes() == other.as_bytes()
    }
}

impl Eq for Opaque {}
