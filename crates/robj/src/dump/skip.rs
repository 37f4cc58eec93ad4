//! Walking over a value without building it, in constant memory.

use super::input::{DynInput, Result};
use super::{Cause, array, template};
use crate::types::layout::Layout;

/// The size of a stream entry's ID.
pub(super) const STREAM_ID_SIZE: usize = 16;

const TIME_SIZE: usize = 8;

/// One field of a value.
#[derive(Clone, Copy)]
enum Part {
    String,
    Length,
    /// This many lengths in a row.
    Lengths(usize),
    TextScore,
    Fixed(usize),
    /// A count, then that many of these.
    Each(&'static [Part]),
    /// The tagged values that a module wrote.
    ModuleData,
    /// A part whose shape depends on its own bytes, and the function that passes it.
    Custom(fn(&mut DynInput<'_>) -> Result<()>),
}

use Part::{Custom, Each, Fixed, Length, Lengths, ModuleData, String, TextScore};

/// A stream's nodes: the first ID in each, and its listpack.
const NODES: Part = Each(&[String, String]);
/// A group's pending entries: ID, delivery time and delivery count.
const PENDING: Part = Each(&[Fixed(STREAM_ID_SIZE + TIME_SIZE), Length]);
/// A group's consumers: name, time last seen, and the IDs of their pending entries.
const CONSUMERS: Part = Each(&[String, Fixed(TIME_SIZE), Each(&[Fixed(STREAM_ID_SIZE)])]);
/// As [`CONSUMERS`], with the time last active too.
const ACTIVE_CONSUMERS: Part =
    Each(&[String, Fixed(2 * TIME_SIZE), Each(&[Fixed(STREAM_ID_SIZE)])]);
/// The IDs of a group's pending entries that have no consumer.
const RELEASED: Part = Each(&[Fixed(STREAM_ID_SIZE)]);
/// A stream's idempotent producers: name, and each message's name and entry ID.
const PRODUCERS: Part = Each(&[String, Each(&[String, Lengths(2)])]);

fn grammar(layout: Layout) -> &'static [Part] {
    match layout {
        Layout::Str
        | Layout::HashZipmap
        | Layout::ListZiplist
        | Layout::SetIntset
        | Layout::ZSetZiplist
        | Layout::HashZiplist
        | Layout::HashListpack
        | Layout::ZSetListpack
        | Layout::SetListpack
        | Layout::ListpackOfTemplate
        | Layout::DraftExpiringListpack => &[String],
        Layout::List | Layout::Set | Layout::ListOfZiplists => &[Each(&[String])],
        Layout::ZSetWithTextScores => &[Each(&[String, TextScore])],
        Layout::ZSet => &[Each(&[String, Fixed(8)])],
        Layout::Hash => &[Each(&[String, String])],
        Layout::ListOfListpacks => &[Each(&[Length, String])],
        Layout::Module => &[Length, ModuleData],
        // After the nodes: the length and last ID; from the second form, the first ID, the greatest
        // deleted ID and the entries ever added. Then groups: name, last ID, and later entries read.
        Layout::Stream1 => &[NODES, Lengths(3), Each(&[String, Lengths(2), PENDING, CONSUMERS])],
        Layout::Stream2 => &[NODES, Lengths(8), Each(&[String, Lengths(3), PENDING, CONSUMERS])],
        Layout::Stream3 => {
            &[NODES, Lengths(8), Each(&[String, Lengths(3), PENDING, ACTIVE_CONSUMERS])]
        }
        Layout::Stream4 => &[
            NODES,
            Lengths(8),
            Each(&[String, Lengths(3), PENDING, ACTIVE_CONSUMERS]),
            Lengths(2),
            PRODUCERS,
            Lengths(2),
        ],
        Layout::Stream5 => &[
            NODES,
            Lengths(8),
            Each(&[String, Lengths(3), PENDING, ACTIVE_CONSUMERS, RELEASED]),
            Lengths(2),
            PRODUCERS,
            Lengths(2),
        ],
        Layout::Array => &[Custom(array::skip)],
        Layout::ListpackWithTemplate => &[Custom(template::skip_own_fields), String],
        Layout::ValuesWithTemplate => &[Custom(template::skip_own_fields_and_values)],
        Layout::ValuesOfTemplate => &[Custom(template::skip_values)],
        Layout::DraftExpiringHash => &[Each(&[Length, String, String])],
        Layout::ExpiringHash => &[Fixed(TIME_SIZE), Each(&[Length, String, String])],
        Layout::ExpiringListpack => &[Fixed(TIME_SIZE), String],
        Layout::ValkeyExpiringHash => &[Each(&[String, String, Fixed(TIME_SIZE)])],
    }
}

pub(crate) fn skip(input: &mut DynInput<'_>, layout: Layout) -> Result<()> {
    walk(input, grammar(layout))
}

/// Skips what follows a stream's nodes.
pub(super) fn skip_stream_tail(input: &mut DynInput<'_>, layout: Layout) -> Result<()> {
    walk(input, &grammar(layout)[1..])
}

fn walk(input: &mut DynInput<'_>, parts: &[Part]) -> Result<()> {
    parts.iter().try_for_each(|&part| match part {
        String => input.skip_string().map(drop),
        Length => input.length().map(drop),
        Lengths(count) => (0..count).try_for_each(|_| input.length().map(drop)),
        TextScore => input.text_score().map(drop),
        Fixed(size) => input.skip(size),
        Each(parts) => (0..input.count()?).try_for_each(|_| walk(input, parts)),
        ModuleData => skip_module_data(input),
        Custom(skip) => skip(input),
    })
}

pub(super) fn skip_module_data(input: &mut DynInput<'_>) -> Result<()> {
    loop {
        let offset = input.offset();
        let part = match input.length()? {
            0 => return Ok(()),
            1 | 2 => Length,
            3 => Fixed(size_of::<f32>()),
            4 => Fixed(size_of::<f64>()),
            5 => String,
            _ => return Err(Cause::Invalid("tag in module data").at(offset)),
        };
        walk(input, &[part])?;
    }
}
