//! Visiting entries in the order of their storage, and picking one at random.

use core::iter::Chain;

use rand::{Rng, RngExt};

use super::storage::{self, Link};
use super::{Place, RawTable, Side};
use crate::tags::{SLOTS, SlotSet};

/// How far a visit of every entry has got. It borrows nothing, so entries can be taken on the way.
#[derive(Clone, Default)]
pub(crate) struct Walk {
    /// Counts the new table's segments, then the old one's.
    segment: usize,
    /// The next bucket of that segment.
    index: usize,
    current: Option<(Side, Link, SlotSet)>,
}

impl Walk {
    #[inline]
    pub(crate) fn next<T>(&mut self, raw: &RawTable<T>) -> Option<Place> {
        loop {
            if let Some((side, link, slots)) = &mut self.current
                && let Some(slot) = slots.next()
            {
                return Some(Place(*side, (*link, slot)));
            }
            let (side, segment) = raw.nth_segment(self.segment)?;
            let storage = &raw.table(side).storage;
            let link = storage.nth(segment, self.index);
            self.current =
                link.and_then(|link| Some((side, link, storage.bucket(link)?.tags().occupied())));
            (self.segment, self.index) =
                if link.is_some() { (self.segment, self.index + 1) } else { (self.segment + 1, 0) };
        }
    }
}

/// Every entry, to change.
pub(crate) struct EntriesMut<'a, T>(Chain<storage::EntriesMut<'a, T>, storage::EntriesMut<'a, T>>);

impl<'a, T> Iterator for EntriesMut<'a, T> {
    type Item = &'a mut T;

    fn next(&mut self) -> Option<&'a mut T> {
        self.0.next()
    }
}

impl<T> RawTable<T> {
    #[inline]
    fn nth_segment(&self, number: usize) -> Option<(Side, usize)> {
        match number.checked_sub(self.new.storage.segments()) {
            None => Some((Side::New, number)),
            Some(number) => (number < self.old.storage.segments()).then_some((Side::Old, number)),
        }
    }

    pub(crate) fn entries_mut(&mut self) -> EntriesMut<'_, T> {
        EntriesMut(self.new.storage.entries_mut().chain(self.old.storage.entries_mut()))
    }

    /// Tries slots until one is occupied. Every slot of both tables is as likely as any other, so
    /// every entry is too, whatever the lengths of the chains. Only tags are read until then.
    pub fn random(&self, rng: &mut (impl Rng + ?Sized)) -> Option<&T> {
        let segments = self.new.storage.segments() + self.old.storage.segments();
        let slots = self.new.storage.most_buckets().max(self.old.storage.most_buckets()) * SLOTS;
        let attempt = |_| {
            let (side, segment) = self.nth_segment(rng.random_range(0..segments))?;
            let slot = rng.random_range(0..slots);
            self.get(Place(
                side,
                (self.table(side).storage.nth(segment, slot / SLOTS)?, slot % SLOTS),
            ))
        };
        // A fair generator runs out of attempts less than once in e^64 picks. A stuck one gets the first entry.
        let attempts =
            (segments.saturating_mul(slots).checked_div(self.len)? + 1).saturating_mul(64);
        (0..attempts).find_map(attempt).or_else(|| self.get(Walk::default().next(self)?))
    }
}
