//! A small hash whose fields can expire: Redis's `listpackex`.
//!
//! ```text
//! | listpack header | field value time | field value time | ... | ff |
//!
//! 1d000000 0600    81 61 02   01 01   f4 00409452a3030000 09    81 62 02   02 01   00 01    ff
//! size, entries    "a"        1       4,000,000,000,000         "b"        2       none
//! ```
//!
//! A time is in Unix milliseconds, and 0 means none. Fields are in order of time, and those without
//! one come last, so the fields that have expired are a prefix. A field that is given a time goes
//! before any others with that time. A field that loses its time goes to the very end.

use listpack::{CursorMut, Listpack, ListpackView};
use sds::{Sds, Value};

use super::{Change, Row};
use crate::UnixMillis;
use crate::hash::Expiry;
use crate::types::packed::{PackedView, SOUND, SPARE};

const WIDTH: usize = 3;
const NO_TIME: i64 = 0;

/// Values up to this long are moved without an allocation.
const SHORT: usize = 64;

#[inline]
fn time_of(entry: Value<'_>) -> Option<UnixMillis> {
    entry.to_int().filter(|&millis| millis != NO_TIME).map(UnixMillis)
}

/// The number that stands for `time`. A time of 0 or less is stored as 1, which is as long past.
#[inline]
fn stored(time: Option<UnixMillis>) -> i64 {
    time.map_or(NO_TIME, |time| time.0.max(1))
}

/// The key by which fields are sorted.
#[inline]
pub(super) fn rank(time: Option<UnixMillis>) -> u64 {
    time.map_or(u64::MAX, |time| time.0.max(1).unsigned_abs())
}

#[derive(Clone)]
pub(crate) struct Triples(Listpack);

#[derive(Clone, Copy)]
pub(crate) struct TriplesView<'a>(pub(crate) ListpackView<'a>);

impl<'a> TriplesView<'a> {
    #[inline]
    pub(super) fn len(self) -> usize {
        self.0.len() / WIDTH
    }

    #[inline]
    pub(super) fn packed(self) -> PackedView<'a> {
        PackedView::Listpack(self.0)
    }

    #[inline]
    pub(crate) fn rows(self) -> Rows<'a> {
        Rows(self.0.iter())
    }

    #[inline]
    pub(super) fn get(self, field: Value<'_>) -> Option<Row<'a>> {
        let mut values = self.0.iter();
        values.seek(field, WIDTH)?;
        Rows(values).next()
    }

    #[inline]
    pub(super) fn earliest(self) -> Option<UnixMillis> {
        self.rows().next()?.expires_at
    }

    /// The time of the last field, if every field has one.
    #[inline]
    pub(super) fn end(self) -> Option<UnixMillis> {
        time_of(self.0.back()?)
    }

    pub(crate) fn is_sorted(self) -> bool {
        self.rows().is_sorted_by_key(|row| rank(row.expires_at))
    }

    #[inline]
    pub(super) fn to_editable(self) -> Triples {
        Triples(self.0.to_list_with_room(SPARE))
    }

    pub(super) fn check_invariants(self) {
        self.packed().check_invariants(WIDTH);
        let is_time = |entry: Value<'_>| entry.to_int().is_some_and(|millis| millis >= 0);
        assert!(self.0.iter().skip(2).step_by(WIDTH).all(is_time), "every third entry is a time");
        assert!(self.is_sorted(), "the times ascend");
    }
}

