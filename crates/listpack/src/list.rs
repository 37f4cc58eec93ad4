//! The owned type and its edits. The operations that it shares with a ziplist are written once, in
//! `sds::internal`, over the edits by offset below.

use alloc::borrow::Cow;
use alloc::vec::Vec;
use core::ops::Range;

use sds::internal::{Buffer, END};
use sds::{AsValue, Value};

use crate::backlen::{self, Backlen};
use crate::entry::Encoded;
use crate::{Error, header};

/// A list of strings and integers in one allocation, in Redis's listpack format.
///
/// Pushes and pops take amortised O(1) time below 65,535 entries; at the front of a list of more than
/// 64 KiB, the list also moves once for each 64 KiB that comes or goes. Reaching an index
/// walks from the nearer end, and an edit there moves bytes.
#[derive(Clone)]
pub struct Listpack {
    bytes: Buffer,
}

sds::__packed_list!(Listpack, ListpackView, "listpack");

impl Listpack {
    /// Moves every entry of `other` to the back of this list.
    ///
    /// # Errors
    ///
    /// If the list would pass 4 GiB.
    pub fn append(&mut self, other: &mut Self) -> Result<(), Error> {
        let entries = &other.bytes[header::SIZE..other.as_view().end()];
        self.grow_back(other.len(), entries.len(), |room| room.copy_from_slice(entries))?;
        other.clear();
        Ok(())
    }

