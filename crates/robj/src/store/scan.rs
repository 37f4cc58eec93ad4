//! Scans that keep no state but a cursor.
//!
//! Records move, so a cursor cannot be a place in the pages. A table is scanned through its index,
//! and has the dict's guarantee: a scan returns every entry that is present from its first call to
//! its last, and it ends. The lowest bit of a cursor tells whether it is in the main dict or has gone
//! on to the spill.

use dict::Cursor;

use super::{Id, Table};

const IN_SPILL: u64 = 1;

impl Table {
    /// The next cursor, and a page of about `count` entries.
    pub(crate) fn scan(&self, cursor: Cursor, count: usize) -> (Cursor, impl Iterator<Item = Id>) {
        let (inner, side) = (Cursor::from(u64::from(cursor) >> 1), u64::from(cursor) & IN_SPILL);
        let spill = self.index.spill.as_deref();
        let dict = if side == IN_SPILL { spill } else { Some(&self.index.main) };
        let (next, page) = dict.map(|dict| dict.ids.scan_chains(inner, count)).unzip();
        let next = match next.unwrap_or(Cursor::START) {
            Cursor::START if side != IN_SPILL && spill.is_some() => IN_SPILL,
            Cursor::START => 0,
            next => u64::from(next) << 1 | side,
        };
        (next.into(), page.into_iter().flatten().copied())
    }
}
