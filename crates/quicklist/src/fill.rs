//! How full a node may get.

/// The limit on one node: Redis's `list-max-listpack-size`.
///
/// An item that is larger than the limit by itself gets a plain node of its own.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Fill {
    /// At most this many items, and at most 8 KiB. A count of 0 acts as 1.
    Count(u16),
    /// At most 4 KiB; the server's -1.
    KiB4,
    /// At most 8 KiB; the server's -2.
    #[default]
    KiB8,
    /// At most 16 KiB; the server's -3.
    KiB16,
    /// At most 32 KiB; the server's -4.
    KiB32,
    /// At most 64 KiB; the server's -5.
    KiB64,
}

impl Fill {
    /// Returns the limit for a value of `list-max-listpack-size`, clamped as the server clamps it.
    ///
    /// ```
    /// use quicklist::Fill;
    ///
    /// assert_eq!(Fill::from_setting(-1), Fill::KiB4);
    /// assert_eq!(Fill::from_setting(128), Fill::Count(128));
    /// ```
    pub fn from_setting(setting: i32) -> Self {
        match setting {
            0.. => Self::Count(setting.min(i16::MAX.into()) as u16),
            -1 => Self::KiB4,
            -2 => Self::KiB8,
            -3 => Self::KiB16,
            -4 => Self::KiB32,
            _ => Self::KiB64,
        }
    }

    /// Returns the most bytes in a packed node.
    #[inline]
    pub fn max_bytes(self) -> usize {
        match self {
            Self::KiB4 => 4 << 10,
            Self::KiB8 | Self::Count(_) => 8 << 10,
            Self::KiB16 => 16 << 10,
            Self::KiB32 => 32 << 10,
            Self::KiB64 => 64 << 10,
        }
    }

    /// Returns whether a node may have this many bytes and items.
    #[inline]
    pub fn allows(self, bytes: usize, items: usize) -> bool {
        bytes <= self.max_bytes()
            && !matches!(self, Self::Count(most) if items > most.max(1).into())
    }
}
