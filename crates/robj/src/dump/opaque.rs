//! Reading and writing the values that are kept but not modelled.

use std::io;

use super::input::{DynInput, Input, Result};
use super::output::DynOutput;
use super::skip::skip;
use super::{Limits, Unsupported, array, expiring, stream};
use crate::types::layout::Layout;
use crate::{Config, ExpiringField, Object, Opaque, OpaqueKind, Profile, Sds};

impl Opaque {
    /// Reads a value of `layout`.
    pub(super) fn read(input: &mut DynInput<'_>, layout: Layout) -> Result<Object> {
        match layout.opaque_kind() {
            Some(OpaqueKind::HashWithFieldExpiry) => expiring::read_opaque(input, layout),
            Some(OpaqueKind::Stream) => stream::read_opaque(input, layout),
            Some(OpaqueKind::Array) => {
                Ok(Object::Opaque(Self::new(layout, input.record(array::validate)?)))
            }
            _ => Ok(Object::Opaque(Self::new(layout, input.record(|input| skip(input, layout))?))),
        }
    }

    /// Validates the contents of a stream or a hash with field expiry, and returns it as an object
    /// that can be read and edited. An array or a module's value is returned as it is.
    ///
    /// A [`Db`](crate::Db) does this by itself, when a key is first used as its type.
    ///
    /// # Errors
    ///
    /// If the contents are not valid. The offset is one in [`as_bytes`](Self::as_bytes).
    pub fn decode(&self, config: &Config) -> Result<Object> {
        match self.kind() {
            OpaqueKind::HashWithFieldExpiry => expiring::decode(self, config),
            OpaqueKind::Stream => stream::decode(self, config),
            _ => Ok(Object::Opaque(self.clone())),
        }
    }

    /// The fields of a hash with field expiry, expired ones included.
    pub fn fields(&self) -> Option<Vec<ExpiringField>> {
        (self.kind() == OpaqueKind::HashWithFieldExpiry)
            .then(|| expiring::read(&mut self.input(), self.layout()).ok())?
    }

    /// The elements of an array with their indexes, in order of index. Each is the text that `ARGET`
    /// would give. Returns `None` if this is not an array.
    #[doc(alias = "ARSCAN")]
    pub fn elements(&self) -> Option<Vec<(u64, Sds)>> {
        (self.kind() == OpaqueKind::Array).then(|| array::elements(&mut self.input()).ok())?
    }

    /// The index at which `ARINSERT` would put an array's next element, as `ARSEEK` takes it. Returns
    /// `None` if this is not an array, or if it has no cursor and so would insert at 0.
    #[doc(alias = "ARNEXT")]
    pub fn next_index(&self) -> Option<u64> {
        let head =
            (self.kind() == OpaqueKind::Array).then(|| array::head(&mut self.input()).ok())??;
        head.cursor?.checked_add(1)
    }

    /// The nine-character name of a module value's type.
    pub fn module_name(&self) -> Option<String> {
        // The ID is nine characters of six bits, then ten bits of version.
        let id = (self.kind() == OpaqueKind::ModuleValue)
            .then(|| DynInput::length(&mut self.input()).ok())??;
        Some(super::metadata::module_name(id, 9))
    }

    /// Reads the bytes again. They passed the limits once, so there are none now.
    pub(super) fn input(&self) -> Input<&[u8]> {
        let limits =
            Limits { max_string_bytes: u64::MAX, max_value_bytes: u64::MAX, ..Limits::new() };
        Input::new(self.as_bytes(), self.as_bytes().len(), limits)
    }

    pub(super) fn layout_for(&self, profile: Profile) -> std::result::Result<Layout, Unsupported> {
        let layout = match self.kind() {
            OpaqueKind::HashWithFieldExpiry => expiring::opaque_layout(self, profile),
            OpaqueKind::Stream => stream::opaque_layout(self, profile),
            _ => Some(self.layout()).filter(|layout| layout.exists_in(profile.rules().version)),
        };
        layout.ok_or(Unsupported::new(self.kind(), profile))
    }

    pub(super) fn write(&self, out: &mut DynOutput<'_>, layout: Layout) -> io::Result<()> {
        match self.kind() {
            OpaqueKind::HashWithFieldExpiry => expiring::write_opaque(out, self, layout),
            OpaqueKind::Stream => stream::write_opaque(out, self, layout),
            _ => out.bytes(self.as_bytes()),
        }
    }
}
