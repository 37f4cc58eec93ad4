//! What a removal returns.

use alloc::vec::Vec;
use core::borrow::Borrow;
use core::cmp::Ordering;
use core::fmt;
use core::hash::{Hash, Hasher};
use core::ops::Deref;

use sds::{AsValue, Sds, Value};

/// The text of an item that has left a list. It dereferences to `[u8]`, and compares and hashes as
/// that does.
///
/// A pop holds an integer, or text of up to 32 bytes, in place: allocating and freeing a string
/// would take longer than the rest of it.
#[derive(Clone)]
pub struct OwnedItem(Held);

#[derive(Clone)]
enum Held {
    Inline { len: usize, words: Words },
    Heap(Sds),
}

/// Short text, and unspecified bytes after it.
///
/// It is put together in registers and stored a word at a time. Bytes that were copied to memory at
/// other offsets would stall the processor each time that the item was moved.
#[derive(Clone, Copy)]
#[repr(align(8))]
struct Words([[u8; 8]; 4]);

impl Words {
    #[inline(always)]
    fn of(text: &[u8]) -> Option<Self> {
        let (a, b, c, d) = match text.len() {
            0..8 => (text.iter().rfold(0, |word, &byte| word << 8 | u64::from(byte)), 0, 0, 0),
            8..=32 => (word(text, 0), word(text, 8), word(text, 16), word(text, 24)),
            _ => return None,
        };
        Some(Self([a.to_le_bytes(), b.to_le_bytes(), c.to_le_bytes(), d.to_le_bytes()]))
    }
}

/// The word at `offset` in `text`, which has at least eight bytes. One that would pass the end is
/// read from further back, and shifted into place.
#[inline(always)]
fn word(text: &[u8], offset: usize) -> u64 {
    let start = offset.min(text.len() - 8);
    let word = text[start..].first_chunk().copied().map_or(0, u64::from_le_bytes);
    word.wrapping_shr(8 * (offset - start) as u32)
}

impl OwnedItem {
    /// Takes over text that has been allocated already.
    pub(crate) fn holding(text: Sds) -> Self {
        Self(Held::Heap(text))
    }
}

impl From<Value<'_>> for OwnedItem {
    #[inline(always)]
    fn from(value: Value<'_>) -> Self {
        let digits;
        let text = match value {
            Value::Bytes(text) => text,
            Value::Int(_) => {
                digits = value.to_text();
                &digits
            }
        };
        Self(match Words::of(text) {
            Some(words) => Held::Inline { len: text.len(), words },
            None => Held::Heap(text.into()),
        })
    }
}

impl From<OwnedItem> for Sds {
    #[inline]
    fn from(item: OwnedItem) -> Self {
        match item.0 {
            Held::Inline { .. } => Self::from(&item),
            Held::Heap(text) => text,
        }
    }
}

impl From<OwnedItem> for Vec<u8> {
    fn from(item: OwnedItem) -> Self {
        item.to_vec()
    }
}

impl Deref for OwnedItem {
    type Target = [u8];

    #[inline]
    fn deref(&self) -> &[u8] {
        match &self.0 {
            Held::Inline { len, words } => &words.0.as_flattened()[..*len],
            Held::Heap(text) => text,
        }
    }
}

impl AsRef<[u8]> for OwnedItem {
    #[inline]
    fn as_ref(&self) -> &[u8] {
        self
    }
}

impl Borrow<[u8]> for OwnedItem {
    fn borrow(&self) -> &[u8] {
        self
    }
}

impl AsValue for OwnedItem {
    #[inline]
    fn as_value(&self) -> Value<'_> {
        Value::Bytes(self)
    }
}

impl<T: AsRef<[u8]> + ?Sized> PartialEq<T> for OwnedItem {
    #[inline]
    fn eq(&self, other: &T) -> bool {
        self[..] == *other.as_ref()
    }
}

impl Eq for OwnedItem {}

impl Ord for OwnedItem {
    fn cmp(&self, other: &Self) -> Ordering {
        self[..].cmp(other)
    }
}

impl PartialOrd for OwnedItem {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Hash for OwnedItem {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self[..].hash(state);
    }
}

impl fmt::Debug for OwnedItem {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.as_value().fmt(f)
    }
}
