//! The methods of `VecDeque` that are built from the list's simpler ones.

use sds::{AsValue, Value};

use crate::{Error, NodeFormat, OwnedItem, QuickList};

impl<F: NodeFormat> QuickList<F> {
    /// Removes and returns the first item if `is_wanted` is true of it.
    ///
    /// ```
    /// let mut times: quicklist::QuickList = [5, 40, 300].into();
    /// while times.pop_front_if(|time| time.to_int() < Some(100)).is_some() {}
    /// assert_eq!(times.len(), 1);
    /// ```
    pub fn pop_front_if(&mut self, is_wanted: impl FnOnce(Value<'_>) -> bool) -> Option<OwnedItem> {
        if is_wanted(self.front()?.value()) { self.pop_front() } else { None }
    }

    /// Removes and returns the last item if `is_wanted` is true of it.
    pub fn pop_back_if(&mut self, is_wanted: impl FnOnce(Value<'_>) -> bool) -> Option<OwnedItem> {
        if is_wanted(self.back()?.value()) { self.pop_back() } else { None }
    }

    /// Keeps the first `len` items. A list that has no more than that is unchanged.
    pub fn truncate(&mut self, len: usize) {
        self.retain_range(..len);
    }

    /// Changes the length to `len`, by removing items at the back or adding copies of `value` there.
    pub fn resize(&mut self, len: usize, value: impl AsValue) {
        self.resize_with(len, || value.as_value());
    }

    /// Changes the length to `len`, by removing items at the back or adding results of `make` there.
    pub fn resize_with<V: AsValue>(&mut self, len: usize, mut make: impl FnMut() -> V) {
        self.truncate(len);
        while self.len < len {
            self.push_back(make());
        }
    }

    /// Exchanges items `a` and `b`.
    ///
    /// # Errors
    ///
    /// If either does not exist.
    pub fn swap(&mut self, a: usize, b: usize) -> Result<(), Error> {
        let copy = |index| {
            self.get(index).map(OwnedItem::from).ok_or(Error::OutOfRange { index, len: self.len })
        };
        let (at_a, at_b) = (copy(a)?, copy(b)?);
        self.replace(a, at_b)?;
        self.replace(b, at_a)
    }

    /// Removes and returns item `index`, and moves the first item into its place. Returns `None` if
    /// there is no such item.
    ///
    /// ```
    /// let mut list: quicklist::QuickList = ["a", "b", "c", "d"].into();
    /// assert_eq!(list.swap_remove_front(2).unwrap(), "c");
    /// assert!(list.iter().eq(["b", "a", "d"]));
    /// ```
    pub fn swap_remove_front(&mut self, index: usize) -> Option<OwnedItem> {
        self.swap(index, 0).ok()?;
        self.pop_front()
    }

    /// Removes and returns item `index`, and moves the last item into its place. Returns `None` if
    /// there is no such item.
    pub fn swap_remove_back(&mut self, index: usize) -> Option<OwnedItem> {
        self.swap(index, self.len.checked_sub(1)?).ok()?;
        self.pop_back()
    }
}
