//! Borrowing several items of the arena mutably at once, in any order.
//!
//! A mutable iterator follows the links, so it meets nodes in an order that has nothing to do with
//! their places. Safe code can lend them if it keeps the slices that are not yet lent, and cuts one in
//! two around each item that it hands out.

use alloc::collections::BTreeMap;
use alloc::vec::Vec;

use crate::pages::Pages;

/// The items that are not yet lent, as slices by the index of their first.
struct Unlent<'a, T>(BTreeMap<usize, &'a mut [T]>);

impl<'a, T> Unlent<'a, T> {
    fn add(&mut self, start: usize, items: &'a mut [T]) {
        if !items.is_empty() {
            self.0.insert(start, items);
        }
    }

    fn peek(&self, index: usize) -> Option<&T> {
        let (start, items) = self.0.range(..=index).next_back()?;
        items.get(index - start)
    }

    fn lend(&mut self, index: usize) -> Option<&'a mut T> {
        let (&start, items) = self.0.range_mut(..=index).next_back()?;
        let (item, after) = items.split_off_mut(index - start..)?.split_first_mut()?;
        if items.is_empty() {
            self.0.remove(&start);
        }
        self.add(index + 1, after);
        Some(item)
    }
}

/// Lends each item of some [`Pages`] at most once, in O(log n) time each.
pub(crate) struct Loans<'a, T> {
    /// The pages from which nothing is lent.
    pages: Unlent<'a, Vec<T>>,
    /// What is left of the other pages.
    items: Unlent<'a, T>,
}

impl<'a, T> Loans<'a, T> {
    pub(crate) fn of(pages: &'a mut Pages<T>) -> Self {
        let mut loans = Self::default();
        match pages {
            Pages::One(page) => loans.items.add(0, page),
            Pages::Many(pages) => loans.pages.add(0, pages),
        }
        loans
    }

    /// Returns the item at `index`, or `None` if it has been lent.
    pub(crate) fn peek(&self, index: usize) -> Option<&T> {
        match self.pages.peek(index / Pages::<T>::PAGE) {
            Some(page) => page.get(index % Pages::<T>::PAGE),
            None => self.items.peek(index),
        }
    }

    /// Lends the item at `index`, or returns `None` if it has been lent.
    pub(crate) fn lend(&mut self, index: usize) -> Option<&'a mut T> {
        let number = index / Pages::<T>::PAGE;
        if let Some(page) = self.pages.lend(number) {
            self.items.add(number * Pages::<T>::PAGE, page);
        }
        self.items.lend(index)
    }
}

impl<T> Default for Loans<'_, T> {
    fn default() -> Self {
        Self { pages: Unlent(BTreeMap::new()), items: Unlent(BTreeMap::new()) }
    }
}
