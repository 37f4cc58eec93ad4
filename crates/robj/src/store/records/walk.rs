//! Visiting records by their place on the shelves.

use super::{Id, PageNumber, Records, Shelf};
use crate::store::class::{Class, Group};

/// How far a walk over the timed records has got. It stays valid whatever happens to them.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Position {
    class: Class,
    /// The records of that class from here up have been visited.
    end: u32,
}

impl Position {
    pub(crate) const START: Self = Self { class: Class::FIRST_TIMED, end: u32::MAX };
}

impl Records {
    /// The record numbered `index`, in the order of [`ids`](Self::ids).
    pub(in crate::store) fn nth(&self, mut index: usize) -> Option<Id> {
        for shelf in &self.shelves {
            match index.checked_sub(shelf.len as usize) {
                Some(later) => index = later,
                None => return Some(self.nth_on(shelf, index as u32)),
            }
        }
        None
    }

    pub(super) fn nth_on(&self, shelf: &Shelf, index: u32) -> Id {
        let is_before = |number: &PageNumber| {
            let page = &self.pages[number.index()];
            page.start + u32::from(page.len) <= index
        };
        let number = shelf.page(shelf.full.partition_point(is_before));
        Id::new(number, (index - self.pages[number.index()].start) as usize)
    }

    pub(in crate::store) fn timed_len(&self) -> usize {
        let (Ok(first) | Err(first)) = self.shelf_of(Class::FIRST_TIMED);
        self.shelves[first..].iter().map(|shelf| shelf.len as usize).sum()
    }

    pub(in crate::store) fn has_timed(&self) -> bool {
        self.shelves.last().is_some_and(|shelf| shelf.class.group() == Group::Timed)
    }

    /// The next timed record, or `None` and a fresh start after the last.
    ///
    /// The walk goes down each shelf, so the heir of a record that it removes has been visited.
    pub(in crate::store) fn next_timed(&self, position: &mut Position) -> Option<Id> {
        let index = match self.shelf_of(position.class) {
            Ok(index) if position.end == 0 => index + 1,
            Ok(index) | Err(index) => index,
        };
        let Some(shelf) = self.shelves.get(index) else {
            *position = Position::START;
            return None;
        };
        let end =
            if shelf.class == position.class { position.end.min(shelf.len) } else { shelf.len };
        *position = Position { class: shelf.class, end: end - 1 };
        Some(self.nth_on(shelf, end - 1))
    }

    /// Every record, in the order in which they lie in memory.
    pub(in crate::store) fn ids(&self) -> Ids<'_> {
        Ids { records: self, shelf: 0, page: 0, current: 0..0, len: self.len }
    }
}

#[derive(Clone)]
pub(in crate::store) struct Ids<'a> {
    records: &'a Records,
    /// The next page to enter: its shelf, and its index there.
    shelf: usize,
    page: usize,
    current: std::ops::Range<u32>,
    len: usize,
}

impl Iterator for Ids<'_> {
    type Item = Id;

    #[inline]
    fn next(&mut self) -> Option<Id> {
        self.len = self.len.checked_sub(1)?;
        if self.current.is_empty() {
            let shelf = &self.records.shelves[self.shelf];
            let number = shelf.page(self.page);
            let first = Id::new(number, 0).0;
            self.current = first..first + u32::from(self.records.pages[number.index()].len);
            (self.shelf, self.page) =
                if number == shelf.top { (self.shelf + 1, 0) } else { (self.shelf, self.page + 1) };
        }
        self.current.next().map(Id)
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        (self.len, Some(self.len))
    }
}
