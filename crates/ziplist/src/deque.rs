//! The rest of `VecDeque`'s edits, built on those in `list`.

use core::ops::RangeBounds;

use sds::{AsValue, Sds, Value};

use crate::{Error, IntoIter, Ziplist};

impl Ziplist {
    /// Removes the first entry and returns its text, if `take` is true of it.
    pub fn pop_front_if(&mut self, take: impl FnOnce(Value<'_>) -> bool) -> Option<Sds> {
        if take(self.front()?) { self.pop_front() } else { None }
    }

    /// Removes the last entry and returns its text, if `take` is true of it.
    pub fn pop_back_if(&mut self, take: impl FnOnce(Value<'_>) -> bool) -> Option<Sds> {
        if take(self.back()?) { self.pop_back() } else { None }
    }

    /// Removes entry `index` and returns its text.
    ///
    /// # Errors
    ///
    /// If there is no such entry.
    /// Also if the cascade would take the list past 4 GiB.
    pub fn remove(&mut self, index: usize) -> Result<Sds, Error> {
        let mut cursor = self.cursor_mut(index)?;
        let text = cursor.current().ok_or(Error::OutOfRange { index, len: index })?.into();
        cursor.remove(1)?;
        Ok(text)
    }

    /// Removes the entries in `range` at once, and returns an iterator over a copy of them.
    /// [`remove_range`](Self::remove_range) makes no copy.
    ///
    /// ```
    /// # use ziplist::Ziplist;
    /// let mut list = Ziplist::from(["a", "b", "c"]);
    /// assert!(list.drain(..2)?.eq(["a", "b"]));
    /// assert_eq!(list, Ziplist::from(["c"]));
    /// # Ok::<(), ziplist::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the range does not lie within the list.
    /// Also if the cascade would take the list past 4 GiB.
    pub fn drain(&mut self, range: impl RangeBounds<usize>) -> Result<IntoIter, Error> {
        let range = self.0.indexes(range)?;
        let drained = Self::pack(self.range(range.clone()))?;
        self.remove_range(range)?;
        Ok(drained.into_iter())
    }

    /// Keeps the first `len` entries. The allocation stays.
    #[doc(alias = "LTRIM")]
    #[allow(clippy::missing_panics_doc, reason = "no entry follows the cut, so none can grow")]
    pub fn truncate(&mut self, len: usize) {
        if len < self.len() {
            self.remove_range(len..).expect("the list shrinks");
        }
    }

    /// Makes the length `len`, by cutting the list or by adding copies of `value` at the back.
    ///
    /// # Errors
    ///
    /// If the list would pass 4 GiB.
    pub fn resize(&mut self, len: usize, value: impl AsValue) -> Result<(), Error> {
        let (old, value) = (self.len(), value.as_value());
        self.0.size_after(0, len.saturating_sub(old).saturating_mul(Self::entry_size(value)))?;
        let result = (old..len).try_for_each(|_| self.push_back(value));
        self.truncate(if result.is_ok() { len } else { old });
        result
    }

    /// Exchanges entries `a` and `b`. The whole list is written again.
    ///
    /// # Errors
    ///
    /// If either entry does not exist, or the list would pass 4 GiB.
    pub fn swap(&mut self, a: usize, b: usize) -> Result<(), Error> {
        let get =
            |index| self.get(index).ok_or_else(|| Error::OutOfRange { index, len: self.len() });
        let (at_a, at_b) = (get(a)?, get(b)?);
        *self = Self::pack(self.iter().enumerate().map(|(index, value)| match index {
            _ if index == a => at_b,
            _ if index == b => at_a,
            _ => value,
        }))?;
        Ok(())
    }

    /// Moves the first `count` entries to the back. The whole list is written again.
    ///
    /// ```
    /// # use ziplist::Ziplist;
    /// let mut list = Ziplist::from([1, 2, 3]);
    /// list.rotate_left(1)?;
    /// assert_eq!(list, Ziplist::from([2, 3, 1]));
    /// # Ok::<(), ziplist::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If `count` is above the length, or the list would pass 4 GiB.
    pub fn rotate_left(&mut self, count: usize) -> Result<(), Error> {
        let front = self.0.indexes(..count)?;
        *self = Self::pack(self.range(count..).chain(self.range(front)))?;
        Ok(())
    }

    /// Moves the last `count` entries to the front. The whole list is written again.
    ///
    /// # Errors
    ///
    /// If `count` is above the length, or the list would pass 4 GiB.
    pub fn rotate_right(&mut self, count: usize) -> Result<(), Error> {
        let moved = self.0.indexes(..count)?.len();
        self.rotate_left(self.len() - moved)
    }

    /// As `collect`, but a list that would be too large is an error.
    pub(crate) fn pack<'a>(values: impl Iterator<Item = Value<'a>>) -> Result<Self, Error> {
        let mut list = Self::new();
        for value in values {
            list.push_back(value)?;
        }
        Ok(list)
    }
}