impl Triples {
    /// Packs rows that are in order already.
    pub(super) fn from_sorted<'v>(rows: impl Iterator<Item = Row<'v>> + Clone) -> Self {
        let entries = rows.flat_map(|row| [row.field, row.value, stored(row.expires_at).into()]);
        let mut list = Listpack::new();
        list.reserve_exact(entries.clone().map(Listpack::entry_size).sum::<usize>() + SPARE);
        list.extend(entries);
        Self(list)
    }

    #[inline]
    pub(super) fn view(&self) -> TriplesView<'_> {
        TriplesView(self.0.as_view())
    }

    pub(super) fn heap_bytes(&self) -> usize {
        self.0.heap_bytes()
    }

    /// Makes room for `values` and a time, and no more.
    #[inline]
    fn reserve(&mut self, values: &[Value<'_>]) {
        let sizes = values.iter().map(|&value| Listpack::entry_size(value));
        self.0.reserve_exact(sizes.sum::<usize>() + Listpack::entry_size(i64::MAX));
    }

    /// Gives back the spare room if there is more than an edit is likely to use.
    #[inline]
    fn trim(&mut self) {
        if self.0.heap_bytes() > self.0.as_bytes().len() + 2 * SPARE {
            self.0.shrink_to_fit();
        }
    }

    /// Sets `field`, and tells whether it is new.
    pub(super) fn insert(&mut self, field: Value<'_>, value: Value<'_>, expiry: Expiry) -> bool {
        self.reserve(&[field, value]);
        let mut cursor = self.0.cursor_mut(0).expect(SOUND);
        let found = cursor.seek(field, WIDTH);
        let old = if found { time_at(&mut cursor) } else { None };
        if found && (expiry == Expiry::Keep || (expiry == Expiry::Never && old.is_none())) {
            cursor.move_next();
            cursor.replace(value).expect(SOUND);
        } else {
            cursor.remove(if found { WIDTH } else { 0 }).expect(SOUND);
            let time = if let Expiry::At(time) = expiry { Some(time) } else { None };
            self.place(Row { field, value, expires_at: time });
        }
        self.trim();
        !found
    }

    /// Does to `field` what `decide` says, given its time. Returns that, or `None` if it is absent.
    #[inline]
    pub(super) fn change(
        &mut self,
        field: Value<'_>,
        decide: impl FnOnce(Option<UnixMillis>) -> Change,
    ) -> Option<Change> {
        self.reserve(&[]);
        let mut cursor = self.0.cursor_mut(0).expect(SOUND);
        if !cursor.seek(field, WIDTH) {
            return None;
        }
        let change = decide(time_at(&mut cursor));
        match change {
            Change::Nothing => {}
            Change::Remove => cursor.remove(WIDTH).expect(SOUND),
            Change::Time(expires_at) => {
                cursor.move_next();
                let (mut short, long);
                let value = match cursor.current().expect(SOUND) {
                    Value::Int(int) => Value::Int(int),
                    Value::Bytes(bytes) if bytes.len() <= SHORT => {
                        short = [0; SHORT];
                        short[..bytes.len()].copy_from_slice(bytes);
                        Value::Bytes(&short[..bytes.len()])
                    }
                    Value::Bytes(bytes) => {
                        long = Sds::from(bytes);
                        Value::Bytes(&long)
                    }
                };
                cursor.move_prev();
                cursor.remove(WIDTH).expect(SOUND);
                self.place(Row { field, value, expires_at });
            }
        }
        self.trim();
        Some(change)
    }

    /// Adds an absent field where its time belongs.
    #[inline]
    fn place(&mut self, row: Row<'_>) {
        let entries = [row.field, row.value, stored(row.expires_at).into()];
        let is_earlier = |other: &Row<'_>| rank(other.expires_at) < rank(row.expires_at);
        // A time that is renewed is usually later than all the others.
        let goes_last = row.expires_at.is_none() || rank(self.view().end()) < rank(row.expires_at);
        if goes_last {
            return self.0.extend_from_slice(&entries).expect(SOUND);
        }
        let index = WIDTH * self.view().rows().take_while(is_earlier).count();
        let mut cursor = self.0.cursor_mut(index).expect(SOUND);
        for entry in entries.into_iter().rev() {
            cursor.insert(entry).expect(SOUND);
        }
    }

    pub(super) fn retain(&mut self, mut keep: impl FnMut(Row<'_>) -> bool) {
        let kept = Vec::from_iter(self.view().rows().filter(|&row| keep(row)));
        if kept.len() < self.view().len() {
            *self = Self::from_sorted(kept.into_iter());
        }
    }

    /// Removes the fields whose times are before `now`, and returns how many there were.
    pub(super) fn expire(&mut self, now: UnixMillis) -> usize {
        let has_expired = |row: &Row<'_>| row.expires_at.is_some_and(|time| time < now);
        let count = self.view().rows().take_while(has_expired).count();
        self.0.remove_range(0..WIDTH * count).expect(SOUND);
        self.trim();
        count
    }
}

/// The time of the field under `cursor`, which stays there.
#[inline]
fn time_at(cursor: &mut CursorMut<'_>) -> Option<UnixMillis> {
    cursor.move_next();
    cursor.move_next();
    let time = cursor.current().and_then(time_of);
    cursor.move_prev();
    cursor.move_prev();
    time
}

/// The entries of a listpack, three at a time.
#[derive(Clone)]
pub(crate) struct Rows<'a>(listpack::Iter<'a>);

impl<'a> Iterator for Rows<'a> {
    type Item = Row<'a>;

    #[inline(always)]
    fn next(&mut self) -> Option<Row<'a>> {
        let (field, value) = (self.0.next()?, self.0.next()?);
        Some(Row { field, value, expires_at: time_of(self.0.next()?) })
    }

    #[inline]
    fn size_hint(&self) -> (usize, Option<usize>) {
        (self.0.len() / WIDTH, Some(self.0.len() / WIDTH))
    }
}

impl ExactSizeIterator for Rows<'_> {}
