//! An integer, a byte string or a box, in 23 bytes. The invariants are listed in [`super`].
//!
//! ```text
//! | label:3 form:5 | body, 22 bytes |
//!
//! form 0 to 22   short      that many bytes
//! form 23        integer    an i64
//! form 24        embedded   a length u16, then that many bytes
//! form 25        block      an address and a length, each a usize
//! form 26        boxed      an address
//! ```

use std::marker::PhantomData;
use std::{ptr, slice};

use packed::copy_short;

/// The longest byte string that is kept inside a record. An edit copies it out and back, so a longer
/// one is better off in an allocation of its own, whose overhead is then small beside it.
pub(crate) const MAX_EMBEDDED_BYTES: usize = 4096;

const BODY: usize = 22;
const WORD: usize = size_of::<usize>();
const FORM_BITS: u32 = 5;

const INT: u8 = BODY as u8 + 1;
const EMBEDDED: u8 = INT + 1;
const BLOCK: u8 = EMBEDDED + 1;
const BOXED: u8 = BLOCK + 1;

/// One of eight meanings that the owner of a handle gives to its bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Label(u8);

impl Label {
    pub(crate) const fn new(number: u8) -> Self {
        assert!(number < 1 << (u8::BITS - FORM_BITS));
        Self(number)
    }

    #[inline(always)]
    fn with_form(self, form: u8) -> u8 {
        self.0 << FORM_BITS | form
    }
}

