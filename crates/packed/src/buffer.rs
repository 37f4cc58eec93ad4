//! The storage of a packed list.

use alloc::boxed::Box;
use alloc::vec::Vec;
use core::ops::{Deref, DerefMut, Range};
use core::{fmt, mem};

/// Up to 4 GiB of bytes, with spare room at both ends.
///
/// ```text
/// | front room | contents | back room |
///              ^ start    ^ start + len
/// ```
///
/// An edit moves whichever side of it is shorter. Removing a list's first entry therefore moves
/// only the header, into the place that the entry had.
///
/// The struct is packed to 22 bytes so that an enum of lists, inside an enum of objects, is 24.
#[repr(Rust, packed)]
#[derive(Default)]
pub struct Buffer {
    bytes: Box<[u8]>,
    len: u32,
    start: u16,
}

impl Buffer {
    /// The most bytes that a buffer holds.
    pub const MAX_LEN: usize = u32::MAX as usize;

    const MAX_START: usize = u16::MAX as usize;

    /// The smallest capacity that growth picks.
    const MIN_GROWTH: usize = 64;

    /// Contents of up to this size slide so quickly that avoiding it is not worth any memory.
    const MAX_CHEAP_SLIDE: usize = 4 << 10;

    /// Takes over `bytes`.
    ///
    /// # Panics
    ///
    /// If there are more than [`MAX_LEN`](Self::MAX_LEN).
    pub fn new(bytes: Vec<u8>) -> Self {
        let len = bytes.len().try_into().expect("callers check the size");
        Self { len, start: 0, bytes: bytes.into_boxed_slice() }
    }

    /// The contents.
    pub fn into_vec(mut self) -> Vec<u8> {
        self.shrink_to_fit();
        self.bytes.into_vec()
    }

    /// The size of the allocation.
    #[inline]
    pub fn capacity(&self) -> usize {
        self.whole().len()
    }

    #[inline(always)]
    #[allow(clippy::explicit_auto_deref, reason = "a packed field cannot be borrowed")]
    fn whole(&self) -> &[u8] {
        &*self.bytes
    }

    #[inline(always)]
    #[allow(clippy::explicit_auto_deref, reason = "a packed field cannot be borrowed")]
    fn whole_mut(&mut self) -> &mut [u8] {
        &mut *self.bytes
    }

    #[inline(always)]
    fn span(&self) -> Range<usize> {
        let start = usize::from(self.start);
        start..start + self.len as usize
    }

    /// Makes room to append `additional` bytes, and no more.
    pub fn reserve_exact(&mut self, additional: usize) {
        if self.capacity() - self.span().end < additional {
            self.slide_to(0);
            let needed = self.span().end.saturating_add(additional).min(Self::MAX_LEN);
            self.reallocate(needed.max(self.capacity()));
        }
    }

    /// Gives back the spare room.
    pub fn shrink_to_fit(&mut self) {
        self.slide_to(0);
        self.reallocate(self.len as usize);
    }

    /// Adds `additional` bytes of unspecified value at the end, and returns the contents. The
    /// caller has checked that the total is within [`MAX_LEN`](Self::MAX_LEN).
    #[inline(always)]
    pub fn extend(&mut self, additional: usize) -> &mut [u8] {
        if self.span().end + additional > self.capacity() {
            self.make_back_room(additional);
        }
        self.len += additional as u32;
        self
    }

    /// Drops the bytes after the first `len`, and returns the contents.
    #[inline(always)]
    pub fn truncate(&mut self, len: usize) -> &mut [u8] {
        self.len = len.min(self.len as usize) as u32;
        self
    }

    /// Drops `count` bytes of the contents from the front, and returns the rest.
    #[inline(always)]
    pub fn advance(&mut self, count: usize) -> &mut [u8] {
        let start = usize::from(self.start) + count;
        self.len -= count as u32;
        match u16::try_from(start) {
            Ok(start) => self.start = start,
            Err(_) => self.restart_from(start),
        }
        self
    }

    #[cold]
    fn restart_from(&mut self, start: usize) {
        let span = start..start + self.len as usize;
        self.whole_mut().copy_within(span, 0);
        self.start = 0;
    }

