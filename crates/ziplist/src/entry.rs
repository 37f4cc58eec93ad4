//! One entry's bytes. The part after the [prevlen](crate::prevlen) is called its body here.
//!
//! ```text
//! | prevlen | encoding | data |
//!
//! 00llllll                      a string of up to 63 bytes
//! 01llllll llllllll             a string of up to 16,383 bytes, high bits first
//! 10000000 + 4 bytes            a string with a big-endian length
//! 11110001 .. 11111101          an integer from 0 to 12
//! fe, c0, f0, d0, e0            a signed little-endian integer of 8, 16, 24, 32 or 64 bits follows
//!
//! 00 03 61 64 61                "ada", first in its list
//! 05 c0 17 07                   1815, after an entry of 5 bytes
//! ```

use packed::{END, copy_short, fits, read_int, short_text};
use sds::Value;

use crate::header;
use crate::prevlen::{self, Width};

/// The encoding byte of the integer 0.
const INLINE_ZERO: u8 = 0xf1;

/// How an entry stores its value. Edits pick the first that fits.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Encoding {
    /// An integer from 0 to 12, in the encoding byte.
    Uint4,
    /// A signed integer of 8 bits.
    Int8,
    /// A signed integer of 16 bits.
    Int16,
    /// A signed integer of 24 bits.
    Int24,
    /// A signed integer of 32 bits.
    Int32,
    /// A signed integer of 64 bits.
    Int64,
    /// A string with a length of 6 bits.
    Str6,
    /// A string with a length of 14 bits.
    Str14,
    /// A string with a length of 32 bits.
    Str32,
}

impl Encoding {
    #[inline(always)]
    pub(crate) fn of_byte(byte: u8) -> Option<Self> {
        Some(match byte {
            0x00..=0x3f => Self::Str6,
            0x40..=0x7f => Self::Str14,
            0x80..=0xbf => Self::Str32,
            0xc0 => Self::Int16,
            0xd0 => Self::Int32,
            0xe0 => Self::Int64,
            0xf0 => Self::Int24,
            0xf1..=0xfd => Self::Uint4,
            0xfe => Self::Int8,
            _ => return None,
        })
    }

    #[inline(always)]
    fn of_body(body: &[u8]) -> Self {
        Self::of_byte(body[0]).expect("a validated entry has an encoding")
    }

    /// The size of the body before a string's bytes, or of an integer's whole body.
    #[inline(always)]
    pub(crate) fn head_size(self) -> usize {
        match self {
            Self::Uint4 | Self::Str6 => 1,
            Self::Int8 | Self::Str14 => 2,
            Self::Int16 => 3,
            Self::Int24 => 4,
            Self::Int32 | Self::Str32 => 5,
            Self::Int64 => 9,
        }
    }

    /// The number of string bytes that follow `head`.
    #[inline(always)]
    pub(crate) fn data_size(self, head: &[u8]) -> usize {
        match self {
            Self::Str6 => head[0].into(),
            Self::Str14 => usize::from(head[0] & 0x3f) << 8 | usize::from(head[1]),
            Self::Str32 => u32::from_be_bytes(*after_first(head)) as usize,
            _ => 0,
        }
    }
}

#[inline(always)]
fn after_first<const N: usize>(body: &[u8]) -> &[u8; N] {
    body[1..].first_chunk().expect("a validated entry is whole")
}

pub(crate) fn encoding(entry: &[u8]) -> Encoding {
    Encoding::of_body(&entry[Width::of(entry).size()..])
}

/// The value and size of the valid entry that starts `bytes`.
#[inline(always)]
pub(crate) fn decode(bytes: &[u8]) -> (Value<'_>, usize) {
    // A short string after a short entry: branching on this keeps the prevlen's width out of the
    // chain of loads that leads from one entry to the next.
    if let [0..0xfe, len @ 0..0x40, data @ ..] = bytes {
        let len = usize::from(*len);
        return (Value::Bytes(&data[..len]), len + 2);
    }
    let field = Width::of(bytes).size();
    let (value, size) = decode_body(&bytes[field..]);
    (value, field + size)
}

