//! Editing a packed list at a position.

/// Defines `CursorMut` for the list `$List`.
#[doc(hidden)]
#[macro_export]
macro_rules! __packed_cursor {
    ($List:ident) => {
        /// A position in a list, on an entry or at the end, for edits that need no second walk.
        #[derive(Debug)]
        pub struct CursorMut<'a> {
            list: &'a mut $List,
            offset: usize,
            index: usize,
        }

        impl CursorMut<'_> {
            /// The number of entries before the cursor.
            pub fn index(&self) -> usize {
                self.index
            }

            /// The value under the cursor, or `None` at the end.
            #[inline]
            pub fn current(&self) -> Option<$crate::Value<'_>> {
                self.list.as_view().value_at(self.offset)
            }

            /// Moves one entry on, and tells whether it could.
            #[inline]
            pub fn move_next(&mut self) -> bool {
                let list = self.list.as_view();
                let moves = self.offset < list.end();
                if moves {
                    (self.offset, self.index) = (list.after(self.offset), self.index + 1);
                }
                moves
            }

            /// Moves one entry back, and tells whether it could.
            pub fn move_prev(&mut self) -> bool {
                let previous = self.list.as_view().before(self.offset);
                previous
                    .map(|offset| (self.offset, self.index) = (offset, self.index - 1))
                    .is_some()
            }

            /// Moves as [`Iter::seek`] does, and tells whether the cursor is on a match rather than
            /// at the end.
            pub fn seek(&mut self, value: impl $crate::AsValue, stride: usize) -> bool {
                let len = self.list.len();
                let mut rest = Iter::new(self.list.as_view(), self.offset, len - self.index);
                let found = rest.seek(value, stride).is_some();
                (self.offset, self.index) = (rest.offset(), len - rest.len);
                found
            }

            /// Inserts `value` before the cursor's entry, and leaves the cursor on the new one.
            ///
            /// # Errors
            ///
            /// If the list would pass 4 GiB.
            pub fn insert(&mut self, value: impl $crate::AsValue) -> Result<(), crate::Error> {
                self.list.insert_at(self.offset, $crate::AsValue::as_value(&value))
            }

            /// Replaces the entry under the cursor.
            ///
            /// # Errors
            ///
            /// If the cursor is at the end, or the list would pass 4 GiB.
            pub fn replace(&mut self, value: impl $crate::AsValue) -> Result<(), crate::Error> {
                self.list.replace_at(self.span(1)?, $crate::AsValue::as_value(&value))
            }

            /// Removes `count` entries from the cursor on, and leaves it on the one that followed.
            ///
            /// # Errors
            ///
            /// If fewer remain. In a ziplist, also if the cascade would take it past 4 GiB.
            pub fn remove(&mut self, count: usize) -> Result<(), crate::Error> {
                if count == 0 { Ok(()) } else { self.list.remove_at(self.span(count)?, count) }
            }

            /// The bytes of the next `count` entries.
            fn span(&self, count: usize) -> Result<core::ops::Range<usize>, crate::Error> {
                let list = self.list.as_view();
                // The end of a long span may be nearer to the end of the list.
                if count > 8
                    && let Some(later) = (list.len() - self.index).checked_sub(count)
                    && later < count
                {
                    return Ok(self.offset..list.offset_of(self.index + count)?);
                }
                let end = (self.index..).take(count).try_fold(self.offset, |offset, index| {
                    let next = (offset < list.end()).then(|| list.after(offset));
                    next.ok_or(crate::Error::OutOfRange { index, len: index })
                })?;
                Ok(self.offset..end)
            }
        }
    };
}
