//! The backlen: an entry's own length, written after it so that the list can be read backwards.
//!
//! It counts the entry's encoding and data, in groups of seven bits, most significant first. Every
//! byte but the first has its top bit set, which tells a reader coming from the right to go on.
//!
//! ```text
//! 500 = 0000011 1110100   ->   0_0000011 1_1110100   =   03 f4
//! ```

/// How to write the three backlens that Redis and Valkey disagree on.
///
/// Lengths of 16,383, 2,097,151 and 268,435,455 exactly fill two, three and four groups of seven
/// bits. Redis gives them a leading zero group and Valkey does not, and each refuses the other's.
/// This crate reads both, and its edits write Redis's.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Backlen {
    /// As Redis writes them: 16,383 is `00 ff ff`.
    Padded,
    /// As Valkey writes them: 16,383 is `7f ff`.
    Minimal,
}

/// The least length on which the two styles differ.
pub(crate) const FIRST_DISPUTED: usize = (1 << 14) - 1;

impl Backlen {
    /// The size of the backlen of `len`.
    #[inline]
    pub(crate) fn size(self, len: usize) -> usize {
        if len < 0x80 {
            return 1;
        }
        let len = len + usize::from(self == Self::Padded);
        (len.ilog2() / 7 + 1) as usize
    }

    /// The style of the backlen that starts with `first`, if it has more than one byte.
    #[inline]
    pub(crate) fn starting(first: u8) -> Self {
        if first == 0 { Self::Padded } else { Self::Minimal }
    }
}

/// Fills `field` with the backlen of `len`.
#[inline]
pub(crate) fn write(field: &mut [u8], len: usize) {
    for (group, byte) in field.iter_mut().rev().enumerate() {
        *byte = (len >> (7 * group)) as u8 | 0x80;
    }
    field[0] &= 0x7f;
}

/// The size, backlen included, of the entry that ends `bytes`.
#[inline]
pub(crate) fn read_backwards(bytes: &[u8]) -> usize {
    let mut len = 0;
    for (group, &byte) in bytes.iter().rev().take(5).enumerate() {
        len |= usize::from(byte & 0x7f) << (7 * group);
        if byte < 0x80 {
            return len + group + 1;
        }
    }
    unreachable!("a validated backlen ends within five bytes")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_styles_differ_only_where_a_length_fills_its_groups() {
        for (groups, full) in [(1, 127), (2, 16_383), (3, 2_097_151), (4, 268_435_455)] {
            let sizes = |len| (Backlen::Minimal.size(len), Backlen::Padded.size(len));
            assert_eq!(sizes(full - 1), (groups, groups));
            assert_eq!(sizes(full), (groups, groups + usize::from(groups > 1)));
            assert_eq!(sizes(full + 1), (groups + 1, groups + 1));
            for size in [groups, groups + 1] {
                let field = &mut [0; 5][..size];
                write(field, full);
                assert_eq!(read_backwards(field), full + size);
            }
        }
    }
}
