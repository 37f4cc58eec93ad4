//! Reading the format's lengths, strings and numbers from a stream.
//!
//! ```text
//! 00llllll                 a length of 6 bits
//! 01llllll llllllll        a length of 14 bits, high bits first
//! 80 + 4, 81 + 8 bytes     a big-endian length
//! c0, c1, c2               in place of a string: an integer of 1, 2 or 4 little-endian bytes
//! c3                       in place of a string: two lengths, compressed and whole, then LZF
//! ```

use std::io::{ErrorKind, Read};
use std::ops::Deref;

use quicklist::lzf;
use sds::{Text, Value};

use super::template::Templates;
use super::{Cause, Checksum, Limits, ReadError};

pub(crate) type Result<T> = std::result::Result<T, ReadError>;

/// The buffer's usual size. It grows for a longer string only as that string's bytes arrive.
pub(crate) const BUFFER_SIZE: usize = 64 << 10;

/// A buffered reader that knows its offset and checksum. Decoders take `Input<dyn Read>`, so they
/// are compiled once, and only a refill makes a virtual call.
pub(crate) struct Input<R: ?Sized> {
    buffer: Vec<u8>,
    /// `buffer[..at]` has been read, and `buffer[at..end]` is waiting.
    at: usize,
    end: usize,
    /// The offset of `buffer[0]` in the stream.
    base: u64,
    /// The checksum of everything before `buffer[0]`.
    checksum: Checksum,
    /// While recording: what has left the buffer, and where in it the rest starts.
    recording: Option<(Vec<u8>, usize)>,
    /// Room for a short string that is decompressed.
    scratch: Vec<u8>,
    limits: Limits,
    /// The bytes of strings in the current value.
    value_bytes: u64,
    /// The hash templates that the file has defined so far.
    pub(super) templates: Templates,
    source: R,
}

pub(crate) type DynInput<'a> = Input<dyn Read + 'a>;

/// A string's bytes, wherever they ended up.
pub(crate) enum Bytes<'a> {
    Buffered(&'a [u8]),
    Int(Text<'static>),
    Decompressed(Vec<u8>),
}

impl Deref for Bytes<'_> {
    type Target = [u8];

    #[inline]
    fn deref(&self) -> &[u8] {
        match self {
            Self::Buffered(bytes) => bytes,
            Self::Int(text) => text,
            Self::Decompressed(bytes) => bytes,
        }
    }
}

impl Bytes<'_> {
    pub(crate) fn into_vec(self) -> Vec<u8> {
        match self {
            Self::Decompressed(bytes) => bytes,
            other => other.to_vec(),
        }
    }
}

/// What starts a string.
pub(crate) enum Head {
    Plain { len: usize },
    Int(i64),
    Lzf { compressed: usize, len: usize },
}

impl<R: Read> Input<R> {
    pub(crate) fn new(source: R, buffer_size: usize, limits: Limits) -> Self {
        let buffer = vec![0; buffer_size.clamp(1, BUFFER_SIZE)];
        Self {
            buffer,
            at: 0,
            end: 0,
            base: 0,
            checksum: Checksum::default(),
            recording: None,
            scratch: Vec::new(),
            limits,
            value_bytes: 0,
            templates: Templates::default(),
            source,
        }
    }
}

impl<R: ?Sized> Input<R> {
    pub(crate) fn limits(&self) -> Limits {
        self.limits
    }

    #[inline]
    pub(crate) fn offset(&self) -> u64 {
        self.base + self.at as u64
    }
}