/// The value and size of the valid body that starts `body`.
#[inline(always)]
pub(crate) fn decode_body(body: &[u8]) -> (Value<'_>, usize) {
    let encoding = Encoding::of_body(body);
    let int = match encoding {
        Encoding::Uint4 => (body[0] - INLINE_ZERO).into(),
        Encoding::Int8 => read_int::<1>(after_first(body)),
        Encoding::Int16 => read_int::<2>(after_first(body)),
        Encoding::Int24 => read_int::<3>(after_first(body)),
        Encoding::Int32 => read_int::<4>(after_first(body)),
        Encoding::Int64 => read_int::<8>(after_first(body)),
        Encoding::Str6 | Encoding::Str14 | Encoding::Str32 => {
            let size = encoding.head_size() + encoding.data_size(body);
            return (Value::Bytes(&body[encoding.head_size()..size]), size);
        }
    };
    (Value::Int(int), encoding.head_size())
}

/// The size of the entry that ends at `offset`, or 0 if none does.
#[inline(always)]
pub(crate) fn size_before(list: &[u8], offset: usize) -> usize {
    if list[offset] == END { offset - header::tail(list) } else { prevlen::read(&list[offset..]) }
}

#[inline]
pub(crate) fn size(value: Value<'_>) -> usize {
    Encoded::new(0, value).size()
}

/// A value with its encoding chosen and its prevlen known, ready to be written.
#[derive(Clone, Copy)]
pub(crate) struct Encoded<'a> {
    prevlen: usize,
    encoding: Encoding,
    /// The integer, or the string's length.
    number: i64,
    data: &'a [u8],
}

impl<'a> Encoded<'a> {
    /// The commonest entry, recognised cheaply, so that code for it can be compiled on its own.
    #[inline(always)]
    pub(crate) fn short_text(prevlen: usize, value: Value<'a>) -> Option<Self> {
        let data = short_text(value).filter(|_| Width::for_value(prevlen) == Width::Narrow)?;
        Some(Self { prevlen, encoding: Encoding::Str6, number: data.len() as i64, data })
    }

    #[inline(always)]
    pub(crate) fn new(prevlen: usize, value: Value<'a>) -> Self {
        let (encoding, number, data) = match value.canonical() {
            Value::Bytes(data) if data.len() < 1 << 6 => (Encoding::Str6, data.len() as i64, data),
            Value::Bytes(data) if data.len() < 1 << 14 => {
                (Encoding::Str14, data.len() as i64, data)
            }
            Value::Bytes(data) => (Encoding::Str32, data.len() as i64, data),
            Value::Int(int @ 0..=12) => (Encoding::Uint4, int, &[][..]),
            Value::Int(int) if fits(int, 8) => (Encoding::Int8, int, &[][..]),
            Value::Int(int) if fits(int, 16) => (Encoding::Int16, int, &[][..]),
            Value::Int(int) if fits(int, 24) => (Encoding::Int24, int, &[][..]),
            Value::Int(int) if fits(int, 32) => (Encoding::Int32, int, &[][..]),
            Value::Int(int) => (Encoding::Int64, int, &[][..]),
        };
        Self { prevlen, encoding, number, data }
    }

    #[inline(always)]
    pub(crate) fn body_size(self) -> usize {
        self.encoding.head_size() + self.data.len()
    }

    #[inline(always)]
    pub(crate) fn size(self) -> usize {
        Width::for_value(self.prevlen).size() + self.body_size()
    }

    /// Writes the entry at the start of `entry`.
    #[inline(always)]
    pub(crate) fn write(self, entry: &mut [u8]) {
        let width = Width::for_value(self.prevlen);
        width.write(entry, self.prevlen);
        self.write_body(&mut entry[width.size()..]);
    }

    /// Writes the body at the start of `body`.
    #[inline(always)]
    pub(crate) fn write_body(self, body: &mut [u8]) {
        let Self { encoding, number, data, .. } = self;
        let (head, rest) = body.split_at_mut(encoding.head_size());
        let mut tagged = |tag: u8, bytes: &[u8]| {
            head[0] = tag;
            head[1..].iter_mut().zip(bytes).for_each(|(to, from)| *to = *from);
        };
        match encoding {
            Encoding::Str6 => head[0] = number as u8,
            Encoding::Str14 => head.copy_from_slice(&(0x4000 | number as u16).to_be_bytes()),
            Encoding::Str32 => tagged(0x80, &(number as u32).to_be_bytes()),
            Encoding::Uint4 => head[0] = INLINE_ZERO + number as u8,
            Encoding::Int8 => tagged(0xfe, &number.to_le_bytes()),
            Encoding::Int16 => tagged(0xc0, &number.to_le_bytes()),
            Encoding::Int24 => tagged(0xf0, &number.to_le_bytes()),
            Encoding::Int32 => tagged(0xd0, &number.to_le_bytes()),
            Encoding::Int64 => tagged(0xe0, &number.to_le_bytes()),
        }
        copy_short(rest, data);
    }
}
