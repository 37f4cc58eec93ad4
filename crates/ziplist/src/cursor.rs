//! Editing at a position.

use core::fmt;

use sds::{AsValue, Value};

use crate::Error;
use crate::format::ZiplistFormat;

/// A position in a list, from [`Ziplist::cursor_mut`](crate::Ziplist::cursor_mut). It is on an
/// entry or at the end, and an edit there needs no second walk.
///
/// ```
/// # use ziplist::Ziplist;
/// let mut hash = Ziplist::from(["name", "ada", "born", "1815"]);
/// let mut cursor = hash.cursor_mut(0)?;
/// if cursor.seek("name", 2) {
///     cursor.remove(2)?; // the field and its value
/// }
/// assert_eq!(cursor.current().unwrap(), "born");
/// # Ok::<(), ziplist::Error>(())
/// ```
pub struct CursorMut<'a>(pub(crate) packed::Cursor<'a, ZiplistFormat>);

impl CursorMut<'_> {
    /// Returns the number of entries before the cursor.
    #[inline]
    pub fn index(&self) -> usize {
        self.0.index()
    }

    /// Returns the value under the cursor, or `None` at the end.
    #[inline]
    pub fn current(&self) -> Option<Value<'_>> {
        self.0.current()
    }

    /// Moves one entry on. Returns `false` if the cursor was at the end already.
    #[inline]
    pub fn move_next(&mut self) -> bool {
        self.0.move_next()
    }

    /// Moves one entry back. Returns `false` if the cursor was at the start already.
    pub fn move_prev(&mut self) -> bool {
        self.0.move_prev()
    }

    /// Moves to the first entry equal to `value`, comparing the current entry and every `stride`th
    /// after it. If there is none, moves to the end and returns `false`.
    pub fn seek(&mut self, value: impl AsValue, stride: usize) -> bool {
        self.seek_text(&value.as_value().to_text(), stride)
    }

    /// Not generic, so that the search loop is compiled once.
    fn seek_text(&mut self, text: &[u8], stride: usize) -> bool {
        self.0.seek(text, stride)
    }

    /// Inserts `value` before the cursor's entry, and leaves the cursor on the new one.
    ///
    /// # Errors
    ///
    /// If the list would pass 4 GiB.
    pub fn insert(&mut self, value: impl AsValue) -> Result<(), Error> {
        self.0.insert(value.as_value())
    }

    /// Replaces the entry under the cursor.
    ///
    /// # Errors
    ///
    /// If the cursor is at the end, or the list would pass 4 GiB.
    pub fn replace(&mut self, value: impl AsValue) -> Result<(), Error> {
        self.0.replace(value.as_value())
    }

    /// Removes `count` entries from the cursor on, and leaves it on the entry that followed them.
    ///
    /// # Errors
    ///
    /// If fewer than `count` entries remain.
    /// Also if the cascade would take the list past 4 GiB.
    pub fn remove(&mut self, count: usize) -> Result<(), Error> {
        self.0.remove(count)
    }
}

impl fmt::Debug for CursorMut<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}
