//! A key or member of a table.

use std::ops::Deref;

use sds::Value;

use super::table::Keyed;

/// The most bytes that fit beside a tag and a length in three words.
pub(crate) const INLINE: usize = 22;

/// Immutable bytes. Most keys are short, and those take no allocation: a block from `malloc` would
/// cost more than the whole of this.
#[derive(Clone)]
pub(crate) enum Member {
    Inline(Inline<INLINE>),
    Heap(Box<[u8]>),
}

/// Up to `N` bytes, in place.
#[derive(Clone, Copy)]
pub(crate) struct Inline<const N: usize> {
    len: u8,
    bytes: [u8; N],
}

impl<const N: usize> Inline<N> {
    /// `first` followed by `second`, if they fit.
    #[inline]
    pub(crate) fn new(first: &[u8], second: &[u8]) -> Option<Self> {
        let mut bytes = [0; N];
        let len = Some(first.len() + second.len()).filter(|&len| len <= N)?;
        sds::internal::copy_short(&mut bytes, first);
        if !second.is_empty() {
            sds::internal::copy_short(&mut bytes[first.len()..], second);
        }
        Some(Self { len: len as u8, bytes })
    }

    #[inline]
    pub(crate) fn as_bytes(&self) -> &[u8] {
        &self.bytes[..self.len.into()]
    }
}

impl Member {
    #[inline]
    pub(crate) fn new(bytes: &[u8]) -> Self {
        Inline::new(bytes, &[]).map_or_else(|| Self::Heap(bytes.into()), Self::Inline)
    }

    #[inline]
    pub(crate) fn value(&self) -> Value<'_> {
        Value::Bytes(self)
    }

    pub(crate) fn heap_bytes(&self) -> usize {
        match self {
            Self::Inline(_) => 0,
            Self::Heap(bytes) => bytes.len(),
        }
    }
}

impl Deref for Member {
    type Target = [u8];

    #[inline]
    fn deref(&self) -> &[u8] {
        match self {
            Self::Inline(inline) => inline.as_bytes(),
            Self::Heap(bytes) => bytes,
        }
    }
}

impl Keyed for Member {
    #[inline]
    fn key(&self) -> &[u8] {
        self
    }
}
