//! Editing a packed list at a position.

use core::fmt;
use core::ops::Range;

use sds::Value;

use crate::{Format, Iter, List};

/// A position in a list, on an entry or at the end.
pub struct Cursor<'a, F> {
    list: &'a mut List<F>,
    offset: usize,
    index: usize,
}

impl<'a, F: Format> Cursor<'a, F> {
    /// Walks to entry `index`, or to the end if `index` is the length.
    pub fn new(list: &'a mut List<F>, index: usize) -> Result<Self, F::Error> {
        Ok(Self { offset: list.view().offset_of(index)?, index, list })
    }

    /// Returns the number of entries before the cursor.
    pub fn index(&self) -> usize {
        self.index
    }

    /// Returns the value under the cursor.
    #[inline]
    pub fn current(&self) -> Option<Value<'_>> {
        self.list.view().value_at(self.offset)
    }

    /// Moves one entry on, unless the cursor is at the end.
    #[inline]
    pub fn move_next(&mut self) -> bool {
        let list = self.list.view();
        let moves = self.offset < list.end();
        if moves {
            (self.offset, self.index) = (list.after(self.offset), self.index + 1);
        }
        moves
    }

    /// Moves one entry back, unless the cursor is at the start.
    pub fn move_prev(&mut self) -> bool {
        let Some(offset) = self.list.view().before(self.offset) else {
            return false;
        };
        (self.offset, self.index) = (offset, self.index - 1);
        true
    }

    /// Moves as [`Iter::seek`] does, and returns whether it found the text.
    pub fn seek(&mut self, text: &[u8], stride: usize) -> bool {
        let list = self.list.view();
        let len = list.len();
        let mut rest = Iter::new(list, self.offset..list.end(), len - self.index);
        let found = rest.seek(text, stride).is_some();
        (self.offset, self.index) = (rest.offset(), len - rest.len());
        found
    }

    /// Inserts `value` at the cursor.
    #[inline]
    pub fn insert(&mut self, value: Value<'_>) -> Result<(), F::Error> {
        F::insert_at(self.list, self.offset, value)
    }

    /// Replaces the entry under the cursor.
    #[inline]
    pub fn replace(&mut self, value: Value<'_>) -> Result<(), F::Error> {
        let old = self.span(1)?;
        F::replace_at(self.list, old, value)
    }

    /// Removes `count` entries from the cursor on.
    pub fn remove(&mut self, count: usize) -> Result<(), F::Error> {
        if count == 0 {
            return Ok(());
        }
        let old = self.span(count)?;
        F::remove_at(self.list, old, count)
    }

    /// Returns the offsets that the next `count` entries cover.
    fn span(&self, count: usize) -> Result<Range<usize>, F::Error> {
        let list = self.list.view();
        // The end of a long span may be nearer to the end of the list.
        if count > 8
            && (list.len() - self.index).checked_sub(count).is_some_and(|later| later < count)
        {
            return Ok(self.offset..list.offset_of(self.index + count)?);
        }
        let mut end = self.offset;
        for index in (self.index..).take(count) {
            if end == list.end() {
                return Err(F::out_of_range(index, index));
            }
            end = list.after(end);
        }
        Ok(self.offset..end)
    }
}

impl<F: Format> fmt::Debug for Cursor<'_, F> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("CursorMut").field("list", &self.list).field("index", &self.index).finish()
    }
}
