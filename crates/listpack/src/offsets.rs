//! Reads and edits by byte offset, for the workspace's other crates. None of this is public API.

use core::ops::Range;

use packed::Format;
use sds::Value;

use crate::format::ListpackFormat;
use crate::{Error, Listpack, ListpackView, header};

impl Listpack {
    /// Replaces the entry at `offset`, where one starts. Other offsets cause panics or damage.
    #[doc(hidden)]
    #[inline]
    pub fn replace_at_offset(&mut self, offset: usize, value: Value<'_>) -> Result<(), Error> {
        if let (0..0x80, Value::Int(small @ 0..0x80)) = (self.0.bytes[offset], value) {
            self.0.bytes[offset] = small as u8;
            return Ok(());
        }
        let end = self.0.view().after(offset);
        ListpackFormat::replace_at(&mut self.0, offset..end, value)
    }

    /// Removes the `count` entries at `offsets`. Other arguments cause panics or damage.
    #[doc(hidden)]
    #[inline]
    pub fn remove_at_offsets(&mut self, offsets: Range<usize>, count: usize) {
        let count = self.0.count_after_removing(count);
        header::write(self.0.bytes.splice(offsets, 0), count);
    }

    /// Moves the entries at `offsets` to the boundary at `target`, which is not among them, and
    /// returns where they start then. Other offsets cause panics or damage.
    #[doc(hidden)]
    #[inline]
    pub fn move_at_offsets(&mut self, offsets: Range<usize>, target: usize) -> usize {
        // No entry records anything about its neighbours, so only bytes have to move.
        if target <= offsets.start {
            self.0.bytes[target..offsets.end].rotate_right(offsets.len());
            return target;
        }
        self.0.bytes[offsets.start..target].rotate_left(offsets.len());
        target - offsets.len()
    }
}

impl<'a> ListpackView<'a> {
    /// The offsets of the first entry and of the end byte.
    #[doc(hidden)]
    #[inline]
    pub fn entry_offsets(self) -> Range<usize> {
        header::SIZE..self.0.end()
    }

    /// The value at `offset`, where an entry starts, and the offset after it. Other offsets cause
    /// panics or wrong answers.
    #[doc(hidden)]
    #[inline(always)]
    pub fn read_at_offset(self, offset: usize) -> (Value<'a>, usize) {
        let (value, size) = crate::entry::decode(&self.as_bytes()[offset..]);
        (value, offset + size)
    }

    /// The offset of the entry that ends at `offset`. One must end there.
    #[doc(hidden)]
    #[inline]
    pub fn offset_before(self, offset: usize) -> usize {
        offset - crate::entry::size_before(self.as_bytes(), offset)
    }
}
