//! What a packed format must supply.

use core::ops::Range;

use sds::Value;

use crate::List;

/// The byte that ends a packed list.
pub const END: u8 = 0xff;

/// The count field's value when the entries have to be counted by walking them.
pub const COUNT_UNKNOWN: u16 = u16::MAX;

/// The parts in which a ziplist and a listpack differ.
///
/// An offset counts from the start of the header. It is always that of an entry or of the end byte.
/// An edit that fails changes nothing.
pub trait Format: Sized {
    /// The error type of the format's crate.
    type Error: core::error::Error;

    /// A list with no entries: the header, then the end byte.
    const EMPTY: &[u8];

    /// The offset of the first entry.
    const HEADER_SIZE: usize = Self::EMPTY.len() - 1;

    /// Makes the error for a bad index.
    fn out_of_range(index: usize, len: usize) -> Self::Error;

    /// Makes the error for a list that would have `size` bytes, more than its size field holds.
    fn too_large(size: u64) -> Self::Error;

    /// Checks bytes from outside. The other functions trust what this accepts.
    fn validate(bytes: &[u8]) -> Result<(), Self::Error>;

    /// Reads the count field of a list.
    fn count(bytes: &[u8]) -> u16;

    /// Returns the value and size of the entry that starts `bytes`.
    fn decode(bytes: &[u8]) -> (Value<'_>, usize);

    /// Returns the size of the entry that ends at `offset` in a list.
    fn size_before(bytes: &[u8], offset: usize) -> usize;

    /// Adds an entry before the end byte.
    fn push_at_end(list: &mut List<Self>, value: Value<'_>) -> Result<(), Self::Error>;

    /// Adds an entry at `offset`.
    fn insert_at(list: &mut List<Self>, offset: usize, value: Value<'_>)
    -> Result<(), Self::Error>;

    /// Replaces the one entry that lies at `old`.
    fn replace_at(
        list: &mut List<Self>,
        old: Range<usize>,
        value: Value<'_>,
    ) -> Result<(), Self::Error>;

    /// Removes the `count` entries that lie at `old`.
    fn remove_at(list: &mut List<Self>, old: Range<usize>, count: usize)
    -> Result<(), Self::Error>;

    /// Removes the first entry, which has `size` bytes.
    fn drop_first(list: &mut List<Self>, size: usize);

    /// Removes the last entry, which starts at `offset`.
    fn drop_last(list: &mut List<Self>, offset: usize);

    /// Copies the entries of `other` to the back of `list`.
    fn append(list: &mut List<Self>, other: &List<Self>) -> Result<(), Self::Error>;
}
