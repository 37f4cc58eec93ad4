//! One table's buckets and the entries in them. Apart from SIMD, all of the crate's unsafe code is
//! in this module and its two children.
//!
//! A table is a directory of *segments*. Each is one allocation, made when its first entry arrives:
//!
//! ```text
//!                                  the pointer
//!                                       v
//! | slots n-1 | ... | slots 1 | slots 0 | Header | tags 0 | tags 1 | ... | tags n-1 |
//! ```
//!
//! Both arrays run outwards from the pointer, so finding a bucket does not depend on `n`. Keeping the
//! tags together means that a lookup for an absent key touches two bytes per unit of capacity.
//!
//! # Invariants
//!
//! 1. A slot whose tag is not [`Tag::EMPTY`] holds an initialised entry that the bucket owns. Only
//!    [`BucketMut`] and [`Storage::split_heads`] change a slot or its tag.
//! 2. Every segment of a [`Storage`] has `min(mask + 1, SEGMENT)` buckets, and `mask` never changes,
//!    so `chain & mask` modulo `SEGMENT` is always one of them.
//! 3. A [`Segment`] alone owns its allocation, whose layout is `Segment::layout(header.buckets)`, and
//!    whose header and tags are initialised. They are `header.skipped` bytes further on than that
//!    layout puts them. It has at least one bucket.

mod entries;
mod split;

use alloc::alloc::{Layout, alloc, dealloc, handle_alloc_error};
use alloc::vec::Vec;
use core::hint::assert_unchecked;
use core::mem::{MaybeUninit, needs_drop};
use core::ops::Range;
use core::ptr::NonNull;
use core::slice;

pub(crate) use self::entries::{Entries, EntriesMut};
use crate::tags::{SLOTS, Tag, Tags, prefetch};

/// Tells the compiler that the branch which calls this is seldom taken.
#[cold]
#[inline]
fn seldom() {}

const CACHE_LINE: usize = 64;

type Slots<T> = [MaybeUninit<T>; SLOTS];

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
pub(super) struct Bucket<'a, T> {
    tags: &'a Tags,
    slots: &'a Slots<T>,
}

impl<'a, T> Bucket<'a, T> {
    #[inline(always)]
    pub(super) fn tags(&self) -> &'a Tags {
        self.tags
    }

    #[inline(always)]
    pub(super) fn get(&self, slot: usize) -> Option<&'a T> {
        let entry = self.slots.get(slot).filter(|_| self.tags.get(slot) != Tag::EMPTY)?;
        // SAFETY: its tag is not empty (invariant 1).
        Some(unsafe { entry.assume_init_ref() })
    }

    #[inline(always)]
    pub(super) fn entries(self) -> impl Iterator<Item = (Tag, &'a T)> {
        self.tags.occupied().filter_map(move |slot| Some((self.tags.get(slot), self.get(slot)?)))
    }

    /// As [`Tags::may_overflow`], for use after [`find`](Self::find). The compiler would take the
    /// filter out of the tags that `find` loaded, by way of the stack, and every hit would pay for
    /// that store. A volatile read makes it load the one byte again, and only on a miss.
    #[inline(always)]
    pub(super) fn may_overflow(&self, hash: u64) -> bool {
        // SAFETY: a reference is valid to read.
        Tags::passes(unsafe { core::ptr::read_volatile(self.tags.filter()) }, hash)
    }

    #[inline(always)]
    pub(super) fn prefetch(&self) {
        prefetch(self.tags);
        prefetch_front(self.slots);
    }

    /// The first entry with the tag of `hash` for which `is_it` is true, and its slot.
    #[inline(always)]
    pub(super) fn find(&self, hash: u64, is_it: impl Fn(&T) -> bool) -> Option<(usize, &'a T)> {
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
pub(super) struct BucketMut<'a, T> {
    tags: &'a mut Tags,
    slots: &'a mut Slots<T>,
}

impl<'a, T> BucketMut<'a, T> {
    #[inline(always)]
    pub(super) fn tags(&self) -> &Tags {
        self.tags
    }

