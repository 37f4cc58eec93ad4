//! A large hash whose fields can expire: a table for lookups and a skiplist for the order of times.
//!
//! ```text
//! table    | time field value | time field value | field value | ...
//!
//! order    (10, id) (25, id) (25, id) | (40, id) (90, id)
//!          '------- hidden -------'   ^ horizon
//! ```
//!
//! Removing a million fields that expire together would be a long pause. So expiring only moves the
//! *horizon*, which hides the fields before it from every read and write. The skiplist's ranks tell
//! how many those are in O(log n), so the length stays exact. Each later step frees a few of them.

use dict::Cursor;
use skiplist::SkipList;

use super::{Change, Row};
use crate::hash::Expiry;
use crate::store::{Deadline, Entries, Entry, Id, Table, length};
use crate::{HasherKind, UnixMillis};

/// The hidden fields that one step frees.
const STEP: usize = 16;

/// A field's place in the order. Ties are broken by id, so no comparison reads a record.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
#[repr(Rust, packed(4))]
struct Due {
    time: Deadline,
    id: Id,
}

#[derive(Clone)]
pub(crate) struct TimedTable {
    /// As in a hash without times. A field's time is its record's deadline.
    pub(super) fields: Table,
    /// One element for each record that has a deadline.
    order: SkipList<Due>,
    /// Records with an earlier deadline are hidden. It is the least deadline if none is.
    horizon: Deadline,
    /// How many those are.
    hidden: usize,
}

