//! Hashes whose fields expire, in each of their five layouts.
//!
//! | layout | bytes |
//! | --- | --- |
//! | Redis 24 | earliest time; count; each field's time, field and value. A time is a length: 0 for none, else 1 more than its distance from the earliest |
//! | Redis 25 | earliest time; a listpack of field, value and time, 0 for none |
//! | Redis 22, 23 | as 24 and 25, from release candidates of 7.4: no earliest time, and absolute times |
//! | Valkey 22 | count; each field, value and 8-byte time, -1 for none |
//!
//! ```text
//! 8813000000000000   02      01     01 61   01 78   00     01 62   01 79        Redis 24
//! earliest: 5000     count   5000   "a"     "x"     none   "b"     "y"
//! ```

use std::io;
use std::ops::Range;

use listpack::ListpackView;
use sds::Value;

use super::encode::write_listpack;
use super::input::{DynInput, Result};
use super::output::DynOutput;
use super::{Cause, decode};
use crate::config::{Format, Version};
use crate::hash::{Loading, Row};
use crate::types::MAX_FLAT_ENTRIES;
use crate::types::layout::Layout;
use crate::types::opaque::FieldTimes;
use crate::types::packed::{PackedView, has_duplicates};
use crate::{Config, Encoding, ExpiringField, Hash, Object, Opaque, Profile, UnixMillis};

/// Redis keeps a field's time in 48 bits.
const LATEST_IN_REDIS: UnixMillis = UnixMillis((1 << 48) - 1);

/// Validates a hash and keeps its bytes. One with no fields comes as a plain one.
pub(super) fn read_opaque(input: &mut DynInput<'_>, layout: Layout) -> Result<Object> {
    let (offset, mut times) = (input.offset(), FieldTimes::default());
    let bytes = input.record(|input| {
        // The fields of a listpack have been compared already.
        let (mut fields, compares) = (Fields::default(), !is_packed(layout));
        each_row(input, layout, |row| {
            times = times.with(row.expires_at);
            if compares {
                fields.push(Row { value: Value::Bytes(&[]), ..row });
            }
        })?;
        fields.check_distinct(offset)
    })?;
    if times == FieldTimes::default() {
        return Ok(Hash::new().into());
    }
    Ok(Object::Opaque(Opaque::with_times(layout, bytes, times)))
}

pub(super) fn decode(opaque: &Opaque, config: &Config) -> Result<Object> {
    read_hash(&mut opaque.input(), opaque.layout(), config)
}

/// Validates a hash, and builds it in the encoding that a server would pick on loading it.
pub(super) fn read_hash(
    input: &mut DynInput<'_>,
    layout: Layout,
    config: &Config,
) -> Result<Object> {
    let offset = input.offset();
    let origin = read_origin(input, layout)?;
    if is_packed(layout) {
        return read_triples(input, |list| Hash::from_triples(list, config).map(Object::from));
    }
    let count = input.count()?;
    if count <= config.hash_max_listpack_entries.max(MAX_FLAT_ENTRIES) {
        let mut fields = Fields::default();
        read_rows(input, (layout, origin), count, |row| fields.push(row))?;
        fields.check_distinct(offset)?;
        return Ok(Hash::from_rows(fields.rows().collect(), config).into());
    }
    let mut loading = Loading::new();
    read_rows(input, (layout, origin), count, |row| {
        loading.push_timed(&row.field.to_text(), &row.value.to_text(), row.expires_at);
    })?;
    loading.finish(config.hasher).map(Object::from).ok_or_else(|| Cause::Duplicate.at(offset))
}

/// The fields of a hash that has been validated.
pub(super) fn read(input: &mut DynInput<'_>, layout: Layout) -> Result<Vec<ExpiringField>> {
    let mut fields = Vec::new();
    each_row(input, layout, |Row { field, value, expires_at }| {
        fields.push(ExpiringField { field: field.into(), value: value.into(), expires_at });
    })?;
    Ok(fields)
}

pub(super) fn opaque_layout(opaque: &Opaque, profile: Profile) -> Option<Layout> {
    let (version, latest) = (profile.rules().version, opaque.field_times().latest);
    match opaque.layout() {
        layout if layout.exists_in(version) => Some(layout),
        _ if latest.is_none() => Some(Layout::Hash),
        _ => layout_for(latest, Encoding::Hashtable, version),
    }
}

pub(super) fn write_opaque(
    out: &mut DynOutput<'_>,
    opaque: &Opaque,
    layout: Layout,
) -> io::Result<()> {
    if layout == opaque.layout() && is_packed(layout) {
        // Redis 8.10 and its elders disagree on some backlens, so the listpack is written afresh.
        let input: &mut DynInput<'_> = &mut opaque.input();
        read_origin(input, layout)?;
        out.bytes(&opaque.as_bytes()[..input.offset() as usize])?;
        let bytes = input.string()?;
        return write_listpack(out, ListpackView::from_bytes(&bytes).map_err(io::Error::other)?);
    }
    if layout == opaque.layout() {
        return out.bytes(opaque.as_bytes());
    }
    let mut fields = Fields::default();
    each_row(&mut opaque.input(), opaque.layout(), |row| fields.push(row))?;
    write(out, fields.rows(), opaque.field_times().earliest, layout)
}