    /// Replaces the bytes in `range` with `new_len` bytes of unspecified value, and returns the
    /// contents. The caller has checked that the total is within [`MAX_LEN`](Self::MAX_LEN).
    pub fn splice(&mut self, range: Range<usize>, new_len: usize) -> &mut [u8] {
        let len = self.len as usize;
        let near_front = range.start < len - range.end;
        let (growth, loss) =
            (new_len.saturating_sub(range.len()), range.len().saturating_sub(new_len));
        if loss > 0 && near_front {
            self.copy_within(..range.start, loss);
            self.advance(loss);
        } else if loss > 0 {
            self.copy_within(range.end.., range.end - loss);
            self.truncate(len - loss);
        } else if growth > 0 && near_front && self.make_front_room(growth, range.start) {
            self.start -= growth as u16;
            self.len += growth as u32;
            self.copy_within(growth..growth + range.start, 0);
        } else if growth > 0 {
            self.extend(growth).copy_within(range.end..len, range.end + growth);
        }
        self
    }

    /// Tries to have `needed` bytes of front room for an edit at offset `at`.
    ///
    /// When there is none, an edit at the very front takes half of the back room, since more of its
    /// kind are likely to follow. Any other edit is left to move the bytes after it.
    fn make_front_room(&mut self, needed: usize, at: usize) -> bool {
        const LONGEST_HEADER: usize = 10;
        let spare = self.capacity() - self.len as usize;
        if usize::from(self.start) < needed
            && at <= LONGEST_HEADER
            && needed <= spare.min(Self::MAX_START)
        {
            self.slide_back(needed);
        }
        usize::from(self.start) >= needed
    }

    /// Moves the contents so that the front has `needed` bytes, and half of the other spare room.
    #[cold]
    fn slide_back(&mut self, needed: usize) {
        let len = self.len as usize;
        // Sliding costs `len`, so it has to win room in proportion. Otherwise a list that loses its
        // last entry before each new first one would slide every time.
        let wanted = (len / 8).min(2 * Self::MAX_START);
        if len > Self::MAX_CHEAP_SLIDE && self.capacity() - len < needed + wanted / 2 {
            let capacity = (len + needed).saturating_add(wanted).min(Self::MAX_LEN);
            self.reallocate(capacity.max(self.capacity()));
        }
        let spare = self.capacity() - len;
        self.slide_to((needed + (spare - needed) / 2).min(Self::MAX_START));
    }

    #[cold]
    fn make_back_room(&mut self, needed: usize) {
        let len = self.len as usize;
        // Sliding costs `len`, so it has to win room in proportion for appends to stay O(1).
        let spare = self.capacity() - len;
        self.slide_to(0);
        if spare < needed + len / 8 {
            let doubled = len.saturating_mul(2).clamp(Self::MIN_GROWTH, Self::MAX_LEN);
            self.reallocate(doubled.max(len + needed));
        }
    }

    fn slide_to(&mut self, start: usize) {
        let span = self.span();
        if span.start != start {
            self.whole_mut().copy_within(span, start);
            self.start = start as u16;
        }
    }

    fn reallocate(&mut self, capacity: usize) {
        if capacity != self.capacity() {
            let Self { bytes, len, start } = mem::take(self);
            let mut bytes = bytes.into_vec();
            bytes.reserve_exact(capacity.saturating_sub(bytes.len()));
            bytes.resize(capacity, 0);
            *self = Self { bytes: bytes.into_boxed_slice(), len, start };
        }
    }
}

impl Deref for Buffer {
    type Target = [u8];

    #[inline(always)]
    fn deref(&self) -> &[u8] {
        &self.whole()[self.span()]
    }
}

impl DerefMut for Buffer {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [u8] {
        let span = self.span();
        &mut self.whole_mut()[span]
    }
}

impl Clone for Buffer {
    fn clone(&self) -> Self {
        Self::new(self.to_vec())
    }
}

impl fmt::Debug for Buffer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self[..].fmt(f)
    }
}
