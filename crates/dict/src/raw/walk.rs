//! Visiting entries in the order of their storage, and picking one at random.

use rand::{Rng, RngExt};

use super::storage::{Entries, EntriesMut, Link, Storage};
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

/// A walk that removes the entries that its caller picks.
pub(crate) struct Extraction<'a, T> {
    raw: &'a mut RawTable<T>,
    walk: Walk,
    unvisited: usize,
    has_removed: bool,
}

impl<'a, T> Extraction<'a, T> {
    pub(crate) fn new(raw: &'a mut RawTable<T>) -> Self {
        Self { unvisited: raw.len(), raw, walk: Walk::default(), has_removed: false }
    }

    pub(crate) fn unvisited(&self) -> usize {
        self.unvisited
    }

    /// Removes the next entry that `pick` is true for. At the end, a table left sparse shrinks.
    #[inline]
    pub(crate) fn next(&mut self, mut pick: impl FnMut(&mut T) -> bool) -> Option<T> {
        while self.unvisited > 0 {
            self.unvisited -= 1;
            let place = self.walk.next(self.raw)?;
            if pick(self.raw.at_mut(place)) {
                self.has_removed = true;
                return Some(self.raw.take(place));
            }
        }
        if core::mem::take(&mut self.has_removed) {
            self.raw.shrink_at_once_if_sparse();
        }
        None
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

    /// Every entry, in the order of a [`Walk`].
    #[inline]
    pub(crate) fn entries(&self) -> Entries<'_, T> {
        Entries::new([&self.new.storage, &self.old.storage])
    }

    #[inline]
    pub(crate) fn entries_mut(&mut self) -> EntriesMut<'_, T> {
        EntriesMut::new([&mut self.new.storage, &mut self.old.storage])
    }

    /// The entries at `places`, or `None` if one is there twice.
    pub(crate) fn disjoint_mut<const N: usize>(
        &mut self,
        places: [Option<Place>; N],
    ) -> Option<[Option<&mut T>; N]> {
        let spot = |Place(side, (link, slot))| (usize::from(side == Side::Old), link, slot);
        let tables = [&mut self.new.storage, &mut self.old.storage];
        Storage::disjoint_mut(tables, places.map(|place| place.map(spot)))
    }

    /// Makes a table of each segment. They can only be walked, since their hashes no longer fit.
    #[cfg(feature = "rayon")]
    pub(crate) fn into_parts(self) -> impl Iterator<Item = Self> {
        self.new.storage.into_parts().chain(self.old.storage.into_parts()).map(|storage| {
            let mut part = Self::new();
            part.new.storage = storage;
            part.len = part.entries().count();
            part
        })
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
