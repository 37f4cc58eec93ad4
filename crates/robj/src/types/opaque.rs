//! Values that are kept and written back, but not modelled.

use std::fmt;

use sds::Sds;

use super::layout::Layout;
use crate::store::{Contents, Handle};
use crate::{OpaqueKind, UnixMillis};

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

/// What a keyspace must know of a hash's times without decoding it.
#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) struct FieldTimes {
    pub(crate) earliest: Option<UnixMillis>,
    pub(crate) latest: Option<UnixMillis>,
    /// Whether some field has no time.
    pub(crate) has_untimed: bool,
}

impl FieldTimes {
    /// These times, and that of one more field.
    pub(crate) fn with(self, time: Option<UnixMillis>) -> Self {
        Self {
            earliest: self.earliest.into_iter().chain(time).min(),
            latest: self.latest.max(time),
            has_untimed: self.has_untimed || time.is_none(),
        }
    }
}

/// A stream, an array, a module's value, or a hash with field expiry, as it was read.
///
/// Its framing and its listpacks have been validated. What a stream's entries or a module's data
/// mean has not.
#[derive(Clone)]
pub struct Opaque(pub(super) Handle<Kept>);

#[derive(Clone, PartialEq)]
pub(super) struct Kept {
    layout: Layout,
    bytes: Vec<u8>,
    times: FieldTimes,
}

impl Opaque {
    pub(crate) fn new(layout: Layout, bytes: Vec<u8>) -> Self {
        Self::with_times(layout, bytes, FieldTimes::default())
    }

    pub(crate) fn with_times(layout: Layout, mut bytes: Vec<u8>, times: FieldTimes) -> Self {
        bytes.shrink_to_fit();
        Self(Handle::boxed(Kept { layout, bytes, times }))
    }

    pub(crate) fn field_times(&self) -> FieldTimes {
        self.kept().times
    }

    fn kept(&self) -> &Kept {
        let Contents::Boxed(kept) = self.0.contents() else { unreachable!("it is always boxed") };
        kept
    }

    /// What the value is.
    pub fn kind(&self) -> OpaqueKind {
        self.layout().opaque_kind().unwrap_or(OpaqueKind::ModuleValue)
    }

    /// The value's bytes as they were in the payload or file, after the type byte.
    pub fn as_bytes(&self) -> &[u8] {
        &self.kept().bytes
    }

    pub(crate) fn layout(&self) -> Layout {
        self.kept().layout
    }

    pub(super) fn heap_bytes(&self) -> usize {
        self.0.heap_bytes(|kept| kept.bytes.capacity())
    }

    #[cfg(feature = "db")]
    pub(super) fn release_some(&mut self) -> usize {
        let Some(Kept { bytes, .. }) = self.0.boxed_mut() else { return 0 };
        let released = super::discard_tail(bytes);
        bytes.truncate(bytes.len() - released);
        released
    }
}

impl fmt::Debug for Opaque {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Opaque")
            .field("kind", &self.kind())
            .field("bytes", &self.as_bytes().len())
            .finish()
    }
}

/// Values are equal if their bytes are.
impl PartialEq for Opaque {
    fn eq(&self, other: &Self) -> bool {
        self.kept() == other.kept()
    }
}

impl Eq for Opaque {}
