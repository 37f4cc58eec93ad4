//! Writing the format's lengths and strings, as [`super::input`] describes them.

use std::io::{Error, Result, Write};

use packed::fits;
use quicklist::lzf;
use sds::Value;

use super::Checksum;
use crate::{Config, Profile};

/// Bytes are gathered until there are this many, then checksummed and written.
const BUFFER_SIZE: usize = 64 << 10;

/// Servers do not try to compress a string of this length or less.
const MAX_UNCOMPRESSED: usize = 20;

/// A buffered writer that knows its checksum and its target.
pub(crate) struct Output<W: ?Sized> {
    pub(crate) profile: Profile,
    compress: bool,
    buffer: Vec<u8>,
    /// Room for a string that is compressed.
    scratch: Vec<u8>,
    checksum: Checksum,
    /// Set while the sink is being written, and left set if that fails.
    broken: bool,
    pub(crate) sink: W,
}

pub(crate) type DynOutput<'a> = Output<dyn Write + 'a>;

impl<W: Write> Output<W> {
    pub(crate) fn new(sink: W, config: &Config) -> Self {
        Self {
            profile: config.profile,
            compress: config.rdb_compression,
            buffer: Vec::new(),
            scratch: Vec::new(),
            checksum: Checksum::default(),
            broken: false,
            sink,
        }
    }
}

impl DynOutput<'_> {
    #[inline(always)]
    pub(crate) fn bytes(&mut self, bytes: &[u8]) -> Result<()> {
        if self.buffer.len() + bytes.len() > BUFFER_SIZE || self.broken {
            return self.drain_with(bytes);
        }
        self.buffer.extend_from_slice(bytes);
        Ok(())
    }

    /// Sends the buffer and then `bytes` to the sink.
    #[cold]
    fn drain_with(&mut self, bytes: &[u8]) -> Result<()> {
        if std::mem::replace(&mut self.broken, true) {
            return Err(Error::other("an earlier write failed"));
        }
        for part in [&self.buffer, bytes] {
            self.checksum.update(part);
            self.sink.write_all(part)?;
        }
        self.buffer.clear();
        self.broken = false;
        Ok(())
    }

    /// Ends the output with its checksum.
    pub(crate) fn finish(&mut self) -> Result<()> {
        self.drain_with(&[])?;
        self.sink.write_all(&self.checksum.0.to_le_bytes())?;
        self.sink.flush()
    }

    #[inline]
    pub(crate) fn length(&mut self, length: u64) -> Result<()> {
        let [a, b, c, d, e, f, g, h] = length.to_be_bytes();
        match length {
            0..0x40 => self.bytes(&[h]),
            0x40..0x4000 => self.bytes(&[0x40 | g, h]),
            0x4000..=0xffff_ffff => self.bytes(&[0x80, e, f, g, h]),
            _ => self.bytes(&[0x81, a, b, c, d, e, f, g, h]),
        }
    }

    #[inline]
    pub(crate) fn count(&mut self, count: usize) -> Result<()> {
        self.length(count as u64)
    }

    #[inline]
    pub(crate) fn string<'v>(&mut self, value: impl Into<Value<'v>>) -> Result<()> {
        self.value(value.into())
    }

    fn value(&mut self, value: Value<'_>) -> Result<()> {
        if let Some(int) = value.to_int().filter(|&int| fits(int, 32)) {
            let [a, b, c, d] = (int as i32).to_le_bytes();
            return match int {
                _ if fits(int, 8) => self.bytes(&[0xc0, a]),
                _ if fits(int, 16) => self.bytes(&[0xc1, a, b]),
                _ => self.bytes(&[0xc2, a, b, c, d]),
            };
        }
        let text = value.to_text();
        let worth_trying = self.compress && text.len() > MAX_UNCOMPRESSED;
        if !worth_trying || !lzf::compress_into(&text, text.len() - 4, &mut self.scratch) {
            self.count(text.len())?;
            return self.bytes(&text);
        }
        let compressed = std::mem::take(&mut self.scratch);
        self.bytes(&[0xc3])?;
        self.count(compressed.len())?;
        self.count(text.len())?;
        self.bytes(&compressed)?;
        if compressed.capacity() <= BUFFER_SIZE {
            self.scratch = compressed;
        }
        Ok(())
    }
}
