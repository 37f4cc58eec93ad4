//! One allocation of buckets. Its layout and the invariants are in [`super`].

use alloc::alloc::{Layout, alloc, dealloc};
use alloc::vec::Vec;
use core::mem::needs_drop;
use core::ptr::NonNull;
use core::slice;

use super::{BucketMut, CACHE_LINE, Slots, Storage};
use crate::tags::Tags;

/// A bucket that continues a chain.
pub(super) struct Overflow<T> {
    pub(super) tags: Tags,
    pub(super) slots: Slots<T>,
    pub(super) chain: usize,
}

impl<T> Overflow<T> {
    pub(super) fn as_mut(&mut self) -> BucketMut<'_, T> {
        BucketMut { tags: &mut self.tags, slots: &mut self.slots }
    }
}

/// Its size is a multiple of the tags' alignment, so they can follow it directly.
#[repr(C)]
pub(super) struct Header<T> {
    pub(super) overflow: Vec<Overflow<T>>,
    /// The first unused overflow bucket. They are chained as used ones are.
    pub(super) free: Option<usize>,
    buckets: u32,
    /// The bytes of the allocation that come before the slots.
    skipped: u32,
    tags: [Tags; 0],
}

pub(super) struct Segment<T>(pub(super) NonNull<Header<T>>);

// SAFETY: a segment owns its entries, and reaches them only through `&self` and `&mut self`.
unsafe impl<T: Send> Send for Segment<T> {}
// SAFETY: as for `Send`.
unsafe impl<T: Sync> Sync for Segment<T> {}

impl<T> Segment<T> {
    /// The bytes that a segment takes extra, so that each bucket's slots can start a cache line and a
    /// lookup waits for fewer lines. It is 0 where that cannot be done or the segment is not full
    /// size. Asking the allocator for the alignment would leave holes too small for the next segment.
    fn slack(buckets: usize) -> usize {
        let can_align = size_of::<Slots<T>>().is_multiple_of(CACHE_LINE)
            && align_of::<T>() <= align_of::<Tags>();
        if can_align && buckets == Storage::<T>::SEGMENT {
            CACHE_LINE - align_of::<Tags>()
        } else {
            0
        }
    }

    /// The layout of a segment of `buckets`, and the offset of its header if nothing is skipped.
    pub(super) fn layout(buckets: usize) -> (Layout, usize) {
        let parts = || {
            let (layout, header) =
                Layout::array::<Slots<T>>(buckets)?.extend(Layout::new::<Header<T>>())?;
            let (layout, _) = layout.extend(Layout::array::<Tags>(buckets)?)?;
            layout.extend(Layout::array::<u8>(Self::slack(buckets))?).map(|(all, _)| (all, header))
        };
        parts().expect("capacity overflow")
    }

    /// The error is the request that the allocator refused.
    pub(super) fn new(buckets: usize) -> Result<Self, Layout> {
        assert!((1..=Storage::<T>::SEGMENT).contains(&buckets));
        let (layout, offset) = Self::layout(buckets);
        // SAFETY: the layout has a header, so it is not empty.
        let start = NonNull::new(unsafe { alloc(layout) }).ok_or(layout)?;
        let skipped = (start.addr().get().wrapping_neg() % CACHE_LINE).min(Self::slack(buckets));
        // SAFETY: the layout has an aligned header at `offset` and `buckets` tags right after it.
        // Skipping keeps them within it, and aligned: it is by a multiple of the layout's alignment.
        // Tags of all zeros are empty, which establishes invariants 1 and 3.
        unsafe {
            let header = start.add(skipped + offset).cast::<Header<T>>();
            header.write(Header {
                overflow: Vec::new(),
                free: None,
                buckets: buckets as u32,
                skipped: skipped as u32,
                tags: [],
            });
            header.add(1).cast::<Tags>().write_bytes(0, buckets);
            Ok(Self(header))
        }
    }

    pub(super) fn header(&self) -> &Header<T> {
        // SAFETY: invariant 3.
        unsafe { self.0.as_ref() }
    }

    /// The tags and slots of bucket `index`.
    ///
    /// The slots end at the header, after any padding that the layout put between the two. They are
    /// aligned there because the padding is zero unless the header needs more alignment than they do.
    ///
    /// # Safety
    ///
    /// The segment must have more than `index` buckets.
    #[inline(always)]
    pub(super) unsafe fn pointers(&self, index: usize) -> (NonNull<Tags>, NonNull<Slots<T>>) {
        // SAFETY: both are within our allocation (invariant 3).
        unsafe {
            (self.0.add(1).cast::<Tags>().add(index), self.0.cast::<Slots<T>>().sub(index + 1))
        }
    }

    pub(super) fn heap_bytes(&self) -> usize {
        let header = self.header();
        Self::layout(header.buckets as usize).0.size()
            + header.overflow.capacity() * size_of::<Overflow<T>>()
    }

    /// The tags of the first buckets, and their slots in reverse order.
    #[inline]
    pub(super) fn heads(&self) -> (&[Tags], &[Slots<T>]) {
        let buckets = self.header().buckets as usize;
        // SAFETY: as in `parts`.
        unsafe {
            (
                slice::from_raw_parts(self.pointers(0).0.as_ptr(), buckets),
                slice::from_raw_parts(self.pointers(buckets - 1).1.as_ptr(), buckets),
            )
        }
    }

    /// The header, the tags, and the slots in reverse order.
    pub(super) fn parts(&mut self) -> (&mut Header<T>, &mut [Tags], &mut [Slots<T>]) {
        let buckets = self.header().buckets as usize;
        // SAFETY: there is at least one bucket, and these are the three disjoint parts of
        // our allocation (invariant 3), and slots may be uninitialised.
        unsafe {
            let (tags, slots) =
                (self.pointers(0).0.as_ptr(), self.pointers(buckets - 1).1.as_ptr());
            (
                self.0.as_mut(),
                slice::from_raw_parts_mut(tags, buckets),
                slice::from_raw_parts_mut(slots, buckets),
            )
        }
    }

    fn drop_entries(&mut self) {
        let (header, tags, slots) = self.parts();
        let heads = tags
            .iter_mut()
            .zip(slots.iter_mut().rev())
            .map(|(tags, slots)| BucketMut { tags, slots });
        heads.chain(header.overflow.iter_mut().map(Overflow::as_mut)).for_each(BucketMut::clear);
    }
}

impl<T> Drop for Segment<T> {
    fn drop(&mut self) {
        /// Finishes the job even if an entry's drop panics.
        struct Rest<'a, T>(&'a mut Segment<T>);

        impl<T> Drop for Rest<'_, T> {
            fn drop(&mut self) {
                if needs_drop::<T>() {
                    self.0.drop_entries();
                }
                let (layout, offset) = Segment::<T>::layout(self.0.header().buckets as usize);
                let offset = offset + self.0.header().skipped as usize;
                // SAFETY: this is our allocation and its layout (invariant 3), and it is not used
                // again. Dropping the header drops no entry.
                unsafe {
                    self.0.0.drop_in_place();
                    dealloc(self.0.0.cast::<u8>().sub(offset).as_ptr(), layout);
                }
            }
        }

        let rest = Rest(self);
        if needs_drop::<T>() {
            rest.0.drop_entries();
        }
    }
}
