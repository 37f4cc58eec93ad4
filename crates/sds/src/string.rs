//! The string and its edits, in safe code over [`Repr`].

use alloc::alloc::{Layout, handle_alloc_error};
use core::ops::{Bound, RangeBounds};

use crate::repr::Repr;
use crate::{Error, HeaderClass, Value};

/// Growth doubles the needed length up to this size, and adds this much from there.
const GROWTH_STEP: usize = 1 << 20;

/// A growable, binary-safe byte string that is one pointer wide.
///
/// Make one with [`new`](Self::new), or with `from` and any text or bytes.
///
/// ```
/// # use sds::Sds;
/// let mut key = Sds::from("user:");
/// key.extend_from_slice(b"42");
/// assert!(key.ends_with(b":42"));
/// ```
///
/// It dereferences to `[u8]`. As with `Vec`, methods that grow it and return no `Result` panic if
/// the size would pass `isize::MAX`, and call the allocation error handler if memory runs out.
pub struct Sds(Repr);

const _: () = assert!(size_of::<Option<Sds>>() == size_of::<usize>());

#[inline]
fn or_fail<T>(result: Result<T, Error>) -> T {
    #[cold]
    fn fail(error: Error) -> ! {
        if let Error::OutOfMemory { bytes } = error
            && let Ok(layout) = Layout::array::<u8>(bytes)
        {
            handle_alloc_error(layout);
        }
        panic!("{error}");
    }
    result.unwrap_or_else(|error| fail(error))
}

impl Sds {
    /// Makes an empty string. It does not allocate.
    pub const fn new() -> Self {
        Self(Repr::new())
    }

    /// Makes an empty string with room for exactly `capacity` bytes.
    pub fn with_capacity(capacity: usize) -> Self {
        Self(or_fail(Repr::allocate(&[], capacity)))
    }

    #[inline]
    pub(crate) fn copy_of(bytes: &[u8]) -> Self {
        Self(or_fail(Repr::allocate(bytes, 0)))
    }

    /// Returns the number of bytes, not counting the trailing NUL.
    #[doc(alias = "STRLEN")]
    #[inline]
    pub fn len(&self) -> usize {
        self.0.header().len
    }

    /// Returns whether there are no bytes.
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// Returns the length that the string can reach without reallocating.
    #[inline]
    pub fn capacity(&self) -> usize {
        self.0.header().capacity
    }

    /// Returns the header in use: the smallest that fits the capacity.
    pub fn header_class(&self) -> HeaderClass {
        self.0.header().class
    }

    /// Returns the bytes allocated: header, capacity and NUL.
    pub fn heap_bytes(&self) -> usize {
        self.0.heap_bytes()
    }

    /// Returns the contents.
    #[doc(alias = "as_slice")]
    #[inline]
    pub fn as_bytes(&self) -> &[u8] {
        self.0.as_slice()
    }

    /// Returns the contents, to change in place.
    #[doc(alias = "as_mut_slice")]
    #[inline]
    pub fn as_bytes_mut(&mut self) -> &mut [u8] {
        self.0.as_mut_slice()
    }

    /// Returns the contents and the NUL that always follows them.
    pub fn as_bytes_with_nul(&self) -> &[u8] {
        self.0.as_slice_with_nul()
    }

    /// Returns the integer that prints as exactly these bytes, if there is one.
    pub fn to_int(&self) -> Option<i64> {
        Value::Bytes(self).to_int()
    }

    /// Appends one byte.
    #[inline]
    pub fn push(&mut self, byte: u8) {
        self.extend_from_slice(&[byte]);
    }

    /// Appends `bytes`.
    #[doc(alias = "APPEND")]
    #[inline]
    pub fn extend_from_slice(&mut self, bytes: &[u8]) {
        if !self.0.append_in_place(bytes) {
            self.grow_and_append(bytes);
        }
    }

    #[cold]
    fn grow_and_append(&mut self, bytes: &[u8]) {
        self.reserve(bytes.len());
        let appended = self.0.append_in_place(bytes);
        debug_assert!(appended);
    }

    /// Inserts `bytes` before the byte at `index`.
    ///
    /// # Errors
    ///
    /// If `index` is past the end, or the string cannot grow.
    pub fn insert_from_slice(&mut self, index: usize, bytes: &[u8]) -> Result<(), Error> {
        let len = self.len();
        if index > len {
            return Err(Error::OutOfRange { index, len });
        }
        self.try_reserve(bytes.len())?;
        self.extend_from_slice(bytes);
        self.copy_within(index..len, index + bytes.len());
        self[index..][..bytes.len()].copy_from_slice(bytes);
        Ok(())
    }

    /// Overwrites the string from `offset` with `bytes`, growing it as needed. A gap between the
    /// old end and `offset` is filled with zeros.
    ///
    /// ```
    /// # use sds::Sds;
    /// let mut s = Sds::from("ab");
    /// s.write_at(4, b"cd")?;
    /// assert_eq!(s, b"ab\0\0cd");
    /// # Ok::<(), sds::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the string cannot grow.
    #[doc(alias = "SETRANGE")]
    pub fn write_at(&mut self, offset: usize, bytes: &[u8]) -> Result<(), Error> {
        let end = offset.checked_add(bytes.len()).ok_or(Error::TooLarge)?;
        if end > self.len() {
            self.try_reserve(end - self.len())?;
            self.0.resize_in_place(end, 0)?;
        }
        self[offset..end].copy_from_slice(bytes);
        Ok(())
    }

