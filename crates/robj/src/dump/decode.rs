//! Building an object from its bytes, in the encoding that a server would pick on loading it.

use intset::IntSetView;
use sds::Value;

use super::input::{DynInput, Result};
use super::{Cause, template, zipmap};
use crate::config::Format;
use crate::store::Unindexed;
use crate::types::layout::{Layout, container};
use crate::types::packed::{PackedView, has_duplicates};
use crate::types::zset::Flaw;
use crate::types::{MAX_FLAT_ENTRIES, hash, zset};
use crate::{Config, Hash, List, Object, Opaque, Set, Str, ZSet};

pub(crate) fn decode(input: &mut DynInput<'_>, layout: Layout, config: &Config) -> Result<Object> {
    let offset = input.offset();
    let format = if layout.origin().1 == crate::Encoding::Ziplist {
        Format::Ziplist
    } else {
        Format::Listpack
    };
    Ok(match layout {
        Layout::Str => Str::from(&*input.string()?).into(),
        Layout::List | Layout::ListZiplist | Layout::ListOfZiplists | Layout::ListOfListpacks => {
            list(input, layout, config)?.into()
        }
        Layout::Set => plain_set(input, config)?.into(),
        Layout::SetIntset => {
            let (limits, bytes) = (input.limits(), input.string()?);
            let ints =
                IntSetView::from_bytes(&bytes).map_err(|error| Cause::Intset(error).at(offset))?;
            limits.check_count(ints.len() as u64, offset)?;
            Set::from_ints(ints, config).into()
        }
        Layout::SetListpack => {
            groups(input, format, 1, |packed| Ok(Set::from_packed(packed, config)))?.into()
        }
        Layout::ZSet | Layout::ZSetWithTextScores => plain_zset(input, layout, config)?.into(),
        Layout::ZSetZiplist | Layout::ZSetListpack => {
            let build = |packed: PackedView<'_>| match ZSet::from_packed(packed, config) {
                Ok(zset) => Ok(zset.into()),
                Err(Flaw::BadScore) => Err(Cause::BadScore.at(offset)),
                Err(Flaw::Unsorted) => Err(Cause::Unsorted.at(offset)),
            };
            groups(input, format, 2, build)?
        }
        Layout::Hash => plain_hash(input, config)?.into(),
        Layout::HashZipmap => zipmap_hash(input, config)?.into(),
        Layout::HashZiplist | Layout::HashListpack => {
            groups(input, format, 2, |packed| Ok(Hash::from_packed(packed, config)))?.into()
        }
        Layout::ListpackWithTemplate
        | Layout::ListpackOfTemplate
        | Layout::ValuesWithTemplate
        | Layout::ValuesOfTemplate => template::read_hash(input, layout, config)?.into(),
        Layout::Module
        | Layout::Array
        | Layout::Stream1
        | Layout::Stream2
        | Layout::Stream3
        | Layout::Stream4
        | Layout::Stream5
        | Layout::DraftExpiringHash
        | Layout::DraftExpiringListpack
        | Layout::ExpiringHash
        | Layout::ExpiringListpack
        | Layout::ValkeyExpiringHash => Opaque::read(input, layout)?,
    })
}

/// Validates the packed list that was read at `offset`.
pub(super) fn packed(bytes: &[u8], format: Format, offset: u64) -> Result<PackedView<'_>> {
    PackedView::from_bytes(bytes, format, Cause::Listpack, Cause::Ziplist)
        .map_err(|cause| cause.at(offset))
}

