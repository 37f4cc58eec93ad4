//! The owned list and its basic edits. The `format` module writes the bytes.

use alloc::vec::Vec;
use core::ops::RangeBounds;

use packed::{Cursor, Format};
use sds::{AsValue, Sds, Value};

use crate::format::{Raw, ZiplistFormat};
use crate::{CursorMut, Error, Iter, ZiplistView, entry, header};

/// A list of strings and integers in one allocation, in Redis's ziplist format.
///
/// Make one with [`new`](Self::new), from an array or an iterator of values, or from stored bytes
/// with [`from_bytes`](Self::from_bytes). Every edit stores text that is an integer as that integer.
///
/// ```
/// # use ziplist::{Ziplist, Value};
/// let mut list = Ziplist::from(["a", "12"]);
/// list.push_back(13)?;
/// assert!(matches!(list.get(1), Some(Value::Int(12))));
/// assert_eq!(list.pop_back().unwrap(), "13");
/// # Ok::<(), ziplist::Error>(())
/// ```
///
/// Pushes and pops take amortised O(1) time below 65,535 entries. At the front of a list of more
/// than 64 KiB, the list also moves once for each 64 KiB that comes or goes. Reaching an index walks
/// from the nearer end, and an edit there moves bytes. An edit before a run of entries of 250 to
/// 253 bytes can also widen each of them, which takes one pass and at most one reallocation.
#[derive(Clone)]
pub struct Ziplist(pub(crate) Raw);

packed::value_traits!(Ziplist, |list| list.0.view());

impl Ziplist {
    /// Makes an empty list.
    pub fn new() -> Self {
        Self::from(ZiplistView::trusted(&header::EMPTY))
    }

    /// Makes an empty list with room for `bytes` bytes of entries. See
    /// [`entry_size`](Self::entry_size) for what a value takes.
    pub fn with_capacity(bytes: usize) -> Self {
        ZiplistView::trusted(&header::EMPTY).to_list_with_room(bytes)
    }

