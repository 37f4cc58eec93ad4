//! The rest of `Vec`'s edits, built on those in `string`.

use core::ops::{Range, RangeBounds};

use crate::{Error, IntoIter, Sds};

impl Sds {
    /// Removes and returns the last byte, or `None` if the string is empty.
    pub fn pop(&mut self) -> Option<u8> {
        self.pop_if(|_| true)
    }

    /// Removes and returns the last byte if `take` is true of it.
    pub fn pop_if(&mut self, take: impl FnOnce(&mut u8) -> bool) -> Option<u8> {
        let last = self.last_mut()?;
        if !take(last) {
            return None;
        }
        let byte = *last;
        self.truncate(self.len() - 1);
        Some(byte)
    }

    /// Inserts `byte` so that it is at `index`.
    ///
    /// # Errors
    ///
    /// If `index` is above the length, or the string cannot grow.
    pub fn insert(&mut self, index: usize, byte: u8) -> Result<(), Error> {
        self.insert_from_slice(index, &[byte])
    }

    /// Removes and returns the byte at `index`.
    ///
    /// # Errors
    ///
    /// If there is no such byte.
    pub fn remove(&mut self, index: usize) -> Result<u8, Error> {
        let &byte = self.get(index).ok_or(Error::OutOfRange { index, len: self.len() })?;
        self.replace_range(index..=index, &[])?;
        Ok(byte)
    }

    /// Replaces the bytes in `range` with `bytes`, which may have another length.
    ///
    /// ```
    /// # use sds::Sds;
    /// let mut key = Sds::from("user:42:name");
    /// key.replace_range(5..7, b"1815")?;
    /// assert_eq!(key, "user:1815:name");
    /// # Ok::<(), sds::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the range does not lie within the string, or the string cannot grow.
    #[doc(alias = "splice")]
    pub fn replace_range(
        &mut self,
        range: impl RangeBounds<usize>,
        bytes: &[u8],
    ) -> Result<(), Error> {
        let range = self.indexes(range)?;
        let (over, more) = bytes.split_at(bytes.len().min(range.len()));
        if more.is_empty() {
            self.copy_within(range.end.., range.start + over.len());
            self.truncate(self.len() - range.len() + over.len());
        } else {
            self.insert_from_slice(range.end, more)?;
        }
        self[range.start..][..over.len()].copy_from_slice(over);
        Ok(())
    }

    /// Removes the bytes in `range` at once, and returns an iterator over a copy of them.
    ///
    /// # Errors
    ///
    /// If the range does not lie within the string.
    pub fn drain(&mut self, range: impl RangeBounds<usize>) -> Result<IntoIter, Error> {
        let range = self.indexes(range)?;
        let drained = Self::copy_of(&self[range.clone()]);
        self.replace_range(range, &[])?;
        Ok(drained.into_iter())
    }

    /// Splits the string in two, and returns the bytes from `index` on.
    ///
    /// # Errors
    ///
    /// If `index` is above the length.
    pub fn split_off(&mut self, index: usize) -> Result<Self, Error> {
        let back = Self::copy_of(&self[self.indexes(index..)?]);
        self.truncate(index);
        Ok(back)
    }

    /// Moves every byte of `other` to the end of this string.
    pub fn append(&mut self, other: &mut Self) {
        self.extend_from_slice(other);
        other.clear();
    }

    /// Appends a copy of the bytes in `range`.
    ///
    /// # Errors
    ///
    /// If the range does not lie within the string, or the string cannot grow.
    pub fn extend_from_within(&mut self, range: impl RangeBounds<usize>) -> Result<(), Error> {
        let (range, len) = (self.indexes(range)?, self.len());
        self.try_reserve(range.len())?;
        self.resize(len + range.len(), 0);
        self.copy_within(range, len);
        Ok(())
    }

    /// Keeps the bytes for which `keep` is true. If `keep` panics, the bytes that it has not yet
    /// judged stay.
    ///
    /// ```
    /// # use sds::Sds;
    /// let mut phone = Sds::from("(555) 01-99");
    /// phone.retain(u8::is_ascii_digit);
    /// assert_eq!(phone, "5550199");
    /// ```
    pub fn retain(&mut self, mut keep: impl FnMut(&u8) -> bool) {
        let mut gap = Gap { string: self, range: 0..0 };
        let bytes = gap.string.as_bytes_mut();
        while let Some(&byte) = bytes.get(gap.range.end) {
            if keep(&byte) {
                bytes[gap.range.start] = byte;
                gap.range.start += 1;
            }
            gap.range.end += 1;
        }
    }

    /// Returns the indexes of `range`, which must lie within the string.
    fn indexes(&self, range: impl RangeBounds<usize>) -> Result<Range<usize>, Error> {
        let len = self.len();
        match self.bounds(range) {
            (_, end) if end > len => Err(Error::OutOfRange { index: end, len }),
            (start, end) if start > end => Err(Error::OutOfRange { index: start, len }),
            (start, end) => Ok(start..end),
        }
    }
}

/// Dead bytes in a string, which are cut out when this is dropped.
struct Gap<'a> {
    string: &'a mut Sds,
    range: Range<usize>,
}

impl Drop for Gap<'_> {
    fn drop(&mut self) {
        self.string.copy_within(self.range.end.., self.range.start);
        self.string.truncate(self.string.len() - self.range.len());
    }
}
