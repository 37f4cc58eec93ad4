//! Writing an object for a profile, whichever profile it was built under.

use std::io::{self, Result};

use listpack::Listpack;
use quicklist::{NodeFormat, QuickList};
use sds::Value;
use ziplist::Ziplist;

use super::Unsupported;
use super::layout::{Layout, container};
use super::output::DynOutput;
use crate::config::Format;
use crate::types::packed::Packed;
use crate::types::{list, set};
use crate::{Encoding, List, Object, Profile, Set};

/// The layout in which `profile`'s server takes `object`.
pub(crate) fn layout_for(
    object: &Object,
    profile: Profile,
) -> std::result::Result<Layout, Unsupported> {
    let rules = profile.rules();
    let by_format =
        |ziplist, listpack| if rules.format == Format::Ziplist { ziplist } else { listpack };
    Ok(match (object, object.encoding()) {
        (Object::Str(_), _) => Layout::Str,
        (Object::List(_), _) => by_format(Layout::ListOfZiplists, Layout::ListOfListpacks),
        (Object::Set(_), Encoding::Intset) => Layout::SetIntset,
        (Object::Set(_), Encoding::Listpack) if rules.bare_listpacks => Layout::SetListpack,
        (Object::Set(_), _) => Layout::Set,
        (Object::ZSet(_), Encoding::Skiplist) => Layout::ZSet,
        (Object::ZSet(_), _) => by_format(Layout::ZSetZiplist, Layout::ZSetListpack),
        (Object::Hash(_), Encoding::Hashtable) => Layout::Hash,
        (Object::Hash(_), _) => by_format(Layout::HashZiplist, Layout::HashListpack),
        (Object::Opaque(opaque), _) => opaque.layout_for(profile)?,
    })
}

/// Writes `object` in the layout that [`layout_for`] gave, without the type byte.
pub(crate) fn encode(out: &mut DynOutput<'_>, object: &Object, layout: Layout) -> Result<()> {
    match object {
        Object::Str(string) => out.string(string.value()),
        Object::List(List(list::Repr::Bare(list))) => {
            out.count(usize::from(!list.is_empty()))?;
            if list.is_empty() { Ok(()) } else { node(out, list) }
        }
        Object::List(List(list::Repr::Listpacks(list))) => nodes(out, list),
        Object::List(List(list::Repr::Ziplists(list))) => nodes(out, list),
        Object::Set(Set(set::Repr::Ints(ints))) => out.string(ints.as_bytes()),
        Object::Set(Set(set::Repr::Packed(packed))) if layout == Layout::SetListpack => {
            packed.write(out)
        }
        Object::Set(set) => {
            out.count(set.len())?;
            set.iter().try_for_each(|member| out.string(member))
        }
        Object::ZSet(zset) => match zset.as_packed() {
            Some(packed) => packed.write(out),
            None => {
                // Greatest first, so that a server's every insertion is at the head of its skiplist.
                out.count(zset.len())?;
                zset.iter().rev().try_for_each(|(member, score)| {
                    out.string(member).and_then(|()| out.bytes(&score.to_le_bytes()))
                })
            }
        },
        Object::Hash(hash) => match hash.as_packed() {
            Some(packed) => packed.write(out),
            None => {
                out.count(hash.len())?;
                hash.iter().try_for_each(|(field, value)| {
                    out.string(field).and_then(|()| out.string(value))
                })
            }
        },
        Object::Opaque(opaque) => opaque.write(out, layout),
    }
}

fn nodes<F: NodeFormat + WritePacked>(out: &mut DynOutput<'_>, list: &QuickList<F>) -> Result<()> {
    out.count(list.nodes().len())?;
    list.nodes().try_for_each(|each| match each.to_packed() {
        Some(packed) => node(out, &*packed),
        None if out.profile.rules().bare_listpacks => {
            out.length(container::PLAIN)?;
            out.string(&each.to_bytes())
        }
        // Older servers keep a large item in a packed node of its own.
        None => {
            let mut single = Listpack::new();
            single.push_back(&each.to_bytes()).map_err(io::Error::other)?;
            node(out, &single)
        }
    })
}

fn node(out: &mut DynOutput<'_>, packed: &impl WritePacked) -> Result<()> {
    if out.profile.rules().format == Format::Listpack {
        out.length(container::PACKED)?;
    }
    packed.write(out)
}

trait WritePacked {
    /// Writes this as one string, in the target's packed format.
    fn write(&self, out: &mut DynOutput<'_>) -> Result<()>;
}

impl WritePacked for Listpack {
    fn write(&self, out: &mut DynOutput<'_>) -> Result<()> {
        match out.profile.rules().format {
            Format::Listpack => write_listpack(out, self),
            Format::Ziplist => {
                let mut ziplist = Ziplist::new();
                self.iter()
                    .try_for_each(|value| ziplist.push_back(value))
                    .map_err(io::Error::other)?;
                out.string(ziplist.as_bytes())
            }
        }
    }
}

impl WritePacked for Ziplist {
    fn write(&self, out: &mut DynOutput<'_>) -> Result<()> {
        match out.profile.rules().format {
            Format::Ziplist => out.string(self.as_bytes()),
            Format::Listpack => {
                let mut listpack = Listpack::new();
                listpack
                    .extend_from_slice(&self.iter().collect::<Vec<Value<'_>>>())
                    .map_err(io::Error::other)?;
                write_listpack(out, &listpack)
            }
        }
    }
}

impl WritePacked for Packed {
    fn write(&self, out: &mut DynOutput<'_>) -> Result<()> {
        match self {
            Self::Listpack(list) => list.write(out),
            Self::Ziplist(list) => list.write(out),
        }
    }
}

/// Writes a listpack as a listpack, with the backlens that the target expects.
pub(super) fn write_listpack(out: &mut DynOutput<'_>, list: &Listpack) -> Result<()> {
    let bytes =
        list.as_view().to_bytes_with(out.profile.rules().backlen).map_err(io::Error::other)?;
    out.string(&bytes)
}
