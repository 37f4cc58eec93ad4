//! One hash table: chains of buckets, in safe code over [`Storage`].

use alloc::vec::Vec;
use core::iter;

use super::storage::{Bucket, BucketMut, Link, Storage};
use crate::TableStats;
use crate::tags::{Tag, Tags};

/// The entries that a chain holds on average at load factor 1. One chain in sixteen then needs more
/// than its first bucket.
const CAPACITY_PER_CHAIN: usize = 8;

/// A bucket and a slot in it.
pub(super) type Spot = (Link, usize);

pub(super) struct Table<T> {
    pub(super) storage: Storage<T>,
    pub(super) capacity: usize,
}

impl<T> Table<T> {
    /// `capacity` is a power of two. Nothing is allocated yet.
    pub(super) const fn new(capacity: usize) -> Self {
        Self { storage: Storage::new(capacity.div_ceil(CAPACITY_PER_CHAIN)), capacity }
    }

    #[inline]
    pub(super) fn chains(&self) -> usize {
        self.storage.mask() + 1
    }

    /// The chains from this number on have no segment, and so no entries.
    pub(super) fn chains_in_directory(&self) -> usize {
        self.chains().min(self.storage.segments() * Storage::<T>::SEGMENT)
    }

    #[inline(always)]
    pub(super) fn chain_of(&self, hash: u64) -> usize {
        hash as usize & self.storage.mask()
    }

    #[inline(always)]
    pub(super) fn find(&self, hash: u64, is_it: impl Fn(&T) -> bool + Copy) -> Option<(Spot, &T)> {
        let mut link = Link::head(self.chain_of(hash));
        loop {
            let bucket = self.storage.bucket(link)?;
            if let Some((slot, entry)) = bucket.find(hash, is_it) {
                return Some(((link, slot), entry));
            }
            link = link.next(bucket.tags()).filter(|_| bucket.tags().may_overflow(hash))?;
        }
    }

    #[inline(always)]
    pub(super) fn buckets(&self, chain: usize) -> impl Iterator<Item = (Link, Bucket<'_, T>)> {
        let open = |link| Some((link, self.storage.bucket(link)?));
        iter::successors(open(Link::head(chain)), move |(link, bucket)| {
            open(link.next(bucket.tags())?)
        })
    }

    /// Starts loading the first bucket of `chain`.
    #[inline(always)]
    pub(super) fn prefetch(&self, chain: usize) {
        if let Some(head) = self.storage.bucket(Link::head(chain)) {
            head.prefetch();
        }
    }

    /// False only if the chain has no entries.
    #[inline(always)]
    pub(super) fn is_in_use(&self, chain: usize) -> bool {
        self.storage.bucket(Link::head(chain)).is_some_and(|head| *head.tags() != Tags::default())
    }

    /// Whether the chain has more than its first bucket.
    #[inline(always)]
    pub(super) fn overflows(&self, chain: usize) -> bool {
        self.storage.bucket(Link::head(chain)).is_some_and(|head| head.tags().next().is_some())
    }

    /// A chain's entries and their tags, in the order in which [`drain`](Self::drain) gives them.
    #[inline(always)]
    pub(super) fn entries(&self, chain: usize) -> impl Iterator<Item = (Tag, &T)> {
        self.buckets(chain).flat_map(|(_, bucket)| bucket.entries())
    }

    #[inline(always)]
    pub(super) fn insert(&mut self, chain: usize, tag: Tag, entry: T) -> Spot {
        let link = Link::head(chain);
        if let Some(mut bucket) = self.storage.bucket_mut(link)
            && let Some(slot) = bucket.vacancy()
        {
            bucket.put(slot, tag, entry);
            return (link, slot);
        }
        self.insert_slowly(link, tag, entry)
    }

    /// Inserts where the segment is not allocated or the first bucket is full.
    #[cold]
    #[inline(never)]
    fn insert_slowly(&mut self, mut link: Link, tag: Tag, entry: T) -> Spot {
        if self.storage.bucket(link).is_none() {
            self.storage.allocate(link.chain);
        }
        loop {
            let mut bucket = self.bucket_mut(link);
            if let Some(slot) = bucket.vacancy() {
                bucket.put(slot, tag, entry);
                return (link, slot);
            }
            bucket.mark_overflow(tag);
            let next =
                bucket.tags().next().unwrap_or_else(|| self.storage.take_overflow(link.chain));
            self.bucket_mut(link).set_next(Some(next));
            link.overflow = Some(next);
        }
    }

    #[inline(always)]
    fn bucket_mut(&mut self, link: Link) -> BucketMut<'_, T> {
        self.storage.bucket_mut(link).expect("the bucket is allocated")
    }

    #[inline(always)]
    pub(super) fn remove(&mut self, (link, slot): Spot) -> Option<T> {
        let entry = self.storage.bucket_mut(link)?.take(slot)?;
        if let Some(index) = link.overflow {
            self.unlink_if_empty(link, index);
        }
        Some(entry)
    }

    #[cold]
    fn unlink_if_empty(&mut self, link: Link, index: usize) {
        let tags = *self.bucket_mut(link).tags();
        if !tags.occupied().is_empty() {
            return;
        }
        let previous =
            self.buckets(link.chain).find(|(_, bucket)| bucket.tags().next() == Some(index));
        if let Some((previous, _)) = previous {
            self.bucket_mut(previous).set_next(tags.next());
            self.storage.release_overflow(link.chain, index);
        }
    }

    /// Moves out every entry of a chain that will not be used again.
    #[inline(always)]
    pub(super) fn drain(&mut self, chain: usize, mut receive: impl FnMut(Tag, T)) {
        let mut next = Some(Link::head(chain));
        while let Some((link, mut bucket)) =
            next.and_then(|link| Some((link, self.storage.bucket_mut(link)?)))
        {
            next = link.next(bucket.tags());
            bucket.take_all(&mut receive);
        }
    }

    /// Measures the first `chains` chains.
    pub(super) fn stats(&self, chains: usize) -> TableStats {
        let (mut len, mut chain_lengths) = (0, Vec::new());
        for length in (0..chains).map(|chain| self.entries(chain).count()) {
            chain_lengths.resize(chain_lengths.len().max(length + 1), 0);
            chain_lengths[length] += 1;
            len += length;
        }
        TableStats {
            capacity: self.capacity,
            len,
            chain_lengths,
            heap_bytes: self.storage.heap_bytes(),
        }
    }
}

impl<T: Clone> Clone for Table<T> {
    fn clone(&self) -> Self {
        let mut copy = Self::new(self.capacity);
        for chain in 0..self.chains_in_directory() {
            self.entries(chain).for_each(|(tag, entry)| _ = copy.insert(chain, tag, entry.clone()));
        }
        copy
    }
}
