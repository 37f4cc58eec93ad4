//! Reading a value as a list of strings, for a caller that only prints it.
//!
//! It is validated as an object would be, but nothing is allocated or indexed for it.

use std::ops::Range;

use sds::Value;

use super::Cause;
use super::decode::{distinct, groups};
use super::input::{DynInput, Result};
use crate::config::Format;
use crate::types::layout::Layout;
use crate::types::packed::has_duplicates;

/// The elements of many values, in one buffer.
#[derive(Debug, Default)]
pub struct Flat {
    bytes: Vec<u8>,
    /// Where each string is, and its score if it has one.
    elements: Vec<(Range<usize>, f64)>,
}

impl Flat {
    /// Forgets every value, and keeps the memory.
    pub fn clear(&mut self) {
        self.bytes.clear();
        self.elements.clear();
    }

    /// The bytes in use.
    #[inline]
    pub fn size(&self) -> usize {
        self.bytes.len() + size_of_val(&self.elements[..])
    }

    /// The elements of one value. A hash has its fields and values in turn. A sorted set is in order,
    /// and only its scores mean anything.
    #[inline]
    pub fn get(&self, value: Range<usize>) -> impl ExactSizeIterator<Item = (&[u8], f64)> + Clone {
        self.elements[value].iter().map(|(span, score)| (&self.bytes[span.clone()], *score))
    }

    #[inline]
    fn push(&mut self, string: &[u8]) {
        let start = self.bytes.len();
        self.bytes.extend_from_slice(string);
        self.elements.push((start..self.bytes.len(), 0.0));
    }

    /// Appends a value, and returns where it is. For any but the common layouts it reads nothing,
    /// and returns `None`.
    #[inline]
    pub(crate) fn read(
        &mut self,
        input: &mut DynInput<'_>,
        layout: Layout,
    ) -> Result<Option<Range<usize>>> {
        let start = self.elements.len();
        match layout {
            Layout::Str => self.push(&input.string()?),
            Layout::Set => self.read_plain(input, 1)?,
            Layout::Hash => self.read_plain(input, 2)?,
            Layout::SetListpack => self.read_packed(input, 1)?,
            Layout::HashListpack => self.read_packed(input, 2)?,
            Layout::ZSet => self.read_scored(input)?,
            _ => return Ok(None),
        }
        Ok(Some(start..self.elements.len()))
    }

    /// Reads groups of `width` strings.
    fn read_plain(&mut self, input: &mut DynInput<'_>, width: usize) -> Result<()> {
        let (count, offset, start) = (input.count()?, input.offset(), self.elements.len());
        for _ in 0..count.saturating_mul(width) {
            self.push(&input.string()?);
        }
        self.check_distinct(start, width, offset)
    }

    fn read_packed(&mut self, input: &mut DynInput<'_>, width: usize) -> Result<()> {
        groups(input, Format::Listpack, width, |packed| {
            for value in packed.iter() {
                self.push(&value.to_text());
            }
            Ok(())
        })
    }

    fn read_scored(&mut self, input: &mut DynInput<'_>) -> Result<()> {
        let (count, offset, start) = (input.count()?, input.offset(), self.elements.len());
        for index in start..start.saturating_add(count) {
            let member_offset = input.offset();
            self.push(&input.string()?);
            self.elements[index].1 = f64::from_le_bytes(input.array()?);
            if self.elements[index].1.is_nan() {
                return Err(Cause::BadScore.at(member_offset));
            }
        }
        self.check_distinct(start, 1, offset)?;
        // Adding zero makes -0 equal to 0. Servers write the greatest first, which sorts in one pass.
        self.elements[start..].sort_unstable_by(|(a, a_score), (b, b_score)| {
            let by_member = || self.bytes[a.clone()].cmp(&self.bytes[b.clone()]);
            (a_score + 0.0).total_cmp(&(b_score + 0.0)).then_with(by_member)
        });
        Ok(())
    }

    fn check_distinct(&self, start: usize, width: usize, offset: u64) -> Result<()> {
        let names = self.get(start..self.elements.len()).step_by(width);
        distinct(!has_duplicates(names.map(|(name, _)| Value::Bytes(name))), offset)
    }
}