/// A layout of `version` for a hash of `encoding` whose times go up to `latest`. Returns `None` if
/// there is none, or if a layout without times would do as well.
pub(super) fn layout_for(
    latest: Option<UnixMillis>,
    encoding: Encoding,
    version: Version,
) -> Option<Layout> {
    let fits_redis = latest <= Some(LATEST_IN_REDIS);
    let candidates = [
        (Layout::ExpiringListpack, fits_redis && encoding == Encoding::ListpackEx),
        (Layout::ExpiringHash, fits_redis && latest.is_some()),
        (Layout::ValkeyExpiringHash, latest.is_some()),
    ];
    let found = candidates.into_iter().find(|&(layout, holds)| holds && layout.exists_in(version));
    found.map(|(layout, _)| layout)
}

/// Writes `rows` one by one, in a layout that is not a listpack.
pub(super) fn write<'a>(
    out: &mut DynOutput<'_>,
    rows: impl ExactSizeIterator<Item = Row<'a>>,
    earliest: Option<UnixMillis>,
    layout: Layout,
) -> io::Result<()> {
    // Redis reads a time of 0 as none. A millisecond later is as long past.
    let millis = |time: UnixMillis| time.0.max(1);
    let earliest = earliest.map_or(0, millis);
    if layout == Layout::ExpiringHash {
        out.bytes(&earliest.to_le_bytes())?;
    }
    out.count(rows.len())?;
    for row in rows {
        if layout == Layout::ExpiringHash {
            out.length(row.expires_at.map_or(0, |time| millis(time).abs_diff(earliest) + 1))?;
        }
        out.string(row.field)?;
        out.string(row.value)?;
        if layout == Layout::ValkeyExpiringHash {
            out.bytes(&row.expires_at.map_or(-1, |time| time.0.max(0)).to_le_bytes())?;
        }
    }
    Ok(())
}

fn is_packed(layout: Layout) -> bool {
    layout.origin().1 == Encoding::ListpackEx
}

/// Reads a whole value, and shows each of its fields to `visit`.
fn each_row(input: &mut DynInput<'_>, layout: Layout, visit: impl FnMut(Row<'_>)) -> Result<()> {
    let origin = read_origin(input, layout)?;
    if is_packed(layout) {
        return read_triples(input, |list| Row::all_in(list).map(|rows| rows.for_each(visit)));
    }
    let count = input.count()?;
    read_rows(input, (layout, origin), count, visit)
}

/// The time from which the distances of Redis's layouts are counted.
fn read_origin(input: &mut DynInput<'_>, layout: Layout) -> Result<i128> {
    let has_earliest = matches!(layout, Layout::ExpiringHash | Layout::ExpiringListpack);
    Ok(if has_earliest { i128::from(i64::from_le_bytes(input.array()?)) - 1 } else { 0 })
}

/// Validates a listpack of triples, and lends it to `build`, which returns `None` for a bad time.
fn read_triples<T>(
    input: &mut DynInput<'_>,
    build: impl FnOnce(ListpackView<'_>) -> Option<T>,
) -> Result<T> {
    let offset = input.offset();
    decode::groups(input, Format::Listpack, 3, |packed| {
        let built = if let PackedView::Listpack(list) = packed { build(list) } else { None };
        built.ok_or_else(|| BAD_TIME.at(offset))
    })
}

const BAD_TIME: Cause = Cause::Invalid("field expiry time");

fn read_rows(
    input: &mut DynInput<'_>,
    (layout, origin): (Layout, i128),
    count: usize,
    mut visit: impl FnMut(Row<'_>),
) -> Result<()> {
    let (mut field, mut value) = (Vec::new(), Vec::new());
    for _ in 0..count {
        let offset = input.offset();
        let distance =
            if layout == Layout::ValkeyExpiringHash { None } else { Some(input.length()?) };
        input.string()?.as_ref().clone_into(&mut field);
        input.string()?.as_ref().clone_into(&mut value);
        let (millis, none) = match distance {
            Some(distance) => (origin + i128::from(distance), origin),
            None => (i64::from_le_bytes(input.array()?).into(), -1),
        };
        let expires_at = match i64::try_from(millis) {
            _ if millis == none => None,
            Ok(millis @ 0..) => Some(UnixMillis(millis)),
            _ => return Err(BAD_TIME.at(offset)),
        };
        visit(Row { field: Value::Bytes(&field), value: Value::Bytes(&value), expires_at });
    }
    Ok(())
}

/// Fields that have been read, in one buffer.
#[derive(Default)]
struct Fields {
    bytes: Vec<u8>,
    spans: Vec<([Range<usize>; 2], Option<UnixMillis>)>,
}

impl Fields {
    fn push(&mut self, row: Row<'_>) {
        let spans = [row.field, row.value].map(|text| {
            let start = self.bytes.len();
            self.bytes.extend_from_slice(&text.to_text());
            start..self.bytes.len()
        });
        self.spans.push((spans, row.expires_at));
    }

    fn check_distinct(&self, offset: u64) -> Result<()> {
        decode::distinct(!has_duplicates(self.rows().map(|row| row.field)), offset)
    }

    fn rows(&self) -> impl ExactSizeIterator<Item = Row<'_>> + Clone {
        self.spans.iter().map(|(spans, expires_at)| {
            let [field, value] = spans.clone().map(|span| Value::Bytes(&self.bytes[span]));
            Row { field, value, expires_at: *expires_at }
        })
    }
}
