//! Hashes whose fields expire, in each of their five layouts.
//!
//! | layout | bytes |
//! | --- | --- |
//! | Redis 24 | earliest time; count; each field's time, field and value. A time is a length: 0 for none, else 1 more than its distance from the earliest |
//! | Redis 25 | earliest time; a listpack of field, value and time, 0 for none |
//! | Redis 22, 23 | as 24 and 25, from release candidates of 7.4: no earliest time, and absolute times |
//! | Valkey 22 | count; each field, value and 8-byte time, -1 for none |

use std::collections::HashSet;
use std::io;

use sds::Sds;

use super::input::{DynInput, Result};
use super::output::DynOutput;
use super::{Cause, decode};
use crate::config::{Format, Version};
use crate::types::layout::Layout;
use crate::{Config, ExpiringField, Hash, Object, Opaque, Profile, UnixMillis};

/// Redis keeps a field's time in 48 bits.
const LATEST_IN_REDIS: UnixMillis = UnixMillis((1 << 48) - 1);

/// A hash with no fields has nothing to keep, and comes as a plain one.
pub(super) fn read_opaque(input: &mut DynInput<'_>, layout: Layout) -> Result<Object> {
    let mut is_empty = false;
    let bytes =
        input.record(|input| read(input, layout).map(|fields| is_empty = fields.is_empty()))?;
    Ok(if is_empty { Hash::new().into() } else { Object::Opaque(Opaque::new(layout, bytes)) })
}

pub(super) fn decode(opaque: &Opaque, _: &Config) -> Result<Object> {
    Ok(Object::Opaque(opaque.clone()))
}

pub(super) fn opaque_layout(opaque: &Opaque, profile: Profile) -> Option<Layout> {
    let version = profile.rules().version;
    let converted = || layout_for(&opaque.fields()?, version);
    Some(opaque.layout()).filter(|layout| layout.exists_in(version)).or_else(converted)
}

pub(super) fn write_opaque(
    out: &mut DynOutput<'_>,
    opaque: &Opaque,
    layout: Layout,
) -> io::Result<()> {
    if layout == opaque.layout() {
        return out.bytes(opaque.as_bytes());
    }
    write(out, &opaque.fields().unwrap_or_default(), layout)
}

pub(super) fn read(input: &mut DynInput<'_>, layout: Layout) -> Result<Vec<ExpiringField>> {
    let offset = input.offset();
    let bad_time = || Cause::Invalid("field expiry time").at(offset);
    let time = |millis: i128, none: i128| match i64::try_from(millis) {
        _ if millis == none => Ok(None),
        Ok(millis @ 0..) => Ok(Some(UnixMillis(millis))),
        _ => Err(bad_time()),
    };
    let has_earliest = matches!(layout, Layout::ExpiringHash | Layout::ExpiringListpack);
    let earliest = if has_earliest { i128::from(i64::from_le_bytes(input.array()?)) } else { 1 };
    let mut fields = Vec::new();
    if matches!(layout, Layout::ExpiringListpack | Layout::DraftExpiringListpack) {
        let packed = decode::groups(input, Format::Listpack, 3, |packed| Ok(packed.to_packed(0)))?;
        let mut values = packed.view().iter();
        while let (Some(field), Some(value), Some(millis)) =
            (values.next(), values.next(), values.next())
        {
            let expires_at = time(millis.to_int().ok_or_else(bad_time)?.into(), 0)?;
            fields.push(ExpiringField { field: field.into(), value: value.into(), expires_at });
        }
        return Ok(fields);
    }
    for _ in 0..input.count()? {
        let before =
            if layout == Layout::ValkeyExpiringHash { None } else { Some(input.length()?) };
        let (field, value) = (Sds::from(&*input.string()?), Sds::from(&*input.string()?));
        let expires_at = match before {
            Some(distance) => time(earliest - 1 + i128::from(distance), earliest - 1)?,
            None => time(i64::from_le_bytes(input.array()?).into(), -1)?,
        };
        fields.push(ExpiringField { field, value, expires_at });
    }
    let mut seen = HashSet::new();
    decode::distinct(fields.iter().all(|each| seen.insert(&each.field)), offset)?;
    Ok(fields)
}

/// A layout of `version` that loses nothing of `fields`.
pub(super) fn layout_for(fields: &[ExpiringField], version: Version) -> Option<Layout> {
    let latest = fields.iter().filter_map(|each| each.expires_at).max();
    let candidates = [
        (Layout::Hash, latest.is_none()),
        (Layout::ExpiringHash, latest <= Some(LATEST_IN_REDIS)),
        (Layout::ValkeyExpiringHash, true),
    ];
    candidates
        .into_iter()
        .find(|&(layout, holds)| holds && layout.exists_in(version))
        .map(|(layout, _)| layout)
}

/// Writes `fields` in the layout that [`layout_for`] gave.
pub(super) fn write(
    out: &mut DynOutput<'_>,
    fields: &[ExpiringField],
    layout: Layout,
) -> io::Result<()> {
    // Redis reads a time of 0 as none. A millisecond later is as long past.
    let redis_time = |each: &ExpiringField| each.expires_at.map(|time| time.0.max(1));
    let earliest = fields.iter().filter_map(redis_time).min().unwrap_or(0);
    if layout == Layout::ExpiringHash {
        out.bytes(&earliest.to_le_bytes())?;
    }
    out.count(fields.len())?;
    for each in fields {
        if layout == Layout::ExpiringHash {
            out.length(redis_time(each).map_or(0, |time| time.abs_diff(earliest) + 1))?;
        }
        out.string(&each.field)?;
        out.string(&each.value)?;
        if layout == Layout::ValkeyExpiringHash {
            out.bytes(&each.expires_at.map_or(-1, |time| time.0).to_le_bytes())?;
        }
    }
    Ok(())
}
