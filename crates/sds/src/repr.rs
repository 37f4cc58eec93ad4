//! The allocation behind a string. All of the crate's unsafe code is here.
//!
//! # Invariants
//!
//! 1. The pointer follows a header laid out as [`crate::header`] describes, with `len <= capacity`
//!    and both small enough for the header's class. A `Bits5` header has `len == capacity`, and no
//!    other has a `capacity` of 0.
//! 2. The `len` bytes at the pointer are initialised, and so is the NUL after them.
//! 3. If `capacity` is 0, the pointer is into [`EMPTY`], which is never written. Otherwise the
//!    `Repr` alone owns an allocation of `class.size() + capacity + 1` bytes, aligned to 1, that
//!    starts with the header.

use alloc::alloc::{Layout, alloc, dealloc, realloc};
use core::mem::ManuallyDrop;
use core::ptr::NonNull;
use core::slice;

use crate::Error;
use crate::header::{Header, HeaderClass};

/// A 5-bit header of length 0, and the NUL.
static EMPTY: [u8; 2] = [0, 0];

pub(crate) struct Repr(NonNull<u8>);

// SAFETY: a `Repr` owns plain bytes, and writes to them only through `&mut self`.
unsafe impl Send for Repr {}
// SAFETY: as for `Send`.
unsafe impl Sync for Repr {}

/// The length and capacity fields, which end at the type byte.
#[inline(always)]
fn fields<Width>(bytes: NonNull<u8>) -> *mut [Width; 2] {
    bytes.as_ptr().wrapping_sub(1 + size_of::<[Width; 2]>()).cast()
}

#[inline]
fn layout(header: Header) -> Result<Layout, Error> {
    let size = header.capacity.checked_add(header.class.size() + 1).ok_or(Error::TooLarge)?;
    Layout::from_size_align(size, 1).map_err(|_| Error::TooLarge)
}

impl Repr {
    #[inline]
    pub(crate) const fn new() -> Self {
        // The pointer is derived from all of `EMPTY`, since the header is read through it too.
        Self(
            NonNull::new((&raw const EMPTY).cast::<u8>().cast_mut().wrapping_add(1))
                .expect("not null"),
        )
    }

    /// Copies `bytes` into a new allocation with room for at least `capacity`.
    #[inline(always)]
    pub(crate) fn allocate(bytes: &[u8], capacity: usize) -> Result<Self, Error> {
        // Most strings are tiny. Knowing that, the compiler leaves no further branch on their path.
        if matches!(bytes.len(), 1..32) && capacity == 0 {
            return Self::allocate_inline(bytes, 0);
        }
        Self::allocate_any(bytes, capacity)
    }

    #[inline(never)]
    fn allocate_any(bytes: &[u8], capacity: usize) -> Result<Self, Error> {
        Self::allocate_inline(bytes, capacity)
    }

    #[inline(always)]
    fn allocate_inline(bytes: &[u8], capacity: usize) -> Result<Self, Error> {
        let header = Header::new(bytes.len(), capacity.max(bytes.len()));
        if header.is_static() {
            return Ok(Self::new());
        }
        let layout = layout(header)?;
        // SAFETY: the layout is not empty.
        let start = NonNull::new(unsafe { alloc(layout) });
        let start = start.ok_or(Error::OutOfMemory { bytes: layout.size() })?;
        // SAFETY: the allocation is new and was sized for `header`, whose length is `bytes.len()`.
        unsafe {
            let data = start.add(header.class.size());
            copy(bytes, data.as_ptr());
            write_header(data, header);
            Ok(Self(data))
        }
    }

    #[inline(always)]
    pub(crate) fn header(&self) -> Header {
        macro_rules! read {
            ($class:ident, $width:ty) => {{
                // SAFETY: the type byte names this width, so the fields are there (invariant 1).
                let [len, capacity] = unsafe { fields::<$width>(self.0).read_unaligned() };
                Header { class: HeaderClass::$class, len: len as _, capacity: capacity as _ }
            }};
        }
        let type_byte = self.type_byte();
        match type_byte & 0b111 {
            0 => {
                let len = usize::from(type_byte >> 3);
                Header { class: HeaderClass::Bits5, len, capacity: len }
            }
            // Comparisons rather than constants, since a jump table is slower here.
            class if class <= 2 && type_byte & 1 == 1 => read!(Bits8, u8),
            class if class <= 2 => read!(Bits16, u16),
            _ if type_byte & 1 == 1 => read!(Bits32, u32),
            _ => read!(Bits64, u64),
        }
    }

