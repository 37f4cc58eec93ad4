//! Lending many entries at once: all of them in turn, or a few together.
//!
//! The end of a loop over one bucket's entries cannot be predicted, and that would be most of the
//! cost of iterating. Neighbouring buckets have neighbouring slots, so the tags of several are
//! gathered into one mask, and one loop goes over that [`Run`].

use core::ptr::NonNull;
use core::{mem, slice};

use super::{CACHE_LINE, Link, Overflow, Segment, Slots, Storage, seldom};
use crate::tags::{SLOTS, Tags, prefetch};

/// The most buckets whose slots fit in one mask.
pub(super) const RUN: usize = u64::BITS as usize / SLOTS;

/// A bit for each occupied slot of up to [`RUN`] neighbouring buckets, in the order of the slots'
/// addresses. That puts the last bucket first.
#[inline(always)]
pub(super) fn occupied(buckets: &[Tags]) -> u64 {
    buckets.iter().fold(0, |mask, tags| mask << SLOTS | u64::from(tags.occupied().bits()))
}

/// How many buckets ahead of the one being read are loading.
const LOOKAHEAD: usize = 3 * RUN;

/// Starts loading the slots that are usually occupied, up to four cache lines of each bucket. The
/// gaps between entries mislead the processor's own guess.
#[inline(always)]
fn prefetch_slots<T>(buckets: &[Slots<T>]) {
    let per_line = (CACHE_LINE / size_of::<T>().max(1)).max(1);
    for slots in buckets {
        for slot in slots[..8].iter().step_by(per_line).take(4) {
            prefetch(slot);
        }
    }
}

/// Starts loading what a walk over `segment` needs first or finds out of sequence, and the header of
/// the segment after it.
#[inline(never)]
fn prefetch_segment<T>(segment: &Segment<T>, later: &[Option<Segment<T>>]) {
    let (tags, slots) = segment.heads();
    for tags in tags.iter().rev().step_by(4) {
        prefetch(tags);
    }
    prefetch_slots(slots.get(..LOOKAHEAD + RUN).unwrap_or_default());
    for bucket in &segment.header().overflow {
        prefetch(&bucket.tags);
        prefetch(&bucket.slots);
    }
    if let Some(Some(next)) = later.first() {
        prefetch(next.header());
    }
}

/// The addresses of the entries in neighbouring buckets, each once. Whoever holds it must also hold
/// a borrow of those slots.
struct Run<T> {
    first_slot: NonNull<T>,
    occupied: u64,
}

// SAFETY: a run never reads an entry. The borrows that are held beside it decide who may.
unsafe impl<T> Send for Run<T> {}
// SAFETY: as for `Send`.
unsafe impl<T> Sync for Run<T> {}

impl<T> Run<T> {
    const EMPTY: Self = Self { first_slot: NonNull::dangling(), occupied: 0 };

    /// `slots` are those of the buckets that have `tags`.
    #[inline(always)]
    fn new<S: ?Sized>(tags: &[Tags], slots: NonNull<S>) -> Self {
        Self { first_slot: slots.cast(), occupied: occupied(tags) }
    }

    #[inline(always)]
    fn next(&mut self) -> Option<NonNull<T>> {
        if self.occupied == 0 {
            return None;
        }
        let slot = self.occupied.trailing_zeros() as usize;
        self.occupied &= self.occupied - 1;
        // SAFETY: each bit stands for one of the slots that the run was made from.
        Some(unsafe { self.first_slot.add(slot) })
    }
}

/// Every entry of up to two tables.
pub(crate) struct Entries<'a, T> {
    run: Run<T>,
    /// The first buckets that are left in this segment. The last tags go with the first slots.
    tags: &'a [Tags],
    slots: &'a [Slots<T>],
    overflow: &'a [Overflow<T>],
    segments: [&'a [Option<Segment<T>>]; 2],
}

impl<'a, T> Entries<'a, T> {
    #[inline]
    pub(in crate::raw) fn new(tables: [&'a Storage<T>; 2]) -> Self {
        Self { segments: tables.map(|table| &table.segments[..]), ..Self::default() }
    }

    /// Splits entries that have not been started into one part for each segment.
    #[cfg(feature = "rayon")]
    pub(crate) fn into_parts(self) -> impl Iterator<Item = Self> {
        let segments = self.segments.into_iter().flat_map(|segments| segments.chunks(1));
        segments.map(|segment| Self { segments: [segment, &[]], ..Self::default() })
    }

    #[inline(always)]
    fn next_run(&mut self) -> Option<Run<T>> {
        loop {
            if let Some(start) = self.tags.len().checked_sub(RUN) {
                let (tags, slots) = (self.tags.split_off(start..)?, self.slots.split_off(..RUN)?);
                prefetch_slots(self.slots.get(LOOKAHEAD..LOOKAHEAD + RUN).unwrap_or_default());
                return Some(Run::new(tags, NonNull::from(slots)));
            } else if !self.tags.is_empty() {
                let (tags, slots) = (mem::take(&mut self.tags), mem::take(&mut self.slots));
                return Some(Run::new(tags, NonNull::from(slots)));
            } else if let Some(Overflow { tags, slots, .. }) = self.overflow.split_off_first() {
                return Some(Run::new(slice::from_ref(tags), NonNull::from(slots)));
            }
            let [first, second] = &mut self.segments;
            if let Some(segment) = first.split_off_first().or_else(|| second.split_off_first())? {
                prefetch_segment(segment, first);
                (self.tags, self.slots) = segment.heads();
                self.overflow = &segment.header().overflow;
            }
        }
    }
}

impl<'a, T> Iterator for Entries<'a, T> {
    type Item = &'a T;