/// Reads a packed list of groups of `width` values, whose first values are distinct, and lends it
/// to `build`.
pub(super) fn groups<T>(
    input: &mut DynInput<'_>,
    format: Format,
    width: usize,
    build: impl FnOnce(PackedView<'_>) -> Result<T>,
) -> Result<T> {
    let (offset, limits, bytes) = (input.offset(), input.limits(), input.string()?);
    let packed = packed(&bytes, format, offset)?;
    limits.check_count((packed.len() / width) as u64, offset)?;
    if !packed.len().is_multiple_of(width) {
        return Err(Cause::Unpaired.at(offset));
    }
    distinct(!has_duplicates(packed.iter().step_by(width)), offset)?;
    build(packed)
}

#[inline]
pub(super) fn distinct(is_new: bool, offset: u64) -> Result<()> {
    if is_new { Ok(()) } else { Err(Cause::Duplicate.at(offset)) }
}

fn list(input: &mut DynInput<'_>, layout: Layout, config: &Config) -> Result<List> {
    let nodes = if layout == Layout::ListZiplist { 1 } else { input.count()? };
    let (mut list, limits) = (List::for_loading(config), input.limits());
    for _ in 0..nodes {
        let start = input.offset();
        let format = match layout {
            Layout::List => None,
            Layout::ListZiplist | Layout::ListOfZiplists => Some(Format::Ziplist),
            _ => match input.length()? {
                container::PLAIN => None,
                container::PACKED => Some(Format::Listpack),
                _ => return Err(Cause::Invalid("list node container").at(start)),
            },
        };
        let (offset, bytes) = (input.offset(), input.string()?);
        match format.map(|format| packed(&bytes, format, offset)).transpose()? {
            None => list.push_loaded((&*bytes).into()),
            Some(node) if layout == Layout::ListZiplist => {
                node.iter().for_each(|item| list.push_loaded(item));
            }
            Some(node) => match (nodes == 1).then(|| List::from_only_node(node, config)) {
                Some(Some(bare)) => {
                    return limits.check_count(bare.len() as u64, start).map(|()| bare);
                }
                _ => list.push_node(node),
            },
        }
        limits.check_count(list.len() as u64, start)?;
    }
    // Servers leave the oldest packed form as a quicklist, however short it is.
    if layout != Layout::ListZiplist {
        list.settle_after_load(config);
    }
    Ok(list)
}

/// The strings of a collection that is too small for a table, until all of them have been read.
#[derive(Default)]
pub(super) struct Strings {
    bytes: Vec<u8>,
    spans: Vec<std::ops::Range<usize>>,
}

impl Strings {
    pub(super) fn read(&mut self, input: &mut DynInput<'_>) -> Result<()> {
        let string = input.string()?;
        if self.spans.is_empty() {
            // Most such collections then need no other allocation.
            self.bytes.reserve(1000);
            self.spans.reserve(32);
        }
        self.push(&string);
        Ok(())
    }

    #[inline]
    pub(super) fn push(&mut self, string: &[u8]) {
        let start = self.bytes.len();
        self.bytes.extend_from_slice(string);
        self.spans.push(start..self.bytes.len());
    }

    pub(super) fn values(&self) -> impl ExactSizeIterator<Item = Value<'_>> + Clone {
        self.spans.iter().map(|span| Value::Bytes(&self.bytes[span.clone()]))
    }
}

fn plain_set(input: &mut DynInput<'_>, config: &Config) -> Result<Set> {
    let (count, offset) = (input.count()?, input.offset());
    if count > config.max_intset() {
        let mut members = Unindexed::new();
        for _ in 0..count {
            members.push(&input.string()?, None, 0);
        }
        let table = members.index(config.hasher).map_err(|_| Cause::Duplicate.at(offset))?;
        return Ok(Set::from_table(table));
    }
    let mut set = Set::new();
    for _ in 0..count {
        let offset = input.offset();
        distinct(set.add_loaded((&*input.string()?).into(), count, config), offset)?;
    }
    Ok(set)
}

fn plain_hash(input: &mut DynInput<'_>, config: &Config) -> Result<Hash> {
    let (count, offset) = (input.count()?, input.offset());
    let hash = if count <= config.hash_max_listpack_entries.max(MAX_FLAT_ENTRIES) {
        let mut strings = Strings::default();
        for _ in 0..count {
            strings.read(input)?;
            strings.read(input)?;
        }
        Hash::from_values(strings.values(), config)
    } else {
        let (mut loading, mut field) = (hash::Loading::new(), Vec::new());
        for _ in 0..count {
            input.string()?.as_ref().clone_into(&mut field);
            loading.push(&field, &input.string()?);
        }
        loading.finish(config.hasher)
    };
    hash.ok_or_else(|| Cause::Duplicate.at(offset))
}

fn zipmap_hash(input: &mut DynInput<'_>, config: &Config) -> Result<Hash> {
    let (offset, bytes) = (input.offset(), input.string()?.into_vec());
    let strings = zipmap::parse(&bytes).map_err(|cause| cause.at(offset))?;
    input.check_count(strings.len() as u64 / 2, offset)?;
    let hash = Hash::from_values(strings.iter().map(Value::from), config);
    hash.ok_or_else(|| Cause::Duplicate.at(offset))
}

fn plain_zset(input: &mut DynInput<'_>, layout: Layout, config: &Config) -> Result<ZSet> {
    let (count, offset) = (input.count()?, input.offset());
    let read_score = |input: &mut DynInput<'_>, start: u64| {
        let is_binary = layout == Layout::ZSet;
        let score =
            if is_binary { f64::from_le_bytes(input.array()?) } else { input.text_score()? };
        if score.is_nan() { Err(Cause::BadScore.at(start)) } else { Ok(score) }
    };
    if count <= config.max_small_zset() {
        let (mut members, mut scores) = (Strings::default(), Vec::with_capacity(count.min(32)));
        for _ in 0..count {
            let start = input.offset();
            members.read(input)?;
            scores.push(read_score(input, start)?);
        }
        distinct(!has_duplicates(members.values()), offset)?;
        return Ok(ZSet::from_distinct(&mut Vec::from_iter(members.values().zip(scores)), config));
    }
    let mut loading = zset::Loading::new();
    for _ in 0..count {
        let (start, id) = (input.offset(), loading.push_member(&input.string()?));
        loading.set_score(id, read_score(input, start)?);
    }
    ZSet::from_loading(loading, config).ok_or_else(|| Cause::Duplicate.at(offset))
}