    #[inline(always)]
    pub(super) fn into_entry(self, slot: usize) -> Option<&'a mut T> {
        let entry = self.slots.get_mut(slot).filter(|_| self.tags.get(slot) != Tag::EMPTY)?;
        // SAFETY: its tag is not empty (invariant 1).
        Some(unsafe { entry.assume_init_mut() })
    }

    /// The first empty slot. The slots start to load without waiting for the tags to tell which.
    #[inline(always)]
    pub(super) fn vacancy(&self) -> Option<usize> {
        prefetch_front(self.slots);
        self.tags.matching(Tag::EMPTY).first()
    }

    /// Fills `slot`, which the caller found empty. If it was not, its entry would only leak.
    #[inline(always)]
    pub(super) fn put(&mut self, slot: usize, tag: Tag, entry: T) {
        self.slots[slot].write(entry);
        self.tags.set(slot, tag);
    }

    #[inline(always)]
    pub(super) fn take(&mut self, slot: usize) -> Option<T> {
        let entry = self.slots.get(slot).filter(|_| self.tags.get(slot) != Tag::EMPTY)?;
        self.tags.set(slot, Tag::EMPTY);
        // SAFETY: its tag was not empty (invariant 1), and now is, so it is read only once.
        Some(unsafe { entry.assume_init_read() })
    }

    /// Takes the entry that [`Bucket::find`] finds.
    #[inline(always)]
    pub(super) fn take_where(&mut self, hash: u64, is_it: impl Fn(&T) -> bool) -> Option<T> {
        let (slot, _) = Bucket { tags: self.tags, slots: self.slots }.find(hash, is_it)?;
        self.take(slot)
    }

    /// Empties the bucket, and moves each entry to `receive` with its tag.
    #[inline(always)]
    pub(super) fn take_all(&mut self, mut receive: impl FnMut(Tag, T)) {
        let tags = core::mem::take(self.tags);
        for slot in tags.occupied() {
            // SAFETY: its tag was not empty (invariant 1), and now is, so it is read only once. If
            // `receive` panics, the entries not yet read only leak.
            receive(tags.get(slot), unsafe { self.slots[slot].assume_init_read() });
        }
    }

    /// Notes that an entry with `tag` went further down the chain.
    pub(super) fn mark_overflow(&mut self, tag: Tag) {
        self.tags.mark_overflow(tag);
    }

    pub(super) fn set_next(&mut self, next: Option<usize>) {
        self.tags.set_next(next);
    }

    fn clear(mut self) {
        self.tags.occupied().for_each(|slot| drop(self.take(slot)));
    }
}

/// A bucket that continues a chain.
struct Overflow<T> {
    tags: Tags,
    slots: Slots<T>,
    chain: usize,
}

impl<T> Overflow<T> {
    fn as_mut(&mut self) -> BucketMut<'_, T> {
        BucketMut { tags: &mut self.tags, slots: &mut self.slots }
    }
}

/// Its size is a multiple of the tags' alignment, so they can follow it directly.
#[repr(C)]
struct Header<T> {
    overflow: Vec<Overflow<T>>,
    /// The first unused overflow bucket. They are chained as used ones are.
    free: Option<usize>,
    buckets: u32,
    /// The bytes of the allocation that come before the slots.
    skipped: u32,
    tags: [Tags; 0],
}

