//! A few bytes that the caller may keep with an entry, such as when it was last used.
//!
//! ```text
//! | deadline, if timed | key length | key | payload | rounding | stamp, 6 bytes |
//! ```
//!
//! Stamped records have shelves of their own, so a record needs no flag and the others pay nothing.
//! A stamp is at the very end, so a lookup need not know whether there is one.

use super::class::{Class, Group};
use super::records::Records;
use super::{Id, Table};

/// The store only keeps it. That of a new record is unspecified until it is written.
pub(crate) type Stamp = [u8; 6];

/// The class and the size of a record that has `bytes` besides any stamp.
#[inline(always)]
pub(super) fn shape(group: Group, is_stamped: bool, bytes: usize) -> (Class, usize) {
    if is_stamped {
        let bytes = bytes + size_of::<Stamp>();
        (Class::of(group, bytes).stamped(), bytes)
    } else {
        (Class::of(group, bytes), bytes)
    }
}

impl Records {
    #[inline]
    pub(super) fn stamp(&self, id: Id) -> Option<Stamp> {
        if !self.is_stamped(id) {
            return None;
        }
        self.get(id).1[..self.room_of(id)].last_chunk().copied()
    }

    /// Panics unless the record has room for one, which unsafe code relies on.
    #[inline]
    pub(super) fn write_stamp(&mut self, id: Id, stamp: Stamp) {
        assert!(self.is_stamped(id), "the record has room for a stamp");
        *self.get_mut(id).1.last_chunk_mut().expect("a record is longer than its stamp") = stamp;
    }
}

impl Table {
    #[inline(always)]
    pub(crate) fn is_stamped(&self, id: Id) -> bool {
        self.records.is_stamped(id)
    }

    #[inline]
    pub(crate) fn stamp(&self, id: Id) -> Option<Stamp> {
        self.records.stamp(id)
    }
}
