//! The prevlen: the size of the previous entry, with which each entry starts so that the list can be
//! read backwards.
//!
//! ```text
//! xx                 narrow: a size below 254
//! fe xx xx xx xx     wide: any size, little-endian
//! ```
//!
//! A wide field may hold a small size, because Redis seldom narrows a field once it is wide.

const WIDE_MARK: u8 = 0xfe;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Width {
    Narrow = 1,
    Wide = 5,
}

impl Width {
    /// The bytes that an entry gains when its field widens.
    pub(crate) const GAIN: usize = Self::Wide as usize - Self::Narrow as usize;

    /// The narrowest field that holds `prevlen`.
    #[inline(always)]
    pub(crate) fn for_value(prevlen: usize) -> Self {
        if prevlen < WIDE_MARK.into() { Self::Narrow } else { Self::Wide }
    }

    /// The width of the field that starts `entry`.
    #[inline(always)]
    pub(crate) fn of(entry: &[u8]) -> Self {
        Self::for_value(entry[0].into())
    }

    #[inline(always)]
    pub(crate) fn size(self) -> usize {
        self as usize
    }

    /// Writes `prevlen` at the start of `entry`.
    #[inline(always)]
    pub(crate) fn write(self, entry: &mut [u8], prevlen: usize) {
        match self {
            Self::Narrow => entry[0] = prevlen as u8,
            Self::Wide => {
                entry[0] = WIDE_MARK;
                entry[1..5].copy_from_slice(&(prevlen as u32).to_le_bytes());
            }
        }
    }
}

#[inline(always)]
pub(crate) fn read(entry: &[u8]) -> usize {
    match Width::of(entry) {
        Width::Narrow => entry[0].into(),
        Width::Wide => u32::from_le_bytes([entry[1], entry[2], entry[3], entry[4]]) as usize,
    }
}
