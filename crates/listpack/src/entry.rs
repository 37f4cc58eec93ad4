//! One entry's bytes.
//!
//! ```text
//! | encoding | data | backlen |
//!
//! 0xxxxxxx                      an integer from 0 to 127
//! 10llllll                      a string of up to 63 bytes
//! 110xxxxx xxxxxxxx             a signed integer of 13 bits, high bits first
//! 1110llll llllllll             a string of up to 4095 bytes, high bits first
//! 11110000 + 4 bytes            a string with a little-endian length
//! 11110001 .. 11110100          a signed little-endian integer of 16, 24, 32 or 64 bits follows
//!
//! 83 61 64 61 04                "ada"
//! c7 17 02                      1815
//! ```
//!
//! An entry describes only itself, so no edit touches a neighbour.

use packed::{copy_short, fits, read_int, short_text};
use sds::Value;

use crate::backlen::{self, Backlen};

/// How an entry stores its value. Edits pick the first that fits.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Encoding {
    /// An integer from 0 to 127, in the encoding byte.
    Uint7,
    /// A signed integer of 13 bits.
    Int13,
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
    /// A string with a length of 12 bits.
    Str12,
    /// A string with a length of 32 bits.
    Str32,
}

impl Encoding {
    #[inline(always)]
    pub(crate) fn of_byte(byte: u8) -> Option<Self> {
        Some(match byte {
            0x00..=0x7f => Self::Uint7,
            0x80..=0xbf => Self::Str6,
            0xc0..=0xdf => Self::Int13,
            0xe0..=0xef => Self::Str12,
            0xf0 => Self::Str32,
            0xf1 => Self::Int16,
            0xf2 => Self::Int24,
            0xf3 => Self::Int32,
            0xf4 => Self::Int64,
            _ => return None,
        })
    }

    /// The size of everything before a string's bytes, or of a whole integer.
    #[inline(always)]
    pub(crate) fn head_size(self) -> usize {
        match self {
            Self::Uint7 | Self::Str6 => 1,
            Self::Int13 | Self::Str12 => 2,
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
            Self::Str6 => usize::from(head[0] & 0x3f),
            Self::Str12 => usize::from(head[0] & 0x0f) << 8 | usize::from(head[1]),
            Self::Str32 => u32::from_le_bytes(*after_first(head)) as usize,
            _ => 0,
        }
    }
}

#[inline(always)]
fn after_first<const N: usize>(entry: &[u8]) -> &[u8; N] {
    entry[1..].first_chunk().expect("a validated entry is whole")
}

#[inline(always)]
pub(crate) fn encoding(entry: &[u8]) -> Encoding {
    Encoding::of_byte(entry[0]).expect("a validated entry has an encoding")
}

/// The value and size of the valid entry that starts `bytes`.
#[inline(always)]
pub(crate) fn decode(bytes: &[u8]) -> (Value<'_>, usize) {
    let first = usize::from(bytes[0]);
    if (0x80..0xc0).contains(&first) {
        let len = first - 0x80;
        return (Value::Bytes(&bytes[1..][..len]), len + 2);
    }
    let encoding = encoding(bytes);
    let int = match encoding {
        Encoding::Uint7 => first as i64,
        Encoding::Int13 => (i16::from_be_bytes([bytes[0], bytes[1]]) << 3 >> 3).into(),
        Encoding::Int16 => read_int::<2>(after_first(bytes)),
        Encoding::Int24 => read_int::<3>(after_first(bytes)),
        Encoding::Int32 => read_int::<4>(after_first(bytes)),
        Encoding::Int64 => read_int::<8>(after_first(bytes)),
        Encoding::Str6 | Encoding::Str12 | Encoding::Str32 => {
            let len = encoding.head_size() + encoding.data_size(bytes);
            let size = len + Backlen::starting(bytes[len]).size(len);
            return (Value::Bytes(&bytes[encoding.head_size()..len]), size);
        }
    };
    (Value::Int(int), encoding.head_size() + 1)
}

#[inline]
pub(crate) fn size_before(list: &[u8], offset: usize) -> usize {
    backlen::read_backwards(&list[..offset])
}

#[inline]
pub(crate) fn size(value: Value<'_>) -> usize {
    Encoded::new(value).size()
}

/// A value with its encoding chosen, ready to be written.
#[derive(Clone, Copy)]
pub(crate) struct Encoded<'a> {
    encoding: Encoding,
    /// The integer, or the string's length.
    number: i64,
    data: &'a [u8],
}

impl<'a> Encoded<'a> {
    /// The commonest entry, recognised cheaply, so that code for it can be compiled on its own.
    #[inline(always)]
    pub(crate) fn short_text(value: Value<'a>) -> Option<Self> {
        short_text(value).map(|data| Self {
            encoding: Encoding::Str6,
            number: data.len() as i64,
            data,
        })
    }

    #[inline(always)]
    pub(crate) fn new(value: Value<'a>) -> Self {
        match value.canonical() {
            Value::Bytes(data) => {
                let encoding = match data.len() {
                    0..64 => Encoding::Str6,
                    64..4096 => Encoding::Str12,
                    _ => Encoding::Str32,
                };
                Self { encoding, number: data.len() as i64, data }
            }
            Value::Int(number) => {
                let encoding = match number {
                    0..128 => Encoding::Uint7,
                    _ if fits(number, 13) => Encoding::Int13,
                    _ if fits(number, 16) => Encoding::Int16,
                    _ if fits(number, 24) => Encoding::Int24,
                    _ if fits(number, 32) => Encoding::Int32,
                    _ => Encoding::Int64,
                };
                Self { encoding, number, data: &[] }
            }
        }
    }

    #[inline(always)]
    pub(crate) fn size(self) -> usize {
        let len = self.encoding.head_size() + self.data.len();
        len + Backlen::Padded.size(len)
    }

    /// Fills `entry`, which has [`size`](Self::size) bytes.
    #[inline(always)]
    pub(crate) fn write(self, entry: &mut [u8]) {
        let Self { encoding, number, data } = self;
        let (head, rest) = entry.split_at_mut(encoding.head_size());
        let mut tagged = |tag: u8| {
            head[0] = tag;
            head[1..].iter_mut().zip(number.to_le_bytes()).for_each(|(to, from)| *to = from);
        };
        match encoding {
            Encoding::Uint7 => head[0] = number as u8,
            Encoding::Str6 => head[0] = 0x80 | number as u8,
            Encoding::Int13 => {
                head.copy_from_slice(&(0xc000 | number as u16 & 0x1fff).to_be_bytes())
            }
            Encoding::Str12 => head.copy_from_slice(&(0xe000 | number as u16).to_be_bytes()),
            Encoding::Str32 => tagged(0xf0),
            Encoding::Int16 => tagged(0xf1),
            Encoding::Int24 => tagged(0xf2),
            Encoding::Int32 => tagged(0xf3),
            Encoding::Int64 => tagged(0xf4),
        }
        let (body, field) = rest.split_at_mut(data.len());
        copy_short(body, data);
        match field {
            [only] => *only = (head.len() + data.len()) as u8,
            _ => backlen::write(field, head.len() + data.len()),
        }
    }
}