    /// Adds all of `values` at the back, or none, with at most one reallocation.
    ///
    /// # Errors
    ///
    /// If the list would pass 4 GiB.
    pub fn extend_from_slice(&mut self, values: &[Value<'_>]) -> Result<(), Error> {
        let entries = values.iter().map(|&value| Encoded::new(value));
        let size = entries.clone().map(Encoded::size).fold(0, usize::saturating_add);
        self.grow_back(values.len(), size, |mut room| {
            for entry in entries {
                let (bytes, rest) = room.split_at_mut(entry.size());
                entry.write(bytes);
                room = rest;
            }
        })
    }

    /// Keeps the entries for which `keep` is true, in one pass however many go.
    pub fn retain(&mut self, mut keep: impl FnMut(Value<'_>) -> bool) {
        let mut kept = Vec::with_capacity(self.bytes.len());
        kept.resize(header::SIZE, 0);
        let mut count = 0_u16;
        for entry in self.as_view().entries().filter(|entry| keep(entry.value())) {
            kept.extend_from_slice(entry.as_bytes());
            count = count.saturating_add(1);
        }
        kept.push(END);
        header::write(&mut kept, count);
        self.bytes = Buffer::new(kept);
    }

    /// Replaces the entry at `offset`, where one starts. Other offsets cause panics or damage.
    #[doc(hidden)]
    #[inline]
    pub fn replace_at_offset(&mut self, offset: usize, value: Value<'_>) -> Result<(), Error> {
        if let (0..0x80, Value::Int(small @ 0..0x80)) = (self.bytes[offset], value) {
            self.bytes[offset] = small as u8;
            return Ok(());
        }
        self.replace_at(offset..self.as_view().after(offset), value)
    }

    /// Removes the `count` entries at `offsets`. Other arguments cause panics or damage.
    #[doc(hidden)]
    #[inline]
    pub fn remove_at_offsets(&mut self, offsets: Range<usize>, count: usize) {
        let count = self.count_after_removing(count);
        header::write(self.bytes.splice(offsets, 0), count);
    }

    /// Moves the entries at `offsets` to the boundary at `target`, which is not among them, and
    /// returns where they start then. Other offsets cause panics or damage.
    #[doc(hidden)]
    #[inline]
    pub fn move_at_offsets(&mut self, offsets: Range<usize>, target: usize) -> usize {
        // No entry records anything about its neighbours, so only bytes have to move.
        if target <= offsets.start {
            self.bytes[target..offsets.end].rotate_right(offsets.len());
            return target;
        }
        self.bytes[offsets.start..target].rotate_left(offsets.len());
        target - offsets.len()
    }

    /// Has `fill` write `count` entries of `size` bytes in all where the end byte was.
    #[inline(always)]
    fn grow_back(
        &mut self,
        count: usize,
        size: usize,
        fill: impl FnOnce(&mut [u8]),
    ) -> Result<(), Error> {
        self.size_after(0, size)?;
        let (count, end) = (self.count_after_adding(count), self.as_view().end());
        let list = self.bytes.extend(size);
        let (room, last) = list[end..].split_at_mut(size);
        fill(room);
        last[0] = END;
        header::write(list, count);
        Ok(())
    }

    #[inline(always)]
    fn push_at_end(&mut self, value: Value<'_>) -> Result<(), Error> {
        // The value's parts are passed on singly. Whole, it would go through memory on every path.
        match (Encoded::short_text(value), value) {
            (Some(entry), _) => self.push_encoded(entry),
            (None, Value::Bytes(bytes)) => self.push_any(bytes),
            (None, Value::Int(int)) => self.push_any(int),
        }
    }

    #[inline(never)]
    fn push_any(&mut self, value: impl AsValue) -> Result<(), Error> {
        self.push_encoded(Encoded::new(value.as_value()))
    }

    #[inline(always)]
    fn push_encoded(&mut self, entry: Encoded<'_>) -> Result<(), Error> {
        self.grow_back(
            1,
            entry.size(),
            #[inline(always)]
            |room| entry.write(room),
        )
    }

    fn insert_at(&mut self, offset: usize, value: Value<'_>) -> Result<(), Error> {
        self.overwrite(offset..offset, value, self.count_after_adding(1))
    }

    fn replace_at(&mut self, old: Range<usize>, value: Value<'_>) -> Result<(), Error> {
        self.overwrite(old, value, header::count(&self.bytes))
    }

    fn overwrite(&mut self, old: Range<usize>, value: Value<'_>, count: u16) -> Result<(), Error> {
        let entry = Encoded::new(value);
        self.size_after(old.len(), entry.size())?;
        let list = self.bytes.splice(old.clone(), entry.size());
        entry.write(&mut list[old.start..][..entry.size()]);
        header::write(list, count);
        Ok(())
    }

    fn remove_at(&mut self, old: Range<usize>, count: usize) -> Result<(), Error> {
        let count = self.count_after_removing(count);
        header::write(self.bytes.splice(old, 0), count);
        Ok(())
    }

    #[inline(always)]
    fn drop_first(&mut self, size: usize) {
        let count = self.count_after_removing(1);
        header::write(self.bytes.advance(size), count);
    }

    #[inline(always)]
    fn drop_last(&mut self, offset: usize) {
        let count = self.count_after_removing(1);
        let list = self.bytes.truncate(offset + 1);
        list[offset] = END;
        header::write(list, count);
    }
}

impl<'a> ListpackView<'a> {
    /// The offsets of the first entry and of the end byte.
    #[doc(hidden)]
    #[inline]
    pub fn entry_offsets(self) -> Range<usize> {
        header::SIZE..self.end()
    }

    /// The value at `offset`, where an entry starts, and the offset after it. Other offsets cause
    /// panics or wrong answers.
    #[doc(hidden)]
    #[inline(always)]
    pub fn read_at_offset(self, offset: usize) -> (Value<'a>, usize) {
        let (value, size) = crate::entry::decode(&self.bytes[offset..]);
        (value, offset + size)
    }

    /// The offset of the entry that ends at `offset`. One must end there.
    #[doc(hidden)]
    #[inline]
    pub fn offset_before(self, offset: usize) -> usize {
        offset - crate::entry::size_before(self.bytes, offset)
    }

    /// The listpack with every backlen in `style`, for handing to a server. It is borrowed unless
    /// an entry has to change.
    ///
    /// # Errors
    ///
    /// If padding would take the list past 4 GiB.
    pub fn to_bytes_with(self, style: Backlen) -> Result<Cow<'a, [u8]>, Error> {
        let body_len = |entry: Entry<'_>| {
            entry.encoding().head_size() + entry.encoding().data_size(entry.bytes)
        };
        let conforms =
            |entry: Entry<'_>| entry.bytes.len() - body_len(entry) == style.size(body_len(entry));
        if self.bytes.len() < backlen::FIRST_DISPUTED || self.entries().all(conforms) {
            return Ok(Cow::Borrowed(self.bytes));
        }
        let mut list = self.bytes[..header::SIZE].to_vec();
        for entry in self.entries() {
            let len = body_len(entry);
            let field = &mut [0; 5][..style.size(len)];
            backlen::write(field, len);
            list.extend_from_slice(&entry.bytes[..len]);
            list.extend_from_slice(field);
        }
        list.push(END);
        if list.len() > Buffer::MAX_LEN {
            return Err(Error::TooLarge { size: list.len() as u64 });
        }
        header::write(&mut list, header::count(self.bytes));
        Ok(Cow::Owned(list))
    }
}
