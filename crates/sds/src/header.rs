//! The five headers.
//!
//! ```text
//!                                   the pointer
//!                                        v
//! Bits5                       | len:5 000 | bytes | NUL |
//! Bits8    | len u8  | cap u8  | 00000 001 | bytes | NUL | spare |
//! Bits16   | len u16 | cap u16 | 00000 010 | bytes | NUL | spare |
//! Bits32   | len u32 | cap u32 | 00000 011 | bytes | NUL | spare |
//! Bits64   | len u64 | cap u64 | 00000 100 | bytes | NUL | spare |
//! ```
//!
//! The type byte is always just before the bytes, and its low three bits say where the rest is.
//! Nothing is padded: `"hi"` is `10 68 69 00`.

/// The width of the length and capacity fields in a string's header.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[repr(u8)]
pub enum HeaderClass {
    /// The length shares the type byte. There is no capacity field, hence no spare room.
    Bits5,
    /// A capacity of up to 255 bytes.
    Bits8,
    /// A capacity below 64 KiB.
    Bits16,
    /// A capacity below 4 GiB.
    Bits32,
    /// Any capacity.
    Bits64,
}

impl HeaderClass {
    /// The smallest class that can describe `len` bytes in room for `capacity`.
    #[inline]
    pub(crate) fn smallest(len: usize, capacity: usize) -> Self {
        match capacity as u64 {
            0..32 if len == capacity => Self::Bits5,
            0..=0xff => Self::Bits8,
            0x100..=0xffff => Self::Bits16,
            0x1_0000..=0xffff_ffff => Self::Bits32,
            _ => Self::Bits64,
        }
    }

    /// The header's size in bytes, type byte included.
    #[inline]
    pub const fn size(self) -> usize {
        match self {
            Self::Bits5 => 1,
            Self::Bits8 => 3,
            Self::Bits16 => 5,
            Self::Bits32 => 9,
            Self::Bits64 => 17,
        }
    }
}

/// A header, decoded.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Header {
    pub(crate) class: HeaderClass,
    pub(crate) len: usize,
    pub(crate) capacity: usize,
}

impl Header {
    #[inline]
    pub(crate) fn new(len: usize, capacity: usize) -> Self {
        Self { class: HeaderClass::smallest(len, capacity), len, capacity }
    }

    /// Whether this is the empty string that owns no allocation.
    #[inline]
    pub(crate) fn is_static(self) -> bool {
        self.capacity == 0
    }
}

#[cfg(test)]
mod tests {
    use super::HeaderClass::{self, *};

    #[test]
    fn the_class_changes_where_its_field_overflows() {
        for (len, class) in
            [(31, Bits5), (32, Bits8), (255, Bits8), (256, Bits16), (65_536, Bits32)]
        {
            assert_eq!(HeaderClass::smallest(len, len), class);
        }
        assert_eq!(HeaderClass::smallest(3, 4), Bits8);
        assert_eq!(HeaderClass::smallest(0, u32::MAX as usize), Bits32);
    }
}
