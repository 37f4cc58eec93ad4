//! The owned type and its edits. The operations that it shares with a listpack are written once, in
//! `sds::internal`, over the edits by offset below.

use core::ops::Range;

use sds::internal::{Buffer, END};
use sds::{AsValue, Value};

use crate::cascade::Cascade;
use crate::entry::{self, Encoded};
use crate::prevlen::Width;
use crate::{Error, header};

/// A list of strings and integers in one allocation, in Redis's ziplist format.
///
/// Pushes and pops take amortised O(1) time below 65,535 entries; at the front of a list of more than
/// 64 KiB, the list also moves once for each 64 KiB that comes or goes. Reaching an index
/// walks from the nearer end, and an edit there moves bytes. An edit before a run of entries of 250
/// to 253 bytes can also widen each of them, which takes one pass and at most one reallocation.
#[derive(Clone)]
pub struct Ziplist {
    bytes: Buffer,
}

sds::__packed_list!(Ziplist, ZiplistView, "ziplist");

impl Ziplist {
    /// Moves every entry of `other` to the back of this list.
    ///
    /// # Errors
    ///
    /// If the list would pass 4 GiB.
    pub fn append(&mut self, other: &mut Self) -> Result<(), Error> {
        let (theirs, end) = (&other.bytes[header::SIZE..], self.as_view().end());
        let cascade = Cascade::plan(theirs, entry::size_before(&self.bytes, end), |old| old);
        let kept = &theirs[cascade.removed()..];
        self.size_after(1, cascade.added() + kept.len())?;
        let count = self.count_after_adding(other.len());
        let list = self.bytes.extend(cascade.added() + kept.len() - 1);
        list[end + cascade.added()..].copy_from_slice(kept);
        let last = cascade.apply(&mut list[end..]).unwrap_or_else(|| other.last_size());
        header::write(list, list.len() - 1 - last, count);
        other.clear();
        Ok(())
    }

    #[inline(always)]
    fn last_size(&self) -> usize {
        self.as_view().end() - header::tail(&self.bytes)
    }

    #[inline(always)]
    fn push_at_end(&mut self, value: Value<'_>) -> Result<(), Error> {
        // The value's parts are passed on singly. Whole, it would go through memory on every path.
        match (Encoded::short_text(self.last_size(), value), value) {
            (Some(entry), _) => self.push_encoded(entry),
            (None, Value::Bytes(bytes)) => self.push_any(bytes),
            (None, Value::Int(int)) => self.push_any(int),
        }
    }

    #[inline(never)]
    fn push_any(&mut self, value: impl AsValue) -> Result<(), Error> {
        self.push_encoded(Encoded::new(self.last_size(), value.as_value()))
    }

    #[inline(always)]
    fn push_encoded(&mut self, entry: Encoded<'_>) -> Result<(), Error> {
        self.size_after(0, entry.size())?;
        let (count, end) = (self.count_after_adding(1), self.as_view().end());
        let list = self.bytes.extend(entry.size());
        entry.write(&mut list[end..]);
        list[end + entry.size()] = END;
        header::write(list, end, count);
        Ok(())
    }

    fn insert_at(&mut self, offset: usize, value: Value<'_>) -> Result<(), Error> {
        let entry = Encoded::new(entry::size_before(&self.bytes, offset), value);
        // Redis narrows the follower's field, unless that would make an insertion shrink the list.
        let width = |old| if entry.size() < Width::GAIN { old } else { Width::Narrow };
        let cascade = Cascade::plan(&self.bytes[offset..], entry.size(), width);
        self.splice(offset..offset, entry.size(), &cascade, self.count_after_adding(1))?;
        entry.write(&mut self.bytes[offset..]);
        Ok(())
    }

    fn remove_at(&mut self, old: Range<usize>, count: usize) -> Result<(), Error> {
        let prevlen = entry::size_before(&self.bytes, old.start);
        let cascade = Cascade::plan(&self.bytes[old.end..], prevlen, |_| Width::Narrow);
        self.splice(old, 0, &cascade, self.count_after_removing(count))
    }

    /// Redis overwrites a body of the same size, and otherwise removes and then inserts. The two
    /// steps can leave wider fields than one would, so they are taken here too.
    fn replace_at(&mut self, old: Range<usize>, value: Value<'_>) -> Result<(), Error> {
        let body = old.start + Width::of(&self.bytes[old.start..]).size()..old.end;
        let entry = Encoded::new(0, value);
        if entry.body_size() == body.len() {
            entry.write_body(&mut self.bytes[body]);
            return Ok(());
        }
        // Cascades add 4 bytes in 250 at most. Where that might pass the limit, the second step
        // could fail after the first, so a copy is kept to go back to.
        let most = entry.size() + self.bytes.len() / 32 + 4 * Width::GAIN;
        let original = self.size_after(0, most).is_err().then(|| self.clone());
        let result = self.remove_at(old.clone(), 1).and_then(|()| self.insert_at(old.start, value));
        if let (Err(_), Some(original)) = (&result, original) {
            *self = original;
        }
        result
    }

    /// Replaces the entries at `old` with `size` bytes for the caller to fill, and repairs the rest.
    fn splice(
        &mut self,
        old: Range<usize>,
        size: usize,
        cascade: &Cascade,
        count: u16,
    ) -> Result<(), Error> {
        let cut = old.start..old.end + cascade.removed();
        self.size_after(cut.len(), size + cascade.added())?;
        let unreached_last = self.last_size();
        let list = self.bytes.splice(cut, size + cascade.added());
        let last = cascade.apply(&mut list[old.start + size..]).unwrap_or(unreached_last);
        header::write(list, list.len() - 1 - last, count);
        Ok(())
    }

    #[inline(always)]
    fn drop_first(&mut self, size: usize) {
        let next = header::SIZE + size;
        if Width::of(&self.bytes[next..]) == Width::Wide {
            // The end byte also reads as wide. Either way the list shrinks, so this cannot fail.
            return self.remove_at(header::SIZE..next, 1).expect("the list shrinks");
        }
        let (tail, count) = (header::tail(&self.bytes) - size, self.count_after_removing(1));
        let list = self.bytes.advance(size);
        list[header::SIZE] = 0;
        header::write(list, tail, count);
    }

    #[inline(always)]
    fn drop_last(&mut self, offset: usize) {
        let tail = offset - entry::size_before(&self.bytes, offset);
        let count = self.count_after_removing(1);
        let list = self.bytes.truncate(offset + 1);
        list[offset] = END;
        header::write(list, tail, count);
    }
}
