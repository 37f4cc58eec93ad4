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

use std::iter;

use listpack::{Listpack, ListpackView};
use packed::Needle;
use sds::Value;

use super::{Change, Row};
use crate::UnixMillis;
use crate::hash::Expiry;
use crate::types::packed::{EMPTY_LISTPACK, PackedView, SOUND, SPARE};

const WIDTH: usize = 3;
const NO_TIME: i64 = 0;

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

/// The offsets of a field's three entries and of what follows them, and its time.
#[derive(Clone, Copy)]
struct Place {
    field: usize,
    value: usize,
    time: usize,
    end: usize,
    expires_at: Option<UnixMillis>,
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

    /// The field that starts at offset `field`, and its place.
    #[inline(always)]
    fn place_at(self, field: usize) -> (Value<'a>, Place) {
        let (name, value) = self.0.read_at_offset(field);
        let (_, time) = self.0.read_at_offset(value);
        let (millis, end) = self.0.read_at_offset(time);
        (name, Place { field, value, time, end, expires_at: time_of(millis) })
    }

    /// The fields from `offset` on, and their places.
    #[inline]
    fn places(self, mut offset: usize) -> impl Iterator<Item = (Value<'a>, Place)> {
        iter::from_fn(move || {
            let next = (offset < self.0.entry_offsets().end).then(|| self.place_at(offset))?;
            offset = next.1.end;
            Some(next)
        })
    }

    fn find(self, field: Value<'_>) -> Option<Place> {
        let text = field.to_text();
        let (needle, mut places) = (Needle::new(&text), self.places(self.0.entry_offsets().start));
        places.find(|&(name, _)| needle.matches(name)).map(|(_, place)| place)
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

    /// Tells whether the fields are in order of time. Returns `None` if a third entry is not a time.
    pub(crate) fn is_sorted(self) -> Option<bool> {
        let (mut values, mut previous, mut is_sorted) = (self.0.iter(), 0, true);
        while let Some(entry) = values.nth(WIDTH - 1) {
            entry.to_int().filter(|&millis| millis >= 0)?;
            let rank = rank(time_of(entry));
            (is_sorted, previous) = (is_sorted && previous <= rank, rank);
        }
        Some(is_sorted)
    }

    #[inline]
    pub(super) fn to_editable(self) -> Triples {
        Triples(self.0.to_list_with_room(SPARE))
    }

    pub(super) fn check_invariants(self) {
        self.packed().check_invariants(WIDTH);
        assert_eq!(self.is_sorted(), Some(true), "every third entry is a time, and they ascend");
    }
}

impl Triples {
    /// Packs rows that are in order already, and have about `bytes` of text.
    pub(super) fn from_sorted<'v>(rows: impl Iterator<Item = Row<'v>>, bytes: usize) -> Self {
        // Two short strings and a time take this much besides the text.
        const USUAL_FRAMING: usize = 14;
        let room = bytes + rows.size_hint().0 * USUAL_FRAMING;
        let mut triples = Self(ListpackView::trusted(EMPTY_LISTPACK).to_list_with_room(room));
        for row in rows {
            let entries = [row.field, row.value, stored(row.expires_at).into()];
            triples.0.extend_from_slice(&entries).expect(SOUND);
        }
        triples.trim();
        triples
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
        let found = self.view().find(field);
        let place = match found {
            Some(place) => {
                self.0.replace_at_offset(place.value, value).expect(SOUND);
                self.view().place_at(place.field).1
            }
            None => {
                let end = self.0.as_view().entry_offsets().end;
                self.0.extend_from_slice(&[field, value, NO_TIME.into()]).expect(SOUND);
                self.view().place_at(end).1
            }
        };
        match expiry {
            Expiry::At(time) => self.retime(place, Some(time)),
            Expiry::Never if place.expires_at.is_some() => self.retime(place, None),
            Expiry::Never | Expiry::Keep => {}
        }
        self.trim();
        found.is_none()
    }

    /// Does to `field` what `decide` says, given its time. Returns that, or `None` if it is absent.
    #[inline]
    pub(super) fn change(
        &mut self,
        field: Value<'_>,
        decide: impl FnOnce(Option<UnixMillis>) -> Change,
    ) -> Option<Change> {
        let place = self.view().find(field)?;
        let change = decide(place.expires_at);
        match change {
            Change::Nothing => {}
            Change::Remove => self.0.remove_at_offsets(place.field..place.end, WIDTH),
            Change::Time(time) => {
                self.reserve(&[]);
                self.retime(place, time);
            }
        }
        self.trim();
        Some(change)
    }

    /// Gives a field another time, and moves it to where that belongs.
    fn retime(&mut self, place: Place, time: Option<UnixMillis>) {
        let (view, all) = (self.view(), self.0.as_view().entry_offsets());
        let target = if time.is_none() || rank(view.end()) < rank(time) {
            // A time that is renewed is usually later than all the others.
            all.end
        } else {
            let from = if rank(time) > rank(place.expires_at) { place.end } else { all.start };
            let later = view.places(from).find(|(_, other)| rank(other.expires_at) >= rank(time));
            later.map_or(all.end, |(_, other)| other.field)
        };
        let start = self.0.move_at_offsets(place.field..place.end, target);
        let offset = start + (place.time - place.field);
        self.0.replace_at_offset(offset, stored(time).into()).expect(SOUND);
    }

    pub(super) fn retain(&mut self, mut keep: impl FnMut(Row<'_>) -> bool) {
        let kept = Vec::from_iter(self.view().rows().filter(|&row| keep(row)));
        if kept.len() < self.view().len() {
            *self = Self::from_sorted(kept.into_iter(), self.0.as_bytes().len());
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