struct Segment<T>(NonNull<Header<T>>);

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
    fn layout(buckets: usize) -> (Layout, usize) {
        let parts = || {
            let (layout, header) =
                Layout::array::<Slots<T>>(buckets)?.extend(Layout::new::<Header<T>>())?;
            let (layout, _) = layout.extend(Layout::array::<Tags>(buckets)?)?;
            layout.extend(Layout::array::<u8>(Self::slack(buckets))?).map(|(all, _)| (all, header))
        };
        parts().expect("capacity overflow")
    }

    /// The error is the request that the allocator refused.
    fn new(buckets: usize) -> Result<Self, Layout> {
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

    fn header(&self) -> &Header<T> {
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
    unsafe fn pointers(&self, index: usize) -> (NonNull<Tags>, NonNull<Slots<T>>) {
        // SAFETY: both are within our allocation (invariant 3).
        unsafe {
            (self.0.add(1).cast::<Tags>().add(index), self.0.cast::<Slots<T>>().sub(index + 1))
        }
    }

    fn heap_bytes(&self) -> usize {
        let header = self.header();
        Self::layout(header.buckets as usize).0.size()
            + header.overflow.capacity() * size_of::<Overflow<T>>()
    }

    /// The tags of the first buckets, and their slots in reverse order.
    #[inline]
    fn heads(&self) -> (&[Tags], &[Slots<T>]) {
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
    fn parts(&mut self) -> (&mut Header<T>, &mut [Tags], &mut [Slots<T>]) {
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

/// One bucket of a chain.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Link {
    pub(super) chain: usize,
    /// The index of an overflow bucket in the chain's segment, or `None` for the first bucket.
    pub(super) overflow: Option<usize>,
}

impl Link {
    #[inline(always)]
    pub(super) fn head(chain: usize) -> Self {
        Self { chain, overflow: None }
    }

    /// The bucket after this one, which has `tags`.
    #[inline(always)]
    pub(super) fn next(self, tags: &Tags) -> Option<Self> {
        tags.next().map(|index| Self { overflow: Some(index), ..self })
    }
}

/// The buckets of a power-of-two number of chains. A chain's number may be a whole hash.
pub(super) struct Storage<T> {
    segments: Vec<Option<Segment<T>>>,
    mask: usize,
    /// The most overflow buckets that any segment has had.
    most_overflow: u32,
    /// How many segments are allocated.
    allocated: u32,
    /// What the segments have allocated.
    segment_bytes: usize,
}

impl<T> Storage<T> {
    /// Chains in a segment: a power of two whose buckets take at most 64 KiB, or else one.
    pub(super) const SEGMENT: usize = match (64 << 10) / (size_of::<Tags>() + size_of::<Slots<T>>())
    {
        0 => 1,
        buckets => 1 << buckets.ilog2(),
    };

    pub(super) const fn new(chains: usize) -> Self {
        assert!(chains.is_power_of_two());
        Self {
            segments: Vec::new(),
            mask: chains - 1,
            most_overflow: 0,
            allocated: 0,
            segment_bytes: 0,
        }
    }

    #[inline(always)]
    pub(super) fn mask(&self) -> usize {
        self.mask
    }

    /// The number of segments in the directory, allocated or not.
    pub(super) fn segments(&self) -> usize {
        self.segments.len()
    }

    fn heads(&self) -> usize {
        (self.mask + 1).min(Self::SEGMENT)
    }

    /// A bound on the buckets of any one segment.
    pub(super) fn most_buckets(&self) -> usize {
        self.heads() + self.most_overflow as usize
    }

    /// Bucket `index` of an allocated segment, in the order of [`Entries`]: first buckets from the
    /// last one down, and then overflow buckets.
    pub(super) fn nth(&self, segment: usize, index: usize) -> Option<Link> {
        let header = self.segments.get(segment)?.as_ref()?.header();
        match index.checked_sub(self.heads()) {
            None => Some(Link::head(segment * Self::SEGMENT + self.heads() - 1 - index)),
            Some(index) => header
                .overflow
                .get(index)
                .map(|bucket| Link { chain: bucket.chain, overflow: Some(index) }),
        }
    }

    /// The bucket, if its segment is allocated.
    #[inline(always)]
    pub(super) fn bucket(&self, link: Link) -> Option<Bucket<'_, T>> {
        let chain = link.chain & self.mask;
        let segment = self.segments.get(chain / Self::SEGMENT)?.as_ref()?;
        if let Some(index) = link.overflow {
            let Overflow { tags, slots, .. } = segment.header().overflow.get(index)?;
            return Some(Bucket { tags, slots });
        }
        // SAFETY: the segment has this bucket (invariant 2), and we borrow it through `&self`.
        unsafe {
            let (tags, slots) = segment.pointers(chain % Self::SEGMENT);
            Some(Bucket { tags: tags.as_ref(), slots: slots.as_ref() })
        }
    }

    /// Whether the directory has a place for every segment. The answer is the same for every chain,
    /// so the compiler can take this test out of a caller's loop, which it cannot do with a bounds
    /// check.
    #[inline(always)]
    pub(super) fn has_whole_directory(&self) -> bool {
        self.mask / Self::SEGMENT < self.segments.len()
    }

    /// The first bucket of `chain`, if the directory is whole and its segment is allocated.
    #[inline(always)]
    pub(super) fn head(&self, chain: usize) -> Option<Bucket<'_, T>> {
        if !self.has_whole_directory() {
            return None;
        }
        // SAFETY: masking gives at most `mask`, whose segment is in the directory.
        unsafe { assert_unchecked((chain & self.mask) / Self::SEGMENT < self.segments.len()) };
        self.bucket(Link::head(chain))
    }

    #[inline(always)]
    pub(super) fn bucket_mut(&mut self, link: Link) -> Option<BucketMut<'_, T>> {
        let chain = link.chain & self.mask;
        let segment = self.segments.get_mut(chain / Self::SEGMENT)?.as_mut()?;
        if let Some(index) = link.overflow {
            return segment.parts().0.overflow.get_mut(index).map(Overflow::as_mut);
        }
        // SAFETY: the segment has this bucket (invariant 2), and we borrow it through `&mut self`.
        unsafe {
            let (mut tags, mut slots) = segment.pointers(chain % Self::SEGMENT);
            Some(BucketMut { tags: tags.as_mut(), slots: slots.as_mut() })
        }
    }

    /// The number of segments that the table has when it is whole.
    fn all_segments(&self) -> usize {
        self.mask / Self::SEGMENT + 1
    }

    /// The bytes of the segments that are not allocated yet, or `usize::MAX` if that is more.
    pub(super) fn missing_bytes(&self) -> usize {
        let missing = self.all_segments() - self.allocated as usize;
        missing.saturating_mul(Segment::<T>::layout(self.heads()).0.size())
    }

    /// Allocates the segment of `chain` if need be. The error is the request that was refused.
    pub(super) fn try_allocate(&mut self, chain: usize) -> Result<(), Layout> {
        let (number, all) = ((chain & self.mask) / Self::SEGMENT, self.all_segments());
        if number >= self.segments.len() {
            if self.segments.try_reserve_exact(all - self.segments.len()).is_err() {
                return Err(Layout::array::<Option<Segment<T>>>(all).expect("capacity overflow"));
            }
            self.segments.resize_with(all, || None);
        }
        if self.segments[number].is_none() {
            let segment = Segment::new(self.heads())?;
            self.segment_bytes += self.segments[number].insert(segment).heap_bytes();
            self.allocated += 1;
        }
        Ok(())
    }

    #[cold]
    pub(super) fn allocate(&mut self, chain: usize) {
        if let Err(layout) = self.try_allocate(chain) {
            handle_alloc_error(layout);
        }
    }

    /// The header of the segment of `chain`, which has a bucket already.
    fn header_mut(&mut self, chain: usize) -> &mut Header<T> {
        let segment = &mut self.segments[(chain & self.mask) / Self::SEGMENT];
        segment.as_mut().expect("the segment is allocated").parts().0
    }

    /// An empty overflow bucket for `chain`, which the caller links in.
    pub(super) fn take_overflow(&mut self, chain: usize) -> usize {
        let header = self.header_mut(chain);
        if let Some(index) = header.free {
            let bucket = &mut header.overflow[index];
            (header.free, bucket.chain) = (bucket.tags.next(), chain);
            bucket.tags.set_next(None);
            return index;
        }
        let (index, room) = (header.overflow.len(), header.overflow.capacity());
        if index == room {
            header.overflow.reserve_exact(index / 2 + 1);
        }
        header.overflow.push(Overflow {
            tags: Tags::default(),
            slots: [const { MaybeUninit::uninit() }; SLOTS],
            chain,
        });
        self.segment_bytes += (header.overflow.capacity() - room) * size_of::<Overflow<T>>();
        self.most_overflow = self.most_overflow.max(index as u32 + 1);
        index
    }

    /// Takes back an empty overflow bucket that the caller has unlinked from `chain`.
    pub(super) fn release_overflow(&mut self, chain: usize, index: usize) {
        let header = self.header_mut(chain);
        header.overflow[index].tags.set_next(header.free.replace(index));
    }

    /// Frees the segments that hold none of the first `chains` chains.
    #[inline]
    pub(super) fn truncate(&mut self, chains: usize) {
        while self.segments.len() > chains.div_ceil(Self::SEGMENT) {
            if let Some(segment) = self.segments.pop().flatten() {
                self.segment_bytes -= segment.heap_bytes();
                self.allocated -= 1;
            }
        }
    }

    /// The chains of the last segment that is allocated.
    pub(super) fn last_segment(&self) -> Option<Range<usize>> {
        let start = self.segments.iter().rposition(Option::is_some)? * Self::SEGMENT;
        Some(start..start + self.heads())
    }

    #[inline]
    pub(super) fn heap_bytes(&self) -> usize {
        self.segments.capacity() * size_of::<Option<Segment<T>>>() + self.segment_bytes
    }

    pub(super) fn check_heap_bytes(&self) {
        let bytes: usize = self.segments.iter().flatten().map(Segment::heap_bytes).sum();
        assert_eq!(self.segment_bytes, bytes, "the running total of bytes is right");
        assert_eq!(self.allocated as usize, self.segments.iter().flatten().count());
    }

    /// Makes a table of each allocated segment.
    #[cfg(feature = "rayon")]
    pub(super) fn into_parts(self) -> impl Iterator<Item = Self> {
        let mask = self.heads() - 1;
        self.segments.into_iter().flatten().map(move |segment| Self {
            mask,
            most_overflow: self.most_overflow,
            allocated: 1,
            segment_bytes: segment.heap_bytes(),
            segments: alloc::vec![Some(segment)],
        })
    }
}
