//! Finding items by value.

use core::cmp::Ordering;

use packed::Needle;
use sds::{AsValue, Value};

use crate::{NodeFormat, QuickList};

impl<F: NodeFormat> QuickList<F> {
    /// Returns whether an item equals `value`. It reads the items from the first until it finds one.
    ///
    /// ```
    /// let list: quicklist::QuickList = ["7", "up"].into();
    /// assert!(list.contains("up") && list.contains(7) && !list.contains("07"));
    /// ```
    pub fn contains(&self, value: impl AsValue) -> bool {
        let text = value.as_value().to_text();
        let needle = Needle::new(&text);
        self.iter().any(|item| needle.matches(item.value()))
    }

    /// Returns the number of items for which `before` is true. It must be true of the items up to
    /// some index, and false of the rest. This takes O(log n) calls of [`get`](Self::get).
    ///
    /// ```
    /// let times: quicklist::QuickList = [5, 40, 300].into();
    /// assert_eq!(times.partition_point(|time| time.to_int() < Some(100)), 2);
    /// ```
    pub fn partition_point(&self, mut before: impl FnMut(Value<'_>) -> bool) -> usize {
        let order =
            |value: Value<'_>| if before(value) { Ordering::Less } else { Ordering::Greater };
        let (Ok(index) | Err(index)) = self.binary_search_by(order);
        index
    }

    /// Returns the index of an item that equals `value`, in a list that is sorted by the items' bytes.
    /// Integers are ordered as text, so 10 comes before 9.
    ///
    /// ```
    /// let list: quicklist::QuickList = ["a", "b", "c", "d"].into();
    /// assert_eq!(list.binary_search("c"), Ok(2));
    /// assert_eq!(list.binary_search("ab"), Err(1));
    /// ```
    ///
    /// # Errors
    ///
    /// If there is none. The error is the index at which `value` could be inserted.
    pub fn binary_search(&self, value: impl AsValue) -> Result<usize, usize> {
        let sought = value.as_value();
        self.binary_search_by(|value| value.cmp(&sought))
    }

    /// Returns the index of an item whose `key_of` equals `key`, in a list that is sorted by that.
    ///
    /// # Errors
    ///
    /// If there is none. The error is the index at which such an item could be inserted.
    pub fn binary_search_by_key<K: Ord>(
        &self,
        key: &K,
        mut key_of: impl FnMut(Value<'_>) -> K,
    ) -> Result<usize, usize> {
        self.binary_search_by(|value| key_of(value).cmp(key))
    }

    /// Returns the index of an item for which `order` is `Equal`. `order` says how an item compares
    /// with the one sought, and the list must be sorted accordingly.
    ///
    /// # Errors
    ///
    /// If there is none. The error is the index at which such an item could be inserted.
    pub fn binary_search_by(
        &self,
        mut order: impl FnMut(Value<'_>) -> Ordering,
    ) -> Result<usize, usize> {
        let mut left = 0..self.len;
        while !left.is_empty() {
            let middle = left.start.midpoint(left.end);
            match self.get(middle).map(|item| order(item.value())) {
                Some(Ordering::Equal) => return Ok(middle),
                Some(Ordering::Less) => left.start = middle + 1,
                _ => left.end = middle,
            }
        }
        Err(left.start)
    }
}
