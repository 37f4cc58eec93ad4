//! Hashes whose fields are in a template. They are read as ordinary hashes, and never written.
//!
//! A file defines each template once, and its hashes refer to it. A payload carries its own.
//!
//! ```text
//! opcode 242   len id, len count, a str for each field
//! type 30      a listpack: the template's id, then the values
//! type 32      len id, a str for each value
//! type 29      fields, a listpack: any id, then the values
//! type 31      fields, a str for each value
//! fields       len 0 and a listpack of them; or len 1, len count and a str for each
//!
//! f2 00 02 01 61 01 62      template 0 has the fields "a" and "b"
//! 20 01 68 00 c0 01 01 78   key "h" is {a: 1, b: "x"}
//! ```

use std::collections::BTreeMap;
use std::sync::Arc;

use sds::Value;

use super::Cause;
use super::decode::{self, Strings};
use super::input::{DynInput, Result};
use crate::config::Format;
use crate::types::layout::Layout;
use crate::types::packed::has_duplicates;
use crate::{Config, Hash};

const PACKED_FIELDS: u64 = 0;
const PLAIN_FIELDS: u64 = 1;

/// A file's templates, by id.
#[derive(Default)]
pub(super) struct Templates {
    by_id: BTreeMap<u64, Arc<Template>>,
    /// Roughly the memory that they take. They are held until the file ends, so together they count
    /// as one value.
    #[cfg(feature = "rdb")]
    bytes: u64,
}

/// Fields that are distinct. There is at least one.
struct Template {
    fields: Strings,
    /// The sum of their lengths.
    bytes: u64,
}

impl Template {
    fn new(fields: Strings, offset: u64) -> Result<Self> {
        if fields.values().len() == 0 {
            return Err(Cause::Invalid("hash template: it has no fields").at(offset));
        }
        decode::distinct(!has_duplicates(fields.values()), offset)?;
        Ok(Self { bytes: fields.values().map(|field| field.len() as u64).sum(), fields })
    }

    fn len(&self) -> usize {
        self.fields.values().len()
    }

    fn fill<'v>(&'v self, values: impl Iterator<Item = Value<'v>>, config: &Config) -> Hash {
        let pairs = self.fields.values().zip(values);
        let flat = Vec::from_iter(pairs.flat_map(|(field, value)| [field, value]));
        Hash::from_values(flat.iter().copied(), config).expect("a template's fields are distinct")
    }
}

/// Reads what follows opcode 242, and keeps it for the hashes that refer to it.
#[cfg(feature = "rdb")]
pub(crate) fn read_template(input: &mut DynInput<'_>) -> Result<()> {
    /// What a field costs beside its bytes.
    const FIELD_OVERHEAD: u64 = 16;
    let (offset, id) = (input.offset(), input.length()?);
    let template = plain_fields(input)?;
    let max = input.limits().max_value_bytes;
    let templates = &mut input.templates;
    templates.bytes += template.bytes + FIELD_OVERHEAD * template.len() as u64;
    super::input::within("max_value_bytes", templates.bytes, max, offset)?;
    match templates.by_id.insert(id, Arc::new(template)) {
        None => Ok(()),
        Some(_) => Err(Cause::Invalid("hash template: its id occurs twice").at(offset)),
    }
}

fn strings(input: &mut DynInput<'_>, count: usize) -> Result<Strings> {
    let mut strings = Strings::default();
    for _ in 0..count {
        strings.push(&input.string()?);
    }
    Ok(strings)
}

fn plain_fields(input: &mut DynInput<'_>) -> Result<Template> {
    let (offset, count) = (input.offset(), input.count()?);
    Template::new(strings(input, count)?, offset)
}

/// Reads the template that a payload carries.
fn own_fields(input: &mut DynInput<'_>) -> Result<Template> {
    let offset = input.offset();
    match input.length()? {
        PLAIN_FIELDS => plain_fields(input),
        PACKED_FIELDS => decode::groups(input, Format::Listpack, 1, |packed| {
            let mut fields = Strings::default();
            for field in packed.iter() {
                fields.push(&field.to_text());
            }
            Template::new(fields, offset)
        }),
        _ => Err(Cause::Invalid("format of a hash template").at(offset)),
    }
}

/// Finds one of the file's templates, and counts its fields as part of the current value.
fn shared(input: &mut DynInput<'_>, id: u64, offset: u64) -> Result<Arc<Template>> {
    let found = input.templates.by_id.get(&id).cloned();
    let template =
        found.ok_or_else(|| Cause::Invalid("hash template: it is not defined").at(offset))?;
    input.charge_shared(template.bytes, offset).map(|()| template)
}

/// Reads the id of one of the file's templates.
fn named(input: &mut DynInput<'_>) -> Result<Arc<Template>> {
    let (offset, id) = (input.offset(), input.length()?);
    shared(input, id, offset)
}

pub(super) fn read_hash(input: &mut DynInput<'_>, layout: Layout, config: &Config) -> Result<Hash> {
    let template = match layout {
        Layout::ListpackOfTemplate => return packed_values(input, None, config),
        Layout::ValuesOfTemplate => named(input)?,
        _ => Arc::new(own_fields(input)?),
    };
    if layout == Layout::ListpackWithTemplate {
        return packed_values(input, Some(template), config);
    }
    Ok(template.fill(strings(input, template.len())?.values(), config))
}

/// Reads a listpack of an id and values. The id matters only if the hash has no template of its `own`.
fn packed_values(
    input: &mut DynInput<'_>,
    own: Option<Arc<Template>>,
    config: &Config,
) -> Result<Hash> {
    let (offset, bytes) = (input.offset(), input.string()?.into_vec());
    let packed = decode::packed(&bytes, Format::Listpack, offset)?;
    let mut values = packed.iter();
    let template = match (values.next(), own) {
        (Some(Value::Int(_)), Some(template)) => template,
        (Some(Value::Int(id @ 0..)), None) => shared(input, id as u64, offset)?,
        _ => return Err(Cause::Invalid("id of a hash template").at(offset)),
    };
    if packed.len() - 1 != template.len() {
        return Err(Cause::Invalid("number of values for a hash template").at(offset));
    }
    Ok(template.fill(values, config))
}

fn skip_strings(input: &mut DynInput<'_>, count: usize) -> Result<()> {
    (0..count).try_for_each(|_| input.skip_string().map(drop))
}

pub(super) fn skip_own_fields(input: &mut DynInput<'_>) -> Result<()> {
    own_fields(input).map(drop)
}

pub(super) fn skip_own_fields_and_values(input: &mut DynInput<'_>) -> Result<()> {
    let count = own_fields(input)?.len();
    skip_strings(input, count)
}

pub(super) fn skip_values(input: &mut DynInput<'_>) -> Result<()> {
    let count = named(input)?.len();
    skip_strings(input, count)
}
