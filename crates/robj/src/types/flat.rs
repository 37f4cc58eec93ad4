//! Small tables that need no index.
//!
//! One long value makes a hash of six fields a `hashtable`. Its name and its payload must then be the
//! server's, but an index and pages would cost more than its contents. So while such a hash, set or
//! sorted set is small, it is *flat*: a listpack that is searched from the front. It gets a real table
//! when it grows.

use sds::Value;

use super::packed::{Packed, PackedView};
use crate::config::Format;

/// Servers search as many entries in a packed set.
pub(crate) const MAX_FLAT_ENTRIES: usize = 128;

/// An edit moves up to this much.
const MAX_FLAT_BYTES: usize = 8 << 10;

/// Whether `entries` entries with `bytes` of text in all may be flat.
pub(super) fn fits(entries: usize, bytes: usize) -> bool {
    entries <= MAX_FLAT_ENTRIES && bytes <= MAX_FLAT_BYTES
}

/// Whether a flat list of entries of `width` values may take one more, which has `bytes` of text.
pub(super) fn has_room(flat: PackedView<'_>, width: usize, bytes: usize) -> bool {
    fits(flat.len() / width + 1, flat.as_bytes().len().saturating_add(bytes))
}

/// The flat list of `values`, if they fit. `entries` is how many it is expected to get.
pub(super) fn collect<'v>(
    values: impl Iterator<Item = Value<'v>> + Clone,
    entries: usize,
) -> Option<Packed> {
    let bytes = || values.clone().map(Value::len).fold(0, usize::saturating_add);
    (fits(entries, 0) && fits(entries, bytes())).then(|| Packed::collect(values, Format::Listpack))
}
