//! Reading a borrowed buffer.

use core::ops::RangeBounds;

use sds::{AsValue, Value};

use crate::format::{ListpackFormat, Raw};
use crate::{Encoding, Error, Iter, Listpack, entry};

/// A valid listpack in someone else's buffer. Make one with [`from_bytes`](Self::from_bytes) or
/// [`Listpack::as_view`].
///
/// ```
/// # use listpack::{Listpack, ListpackView};
/// let bytes = Vec::from(Listpack::from(["a", "b"]));
/// assert_eq!(ListpackView::from_bytes(&bytes)?.back().unwrap(), "b");
/// assert!(ListpackView::from_bytes(&bytes[1..]).is_err());
/// # Ok::<(), listpack::Error>(())
/// ```
#[derive(Clone, Copy)]
pub struct ListpackView<'a>(pub(crate) packed::View<'a, ListpackFormat>);

packed::value_traits!(ListpackView<'_>, |view| view.0);

impl<'a> ListpackView<'a> {
    /// Validates `bytes` in one pass, without copying them.
    ///
    /// # Errors
    ///
    /// If any field disagrees with the entries, or an entry is malformed.
    pub fn from_bytes(bytes: &'a [u8]) -> Result<Self, Error> {
        packed::View::from_bytes(bytes).map(Self)
    }

    /// Wraps bytes that were a valid list before. Other bytes cause panics or wrong answers.
    #[doc(hidden)]
    #[inline]
    pub fn trusted(bytes: &'a [u8]) -> Self {
        Self(packed::View::trusted(bytes))
    }

    /// Returns an owned copy with room for `spare` more bytes, in one allocation.
    #[doc(hidden)]
    #[inline]
    pub fn to_list_with_room(self, spare: usize) -> Listpack {
        Listpack(Raw::copy_with_room(self.0, spare))
    }

    /// Returns the whole listpack, header and end byte included.
    #[inline]
    pub fn as_bytes(self) -> &'a [u8] {
        self.0.bytes
    }

    /// Returns the number of entries. From 65,535 up they are counted by walking them.
    #[inline]
    pub fn len(self) -> usize {
        self.0.len()
    }

    /// Returns whether there are no entries.
    #[inline]
    pub fn is_empty(self) -> bool {
        self.0.is_empty()
    }

    /// Returns the first value, or `None` if the list is empty.
    #[inline]
    pub fn front(self) -> Option<Value<'a>> {
        self.0.front()
    }

    /// Returns the last value, or `None` if the list is empty.
    #[inline]
    pub fn back(self) -> Option<Value<'a>> {
        self.0.back()
    }

    /// Returns the value at `index`, or `None` if there is none. It walks from the nearer end.
    pub fn get(self, index: usize) -> Option<Value<'a>> {
        self.0.get(index)
    }

    /// Returns the index of the first entry equal to `value`. See [`Listpack::find`] for `stride`.
    #[inline]
    pub fn find(self, value: impl AsValue, stride: usize) -> Option<usize> {
        self.iter().seek(value, stride)
    }

    /// Returns whether any entry equals `value`.
    pub fn contains(self, value: impl AsValue) -> bool {
        self.find(value, 1).is_some()
    }

    /// Iterates over the values, from first to last.
    #[inline]
    pub fn iter(self) -> Iter<'a> {
        Iter(self.0.iter())
    }

    /// Iterates over the values in `range`. Indexes past the end are ignored.
    #[inline]
    pub fn range(self, range: impl RangeBounds<usize>) -> Iter<'a> {
        Iter(self.0.range(range))
    }

    /// Iterates over the entries as they are stored, for tools that show the format.
    ///
    /// ```
    /// # use listpack::{Encoding, Listpack};
    /// let list = Listpack::from(["ada", "30000"]);
    /// let encodings = list.as_view().entries().map(|entry| entry.encoding());
    /// assert!(encodings.eq([Encoding::Str6, Encoding::Int16]));
    /// ```
    pub fn entries(self) -> impl Iterator<Item = Entry<'a>> {
        self.0.spans().map(move |span| Entry { offset: span.start, bytes: &self.as_bytes()[span] })
    }
}

/// One entry as it is stored, from [`ListpackView::entries`].
#[derive(Clone, Copy, Debug)]
pub struct Entry<'a> {
    offset: usize,
    bytes: &'a [u8],
}

impl<'a> Entry<'a> {
    /// Returns where the entry starts, counted from the start of the list.
    pub fn offset(self) -> usize {
        self.offset
    }

    /// Returns all of the entry's bytes.
    pub fn as_bytes(self) -> &'a [u8] {
        self.bytes
    }

    /// Returns how the value is stored.
    pub fn encoding(self) -> Encoding {
        entry::encoding(self.bytes)
    }

    /// Returns the value.
    pub fn value(self) -> Value<'a> {
        entry::decode(self.bytes).0
    }
}