    /// Validates and copies `bytes`. `TryFrom<Vec<u8>>` does the same without the copy.
    ///
    /// # Errors
    ///
    /// If any field disagrees with the entries, or an entry is malformed.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self, Error> {
        ZiplistView::from_bytes(bytes).map(Self::from)
    }

    /// Returns the ziplist as Redis stores it.
    #[inline]
    pub fn as_bytes(&self) -> &[u8] {
        &self.0.bytes
    }

    /// Borrows the list as a view.
    #[inline]
    pub fn as_view(&self) -> ZiplistView<'_> {
        ZiplistView(self.0.view())
    }

    /// Returns the number of bytes allocated, spare room included.
    #[doc(alias = "capacity")]
    #[inline]
    pub fn heap_bytes(&self) -> usize {
        self.0.bytes.capacity()
    }

    /// Returns the number of entries. From 65,535 up they are counted by walking them.
    #[doc(alias = "LLEN")]
    #[inline]
    pub fn len(&self) -> usize {
        self.as_view().len()
    }

    /// Returns whether there are no entries.
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.as_view().is_empty()
    }

    /// Returns the first value, or `None` if the list is empty.
    #[inline]
    pub fn front(&self) -> Option<Value<'_>> {
        self.as_view().front()
    }

    /// Returns the last value, or `None` if the list is empty.
    #[inline]
    pub fn back(&self) -> Option<Value<'_>> {
        self.as_view().back()
    }

    /// Returns the value at `index`, or `None` if there is none. It walks from the nearer end.
    #[doc(alias = "LINDEX")]
    pub fn get(&self, index: usize) -> Option<Value<'_>> {
        self.as_view().get(index)
    }

    /// Returns the index of the first entry equal to `value`, among entries 0, `stride`,
    /// 2 × `stride` and so on. A stride of 0 counts as 1.
    ///
    /// ```
    /// # use ziplist::Ziplist;
    /// let hash = Ziplist::from(["likes", "tea", "tea", "green"]);
    /// assert_eq!(hash.find("tea", 1), Some(1));
    /// assert_eq!(hash.find("tea", 2), Some(2)); // only the fields
    /// ```
    #[doc(alias = "LPOS")]
    #[inline]
    pub fn find(&self, value: impl AsValue, stride: usize) -> Option<usize> {
        self.iter().seek(value, stride)
    }

    /// Returns whether any entry equals `value`.
    pub fn contains(&self, value: impl AsValue) -> bool {
        self.find(value, 1).is_some()
    }

    /// Iterates over the values, from first to last.
    #[inline]
    pub fn iter(&self) -> Iter<'_> {
        self.as_view().iter()
    }

    /// Iterates over the values in `range`. Indexes past the end are ignored.
    #[doc(alias = "LRANGE")]
    pub fn range(&self, range: impl RangeBounds<usize>) -> Iter<'_> {
        self.as_view().range(range)
    }

    /// Returns a cursor on entry `index`, or at the end if `index` is the length.
    ///
    /// # Errors
    ///
    /// If `index` is above the length.
    pub fn cursor_mut(&mut self, index: usize) -> Result<CursorMut<'_>, Error> {
        Cursor::new(&mut self.0, index).map(CursorMut)
    }

    /// Adds `value` at the front.
    ///
    /// # Errors
    ///
    /// If the list would pass 4 GiB.
    #[doc(alias = "LPUSH")]
    #[inline]
    pub fn push_front(&mut self, value: impl AsValue) -> Result<(), Error> {
        ZiplistFormat::insert_at(&mut self.0, header::SIZE, value.as_value())
    }

    /// Adds `value` at the back.
    ///
    /// # Errors
    ///
    /// If the list would pass 4 GiB.
    #[doc(alias = "RPUSH", alias = "push")]
    #[inline(always)]
    pub fn push_back(&mut self, value: impl AsValue) -> Result<(), Error> {
        ZiplistFormat::push_at_end(&mut self.0, value.as_value())
    }

    /// Removes the first entry and returns its text, or `None` if the list is empty.
    #[doc(alias = "LPOP")]
    pub fn pop_front(&mut self) -> Option<Sds> {
        self.pop_front_with(|value| value.into())
    }

    /// Removes the last entry and returns its text, or `None` if the list is empty.
    #[doc(alias = "RPOP", alias = "pop")]
    pub fn pop_back(&mut self) -> Option<Sds> {
        self.pop_back_with(|value| value.into())
    }

    /// Lends the first value to `read`, then removes it. Nothing is allocated.
    ///
    /// ```
    /// # use ziplist::Ziplist;
    /// let mut list = Ziplist::from(["2.5", "x"]);
    /// assert_eq!(list.pop_front_with(|value| value.parse()), Some(Some(2.5)));
    /// ```
    #[inline(always)]
    pub fn pop_front_with<T>(&mut self, read: impl FnOnce(Value<'_>) -> T) -> Option<T> {
        self.0.pop_front_with(read)
    }

    /// Lends the last value to `read`, then removes it. Nothing is allocated.
    #[inline(always)]
    pub fn pop_back_with<T>(&mut self, read: impl FnOnce(Value<'_>) -> T) -> Option<T> {
        self.0.pop_back_with(read)
    }

    /// Inserts `value` so that it is entry `index`.
    ///
    /// # Errors
    ///
    /// If `index` is above the length, or the list would pass 4 GiB.
    #[doc(alias = "LINSERT")]
    pub fn insert(&mut self, index: usize, value: impl AsValue) -> Result<(), Error> {
        self.cursor_mut(index)?.insert(value)
    }

    /// Replaces entry `index` with `value`.
    ///
    /// # Errors
    ///
    /// If there is no such entry, or the list would pass 4 GiB.
    #[doc(alias = "LSET")]
    pub fn replace(&mut self, index: usize, value: impl AsValue) -> Result<(), Error> {
        self.cursor_mut(index)?.replace(value)
    }

    /// Removes the entries in `range`.
    ///
    /// # Errors
    ///
    /// If the range does not lie within the list.
    /// Also if the cascade would take the list past 4 GiB.
    pub fn remove_range(&mut self, range: impl RangeBounds<usize>) -> Result<(), Error> {
        self.0.remove_range(range)
    }

    /// Moves every entry of `other` to the back of this list.
    ///
    /// # Errors
    ///
    /// If the list would pass 4 GiB.
    pub fn append(&mut self, other: &mut Self) -> Result<(), Error> {
        ZiplistFormat::append(&mut self.0, &other.0)?;
        other.clear();
        Ok(())
    }

    /// Splits the list in two, and returns the entries from `index` on.
    ///
    /// # Errors
    ///
    /// If `index` is above the length.
    pub fn split_off(&mut self, index: usize) -> Result<Self, Error> {
        let mut back = self.clone();
        back.remove_range(..index)?;
        back.shrink_to_fit();
        self.remove_range(index..)?;
        Ok(back)
    }

    /// Removes every entry, and gives back the memory. `truncate(0)` keeps the memory.
    pub fn clear(&mut self) {
        *self = Self::new();
    }

    /// Returns the number of bytes that `value` takes as an entry. It takes four more after an
    /// entry of 254 bytes or more.
    ///
    /// ```
    /// # use ziplist::Ziplist;
    /// assert_eq!(Ziplist::entry_size("ada"), 5);
    /// assert_eq!(Ziplist::entry_size("7"), 2);
    /// ```
    #[inline]
    pub fn entry_size(value: impl AsValue) -> usize {
        entry::size(value.as_value())
    }

    /// Makes room for `additional` more bytes of entries and no more. Without this, the list doubles
    /// its allocation when it runs out.
    #[doc(alias = "reserve")]
    pub fn reserve_exact(&mut self, additional: usize) {
        self.0.bytes.reserve_exact(additional);
    }

    /// Gives back the spare room.
    pub fn shrink_to_fit(&mut self) {
        self.0.bytes.shrink_to_fit();
    }

    /// Checks the representation, for tests.
    ///
    /// # Panics
    ///
    /// If it is broken, which is a bug in this crate.
    pub fn check_invariants(&self) {
        ZiplistView::from_bytes(self.as_bytes()).expect("the bytes are valid");
    }
}

impl Default for Ziplist {
    fn default() -> Self {
        Self::new()
    }
}

impl From<ZiplistView<'_>> for Ziplist {
    fn from(view: ZiplistView<'_>) -> Self {
        Self(Raw::copy_of(view.0))
    }
}