/// What a [`Handle`] holds.
pub(crate) enum Contents<'a, T> {
    Int(i64),
    Bytes(Label, &'a [u8]),
    Boxed(&'a T),
}

/// The bytes of a handle, whatever it may box. Only this module makes or changes one.
#[repr(C)]
pub(crate) struct RawHandle {
    head: u8,
    body: [u8; BODY],
}

impl RawHandle {
    #[inline(always)]
    fn new(head: u8, bytes: &[u8]) -> Self {
        let mut body = [0; BODY];
        copy_short(&mut body, bytes);
        Self { head, body }
    }

    #[inline(always)]
    fn form(&self) -> u8 {
        self.head % (1 << FORM_BITS)
    }

    #[inline(always)]
    fn field<const N: usize>(&self, offset: usize) -> [u8; N] {
        *self.body[offset..].first_chunk().expect("the field is within the body")
    }

    #[inline(always)]
    fn word(&self, index: usize) -> usize {
        usize::from_ne_bytes(self.field(index * WORD))
    }

    #[inline(always)]
    fn embedded_len(&self) -> usize {
        u16::from_ne_bytes(self.field(0)).into()
    }

    fn block(&self) -> *mut [u8] {
        ptr::slice_from_raw_parts_mut(ptr::with_exposed_provenance_mut(self.word(0)), self.word(1))
    }
}

/// How a handle is kept in a record.
#[cfg(feature = "db")]
impl RawHandle {
    /// Whether dropping the handle would free something.
    #[inline(always)]
    pub(super) fn owns_memory(&self) -> bool {
        self.form() >= BLOCK
    }

    /// How many of its bytes matter, with those of embedded contents.
    #[inline]
    pub(super) fn used_len(&self) -> usize {
        1 + match self.form() {
            INT => size_of::<i64>(),
            EMBEDDED => size_of::<u16>() + self.embedded_len(),
            BLOCK => 2 * WORD,
            BOXED => WORD,
            len => len.into(),
        }
    }

    /// Copies the bytes that matter of a handle that is not embedded.
    #[inline]
    pub(super) fn write(&self, room: &mut [u8]) {
        room[0] = self.head;
        copy_short(&mut room[1..], &self.body[..self.used_len() - 1]);
    }

    /// Where the contents lie, counted from the handle's start, if they have `label` and are kept in
    /// the record.
    #[cfg(feature = "command")]
    #[inline]
    pub(super) fn span_of(&self, label: Label) -> Option<std::ops::Range<usize>> {
        let start = match self.form() {
            _ if self.head >> FORM_BITS != label.0 => return None,
            len if usize::from(len) <= BODY => 1,
            EMBEDDED => 1 + size_of::<u16>(),
            _ => return None,
        };
        Some(start..self.used_len())
    }

    /// The room that [`write_bytes`](Self::write_bytes) needs.
    #[inline]
    pub(super) fn room_for(bytes: &[u8]) -> usize {
        1 + bytes.len() + if bytes.len() <= BODY { 0 } else { size_of::<u16>() }
    }

    /// Writes a short or an embedded handle, with its contents.
    #[inline]
    pub(super) fn write_bytes(label: Label, bytes: &[u8], room: &mut [u8]) {
        if bytes.len() <= BODY {
            room[0] = label.with_form(bytes.len() as u8);
            copy_short(&mut room[1..], bytes);
        } else {
            let [a, b] = u16::try_from(bytes.len()).expect("it is short enough").to_ne_bytes();
            room[3..][..bytes.len()].copy_from_slice(bytes);
            room[..3].copy_from_slice(&[label.with_form(EMBEDDED), a, b]);
        }
    }
}

/// An integer, a labelled byte string, or a boxed `T`. Up to 22 bytes take no allocation.
#[repr(C)]
pub(crate) struct Handle<T> {
    raw: RawHandle,
    owns: PhantomData<Box<T>>,
}

impl<T> Handle<T> {
    const UNLABELLED: Label = Label::new(0);

    #[inline(always)]
    fn new(label: Label, form: u8, body: &[u8]) -> Self {
        Self { raw: RawHandle::new(label.with_form(form), body), owns: PhantomData }
    }

    #[inline]
    pub(crate) fn int(int: i64) -> Self {
        Self::new(Self::UNLABELLED, INT, &int.to_ne_bytes())
    }

    #[inline]
    pub(crate) fn bytes(label: Label, bytes: &[u8]) -> Self {
        if bytes.len() <= BODY {
            return Self::new(label, bytes.len() as u8, bytes);
        }
        let address = Box::into_raw(Box::<[u8]>::from(bytes)).expose_provenance();
        Self::new(label, BLOCK, [address, bytes.len()].map(usize::to_ne_bytes).as_flattened())
    }

    #[inline]
    pub(crate) fn boxed(value: T) -> Self {
        let address = Box::into_raw(Box::new(value)).expose_provenance();
        Self::new(Self::UNLABELLED, BOXED, &address.to_ne_bytes())
    }

    #[cfg(feature = "db")]
    #[inline(always)]
    pub(crate) fn raw(&self) -> &RawHandle {
        &self.raw
    }

    #[inline(always)]
    fn pointer(&self) -> Option<*mut T> {
        (self.raw.form() == BOXED).then(|| ptr::with_exposed_provenance_mut(self.raw.word(0)))
    }

    #[inline(always)]
    pub(crate) fn contents(&self) -> Contents<'_, T> {
        let raw = &self.raw;
        if let Some(pointer) = self.pointer() {
            // SAFETY: we own the box (invariant 2), and borrow it through `&self`.
            return Contents::Boxed(unsafe { &*pointer });
        }
        let bytes = match raw.form() {
            INT => return Contents::Int(i64::from_ne_bytes(raw.field(0))),
            EMBEDDED => {
                let start = raw.body.as_ptr().addr() + size_of::<u16>();
                // SAFETY: the contents follow the length, their provenance is exposed, and their
                // page is borrowed for as long as `self` is (invariant 3).
                unsafe {
                    slice::from_raw_parts(ptr::with_exposed_provenance(start), raw.embedded_len())
                }
            }
            // SAFETY: we own the block (invariant 2), and borrow it through `&self`.
            BLOCK => unsafe { &*raw.block() },
            len => &raw.body[..len.into()],
        };
        Contents::Bytes(Label(raw.head >> FORM_BITS), bytes)
    }

    #[inline]
    pub(crate) fn boxed_mut(&mut self) -> Option<&mut T> {
        // SAFETY: we own the box (invariant 2), and borrow it through `&mut self`.
        self.pointer().map(|pointer| unsafe { &mut *pointer })
    }

    /// The bytes allocated, given how many a `T` has. Embedded contents count as their clone's do.
    #[inline]
    pub(crate) fn heap_bytes(&self, of_boxed: impl FnOnce(&T) -> usize) -> usize {
        match self.contents() {
            Contents::Bytes(_, bytes) if bytes.len() > BODY => bytes.len(),
            Contents::Boxed(value) => size_of::<T>() + of_boxed(value),
            _ => 0,
        }
    }
}

impl<T: Clone> Clone for Handle<T> {
    #[inline]
    fn clone(&self) -> Self {
        match self.contents() {
            Contents::Int(int) => Self::int(int),
            Contents::Bytes(label, bytes) => Self::bytes(label, bytes),
            Contents::Boxed(value) => Self::boxed(value.clone()),
        }
    }
}

impl<T> Drop for Handle<T> {
    #[inline]
    fn drop(&mut self) {
        if let Some(pointer) = self.pointer() {
            // SAFETY: we own the box (invariant 2), and do not use it again.
            drop(unsafe { Box::from_raw(pointer) });
        } else if self.raw.form() == BLOCK {
            // SAFETY: we own the block (invariant 2), and do not use it again.
            drop(unsafe { Box::from_raw(self.raw.block()) });
        }
    }
}
