//! Twelve slots and their tags, borrowed. The invariants are listed in [`super`].

use super::{CACHE_LINE, Slots, seldom};
use crate::tags::{Tag, Tags, prefetch};

/// Starts loading the first slot and, unless entries are tiny, the first one a cache line further on.
/// Slots fill from the front.
#[inline(always)]
fn prefetch_front<T>(slots: &Slots<T>) {
    prefetch(&slots[0]);
    if size_of::<T>() > 8 {
        prefetch(&slots[CACHE_LINE.div_ceil(size_of::<T>())]);
    }
}

/// A bucket, to read.
pub(in crate::raw) struct Bucket<'a, T> {
    pub(super) tags: &'a Tags,
    pub(super) slots: &'a Slots<T>,
}

impl<'a, T> Bucket<'a, T> {
    #[inline(always)]
    pub(in crate::raw) fn tags(&self) -> &'a Tags {
        self.tags
    }

    #[inline(always)]
    pub(in crate::raw) fn get(&self, slot: usize) -> Option<&'a T> {
        let entry = self.slots.get(slot).filter(|_| self.tags.get(slot) != Tag::EMPTY)?;
        // SAFETY: its tag is not empty (invariant 1).
        Some(unsafe { entry.assume_init_ref() })
    }

    #[inline(always)]
    pub(in crate::raw) fn entries(self) -> impl Iterator<Item = (Tag, &'a T)> {
        self.tags.occupied().filter_map(move |slot| Some((self.tags.get(slot), self.get(slot)?)))
    }

    /// As [`Tags::may_overflow`], for use after [`find`](Self::find). The compiler would take the
    /// filter out of the tags that `find` loaded, by way of the stack, and every hit would pay for
    /// that store. A volatile read makes it load the one byte again, and only on a miss.
    #[inline(always)]
    pub(in crate::raw) fn may_overflow(&self, hash: u64) -> bool {
        // SAFETY: a reference is valid to read.
        Tags::passes(unsafe { core::ptr::read_volatile(self.tags.filter()) }, hash)
    }

    #[inline(always)]
    pub(in crate::raw) fn prefetch(&self) {
        prefetch(self.tags);
        prefetch_front(self.slots);
    }

    /// The first entry with the tag of `hash` for which `is_it` is true, and its slot.
    #[inline(always)]
    pub(in crate::raw) fn find(
        &self,
        hash: u64,
        is_it: impl Fn(&T) -> bool,
    ) -> Option<(usize, &'a T)> {
        let mut candidates = self.tags.matching(Tag::of(hash));
        let mut slot = candidates.first()?;
        // When the processor expects a hit, it gets here before the tags have arrived, and the two
        // cache misses overlap. When it expects none, this costs nothing.
        prefetch_front(self.slots);
        loop {
            // SAFETY: a `SlotSet` holds only slots below `SLOTS`, and this one has a tag from
            // `Tag::of`, which is never empty (invariant 1).
            let entry = unsafe { self.slots.get_unchecked(slot).assume_init_ref() };
            if is_it(entry) {
                return Some((slot, entry));
            }
            seldom();
            candidates.next();
            slot = candidates.first()?;
        }
    }
}

/// A bucket, to change.
pub(in crate::raw) struct BucketMut<'a, T> {
    pub(super) tags: &'a mut Tags,
    pub(super) slots: &'a mut Slots<T>,
}

impl<'a, T> BucketMut<'a, T> {
    #[inline(always)]
    pub(in crate::raw) fn tags(&self) -> &Tags {
        self.tags
    }

    #[inline(always)]
    pub(in crate::raw) fn into_entry(self, slot: usize) -> Option<&'a mut T> {
        let entry = self.slots.get_mut(slot).filter(|_| self.tags.get(slot) != Tag::EMPTY)?;
        // SAFETY: its tag is not empty (invariant 1).
        Some(unsafe { entry.assume_init_mut() })
    }

    /// The first empty slot. The slots start to load without waiting for the tags to tell which.
    #[inline(always)]
    pub(in crate::raw) fn vacancy(&self) -> Option<usize> {
        prefetch_front(self.slots);
        self.tags.matching(Tag::EMPTY).first()
    }

    /// Fills `slot`, which the caller found empty. If it was not, its entry would only leak.
    #[inline(always)]
    pub(in crate::raw) fn put(&mut self, slot: usize, tag: Tag, entry: T) {
        self.slots[slot].write(entry);
        self.tags.set(slot, tag);
    }

    #[inline(always)]
    pub(in crate::raw) fn take(&mut self, slot: usize) -> Option<T> {
        let entry = self.slots.get(slot).filter(|_| self.tags.get(slot) != Tag::EMPTY)?;
        self.tags.set(slot, Tag::EMPTY);
        // SAFETY: its tag was not empty (invariant 1), and now is, so it is read only once.
        Some(unsafe { entry.assume_init_read() })
    }

    /// Takes the entry that [`Bucket::find`] finds.
    #[inline(always)]
    pub(in crate::raw) fn take_where(
        &mut self,
        hash: u64,
        is_it: impl Fn(&T) -> bool,
    ) -> Option<T> {
        let (slot, _) = Bucket { tags: self.tags, slots: self.slots }.find(hash, is_it)?;
        self.take(slot)
    }

    /// Empties the bucket, and moves each entry to `receive` with its tag.
    #[inline(always)]
    pub(in crate::raw) fn take_all(&mut self, mut receive: impl FnMut(Tag, T)) {
        let tags = core::mem::take(self.tags);
        for slot in tags.occupied() {
            // SAFETY: its tag was not empty (invariant 1), and now is, so it is read only once. If
            // `receive` panics, the entries not yet read only leak.
            receive(tags.get(slot), unsafe { self.slots[slot].assume_init_read() });
        }
    }

    /// Notes that an entry with `tag` went further down the chain.
    pub(in crate::raw) fn mark_overflow(&mut self, tag: Tag) {
        self.tags.mark_overflow(tag);
    }

    pub(in crate::raw) fn set_next(&mut self, next: Option<usize>) {
        self.tags.set_next(next);
    }

    pub(super) fn clear(mut self) {
        self.tags.occupied().for_each(|slot| drop(self.take(slot)));
    }
}
