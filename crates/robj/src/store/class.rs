//! Size classes, and the size of their pages.
//!
//! A record is rounded up to a multiple of 4 bytes, or above 512 bytes to less than 1/64 more. So
//! many classes are affordable because each wastes only the unused part of one page, and that page is
//! small while the class is.

/// Whether a record has a deadline. The two groups have separate pages, so a record needs no flag,
/// and a search for deadlines that have passed reads no other record.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Group {
    Plain,
    Timed,
}

/// The group and the size of the records of a page, and whether they are stamped.
/// Timed classes sort after all plain ones.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Class(u16);

/// The bits of an id that number a record within its page.
pub(super) const SLOT_BITS: u32 = 10;

/// A larger record has a page to itself, of exactly its size.
const MAX_SHARED: usize = 16 << 10;

/// This is below the size from which glibc maps each block separately, and quick to clear or free.
const MAX_PAGE: usize = 63 << 10;

/// glibc does not merge freed blocks of up to 128 bytes at once, but all together in one long pause.
const MIN_PAGE: usize = 136;

/// A page smaller than this is enlarged when it is full, rather than followed by another.
pub(super) const SMALL_PAGE: usize = 4 << 10;

/// The step in which a record of about `bytes` grows and shrinks while it is being edited. Moving a
/// record costs far more than most edits, so most must fit. But half a step goes unused on average,
/// so it is at most an eighth of a record, and from 512 bytes on at most a sixteenth.
#[inline]
pub(super) fn edit_step(bytes: usize) -> usize {
    let shift = if bytes < 512 { 3 } else { 4 };
    1 << (bytes.clamp(64, MAX_SHARED).ilog2() - shift)
}

impl Class {
    const TIMED: u16 = 1 << 15;
    const STAMPED: u16 = 1;
    /// The bits of the size, which is a multiple of 4.
    const SIZE: u16 = Self::TIMED - 4;
    const OVERSIZE: u16 = Self::SIZE;

    /// No timed class sorts before this, and no plain one after it.
    pub(super) const FIRST_TIMED: Self = Self(Self::TIMED);

    /// The class for a record of `bytes`, which is not 0.
    #[inline]
    pub(super) fn of(group: Group, bytes: usize) -> Self {
        let size = match bytes {
            ..=512 => bytes.next_multiple_of(4) as u16,
            513..=MAX_SHARED => bytes.next_multiple_of(1 << ((bytes - 1).ilog2() - 6)) as u16,
            _ => Self::OVERSIZE,
        };
        Self(if group == Group::Timed { size | Self::TIMED } else { size })
    }

    /// The class of this group and size whose records end with a stamp.
    #[inline(always)]
    pub(super) fn stamped(self) -> Self {
        Self(self.0 | Self::STAMPED)
    }

    #[inline(always)]
    pub(super) fn is_stamped(self) -> bool {
        self.0 & Self::STAMPED != 0
    }

    #[inline(always)]
    pub(super) fn group(self) -> Group {
        if self.0 & Self::TIMED == 0 { Group::Plain } else { Group::Timed }
    }

    /// The distance between the records of a page. An oversize record is always the first.
    #[inline(always)]
    pub(super) fn size(self) -> usize {
        usize::from(self.0 & Self::SIZE)
    }

    #[inline]
    pub(super) fn is_oversize(self) -> bool {
        self.0 & Self::SIZE == Self::OVERSIZE
    }

    /// Whether a page of `room` bytes will do in place of one of `wanted`. It must be near that size,
    /// and whole records must nearly fill it.
    pub(super) fn accepts(self, room: usize, wanted: usize) -> bool {
        !self.is_oversize()
            && (wanted * 2 / 3..=wanted * 3 / 2).contains(&room)
            && room / self.size() <= 1 << SLOT_BITS
            && room % self.size() <= room / 48
    }

    /// The room to add, in records, when all the pages of a class of `len` records are full.
    ///
    /// Small steps waste less room, and large ones fewer pages. The sum of the two costs is least
    /// near the square root of the class's bytes. The few classes that edited records use get larger
    /// pages, since theirs come and go, and the ends of a freed page stay resident.
    pub(super) fn growth(self, len: usize) -> usize {
        let bytes = len.saturating_mul(self.size());
        let factor = if self.size().is_multiple_of(edit_step(self.size())) { 64 } else { 16 };
        let step = (bytes / 8).min(factor * bytes.isqrt()).min(MAX_PAGE);
        (step / self.size()).max(MIN_PAGE.div_ceil(self.size())).min(1 << SLOT_BITS)
    }
}