    #[inline(always)]
    fn type_byte(&self) -> u8 {
        // SAFETY: every header ends with the type byte (invariant 1).
        unsafe { self.0.sub(1).read() }
    }

    #[inline]
    pub(crate) fn as_slice(&self) -> &[u8] {
        // SAFETY: invariant 2.
        unsafe { slice::from_raw_parts(self.0.as_ptr(), self.header().len) }
    }

    #[inline]
    pub(crate) fn as_slice_with_nul(&self) -> &[u8] {
        // SAFETY: invariant 2.
        unsafe { slice::from_raw_parts(self.0.as_ptr(), self.header().len + 1) }
    }

    #[inline]
    pub(crate) fn as_mut_slice(&mut self) -> &mut [u8] {
        // SAFETY: invariants 2 and 3; the slice into `EMPTY` has no bytes to write.
        unsafe { slice::from_raw_parts_mut(self.0.as_ptr(), self.header().len) }
    }

    /// Appends `bytes` if they fit in the spare room, and tells whether they did.
    ///
    /// This is the hot path, so it reads the type byte once and writes only the length back.
    #[inline(always)]
    pub(crate) fn append_in_place(&mut self, bytes: &[u8]) -> bool {
        macro_rules! append {
            ($width:ty) => {{
                let fields = fields::<$width>(self.0).cast::<$width>();
                // SAFETY: the type byte names this width (invariant 1). The copy and the NUL stay
                // within `capacity + 1` bytes, which we own since only `Bits5` can be static
                // (invariant 3). `bytes` cannot overlap them while we hold `&mut self`.
                unsafe {
                    let len = fields.read_unaligned() as usize;
                    let fits = bytes.len() <= fields.add(1).read_unaligned() as usize - len;
                    if fits {
                        let end = self.0.as_ptr().add(len);
                        copy(bytes, end);
                        end.add(bytes.len()).write(0);
                        fields.write_unaligned((len + bytes.len()) as $width);
                    }
                    fits
                }
            }};
        }
        // Most appended bytes go to long strings, so the wide classes are tried first.
        let type_byte = self.type_byte();
        if type_byte == HeaderClass::Bits32 as u8 {
            return append!(u32);
        }
        match type_byte {
            2 => append!(u16),
            1 => append!(u8),
            4 => append!(u64),
            _ => bytes.is_empty(),
        }
    }

    /// Sets the length, filling any new bytes with `fill`.
    ///
    /// Panics if `len` is above the capacity.
    pub(crate) fn resize_in_place(&mut self, len: usize, fill: u8) -> Result<(), Error> {
        let old = self.header();
        assert!(len <= old.capacity);
        if old.class == HeaderClass::Bits5 {
            // The length is also the size of the allocation, so the two change together.
            if len < old.len {
                *self = Self::allocate(&self.as_slice()[..len], 0)?;
            }
            return Ok(());
        }
        // SAFETY: only `Bits5` can be static, so we own room for `capacity >= len` bytes, and the
        // first `len` are initialised before the header says so.
        unsafe {
            self.0.add(old.len).write_bytes(fill, len.saturating_sub(old.len));
            write_header(self.0, Header { len, ..old });
        }
        Ok(())
    }

