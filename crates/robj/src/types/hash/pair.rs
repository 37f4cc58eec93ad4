//! A field and its value, stored together.

use sds::Value;

use crate::types::member::Inline;
use crate::types::table::Keyed;

/// An entry of a large hash. It is found by its field.
///
/// The two share 37 bytes in place, so a short field leaves more for its value. Longer ones share
/// one allocation.
#[derive(Clone)]
pub(crate) enum Pair {
    Inline { field_len: u8, both: Inline<37> },
    Heap { field_len: usize, both: Box<[u8]> },
}

const _: () = assert!(size_of::<Pair>() <= 40);

impl Pair {
    #[inline]
    pub(crate) fn new(field: &[u8], value: &[u8]) -> Self {
        match Inline::new(field, value) {
            Some(both) => Self::Inline { field_len: field.len() as u8, both },
            None => Self::Heap { field_len: field.len(), both: [field, value].concat().into() },
        }
    }

    #[inline]
    fn split(&self) -> (&[u8], &[u8]) {
        match self {
            Self::Inline { field_len, both } => both.as_bytes().split_at((*field_len).into()),
            Self::Heap { field_len, both } => both.split_at(*field_len),
        }
    }

    #[inline]
    pub(super) fn values(&self) -> (Value<'_>, Value<'_>) {
        let (field, value) = self.split();
        (field.into(), value.into())
    }

    pub(super) fn heap_bytes(&self) -> usize {
        match self {
            Self::Inline { .. } => 0,
            Self::Heap { both, .. } => both.len(),
        }
    }
}

impl Keyed for Pair {
    #[inline]
    fn key(&self) -> &[u8] {
        self.split().0
    }
}