/// Validates the bytes and takes over their allocation.
impl TryFrom<Vec<u8>> for Ziplist {
    type Error = Error;

    fn try_from(bytes: Vec<u8>) -> Result<Self, Error> {
        Raw::from_vec(bytes).map(Self)
    }
}

/// The ziplist as Redis stores it.
impl From<Ziplist> for Vec<u8> {
    fn from(list: Ziplist) -> Self {
        list.0.bytes.into_vec()
    }
}

/// Panics if the list would pass 4 GiB; [`push_back`](Self::push_back) returns an error instead.
impl<V: AsValue> Extend<V> for Ziplist {
    fn extend<I: IntoIterator<Item = V>>(&mut self, values: I) {
        for value in values {
            self.push_back(value).unwrap_or_else(|error| panic!("{error}"));
        }
    }
}

/// Panics if the list would pass 4 GiB.
impl<V: AsValue> FromIterator<V> for Ziplist {
    fn from_iter<I: IntoIterator<Item = V>>(values: I) -> Self {
        let mut list = Self::new();
        list.extend(values);
        list
    }
}

/// Panics if the list would pass 4 GiB.
impl<V: AsValue, const N: usize> From<[V; N]> for Ziplist {
    fn from(values: [V; N]) -> Self {
        Self::from_iter(values)
    }
}