    /// Sets the capacity to `capacity` or the length, whichever is larger, with the smallest header.
    pub(crate) fn set_capacity(&mut self, capacity: usize) -> Result<(), Error> {
        let old = self.header();
        let new = Header::new(old.len, capacity.max(old.len));
        if (new.class, new.capacity) == (old.class, old.capacity) {
            return Ok(());
        }
        if new.class != old.class || new.class == HeaderClass::Bits5 {
            *self = Self::allocate(self.as_slice(), new.capacity)?;
            return Ok(());
        }
        let size = layout(new)?.size();
        let (start, old_layout) = self.allocation(old);
        // SAFETY: the class is not `Bits5`, so this is our allocation and its layout (invariant 3).
        // `size` is not zero and made a valid layout.
        let start = NonNull::new(unsafe { realloc(start, old_layout, size) });
        let start = start.ok_or(Error::OutOfMemory { bytes: size })?;
        // SAFETY: the header is the same size, so the bytes kept their place in the allocation.
        unsafe {
            self.0 = start.add(new.class.size());
            write_header(self.0, new);
        }
        Ok(())
    }

    pub(crate) fn heap_bytes(&self) -> usize {
        let header = self.header();
        if header.is_static() { 0 } else { self.allocation(header).1.size() }
    }

    /// The start and layout of the allocation, given the current header.
    #[inline(always)]
    fn allocation(&self, header: Header) -> (*mut u8, Layout) {
        let size = header.class.size() + header.capacity + 1;
        let layout = Layout::from_size_align(size, 1).expect("it was allocated with this size");
        (self.0.as_ptr().wrapping_sub(header.class.size()), layout)
    }
}

/// Copies `bytes` to `to`. Short strings are moved as two overlapping words, which is several times
/// faster than a call to `memcpy`.
///
/// # Safety
///
/// `to` must be writable for `bytes.len()` bytes that do not overlap `bytes`.
#[inline(always)]
unsafe fn copy(bytes: &[u8], to: *mut u8) {
    let (from, len) = (bytes.as_ptr(), bytes.len());
    let part = |offset: usize, size: usize| {
        // SAFETY: each call below has `offset + size <= len`, and the caller vouches for `to`.
        unsafe { to.add(offset).copy_from_nonoverlapping(from.add(offset), size) }
    };
    match len {
        16..=32 => [0, len - 16].into_iter().for_each(|offset| part(offset, 16)),
        8..16 => [0, len - 8].into_iter().for_each(|offset| part(offset, 8)),
        _ => part(0, len),
    }
}

/// Writes `header` before `data`, and the NUL after `header.len` bytes.
///
/// # Safety
///
/// `data` must lie `header.class.size()` bytes into a writable allocation sized for `header`, which
/// must satisfy invariant 1.
#[inline(always)]
unsafe fn write_header(data: NonNull<u8>, header: Header) {
    let Header { class, len, capacity } = header;
    // SAFETY: every write is within the allocation that the caller vouches for.
    unsafe {
        data.add(len).write(0);
        data.sub(1).write(class as u8);
        match class {
            HeaderClass::Bits5 => data.sub(1).write((len as u8) << 3),
            HeaderClass::Bits8 => fields::<u8>(data).write_unaligned([len as _, capacity as _]),
            HeaderClass::Bits16 => fields::<u16>(data).write_unaligned([len as _, capacity as _]),
            HeaderClass::Bits32 => fields::<u32>(data).write_unaligned([len as _, capacity as _]),
            HeaderClass::Bits64 => fields::<u64>(data).write_unaligned([len as _, capacity as _]),
        }
    }
}

impl Drop for Repr {
    #[inline]
    fn drop(&mut self) {
        #[inline(always)]
        fn free(repr: ManuallyDrop<Repr>) {
            let header = repr.header();
            if !header.is_static() {
                let (start, layout) = repr.allocation(header);
                // SAFETY: this is our allocation and its layout (invariant 3), and the string that is
                // being dropped does not use it again.
                unsafe { dealloc(start, layout) }
            }
        }

        #[inline(never)]
        fn free_any(repr: ManuallyDrop<Repr>) {
            free(repr);
        }

        // As in `allocate`, only the path of a tiny string is inlined. The call takes the pointer by
        // value, so that whatever holds the string can stay in registers.
        let repr = ManuallyDrop::new(Self(self.0));
        if repr.header().class == HeaderClass::Bits5 { free(repr) } else { free_any(repr) }
    }
}
