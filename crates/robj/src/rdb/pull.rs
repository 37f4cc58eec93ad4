//! Reading a file a step at a time, into memory that the caller reuses.
//!
//! This is shared with the `robj` command, and is not part of the API.
#![allow(clippy::missing_errors_doc, reason = "each step fails as `Reader::next` does")]

use std::io::Read;
use std::ops::Range;

use super::reader::skip_value;
use super::{KeyInfo, Reader, Record, Stored};
use crate::dump::ReadError;
use crate::dump::decode::decode;
pub use crate::dump::flat::Flat;
use crate::types::layout::Layout;
use crate::{Encoding, Object, Type};

/// What a step found.
#[derive(Debug)]
pub enum Step {
    /// A key. Its value must be read before the next step.
    Key(Unread),
    /// A record that is not a key.
    Other(Box<Record>),
    /// The end of the file, with a good checksum.
    End,
}

/// The value that comes next.
#[derive(Clone, Copy, Debug)]
pub struct Unread(pub(super) Layout);

impl Unread {
    /// Its type, and the encoding that it was saved from. That is `Raw` for every string.
    #[inline]
    pub fn origin(self) -> (Type, Encoding) {
        self.0.origin()
    }

    /// Passes over the value of the key `info`.
    #[inline]
    pub fn skip(self, reader: &mut Reader<impl Read>, info: &KeyInfo) -> Result<Stored, ReadError> {
        skip_value(&mut reader.input, self.0).map_err(|error| error.in_key(&info.key))
    }

    /// Builds it.
    #[inline]
    pub fn build(
        self,
        reader: &mut Reader<impl Read>,
        info: &KeyInfo,
    ) -> Result<Object, ReadError> {
        decode(&mut reader.input, self.0, &reader.state.config)
            .map_err(|error| error.in_key(&info.key))
    }

    /// Appends it to `flat`, and returns its place there. After `None` it is still unread.
    #[inline]
    pub fn flatten(
        self,
        reader: &mut Reader<impl Read>,
        info: &KeyInfo,
        flat: &mut Flat,
    ) -> Result<Option<Range<usize>>, ReadError> {
        flat.read(&mut reader.input, self.0).map_err(|error| error.in_key(&info.key))
    }
}

/// Reads up to the next value, and overwrites `info` with its key. Do not call it after an error or
/// the end.
#[inline]
pub fn step(reader: &mut Reader<impl Read>, info: &mut KeyInfo) -> Result<Step, ReadError> {
    reader.state.step(&mut reader.input, info)
}
