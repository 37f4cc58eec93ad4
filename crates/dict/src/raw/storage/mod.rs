//! One table's buckets and the entries in them. Apart from SIMD, all of the crate's unsafe code is
//! in this module and its children.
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
//! 1. A slot whose tag is not `Tag::EMPTY` holds an initialised entry that the bucket owns. Only
//!    [`BucketMut`] and [`Storage::split_heads`] change a slot or its tag.
//! 2. Every segment of a [`Storage`] has `min(mask + 1, SEGMENT)` buckets, and `mask` never changes,
//!    so `chain & mask` modulo `SEGMENT` is always one of them.
//! 3. A [`Segment`] alone owns its allocation, whose layout is `Segment::layout(header.buckets)`, and
//!    whose header and tags are initialised. They are `header.skipped` bytes further on than that
//!    layout puts them. It has at least one bucket.

mod bucket;
mod entries;
mod segment;
mod split;

use alloc::alloc::{Layout, handle_alloc_error};
use alloc::vec::Vec;
use core::hint::assert_unchecked;
use core::mem::MaybeUninit;
use core::ops::Range;

pub(super) use self::bucket::{Bucket, BucketMut};
pub(crate) use self::entries::{Entries, EntriesMut};
use self::segment::{Header, Overflow, Segment};
use crate::tags::{SLOTS, Tags};

/// Tells the compiler that the branch which calls this is seldom taken.
#[cold]
#[inline]
fn seldom() {}

const CACHE_LINE: usize = 64;

type Slots<T> = [MaybeUninit<T>; SLOTS];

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
