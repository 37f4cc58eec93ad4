//! The stateless scan.
//!
//! **Guarantee.** A scan returns every entry that is present from its first call to its last,
//! whatever is inserted, removed or resized in between, and it ends.
//!
//! **Mechanism.** The cursor is a position among the dense entries, and the scan walks down from the
//! last. Rehashing moves no entry. A removal moves the last entry down into the hole, so an entry
//! that is below the cursor, not yet returned, stays below it. New entries go on top.
//!
//! **Limits.** An entry that moves from above the cursor to below it is returned twice. One that
//! comes or goes during the scan may or may not be returned.

use crate::Dict;

/// Where a scan has got to. It borrows nothing, and converts to and from `u64` for the wire.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Cursor(u64);

impl Cursor {
    /// Starts a scan, and is returned when one is complete. As a number it is 0.
    pub const START: Self = Self(0);
}

impl From<u64> for Cursor {
    fn from(number: u64) -> Self {
        Self(number)
    }
}

impl From<Cursor> for u64 {
    fn from(cursor: Cursor) -> Self {
        cursor.0
    }
}

impl<K, V, S> Dict<K, V, S> {
    /// Returns the next cursor and a page of up to `count` entries, or of one if `count` is 0.
    ///
    /// Start with [`Cursor::START`] and go on until it comes back. Every entry that is present
    /// throughout is returned, even if the map grows or shrinks between calls. After removals, some
    /// may be returned more than once. Any number is safe to use as a cursor.
    pub fn scan(
        &self,
        cursor: Cursor,
        count: usize,
    ) -> (Cursor, impl ExactSizeIterator<Item = (&K, &V)>) {
        let end = match cursor {
            Cursor::START => self.len(),
            Cursor(position) => position.min(self.len() as u64) as usize,
        };
        let start = end.saturating_sub(count.max(1));
        (Cursor(start as u64), (start..end).map(|position| self.at(position)))
    }
}
