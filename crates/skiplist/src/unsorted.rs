//! The error for input that should have been sorted.

use core::fmt;

/// The input to [`SkipList::from_sorted`](crate::SkipList::from_sorted) or
/// [`SkipMap::from_sorted`](crate::SkipMap::from_sorted) was not strictly ascending.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Unsorted {
    /// The index of the first element that is not greater than the one before it.
    pub index: usize,
}

impl Unsorted {
    pub(crate) fn check<T: Ord>(elements: impl Iterator<Item = T> + Clone) -> Result<(), Self> {
        match elements.clone().zip(elements.skip(1)).position(|(a, b)| a >= b) {
            Some(before) => Err(Self { index: before + 1 }),
            None => Ok(()),
        }
    }
}

impl fmt::Display for Unsorted {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "element {} is not greater than the one before it", self.index)
    }
}

impl core::error::Error for Unsorted {}