impl DynInput<'_> {
    /// The checksum of all that has been read.
    #[cfg(feature = "rdb")]
    pub(crate) fn checksum(&mut self) -> u64 {
        self.retire();
        self.checksum.0
    }

    /// Starts the count for [`Limits::max_value_bytes`] afresh.
    #[cfg(feature = "rdb")]
    pub(crate) fn start_record(&mut self) {
        self.value_bytes = 0;
        if self.buffer.len() > BUFFER_SIZE && self.end - self.at <= BUFFER_SIZE {
            self.retire();
            self.buffer.truncate(BUFFER_SIZE);
            self.buffer.shrink_to_fit();
        }
    }

    /// Runs `walk`, and returns the bytes that it read.
    pub(crate) fn record(&mut self, walk: impl FnOnce(&mut Self) -> Result<()>) -> Result<Vec<u8>> {
        self.recording = Some((Vec::new(), self.at));
        let result = walk(self);
        let (mut bytes, start) = self.recording.take().unwrap_or_default();
        bytes.extend_from_slice(&self.buffer[start..self.at]);
        result.map(|()| bytes)
    }

    /// Drops the bytes that have been read from the buffer.
    fn retire(&mut self) {
        let read = &self.buffer[..self.at];
        self.checksum.update(read);
        if let Some((bytes, start)) = &mut self.recording {
            bytes.extend_from_slice(&read[std::mem::take(start)..]);
        }
        self.buffer.copy_within(self.at..self.end, 0);
        (self.base, self.end, self.at) = (self.offset(), self.end - self.at, 0);
    }

    /// Up to `len` of the next bytes, without reading them. There are fewer only at the end.
    #[cold]
    pub(crate) fn peek(&mut self, len: usize) -> Result<&[u8]> {
        if self.end - self.at < len {
            self.retire();
        }
        while self.end - self.at < len {
            if self.end == self.buffer.len() {
                let more = self.end.min(len - self.end);
                self.buffer.reserve_exact(more);
                self.buffer.resize(self.end + more, 0);
            }
            match self.source.read(&mut self.buffer[self.end..]) {
                Ok(0) => break,
                Ok(count) => self.end += count,
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                Err(error) => return Err(Cause::Io(error).at(self.base + self.end as u64)),
            }
        }
        Ok(&self.buffer[self.at..self.end.min(self.at + len)])
    }

    #[inline]
    pub(crate) fn take(&mut self, len: usize) -> Result<&[u8]> {
        if self.end - self.at < len && self.peek(len)?.len() < len {
            return Err(Cause::Truncated.at(self.base + self.end as u64));
        }
        self.at += len;
        Ok(&self.buffer[self.at - len..self.at])
    }

    /// Passes `len` bytes without holding them all.
    pub(crate) fn skip(&mut self, mut len: usize) -> Result<()> {
        while len > 0 {
            len -= self.take(len.min(BUFFER_SIZE / 2))?.len();
        }
        Ok(())
    }

    #[inline]
    pub(crate) fn array<const N: usize>(&mut self) -> Result<[u8; N]> {
        let mut array = [0; N];
        array.copy_from_slice(self.take(N)?);
        Ok(array)
    }

    #[inline]
    pub(crate) fn byte(&mut self) -> Result<u8> {
        Ok(self.array::<1>()?[0])
    }

    #[inline]
    pub(crate) fn length(&mut self) -> Result<u64> {
        let first = self.byte()?;
        self.rest_of_length(first)
    }

    #[inline]
    fn rest_of_length(&mut self, first: u8) -> Result<u64> {
        Ok(match first {
            0x00..=0x3f => first.into(),
            0x40..=0x7f => u16::from_be_bytes([first & 0x3f, self.byte()?]).into(),
            0x80 => u32::from_be_bytes(self.array()?).into(),
            0x81 => u64::from_be_bytes(self.array()?),
            _ => return Err(Cause::Invalid("length").at(self.offset() - 1)),
        })
    }

    /// A length that counts a collection's elements.
    pub(crate) fn count(&mut self) -> Result<usize> {
        let (offset, claimed) = (self.offset(), self.length()?);
        self.check_count(claimed, offset).map(|()| claimed as usize)
    }

    pub(crate) fn check_count(&self, claimed: u64, offset: u64) -> Result<()> {
        self.limits.check_count(claimed, offset)
    }

    /// Reads the start of a string, and holds its size against the limits.
    #[inline]
    pub(crate) fn head(&mut self) -> Result<Head> {
        let offset = self.offset();
        Ok(match self.byte()? {
            0xc0 => Head::Int(i8::from_le_bytes(self.array()?).into()),
            0xc1 => Head::Int(i16::from_le_bytes(self.array()?).into()),
            0xc2 => Head::Int(i32::from_le_bytes(self.array()?).into()),
            0xc3 => {
                let (compressed, len) = (self.length()?, self.length()?);
                let (compressed, len) =
                    (self.string_size(compressed, offset)?, self.charge(len, offset)?);
                lzf::check_sizes(compressed, len)
                    .map_err(|error| Cause::Lzf { detail: error.to_string() }.at(offset))?;
                Head::Lzf { compressed, len }
            }
            first => {
                let len = self.rest_of_length(first)?;
                Head::Plain { len: self.charge(len, offset)? }
            }
        })
    }

    #[inline]
    fn string_size(&self, len: u64, offset: u64) -> Result<usize> {
        let max = self.limits.max_string_bytes.min(isize::MAX as u64);
        within("max_string_bytes", len, max, offset).map(|()| len as usize)
    }

    #[inline(always)]
    fn charge(&mut self, len: u64, offset: u64) -> Result<usize> {
        let size = self.string_size(len, offset)?;
        self.value_bytes = self.value_bytes.saturating_add(len);
        within("max_value_bytes", self.value_bytes, self.limits.max_value_bytes, offset)
            .map(|()| size)
    }

    /// Counts `bytes` that were read earlier as part of the current value.
    pub(super) fn charge_shared(&mut self, bytes: u64, offset: u64) -> Result<()> {
        self.value_bytes = self.value_bytes.saturating_add(bytes);
        within("max_value_bytes", self.value_bytes, self.limits.max_value_bytes, offset)
    }

    #[inline(always)]
    pub(crate) fn string(&mut self) -> Result<Bytes<'_>> {
        // Most strings are short, plain, and already in the buffer.
        let (head, len) = match self.buffer[self.at..self.end] {
            [len @ ..0x40, ..] => (1, usize::from(len)),
            [high @ 0x40..0x80, low, ..] => (2, u16::from_be_bytes([high & 0x3f, low]).into()),
            _ => return self.any_string(),
        };
        if head + len > self.end - self.at {
            return self.any_string();
        }
        self.charge(len as u64, self.offset())?;
        self.at += head + len;
        Ok(Bytes::Buffered(&self.buffer[self.at - len..self.at]))
    }

    fn any_string(&mut self) -> Result<Bytes<'_>> {
        let offset = self.offset();
        Ok(match self.head()? {
            Head::Plain { len } => Bytes::Buffered(self.take(len)?),
            Head::Int(int) => Bytes::Int(Value::Int(int).to_text()),
            Head::Lzf { compressed, len } => {
                self.take(compressed)?;
                let block = &self.buffer[self.at - compressed..self.at];
                decompress(block, len, &mut self.scratch)
                    .map_err(|error| Cause::Lzf { detail: error.to_string() }.at(offset))?
            }
        })
    }

    pub(crate) fn skip_string(&mut self) -> Result<Head> {
        let head = self.head()?;
        if let Head::Plain { len } | Head::Lzf { compressed: len, .. } = head {
            self.skip(len)?;
        }
        Ok(head)
    }

    /// A score from before Redis 4: a length byte and text, or one of three lone bytes.
    pub(crate) fn text_score(&mut self) -> Result<f64> {
        Ok(match self.byte()? {
            253 => f64::NAN,
            254 => f64::INFINITY,
            255 => f64::NEG_INFINITY,
            len => crate::number::parse_stored_score(self.take(len.into())?).unwrap_or(f64::NAN),
        })
    }
}

/// A short block goes to `scratch` in one pass. A long one is checked before it gets an allocation.
fn decompress<'a>(
    block: &[u8],
    len: usize,
    scratch: &'a mut Vec<u8>,
) -> std::result::Result<Bytes<'a>, lzf::Error> {
    const MAX_SCRATCH: usize = 16 << 10;
    if len > MAX_SCRATCH {
        return lzf::decompress(block, len).map(Bytes::Decompressed);
    }
    scratch.resize(scratch.len().max(len + lzf::SLACK), 0);
    lzf::decompress_into(block, &mut scratch[..len + lzf::SLACK])?;
    Ok(Bytes::Buffered(&scratch[..len]))
}

impl Limits {
    pub(crate) fn check_count(self, claimed: u64, offset: u64) -> Result<()> {
        within("max_elements", claimed, self.max_elements.into(), offset)
    }
}

#[inline(always)]
pub(crate) fn within(limit: &'static str, claimed: u64, max: u64, offset: u64) -> Result<()> {
    if claimed <= max { Ok(()) } else { Err(Cause::OverLimit { limit, claimed, max }.at(offset)) }
}