#[inline]
fn row_of(entry: Entry<'_>) -> Row<'_> {
    let (field, value) = (entry.key.into(), length::read(entry.payload).0.into());
    Row { field, value, expires_at: entry.deadline.map(UnixMillis) }
}

#[inline]
fn is_visible(entry: Entry<'_>, horizon: Deadline) -> bool {
    entry.deadline.is_none_or(|time| time >= horizon)
}

impl TimedTable {
    /// Orders the times in `fields`. It takes O(1) time if there are none.
    pub(super) fn new(fields: Table) -> Self {
        let mut order = SkipList::new();
        if fields.has_timed() {
            let due = |(id, entry): (Id, Entry<'_>)| Some(Due { time: entry.deadline?, id });
            let mut times = Vec::from_iter(fields.iter().filter_map(due));
            times.sort_unstable();
            order.fill(times);
        }
        Self { fields, order, horizon: Deadline::MIN, hidden: 0 }
    }

    /// Builds from distinct fields.
    pub(super) fn collect<'v>(rows: impl Iterator<Item = Row<'v>>, hasher: HasherKind) -> Self {
        let mut loading = crate::hash::Loading::new();
        for row in rows {
            loading.push_timed(&row.field.to_text(), &row.value.to_text(), row.expires_at);
        }
        Self::new(loading.index(hasher).expect("the fields are distinct"))
    }

    #[inline]
    pub(super) fn len(&self) -> usize {
        self.fields.len() - self.hidden
    }

    pub(super) fn heap_bytes(&self) -> usize {
        self.fields.heap_bytes() + self.order.heap_bytes()
    }

    #[inline]
    fn visible(&self, id: Id) -> Option<Row<'_>> {
        Some(self.fields.at(id)).filter(|&entry| is_visible(entry, self.horizon)).map(row_of)
    }

    #[inline]
    pub(super) fn get(&self, field: &[u8]) -> Option<Row<'_>> {
        self.visible(self.fields.find(field).ok()?)
    }

    /// The field numbered `index`. A table numbers the records without a deadline first.
    pub(super) fn nth(&self, index: usize) -> Option<Row<'_>> {
        let id = match index.checked_sub(self.fields.len() - self.order.len()) {
            Some(rank) if self.hidden > 0 => self.order.select(self.hidden + rank)?.id,
            _ => self.fields.nth(index)?,
        };
        self.visible(id)
    }

    pub(super) fn rows(&self) -> Rows<'_> {
        Rows { entries: self.fields.iter(), horizon: self.horizon, len: self.len() }
    }

    pub(super) fn scan(
        &self,
        cursor: Cursor,
        count: usize,
    ) -> (Cursor, impl Iterator<Item = Row<'_>>) {
        let (next, ids) = self.fields.scan(cursor, count);
        (next, ids.filter_map(|id| self.visible(id)))
    }

    /// The earliest time of a field that is not hidden.
    pub(super) fn earliest(&self) -> Option<UnixMillis> {
        self.order.select(self.hidden).map(|due| UnixMillis(due.time))
    }

    /// The latest time, if every field has one.
    pub(super) fn end(&self) -> Option<UnixMillis> {
        let last = self.order.last().filter(|_| self.order.len() == self.fields.len());
        last.map(|due| UnixMillis(due.time))
    }

    /// The time from which [`expire`](Self::expire) has something to do.
    #[inline]
    pub(super) fn next_work(&self) -> Option<UnixMillis> {
        if self.hidden > 0 {
            return Some(UnixMillis(Deadline::MIN));
        }
        self.order.first().map(|due| UnixMillis(due.time))
    }

    /// Sets `field`, and tells whether it is new.
    pub(super) fn insert(&mut self, field: &[u8], value: &[u8], expiry: Expiry) -> bool {
        let time = if let Expiry::At(time) = expiry { Some(time.0) } else { None };
        self.admit(time);
        let size = length::size(value.len());
        let (id, is_new) = match self.fields.find(field) {
            Ok(id) => {
                let old = self.visible(id).map(|row| row.expires_at.map(|time| time.0));
                let kept = old.flatten().filter(|_| expiry == Expiry::Keep);
                (self.reshape(id, kept.or(time), size, 0), old.is_none())
            }
            Err(vacant) => {
                let (id, _) = self.fields.insert(vacant, field, time, size);
                self.link(time, id);
                (id, true)
            }
        };
        length::write(self.fields.payload_mut(id), value);
        is_new
    }

    /// Does to `field` what `decide` says, given its time. Returns that, or `None` if it is absent.
    #[inline]
    pub(super) fn change(
        &mut self,
        field: &[u8],
        decide: impl FnOnce(Option<UnixMillis>) -> Change,
    ) -> Option<Change> {
        let mut id = self.fields.find(field).ok()?;
        let row = self.visible(id)?;
        let (change, size) = (decide(row.expires_at), length::size(row.value.len()));
        match change {
            Change::Nothing => {}
            Change::Remove => self.remove(id),
            Change::Time(time) => {
                let time = time.map(|time| time.0);
                if self.admit(time) {
                    id = self.fields.find(field).ok()?;
                }
                self.reshape(id, time, size, size);
            }
        }
        Some(change)
    }

    /// Keeps the fields for which `keep` is true. If that panics, nothing has changed.
    pub(super) fn retain(&mut self, mut keep: impl FnMut(Row<'_>) -> bool) {
        let goes = |&(id, _): &(Id, _)| !self.visible(id).is_some_and(&mut keep);
        let doomed = Vec::from_iter(self.fields.iter().filter(goes).map(|(id, _)| id));
        // From the last down, so that no heir is itself about to go.
        for id in doomed.into_iter().rev() {
            self.remove(id);
        }
    }

    /// Hides the fields whose times are before `now`, frees a few of those that are hidden, and
    /// returns how many it freed.
    pub(super) fn expire(&mut self, now: UnixMillis) -> usize {
        if now.0 > self.horizon {
            self.hidden = self.order.partition_point(|due| { due.time } < now.0);
            self.horizon = if self.hidden > 0 { now.0 } else { Deadline::MIN };
        }
        let count = self.hidden.min(STEP);
        self.free(count);
        count
    }

    /// Frees `count` hidden fields.
    fn free(&mut self, count: usize) {
        for _ in 0..count {
            // The latest is likeliest to be last on its shelf, so that no other record has to move.
            let due = *self.order.select(self.hidden - 1).expect("hidden fields are in the order");
            self.remove(due.id);
        }
    }

    /// Makes sure that a field with `time` would not be hidden, and tells whether that changed any
    /// ids. There is something to do only if the clock has been set back.
    #[inline]
    fn admit(&mut self, time: Option<Deadline>) -> bool {
        let is_behind = time.is_some_and(|time| time < self.horizon);
        if is_behind {
            self.free(self.hidden);
        }
        is_behind
    }

    #[inline]
    fn link(&mut self, time: Option<Deadline>, id: Id) {
        if let Some(time) = time {
            self.order.insert(Due { time, id });
            self.hidden += usize::from(time < self.horizon);
        }
    }

    #[inline]
    fn unlink(&mut self, time: Option<Deadline>, id: Id) {
        let Some(time) = time else { return };
        self.order.remove(&Due { time, id });
        self.hidden -= usize::from(time < self.horizon);
    }

    /// Brings the order and the horizon up to date after a record with `time` has left `id`, and
    /// `heir` has moved there.
    #[inline]
    fn vacated(&mut self, time: Option<Deadline>, id: Id, heir: Id) {
        let heirs_time = if heir == id { time } else { self.fields.at(id).deadline };
        self.unlink(heirs_time, heir);
        // If the times are equal, the element of the record that left now describes its heir.
        if heirs_time != time {
            self.unlink(time, id);
            self.link(heirs_time, id);
        }
        if self.hidden == 0 {
            self.horizon = Deadline::MIN;
        }
    }

    /// As [`Table::reshape`], and returns the new id.
    #[inline]
    fn reshape(&mut self, id: Id, time: Option<Deadline>, len: usize, kept: usize) -> Id {
        let (old, heir) = (self.fields.at(id).deadline, self.fields.heir_of(id));
        let (new, _) = self.fields.reshape(id, time, len, kept);
        if (old, id) != (time, new) {
            self.vacated(old, id, if new == id { id } else { heir });
            self.link(time, new);
        }
        new
    }

    fn remove(&mut self, id: Id) {
        let (time, heir) = (self.fields.at(id).deadline, self.fields.heir_of(id));
        self.fields.remove(id);
        self.vacated(time, id, heir);
    }

    #[cfg(feature = "db")]
    pub(super) fn release_some(&mut self) -> usize {
        match self.order.release_some() {
            0 => self.fields.release_some(),
            freed => freed,
        }
    }

    pub(super) fn check_invariants(&self) {
        self.fields.check_invariants();
        self.order.check_invariants();
        assert_eq!(self.order.len(), self.fields.timed_len(), "every time is in the order");
        let agrees = |due: &Due| self.fields.at(due.id).deadline == Some(due.time);
        assert!(self.order.iter().all(agrees), "the table and the order agree on times");
        let hidden = self.order.partition_point(|due| { due.time } < self.horizon);
        assert_eq!(hidden, self.hidden, "the hidden fields are counted");
        assert_eq!(hidden == 0, self.horizon == Deadline::MIN, "a horizon hides something");
    }
}

/// The fields that are not hidden.
#[derive(Clone)]
pub(crate) struct Rows<'a> {
    entries: Entries<'a>,
    horizon: Deadline,
    len: usize,
}

impl<'a> Iterator for Rows<'a> {
    type Item = Row<'a>;

    #[inline]
    fn next(&mut self) -> Option<Row<'a>> {
        self.len = self.len.checked_sub(1)?;
        let (_, entry) = self.entries.find(|&(_, entry)| is_visible(entry, self.horizon))?;
        Some(row_of(entry))
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        (self.len, Some(self.len))
    }
}

impl ExactSizeIterator for Rows<'_> {}
