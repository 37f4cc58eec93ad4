//! Writing an object for a profile, whichever profile it was built under.

use std::io::{self, Result};

use listpack::{Listpack, ListpackView};
use quicklist::{NodeFormat, QuickList};
use ziplist::Ziplist;

use super::Unsupported;
use super::output::DynOutput;
use crate::config::Format;
use crate::types::layout::{Layout, container};
use crate::types::list::View;
use crate::types::packed::PackedView;
use crate::types::stream;
use crate::{Encoding, Object, Profile};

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
        (Object::Hash(hash), _) => super::hash::layout_for(hash, profile)?,
        (Object::Stream(_), _) => stream::rules::Rules::of(profile).layout,
        (Object::Opaque(opaque), _) => opaque.layout_for(profile)?,
    })
}

/// Writes `object` in the layout that [`layout_for`] gave, without the type byte.
pub(crate) fn encode(out: &mut DynOutput<'_>, object: &Object, layout: Layout) -> Result<()> {
    match object {
        Object::Str(string) => out.string(string.value()),
        Object::List(list) => match list.view() {
            View::Bare(list) if list.is_empty() => out.count(0),
            View::Bare(list) => out.count(1).and_then(|()| node(out, PackedView::Listpack(list))),
            View::Listpacks(list) => nodes(out, list, |node| PackedView::Listpack(node.as_view())),
            View::Ziplists(list) => nodes(out, list, |node| PackedView::Ziplist(node.as_view())),
        },
        Object::Set(set) => match (layout, set.as_packed(), set.packed_bytes()) {
            (Layout::SetListpack, Some(packed), _) => write_packed(out, packed),
            (Layout::SetIntset, _, Some(ints)) => out.string(ints),
            _ => {
                out.count(set.len())?;
                set.iter().try_for_each(|member| out.string(member))
            }
        },
        Object::ZSet(zset) => match zset.as_packed() {
            Some(packed) => write_packed(out, packed),
            None => {
                // Greatest first, so that a server's every insertion is at the head of its skiplist.
                out.count(zset.len())?;
                zset.iter().rev().try_for_each(|(member, score)| {
                    out.string(member).and_then(|()| out.bytes(&score.to_le_bytes()))
                })
            }
        },
        Object::Hash(hash) => super::hash::write(out, hash, layout),
        Object::Stream(stream) => super::stream::write(out, stream, layout),
        Object::Opaque(opaque) => opaque.write(out, layout),
    }
}

fn nodes<F: NodeFormat>(
    out: &mut DynOutput<'_>,
    list: &QuickList<F>,
    view: fn(&F) -> PackedView<'_>,
) -> Result<()> {
    out.count(list.nodes().len())?;
    list.nodes().try_for_each(|each| match each.to_packed() {
        Some(packed) => node(out, view(&packed)),
        None if out.profile.rules().bare_listpacks => {
            out.length(container::PLAIN)?;
            out.string(&each.to_bytes())
        }
        // Older servers keep a large item in a packed node of its own.
        None => {
            let mut single = Listpack::new();
            single.push_back(&each.to_bytes()).map_err(io::Error::other)?;
            node(out, PackedView::Listpack(single.as_view()))
        }
    })
}

fn node(out: &mut DynOutput<'_>, packed: PackedView<'_>) -> Result<()> {
    if out.profile.rules().format == Format::Listpack {
        out.length(container::PACKED)?;
    }
    write_packed(out, packed)
}

/// Writes a packed list as one string, in the target's packed format.
pub(super) fn write_packed(out: &mut DynOutput<'_>, packed: PackedView<'_>) -> Result<()> {
    match (packed, out.profile.rules().format) {
        (PackedView::Listpack(list), Format::Listpack) => write_listpack(out, list),
        (PackedView::Ziplist(list), Format::Ziplist) => out.string(list.as_bytes()),
        (PackedView::Listpack(list), Format::Ziplist) => {
            let mut ziplist = Ziplist::new();
            list.iter().try_for_each(|value| ziplist.push_back(value)).map_err(io::Error::other)?;
            out.string(ziplist.as_bytes())
        }
        (PackedView::Ziplist(list), Format::Listpack) => {
            let mut listpack = Listpack::new();
            listpack.extend_from_slice(&Vec::from_iter(list)).map_err(io::Error::other)?;
            write_listpack(out, listpack.as_view())
        }
    }
}

/// Writes a listpack as a listpack, with the backlens that the target expects.
pub(super) fn write_listpack(out: &mut DynOutput<'_>, list: ListpackView<'_>) -> Result<()> {
    out.string(&list.to_bytes_with(out.profile.rules().backlen).map_err(io::Error::other)?)
}
