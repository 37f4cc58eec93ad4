//! Building an object from its bytes, in the encoding that a server would pick on loading it.

use intset::IntSet;

use super::input::{DynInput, Result};
use super::layout::{Layout, container};
use super::{Cause, zipmap};
use crate::config::Format;
use crate::types::boxed::Boxed;
use crate::types::hash::Pair;
use crate::types::member::Member;
use crate::types::packed::Packed;
use crate::types::set;
use crate::types::table::{Keyed, Table, Unindexed};
use crate::types::zset::{Flaw, Indexed};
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
            let ints = IntSet::from_bytes(&input.string()?)
                .map_err(|error| Cause::Intset(error).at(offset))?;
            input.check_count(ints.len() as u64, offset)?;
            Set::from_repr(set::Repr::Ints(ints), config).into()
        }
        Layout::SetListpack => {
            Set::from_repr(set::Repr::Packed(groups(input, format, 1)?), config).into()
        }
        Layout::ZSet | Layout::ZSetWithTextScores => plain_zset(input, layout, config)?.into(),
        Layout::ZSetZiplist | Layout::ZSetListpack => {
            match ZSet::from_packed(groups(input, format, 2)?, config) {
                Ok(zset) => zset.into(),
                Err(Flaw::BadScore) => return Err(Cause::BadScore.at(offset)),
                Err(Flaw::Unsorted) => return Err(Cause::Unsorted.at(offset)),
            }
        }
        Layout::Hash => plain_hash(input, config)?.into(),
        Layout::HashZipmap => zipmap_hash(input, config)?.into(),
        Layout::HashZiplist | Layout::HashListpack => {
            Hash::from_packed(groups(input, format, 2)?, config).into()
        }
        Layout::Module
        | Layout::Stream1
        | Layout::Stream2
        | Layout::Stream3
        | Layout::DraftExpiringHash
        | Layout::DraftExpiringListpack
        | Layout::ExpiringHash
        | Layout::ExpiringListpack
        | Layout::ValkeyExpiringHash => Opaque::read(input, layout)?,
    })
}

pub(super) fn packed(input: &mut DynInput<'_>, format: Format) -> Result<Packed> {
    let (offset, bytes) = (input.offset(), input.string()?.into_vec());
    let packed = match format {
        Format::Listpack => bytes.try_into().map(Packed::Listpack).map_err(Cause::Listpack),
        Format::Ziplist => bytes.try_into().map(Packed::Ziplist).map_err(Cause::Ziplist),
    };
    packed.map_err(|cause| cause.at(offset))
}

/// A packed list of groups of `width` values, whose first values are distinct.
pub(super) fn groups(input: &mut DynInput<'_>, format: Format, width: usize) -> Result<Packed> {
    let (offset, packed) = (input.offset(), packed(input, format)?);
    input.check_count((packed.len() / width) as u64, offset)?;
    if !packed.len().is_multiple_of(width) {
        return Err(Cause::Unpaired.at(offset));
    }
    distinct(!packed.has_duplicates(width), offset).map(|()| packed)
}

#[inline]
pub(super) fn distinct(is_new: bool, offset: u64) -> Result<()> {
    if is_new { Ok(()) } else { Err(Cause::Duplicate.at(offset)) }
}

fn list(input: &mut DynInput<'_>, layout: Layout, config: &Config) -> Result<List> {
    let mut list = List::new_quicklist(config);
    for _ in 0..if layout == Layout::ListZiplist { 1 } else { input.count()? } {
        let offset = input.offset();
        match layout {
            Layout::List => list.push_loaded((&*input.string()?).into()),
            Layout::ListZiplist => {
                packed(input, Format::Ziplist)?.iter().for_each(|item| list.push_loaded(item))
            }
            Layout::ListOfZiplists => list.push_node(packed(input, Format::Ziplist)?),
            _ => match input.length()? {
                container::PLAIN => list.push_loaded((&*input.string()?).into()),
                container::PACKED => list.push_node(packed(input, Format::Listpack)?),
                _ => return Err(Cause::Invalid("list node container").at(offset)),
            },
        }
        input.check_count(list.len() as u64, offset)?;
    }
    // Servers leave the oldest packed form as a quicklist, however short it is.
    if layout != Layout::ListZiplist {
        list.settle_after_load(config);
    }
    Ok(list)
}

/// Reads `count` entries into a table.
fn table<K: Keyed + Clone, V>(
    input: &mut DynInput<'_>,
    count: usize,
    config: &Config,
    mut entry: impl FnMut(&mut DynInput<'_>) -> Result<(K, V)>,
) -> Result<Table<K, V>> {
    let (offset, mut entries) = (input.offset(), Unindexed::new());
    for _ in 0..count {
        let (key, value) = entry(input)?;
        entries.push(key, value);
    }
    entries.index(config).map_err(|_| Cause::Duplicate.at(offset))
}

fn plain_set(input: &mut DynInput<'_>, config: &Config) -> Result<Set> {
    let (count, mut set) = (input.count()?, Set::new());
    if count > config.max_intset() {
        let members = table(input, count, config, |input| Ok((Member::new(&input.string()?), ())))?;
        return Ok(Set(set::Repr::Table(Boxed::new(members))));
    }
    for _ in 0..count {
        let offset = input.offset();
        distinct(set.add((&*input.string()?).into(), config), offset)?;
    }
    Ok(set)
}

fn plain_hash(input: &mut DynInput<'_>, config: &Config) -> Result<Hash> {
    let (count, mut field) = (input.count()?, Vec::new());
    let pairs = table(input, count, config, |input| {
        input.string()?.as_ref().clone_into(&mut field);
        Ok((Pair::new(&field, &input.string()?), ()))
    })?;
    Ok(Hash::from_table(pairs, config))
}

fn zipmap_hash(input: &mut DynInput<'_>, config: &Config) -> Result<Hash> {
    let (offset, bytes) = (input.offset(), input.string()?.into_vec());
    let strings = zipmap::parse(&bytes).map_err(|cause| cause.at(offset))?;
    input.check_count(strings.len() as u64 / 2, offset)?;
    let mut pairs = Table::new(strings.len() / 2, config);
    pairs.extend(strings.as_chunks().0.iter().map(|[field, value]| (Pair::new(field, value), ())));
    Ok(Hash::from_table(pairs, config))
}

fn plain_zset(input: &mut DynInput<'_>, layout: Layout, config: &Config) -> Result<ZSet> {
    let count = input.count()?;
    let scores = table(input, count, config, |input| {
        let (offset, member) = (input.offset(), Member::new(&input.string()?));
        let score = if layout == Layout::ZSet {
            f64::from_le_bytes(input.array()?)
        } else {
            input.text_score()?
        };
        if score.is_nan() { Err(Cause::BadScore.at(offset)) } else { Ok((member, score)) }
    })?;
    Ok(ZSet::from_indexed(Indexed::new(scores), config))
}
