//! Marking every record at once, and taking the marks off one by one while records come and go.
//!
//! The marked records of a shelf are its first ones, so a mark takes no memory and marking is quick.
//!
//! ```text
//! | a  b  c  d | e  f |      a to d are marked
//! | a  d  c | b  e  f |      b has lost its mark, by changing places with the last that had one
//! ```
//!
//! A new record goes at the end, so it has no mark. A record must lose its mark before it is removed
//! or moved. Its heir then has none either, so no record crosses the line by accident.

use std::mem;

use super::{Id, Records};
use crate::store::class::Class;

/// How far a walk over the marked records has got. No smaller class has any.
#[derive(Clone, Copy, Default)]
pub(crate) struct Frontier(Class);

impl Records {
    pub(in crate::store) fn mark_all(&mut self) {
        for shelf in &mut self.shelves {
            shelf.marked = shelf.len;
        }
    }

    pub(in crate::store) fn unmark_all(&mut self) {
        for shelf in &mut self.shelves {
            shelf.marked = 0;
        }
    }

    pub(in crate::store) fn is_marked(&self, id: Id) -> bool {
        let place = self.pages[id.page()].start as usize + id.slot();
        place < self.shelves[self.shelf_holding(id)].marked as usize
    }

    /// Takes the mark off the next record that has one, and returns it. No record moves.
    pub(in crate::store) fn unmark_next(&mut self, frontier: &mut Frontier) -> Option<Id> {
        let (Ok(first) | Err(first)) = self.shelf_of(frontier.0);
        let index = first + self.shelves[first..].iter().position(|shelf| shelf.marked > 0)?;
        frontier.0 = self.shelves[index].class;
        Some(self.unmark_last_of(index))
    }

    /// Takes the mark off a record that has one. Returns the id of the record that it has changed
    /// places with, which `before_moving` is told first.
    pub(in crate::store) fn unmark(&mut self, id: Id, before_moving: impl FnOnce(&Self, Id)) -> Id {
        let last = self.unmark_last_of(self.shelf_holding(id));
        if last != id {
            before_moving(self, last);
            self.exchange(id, last);
        }
        last
    }

    fn unmark_last_of(&mut self, index: usize) -> Id {
        self.shelves[index].marked -= 1;
        self.nth_on(&self.shelves[index], self.shelves[index].marked)
    }

    /// Exchanges two different records of one shelf.
    fn exchange(&mut self, a: Id, b: Id) {
        let class = self.pages[a.page()].class;
        let bytes_of = |id: Id| id.slot() * class.size()..(id.slot() + 1) * class.size();
        match self.pages.get_disjoint_mut([a.page(), b.page()]) {
            Ok([x, y]) if class.is_oversize() => mem::swap(&mut x.bytes, &mut y.bytes),
            Ok([x, y]) => x.bytes[bytes_of(a)].swap_with_slice(&mut y.bytes[bytes_of(b)]),
            Err(_) => {
                let both = self.pages[a.page()].bytes.get_disjoint_mut([bytes_of(a), bytes_of(b)]);
                let [x, y] = both.expect("the records differ");
                x.swap_with_slice(y);
            }
        }
    }
}
