//! One hash table: a directory of segments, each allocated when its first entry arrives.

use alloc::vec::Vec;

use super::segment::Segment;
use super::{MIN_CAPACITY, Position};
use crate::tags::Tag;

/// The entries that a chain holds on average at load factor 1. One chain in sixteen then needs more
/// than its first bucket.
const CAPACITY_PER_CHAIN: usize = 8;

/// Chains in a segment, whose buckets then take 64 KiB.
const SEGMENT: usize = 1024;

#[derive(Clone)]
pub(super) struct Table {
    segments: Vec<Segment>,
    /// The number of chains less one.
    mask: usize,
    capacity: usize,
}

impl Table {
    /// A table of the least capacity.
    pub(super) const fn empty() -> Self {
        Self::new(MIN_CAPACITY)
    }

    /// `capacity` is a power of two. Nothing is allocated yet.
    pub(super) const fn new(capacity: usize) -> Self {
        Self { segments: Vec::new(), mask: (capacity - 1) / CAPACITY_PER_CHAIN, capacity }
    }

    #[inline]
    pub(super) fn capacity(&self) -> usize {
        self.capacity
    }

    pub(super) fn chains(&self) -> usize {
        self.mask + 1
    }

    #[inline(always)]
    pub(super) fn chain_of(&self, hash: u64) -> usize {
        hash as usize & self.mask
    }

    #[inline(always)]
    pub(super) fn find<T>(&self, hash: u64, test: impl Fn(Position) -> Option<T>) -> Option<T> {
        let chain = self.chain_of(hash);
        self.segments.get(chain / SEGMENT)?.find(chain % SEGMENT, Tag::of(hash), test)
    }

    #[inline(always)]
    pub(super) fn insert(&mut self, chain: usize, tag: Tag, position: Position) {
        let segment = match self.segments.get_mut(chain / SEGMENT) {
            Some(segment) if chain % SEGMENT < segment.buckets() => segment,
            _ => self.allocate(chain / SEGMENT),
        };
        segment.insert(chain % SEGMENT, tag, position);
    }

    #[cold]
    fn allocate(&mut self, number: usize) -> &mut Segment {
        if self.segments.is_empty() {
            self.segments = alloc::vec![Segment::default(); self.chains().div_ceil(SEGMENT)];
        }
        self.segments[number] = Segment::new(self.chains().min(SEGMENT));
        &mut self.segments[number]
    }

    /// As [`Segment::repoint`].
    #[inline(always)]
    pub(super) fn repoint(
        &mut self,
        chain: usize,
        tag: Option<Tag>,
        old: Position,
        new: Option<Position>,
    ) -> bool {
        let segment = self.segments.get_mut(chain / SEGMENT);
        segment.is_some_and(|segment| segment.repoint(chain % SEGMENT, tag, old, new))
    }

    #[inline(always)]
    pub(super) fn for_each(&self, chain: usize, visit: impl FnMut(Tag, Position)) {
        if let Some(segment) = self.segments.get(chain / SEGMENT) {
            segment.for_each(chain % SEGMENT, visit);
        }
    }

    /// Frees the segments that hold none of the first `chains` chains.
    pub(super) fn truncate(&mut self, chains: usize) {
        self.segments.truncate(chains.div_ceil(SEGMENT));
    }

    pub(super) fn heap_bytes(&self) -> usize {
        let segments: usize = self.segments.iter().map(Segment::heap_bytes).sum();
        segments + self.segments.capacity() * size_of::<Segment>()
    }
}
