//! The stateless scan.
//!
//! **Guarantee.** A scan returns every entry that is present from its first call to its last,
//! whatever is inserted, removed or resized in between, and it ends.
//!
//! **Mechanism.** Reverse the bits of every hash and lay the results out on a line. A chain holds the
//! hashes with the same low bits, so on that line it is one interval, whatever the table's size:
//! growing splits intervals and shrinking joins them, but no entry moves along the line.
//!
//! ```text
//! 4 chains    |     00    |     10    |     01    |     11    |
//! 8 chains    | 000 | 100 | 010 | 110 | 001 | 101 | 011 | 111 |
//!                               ^ the cursor
//! ```
//!
//! The cursor is a point on the line. A call returns every chain, of both tables, that overlaps the
//! stretch from there to the next cursor, and the stretches cover the line.
//!
//! **Limits.** After a shrink the cursor can be inside a chain, whose earlier part is then returned
//! again. An entry that comes or goes during the scan may or may not be returned.

use core::ops::Range;

use super::RawTable;
use super::table::Table;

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

/// The length of the line.
const LINE: u128 = 1 << 64;

impl<T> Table<T> {
    /// The length of a chain's interval.
    fn interval(&self) -> u128 {
        LINE >> self.chains().ilog2()
    }

    fn entries_within(&self, stretch: Range<u128>) -> impl Iterator<Item = &T> {
        let starts = (stretch.start / self.interval()..stretch.end.div_ceil(self.interval()))
            .map(|n| n * self.interval());
        starts
            .flat_map(|start| self.entries(self.chain_of((start as u64).reverse_bits())))
            .map(|(_, entry)| entry)
    }
}

impl<T> RawTable<T> {
    fn entries_within(&self, stretch: Range<u128>) -> impl Iterator<Item = &T> {
        self.new.entries_within(stretch.clone()).chain(self.old.entries_within(stretch))
    }

    pub(crate) fn scan(&self, cursor: Cursor, count: usize) -> (Cursor, impl Iterator<Item = &T>) {
        // Steps are whole chains of the smaller table, so that none is returned piecemeal.
        let step =
            self.new.interval().max(if self.is_rehashing() { self.old.interval() } else { 0 });
        let start = u128::from(cursor.0.reverse_bits());
        let (mut end, mut found) = (if self.is_empty() { LINE } else { start }, 0);
        // Empty chains count too, so that a sparse table cannot make one call long.
        for _ in 0..count.max(1).saturating_mul(10) {
            if end == LINE || found >= count.max(1) {
                break;
            }
            let next = (end / step + 1) * step;
            found += self.entries_within(end..next).count();
            end = next;
        }
        (Cursor((end as u64).reverse_bits()), self.entries_within(start..end).take(found))
    }
}
