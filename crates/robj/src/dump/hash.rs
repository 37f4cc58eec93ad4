//! Writing a hash for a profile.

use std::io;

use super::encode::{write_listpack, write_packed};
use super::output::DynOutput;
use super::{Unsupported, expiring};
use crate::config::Format;
use crate::types::layout::Layout;
use crate::types::packed::Packed;
use crate::{Encoding, Hash, OpaqueKind, Profile};

pub(super) fn layout_for(hash: &Hash, profile: Profile) -> Result<Layout, Unsupported> {
    let (rules, encoding) = (profile.rules(), hash.encoding());
    if encoding == Encoding::ListpackEx || hash.next_expiry().is_some() {
        let latest = hash.rows().filter_map(|row| row.expires_at).max();
        let layout = expiring::layout_for(latest, encoding, rules.version);
        if layout.is_some() || latest.is_some() {
            let kind = OpaqueKind::HashWithFieldExpiry;
            return layout.ok_or(Unsupported::new(kind, profile));
        }
    }
    Ok(match (encoding, rules.format) {
        (Encoding::Hashtable, _) => Layout::Hash,
        (_, Format::Ziplist) => Layout::HashZiplist,
        (_, Format::Listpack) => Layout::HashListpack,
    })
}

pub(super) fn write(out: &mut DynOutput<'_>, hash: &Hash, layout: Layout) -> io::Result<()> {
    match (layout, hash.as_packed(), hash.as_triples()) {
        (_, Some(packed), _) => write_packed(out, packed),
        (Layout::Hash, ..) => {
            out.count(hash.len())?;
            hash.iter()
                .try_for_each(|(field, value)| out.string(field).and_then(|()| out.string(value)))
        }
        (Layout::ExpiringListpack, _, Some(triples)) => {
            out.bytes(&hash.next_expiry().map_or(0, |time| time.0).to_le_bytes())?;
            write_listpack(out, triples)
        }
        // A `listpackex` with no times, for a server that lacks that encoding.
        (Layout::HashZiplist | Layout::HashListpack, ..) => {
            let values = hash.iter().flat_map(|(field, value)| [field, value]);
            write_packed(out, Packed::collect(values, Format::Listpack).view())
        }
        _ => expiring::write(out, hash.rows(), hash.next_expiry(), layout),
    }
}
