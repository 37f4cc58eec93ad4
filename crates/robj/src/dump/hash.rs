//! Writing a hash for a profile.

use std::io;

use super::Unsupported;
use super::encode::write_packed;
use super::output::DynOutput;
use crate::config::Format;
use crate::types::layout::Layout;
use crate::{Encoding, Hash, Profile};

pub(super) fn layout_for(hash: &Hash, profile: Profile) -> Result<Layout, Unsupported> {
    Ok(match (hash.encoding(), profile.rules().format) {
        (Encoding::Hashtable, _) => Layout::Hash,
        (_, Format::Ziplist) => Layout::HashZiplist,
        (_, Format::Listpack) => Layout::HashListpack,
    })
}

pub(super) fn write(out: &mut DynOutput<'_>, hash: &Hash, _: Layout) -> io::Result<()> {
    if let Some(packed) = hash.as_packed() {
        return write_packed(out, packed);
    }
    out.count(hash.len())?;
    hash.iter().try_for_each(|(field, value)| out.string(field).and_then(|()| out.string(value)))
}
