//! The bytes of an intset. Everything is little-endian.
//!
//! ```text
//! | width u32 | count u32 | members, ascending, `width` bytes each |
//!
//!   02000000    03000000    ffff 0100 0200      the set {-1, 1, 2}
//! ```

use crate::Error;

pub(crate) const HEADER_SIZE: usize = 8;

/// The size of every member of a set.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Width {
    /// Members are `i16`.
    Bits16 = 2,
    /// Members are `i32`.
    Bits32 = 4,
    /// Members are `i64`.
    Bits64 = 8,
}

impl Width {
    /// The size of one member in bytes.
    #[inline]
    pub const fn size(self) -> usize {
        self as usize
    }

    /// The narrowest width that holds `member`.
    pub(crate) fn of(member: i64) -> Self {
        if i16::try_from(member).is_ok() {
            Self::Bits16
        } else if i32::try_from(member).is_ok() {
            Self::Bits32
        } else {
            Self::Bits64
        }
    }

    /// Reads the member at `index`.
    #[inline]
    pub(crate) fn read(self, members: &[u8], index: usize) -> i64 {
        match self {
            Self::Bits16 => i16::from_le_bytes(members.as_chunks().0[index]).into(),
            Self::Bits32 => i32::from_le_bytes(members.as_chunks().0[index]).into(),
            Self::Bits64 => i64::from_le_bytes(members.as_chunks().0[index]),
        }
    }

    /// Writes `member`, which fits this width, at `index`.
    #[inline]
    pub(crate) fn write(self, members: &mut [u8], index: usize, member: i64) {
        match self {
            Self::Bits16 => members.as_chunks_mut().0[index] = (member as i16).to_le_bytes(),
            Self::Bits32 => members.as_chunks_mut().0[index] = (member as i32).to_le_bytes(),
            Self::Bits64 => members.as_chunks_mut().0[index] = member.to_le_bytes(),
        }
    }
}

pub(crate) fn header(width: Width, count: usize) -> Result<[u8; HEADER_SIZE], Error> {
    let count = u32::try_from(count).map_err(|_| Error::TooLarge)?;
    Ok((u64::from(count) << 32 | width as u64).to_le_bytes())
}

#[cfg(all(test, target_pointer_width = "64"))]
mod tests {
    use super::*;

    #[test]
    fn a_count_past_32_bits_is_refused() {
        assert_eq!(header(Width::Bits64, u32::MAX as usize), Ok([8, 0, 0, 0, 255, 255, 255, 255]));
        assert_eq!(header(Width::Bits64, u32::MAX as usize + 1), Err(Error::TooLarge));
    }
}
