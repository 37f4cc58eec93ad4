//! Dealing first buckets out to a table of twice the size, which is most of the work of growing.

use core::ops::Range;
use core::ptr::NonNull;

use super::entries::{RUN, occupied};
use super::{Link, Slots, Storage};
use crate::tags::{SLOTS, Tags};

impl<T> Storage<T> {
    /// The most chains that [`split_heads`](Self::split_heads) takes: a power of two, so that a
    /// range that starts at a multiple of it is in one segment.
    pub(in crate::raw) const SPLIT: usize =
        if Self::SEGMENT < 1 << RUN.ilog2() { Self::SEGMENT } else { 1 << RUN.ilog2() };

    /// Allocates the buckets of `chains`, and returns the first one's tags and the last one's
    /// slots, from which the others follow.
    fn neighbours(&mut self, chains: Range<usize>) -> (NonNull<Tags>, NonNull<Slots<T>>) {
        let (first, last) = (chains.start, chains.end - 1);
        assert!(first <= last && last <= self.mask);
        assert!(first / Self::SEGMENT == last / Self::SEGMENT);
        if self.bucket(Link::head(first)).is_none() {
            self.allocate(first);
        }
        let segment = self.segments[first / Self::SEGMENT].as_ref().expect("it is allocated");
        // SAFETY: the segment has both buckets (invariant 2).
        unsafe {
            (segment.pointers(first % Self::SEGMENT).0, segment.pointers(last % Self::SEGMENT).1)
        }
    }

    /// Moves the entries in the first buckets of `chains` to `larger`, which has twice the chains.
    /// Each goes to the chain with the same number, or to its twin in the upper half. Those must be
    /// empty. Overflow buckets stay linked where they are.
    ///
    /// Each entry is copied as soon as it is hashed, but no tag changes until all have been. So if
    /// `hash_of` panics, nothing has moved.
    #[inline]
    pub(in crate::raw) fn split_heads(
        &mut self,
        chains: Range<usize>,
        larger: &mut Self,
        hash_of: impl Fn(&T) -> u64,
    ) {
        let (count, half) = (chains.len(), self.mask + 1);
        assert!(count <= Self::SPLIT);
        if self.bucket(Link::head(chains.start)).is_none() {
            return;
        }
        let (tags, slots) = self.neighbours(chains.clone());
        let halves =
            [0, half].map(|offset| larger.neighbours(chains.start + offset..chains.end + offset));
        for &(tags, _) in &halves {
            // SAFETY: each half has `count` tags, in a table that we borrow uniquely.
            let tags = unsafe { NonNull::slice_from_raw_parts(tags, count).as_ref() };
            assert!(occupied(tags) == 0, "a copy over a live entry could be dropped twice");
        }
        // SAFETY: there are `count` tags here, in a table that we borrow uniquely.
        let tags = unsafe { NonNull::slice_from_raw_parts(tags, count).as_mut() };

        // These are indexed in the order of the slots' addresses, and then by the half.
        let (mut new_tags, mut filled) = ([[Tags::default(); 2]; RUN], [[0_u8; 2]; RUN]);
        let mut left = occupied(tags);
        while left != 0 {
            let index = left.trailing_zeros() as usize;
            left &= left - 1;
            let (bucket, slot) = BUCKET_AND_SLOT[index];
            let (bucket, slot) = (usize::from(bucket), usize::from(slot));
            // SAFETY: `index` is an occupied slot (invariant 1), so `bucket` is below `count`, and
            // that is at most `RUN`. A new bucket gets entries from one old one only, so
            // `new_slot` is below `SLOTS`. The two tables share no memory.
            unsafe {
                let entry = slots.cast::<T>().add(index);
                let side = usize::from(hash_of(entry.as_ref()) as usize & half != 0);
                let filled = &mut filled.get_unchecked_mut(bucket)[side];
                let new_slot = usize::from(*filled);
                *filled += 1;
                entry.copy_to_nonoverlapping(halves[side].1.add(bucket).cast().add(new_slot), 1);
                let tag = tags.get_unchecked(count - 1 - bucket).get(slot % 16);
                new_tags.get_unchecked_mut(bucket)[side].set(new_slot % 16, tag);
            }
        }
        for (index, (old, new)) in tags.iter_mut().zip(new_tags[..count].iter().rev()).enumerate() {
            old.empty_slots();
            for (half, new) in halves.iter().zip(new) {
                // SAFETY: each half has `count` tags. These mark exactly the slots that were filled
                // above, which now own their entries (invariant 1).
                unsafe { half.0.add(index).write(*new) };
            }
        }
    }
}

/// Spares a division for each entry.
const BUCKET_AND_SLOT: &[(u8, u8); 64] = &{
    let (mut table, mut index) = ([(0, 0); 64], 0);
    while index < table.len() {
        table[index] = ((index / SLOTS) as u8, (index % SLOTS) as u8);
        index += 1;
    }
    table
};
