//! A value prepared for comparison with many entries.

use sds::Value;

/// Both forms of a value, so that a search converts once rather than at every entry.
#[derive(Debug)]
pub struct Needle<'a> {
    text: &'a [u8],
    int: Option<i64>,
}

impl<'a> Needle<'a> {
    /// Prepares the value with this text.
    #[inline]
    pub fn new(text: &'a [u8]) -> Self {
        Self { text, int: Value::Bytes(text).to_int() }
    }

    /// Whether `entry` has the same text.
    #[inline(always)]
    pub fn matches(&self, entry: Value<'_>) -> bool {
        match entry {
            Value::Int(int) => self.int == Some(int),
            Value::Bytes(bytes) if bytes.len() != self.text.len() => false,
            // Fields tend to share a prefix, so their ends reject most of them without a `memcmp`.
            Value::Bytes(bytes) => match (bytes.last_chunk::<8>(), self.text.last_chunk::<8>()) {
                (Some(a), Some(b)) => a == b && bytes == self.text,
                _ => bytes.last() == self.text.last() && bytes == self.text,
            },
        }
    }
}