    /// Keeps the first `len` bytes. The capacity stays, unless the header is
    /// [`Bits5`](HeaderClass::Bits5), which cannot record spare room.
    pub fn truncate(&mut self, len: usize) {
        if len < self.len() {
            or_fail(self.0.resize_in_place(len, 0));
        }
    }

    /// Makes the length `len`, by cutting the string or by adding copies of `byte`.
    pub fn resize(&mut self, len: usize, byte: u8) {
        if len != self.len() {
            self.reserve(len.saturating_sub(self.len()));
            or_fail(self.0.resize_in_place(len, byte));
        }
    }

    /// Removes every byte, as [`truncate`](Self::truncate) would.
    pub fn clear(&mut self) {
        self.truncate(0);
    }

    /// Keeps only the bytes in `range`. Indexes past the end are ignored.
    ///
    /// ```
    /// # use sds::Sds;
    /// let mut s = Sds::from("user:42");
    /// s.retain_range(5..100);
    /// assert_eq!(s, "42");
    /// ```
    #[doc(alias = "GETRANGE")]
    pub fn retain_range(&mut self, range: impl RangeBounds<usize>) {
        let (start, end) = self.bounds(range);
        let end = end.min(self.len());
        let range = start.min(end)..end;
        self.copy_within(range.clone(), 0);
        self.truncate(range.len());
    }

    /// Returns the start and end of `range`, which may lie past the end of the string.
    pub(crate) fn bounds(&self, range: impl RangeBounds<usize>) -> (usize, usize) {
        let start = match range.start_bound() {
            Bound::Included(&start) => start,
            Bound::Excluded(&start) => start.saturating_add(1),
            Bound::Unbounded => 0,
        };
        let end = match range.end_bound() {
            Bound::Included(&last) => last.saturating_add(1),
            Bound::Excluded(&end) => end,
            Bound::Unbounded => self.len(),
        };
        (start, end)
    }

    /// Removes from both ends every byte that occurs in `set`.
    ///
    /// ```
    /// # use sds::Sds;
    /// let mut s = Sds::from("--a-b\n");
    /// s.trim(b"-\n");
    /// assert_eq!(s, "a-b");
    /// ```
    pub fn trim(&mut self, set: &[u8]) {
        let end = self.iter().rposition(|byte| !set.contains(byte)).map_or(0, |last| last + 1);
        let start = self[..end].iter().take_while(|byte| set.contains(byte)).count();
        self.retain_range(start..end);
    }

    /// Makes room for `additional` more bytes, and for later growth: twice the needed length below
    /// 1 MiB, and 1 MiB more than needed from there.
    pub fn reserve(&mut self, additional: usize) {
        or_fail(self.try_reserve(additional));
    }

    /// Makes room for `additional` more bytes and no more.
    pub fn reserve_exact(&mut self, additional: usize) {
        or_fail(self.try_reserve_exact(additional));
    }

    /// As [`reserve`](Self::reserve).
    ///
    /// # Errors
    ///
    /// If the size overflows or the allocator refuses.
    pub fn try_reserve(&mut self, additional: usize) -> Result<(), Error> {
        self.grow(additional, |needed| needed.saturating_add(needed.min(GROWTH_STEP)))
    }

    /// As [`reserve_exact`](Self::reserve_exact).
    ///
    /// # Errors
    ///
    /// If the size overflows or the allocator refuses.
    pub fn try_reserve_exact(&mut self, additional: usize) -> Result<(), Error> {
        self.grow(additional, |needed| needed)
    }

    fn grow(&mut self, additional: usize, capacity: fn(usize) -> usize) -> Result<(), Error> {
        let needed = self.len().checked_add(additional).ok_or(Error::TooLarge)?;
        if needed <= self.capacity() { Ok(()) } else { self.0.set_capacity(capacity(needed)) }
    }

    /// Gives back the spare room, and moves to the smallest header.
    pub fn shrink_to_fit(&mut self) {
        or_fail(self.0.set_capacity(0));
    }

    /// Lowers the capacity to `capacity`, or to the length if that is greater.
    pub fn shrink_to(&mut self, capacity: usize) {
        if capacity < self.capacity() {
            or_fail(self.0.set_capacity(capacity));
        }
    }

    /// Checks the representation, for tests.
    ///
    /// # Panics
    ///
    /// If it is broken, which is a bug in this crate.
    pub fn check_invariants(&self) {
        let (len, capacity, class) = (self.len(), self.capacity(), self.header_class());
        assert!(len <= capacity, "the length is within the capacity");
        assert_eq!(self.as_bytes_with_nul()[len], 0, "a NUL follows the bytes");
        // A string that has filled its spare room keeps its 8-bit header.
        let floor = class.min(HeaderClass::Bits8);
        assert_eq!(
            class,
            HeaderClass::smallest(len, capacity).max(floor),
            "the header is smallest"
        );
    }
}