    #[inline(always)]
    fn next(&mut self) -> Option<&'a T> {
        loop {
            if let Some(entry) = self.run.next() {
                // SAFETY: its tag is not empty (invariant 1), and its slot is borrowed for `'a`.
                return Some(unsafe { entry.as_ref() });
            }
            seldom();
            self.run = self.next_run()?;
        }
    }
}

impl<T> Clone for Entries<'_, T> {
    fn clone(&self) -> Self {
        Self { run: Run { ..self.run }, ..*self }
    }
}

impl<T> Default for Entries<'_, T> {
    fn default() -> Self {
        Self { run: Run::EMPTY, tags: &[], slots: &[], overflow: &[], segments: [&[], &[]] }
    }
}

/// As [`Entries`], to change.
pub(crate) struct EntriesMut<'a, T> {
    run: Run<T>,
    tags: &'a [Tags],
    slots: &'a mut [Slots<T>],
    overflow: &'a mut [Overflow<T>],
    segments: [&'a mut [Option<Segment<T>>]; 2],
}

impl<'a, T> EntriesMut<'a, T> {
    #[inline]
    pub(in crate::raw) fn new(tables: [&'a mut Storage<T>; 2]) -> Self {
        Self { segments: tables.map(|table| &mut table.segments[..]), ..Self::default() }
    }

    /// As [`Entries::into_parts`].
    #[cfg(feature = "rayon")]
    pub(crate) fn into_parts(self) -> impl Iterator<Item = Self> {
        let segments = self.segments.into_iter().flat_map(|segments| segments.chunks_mut(1));
        segments.map(|segment| Self { segments: [segment, &mut []], ..Self::default() })
    }

    /// The entries that have not been lent yet.
    pub(crate) fn rest(&self) -> Entries<'_, T> {
        let Self { run, tags, slots, overflow, segments: [first, second], .. } = self;
        Entries { run: Run { ..*run }, tags, slots, overflow, segments: [first, second] }
    }

    #[inline(always)]
    fn next_run(&mut self) -> Option<Run<T>> {
        loop {
            if let Some(start) = self.tags.len().checked_sub(RUN) {
                let (tags, slots) =
                    (self.tags.split_off(start..)?, self.slots.split_off_mut(..RUN)?);
                prefetch_slots(self.slots.get(LOOKAHEAD..LOOKAHEAD + RUN).unwrap_or_default());
                return Some(Run::new(tags, NonNull::from(slots)));
            } else if !self.tags.is_empty() {
                let (tags, slots) = (mem::take(&mut self.tags), mem::take(&mut self.slots));
                return Some(Run::new(tags, NonNull::from(slots)));
            } else if let Some(Overflow { tags, slots, .. }) = self.overflow.split_off_first_mut() {
                return Some(Run::new(slice::from_ref(tags), NonNull::from(slots)));
            }
            let [first, second] = &mut self.segments;
            let segment = first.split_off_first_mut().or_else(|| second.split_off_first_mut())?;
            if let Some(segment) = segment {
                prefetch_segment(segment, first);
                let (header, tags, slots) = segment.parts();
                (self.tags, self.slots, self.overflow) = (tags, slots, &mut header.overflow);
            }
        }
    }
}

impl<'a, T> Iterator for EntriesMut<'a, T> {
    type Item = &'a mut T;

    #[inline(always)]
    fn next(&mut self) -> Option<&'a mut T> {
        loop {
            if let Some(mut entry) = self.run.next() {
                // SAFETY: its tag is not empty (invariant 1). Its slot was split off from a unique
                // borrow for `'a`, and a run gives each address once.
                return Some(unsafe { entry.as_mut() });
            }
            seldom();
            self.run = self.next_run()?;
        }
    }
}

impl<T> Default for EntriesMut<'_, T> {
    fn default() -> Self {
        Self {
            run: Run::EMPTY,
            tags: &[],
            slots: &mut [],
            overflow: &mut [],
            segments: [&mut [], &mut []],
        }
    }
}

impl<T> Storage<T> {
    /// The address of the entry in a slot, if it has one. Unlike a reference from
    /// [`bucket_mut`](Self::bucket_mut), it stays valid through further calls of this.
    fn address(&mut self, link: Link, slot: usize) -> Option<NonNull<T>> {
        self.bucket(link)?.get(slot)?;
        let chain = link.chain & self.mask;
        let segment = self.segments[chain / Self::SEGMENT].as_mut()?;
        // SAFETY: the bucket and the slot exist, since an entry was just found there.
        unsafe {
            let slots = match link.overflow {
                None => segment.pointers(chain % Self::SEGMENT).1.as_ptr(),
                Some(index) => {
                    &raw mut (*segment.0.as_mut().overflow.as_mut_ptr().add(index)).slots
                }
            };
            NonNull::new(slots.cast::<T>().add(slot))
        }
    }

    /// The entries at `spots`, each of which names one of `tables`, a bucket and a slot. It is
    /// `None` if an entry is named twice.
    pub(in crate::raw) fn disjoint_mut<const N: usize>(
        tables: [&mut Self; 2],
        spots: [Option<(usize, Link, usize)>; N],
    ) -> Option<[Option<&mut T>; N]> {
        let addresses = spots
            .map(|spot| spot.and_then(|(table, link, slot)| tables[table].address(link, slot)));
        for (index, address) in addresses.iter().enumerate() {
            if address.is_some() && addresses[..index].contains(address) {
                return None;
            }
        }
        // SAFETY: these are different entries, of tables that are uniquely borrowed for as long.
        Some(addresses.map(|address| address.map(|mut entry| unsafe { entry.as_mut() })))
    }
}
