//! Sparse arrays, which are validated and kept as their bytes.
//!
//! ```text
//! array     len count, len 0 or else len 1 and len cursor, elements
//! element   len index, len tag, value
//! value     tag 0: str; 1: i64; 2: f64; 3: str of up to 7 bytes. Numbers are little-endian.
//!
//! 02 00   00 03 02 68 69   05 01 07 00 00 00 00 00 00 00      "hi" at 0, and 7 at 5
//! ```

use std::collections::BTreeMap;

use sds::{Sds, Value};

use super::Cause;
use super::input::{DynInput, Result};
use crate::config::ScoreText;
use crate::number::score_text;

const STRING: u64 = 0;
const INT: u64 = 1;
const FLOAT: u64 = 2;
const SHORT_STRING: u64 = 3;

/// The longest string that the server keeps inside a pointer.
const MAX_SHORT_STRING: usize = 7;

pub(super) struct Head {
    count: usize,
    /// The index of the last element that was inserted.
    pub(super) cursor: Option<u64>,
}

enum Element<'a> {
    Text(&'a [u8]),
    Int(i64),
    Float(f64),
}

pub(super) fn head(input: &mut DynInput<'_>) -> Result<Head> {
    let (start, count) = (input.offset(), input.count()?);
    if count == 0 {
        return Err(Cause::Empty.at(start));
    }
    let (offset, flag) = (input.offset(), input.length()?);
    match flag {
        0 => Ok(Head { count, cursor: None }),
        1 => Ok(Head { count, cursor: Some(input.length()?) }),
        _ => Err(Cause::Invalid("cursor flag of an array").at(offset)),
    }
}

fn bad_tag(offset: u64) -> super::ReadError {
    Cause::Invalid("tag of an array element").at(offset)
}

pub(super) fn skip(input: &mut DynInput<'_>) -> Result<()> {
    for _ in 0..head(input)?.count {
        let (_index, offset) = (input.length()?, input.offset());
        match input.length()? {
            STRING | SHORT_STRING => input.skip_string().map(drop)?,
            INT | FLOAT => input.skip(size_of::<u64>())?,
            _ => return Err(bad_tag(offset)),
        }
    }
    Ok(())
}

fn each_element(input: &mut DynInput<'_>, mut visit: impl FnMut(u64, Element<'_>)) -> Result<()> {
    for _ in 0..head(input)?.count {
        let (start, index, offset) = (input.offset(), input.length()?, input.offset());
        if index == u64::MAX {
            return Err(Cause::Invalid("index of an array element").at(start));
        }
        match input.length()? {
            INT => visit(index, Element::Int(i64::from_le_bytes(input.array()?))),
            FLOAT => visit(index, Element::Float(f64::from_le_bytes(input.array()?))),
            tag @ (STRING | SHORT_STRING) => {
                let text = input.string()?;
                if tag == SHORT_STRING && text.len() > MAX_SHORT_STRING {
                    return Err(Cause::Invalid("length of a short array element").at(offset));
                }
                visit(index, Element::Text(&text));
            }
            _ => return Err(bad_tag(offset)),
        }
    }
    Ok(())
}

pub(super) fn validate(input: &mut DynInput<'_>) -> Result<()> {
    each_element(input, |_, _| {})
}

/// The elements in order of index. As on the server, the last one with an index wins.
pub(super) fn elements(input: &mut DynInput<'_>) -> Result<Vec<(u64, Sds)>> {
    let mut elements = BTreeMap::new();
    each_element(input, |index, element| {
        let text = match element {
            Element::Text(text) => text.into(),
            Element::Int(int) => Value::Int(int).into(),
            Element::Float(float) => float_text(float),
        };
        elements.insert(index, text);
    })?;
    Ok(elements.into_iter().collect())
}

/// A whole float gets `.0`, which tells it from an integer.
fn float_text(float: f64) -> Sds {
    let text = score_text(float, ScoreText::Short);
    let is_whole = text.as_str().bytes().all(|byte| byte == b'-' || byte.is_ascii_digit());
    [text.as_str(), if is_whole { ".0" } else { "" }].concat().as_bytes().into()
}
