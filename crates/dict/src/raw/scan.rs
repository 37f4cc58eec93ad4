//! The stateless scan.
//!
//! **Guarantee.** A scan returns every entry that is present from its first call to its last,
//! whatever is inserted, removed or resized in between, and it ends.
//!
//! **Mechanism.** A chain holds the hashes with the same low bits. A scan notes how many bits that is,
//! its *width*, and counts down through their values. What is left is always "every hash whose low
//! bits are at most this", which means the same in a table of any size.
//!
//! ```text
//! 8 chains    | 0  1  2  3  4  5  6  7 |      the scan is at 2
//!               <-------
//! 16 chains     2 and 10, then 1 and 9, then 0 and 8
//! 4 chains      2, 1 and 0, which now hold the entries of 6, 5 and 4 too
//! ```
//!
//! In a larger table, each value has split into several chains. They are visited in the order of their
//! higher bits reversed, as in Redis, which lets a call stop between them whatever resize comes next.
//! In a smaller table, the scan takes that table's width, and goes on from the same chain or from the
//! last one. The width never rises, so a scan cannot be sent back for ever.
//!
//! **Why not reverse every bit?** The entries that are left would then agree in their lowest bits. If
//! the caller removed each page, every shrink would pile them into fewer chains, and at last into one.
//! Neighbouring chains stay apart in a smaller table.
//!
//! **Limits.** A shrink mixes entries that were returned with those that were not, so each entry may
//! come once more for each shrink. An entry that comes or goes during the scan may or may not be
//! returned. If the table grows many times over during a scan that then empties it, chains can
//! lengthen by that factor.

use core::iter;

use super::RawTable;
use super::table::Table;

/// Where a scan has got to. Begin with [`Cursor::START`], and pass on what each call returns.
///
/// It borrows nothing, and converts to and from `u64` for the wire.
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

/// A cursor is a chain's number, followed by the scan's width in this many bits.
const WIDTH_BITS: u32 = 6;

const fn low_bits(count: u32) -> u64 {
    (1 << count) - 1
}

/// A cursor, applied to a table whose chains are numbered with `bits` bits.
#[derive(Clone, Copy)]
struct Position {
    chain: u64,
    /// At most `bits`.
    width: u32,
    bits: u32,
}

impl Position {
    fn resume(cursor: Cursor, bits: u32) -> Self {
        let (chain, width) = (cursor.0 >> WIDTH_BITS, (cursor.0 & low_bits(WIDTH_BITS)) as u32);
        let last = low_bits(bits);
        if cursor == Cursor::START {
            Self { chain: last, width: bits, bits }
        } else if width > bits {
            Self { chain: last.min(chain & low_bits(width)), width: bits, bits }
        } else {
            Self { chain: chain & last, width, bits }
        }
    }

    fn next(&self) -> Option<Self> {
        let low = self.chain & low_bits(self.width);
        let split = low_bits(self.bits) ^ low_bits(self.width);
        // With every other bit set, the carry of a reversed increment passes straight to these.
        let high = (self.chain | !split).reverse_bits().wrapping_add(1).reverse_bits() & split;
        let chain = if high == 0 { low.checked_sub(1)? } else { high | low };
        Some(Self { chain, ..*self })
    }

    fn cursor(self) -> Cursor {
        Cursor(self.chain << WIDTH_BITS | u64::from(self.width))
    }
}

impl<T> Table<T> {
    /// The entries of every chain whose number ends with that of `position`.
    fn entries_at(&self, position: Position) -> impl Iterator<Item = &T> {
        let chains = (position.chain as usize..self.chains()).step_by(1 << position.bits);
        chains.flat_map(|chain| self.entries(chain)).map(|(_, entry)| entry)
    }
}

impl<T> RawTable<T> {
    fn entries_at(&self, position: Position) -> impl Iterator<Item = &T> {
        self.new.entries_at(position).chain(self.old.entries_at(position))
    }

    /// Returns the next cursor and the entries of some whole chains, about `count` of them. As a
    /// number, the cursor is less than 64 times the number of chains.
    pub fn scan_chains(&self, cursor: Cursor, count: usize) -> (Cursor, impl Iterator<Item = &T>) {
        // Steps are whole chains of the smaller table, so that none is returned piecemeal.
        let old_chains = if self.is_rehashing() { self.old.chains() } else { usize::MAX };
        let start = Position::resume(cursor, self.new.chains().min(old_chains).ilog2());
        let (mut end, mut found) = ((!self.is_empty()).then_some(start), 0);
        // Empty chains count too, so that a sparse table cannot make one call long.
        for _ in 0..count.max(1).saturating_mul(10) {
            let Some(position) = end.filter(|_| found < count.max(1)) else { break };
            found += self.entries_at(position).count();
            end = position.next();
        }
        let positions = iter::successors(Some(start), Position::next);
        let page = positions.flat_map(|position| self.entries_at(position)).take(found);
        (end.map_or(Cursor::START, Position::cursor), page)
    }
}
