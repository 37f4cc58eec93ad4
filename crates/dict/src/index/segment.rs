//! A run of buckets that is allocated and freed as one, and the chains that hang from them.

use alloc::boxed::Box;
use alloc::vec;
use alloc::vec::Vec;

use super::Position;
use crate::tags::{SLOTS, Tag, Tags, prefetch};

type Positions = [Position; SLOTS];

/// A bucket that continues a chain.
#[derive(Clone, Default)]
struct Overflow {
    tags: Tags,
    positions: Positions,
}

/// One bucket of a chain.
#[derive(Clone, Copy)]
enum Link {
    Head(usize),
    Overflow(usize),
}

/// The first buckets of the chains keep their tags apart from their positions. The tags then take
/// two bytes for each unit of capacity, and a lookup for an absent key reads nothing else.
#[derive(Clone, Default)]
pub(super) struct Segment {
    tags: Box<[Tags]>,
    positions: Box<[Positions]>,
    overflow: Vec<Overflow>,
    /// The first unused overflow bucket. They are chained as used ones are.
    free: Option<u32>,
}

impl Segment {
    pub(super) fn new(buckets: usize) -> Self {
        Self {
            tags: vec![Tags::default(); buckets].into(),
            positions: vec![[0; SLOTS]; buckets].into(),
            ..Self::default()
        }
    }

    /// The number of chains, which is 0 until the segment is allocated.
    #[inline]
    pub(super) fn buckets(&self) -> usize {
        self.tags.len()
    }

    #[inline(always)]
    fn bucket(&self, link: Link) -> (&Tags, &Positions) {
        match link {
            Link::Head(index) => (&self.tags[index], &self.positions[index]),
            Link::Overflow(index) => (&self.overflow[index].tags, &self.overflow[index].positions),
        }
    }

    #[inline(always)]
    fn bucket_mut(&mut self, link: Link) -> (&mut Tags, &mut Positions) {
        match link {
            Link::Head(index) => (&mut self.tags[index], &mut self.positions[index]),
            Link::Overflow(index) => {
                let Overflow { tags, positions } = &mut self.overflow[index];
                (tags, positions)
            }
        }
    }

    /// The first answer that `test` gives for a position with `tag` in this chain.
    #[inline(always)]
    pub(super) fn find<T>(
        &self,
        chain: usize,
        tag: Tag,
        test: impl Fn(Position) -> Option<T>,
    ) -> Option<T> {
        let mut tags = self.tags.get(chain)?;
        let slots = tags.matching(tag);
        if !slots.is_empty() {
            // When the processor expects a hit, it gets here before the tags have arrived, and the
            // two cache misses overlap. When it expects none, this costs nothing.
            let positions = &self.positions[chain];
            prefetch(&positions[0]);
            for slot in slots {
                if let Some(found) = test(positions[slot]) {
                    return Some(found);
                }
            }
        }
        while tags.may_overflow(tag) {
            let bucket = &self.overflow[tags.next()?];
            tags = &bucket.tags;
            for slot in tags.matching(tag) {
                if let Some(found) = test(bucket.positions[slot]) {
                    return Some(found);
                }
            }
        }
        None
    }

    #[inline(always)]
    pub(super) fn insert(&mut self, chain: usize, tag: Tag, position: Position) {
        if !self.try_insert(Link::Head(chain), tag, position) {
            self.insert_overflowing(chain, tag, position);
        }
    }

    #[inline(always)]
    fn try_insert(&mut self, link: Link, tag: Tag, position: Position) -> bool {
        let (tags, positions) = self.bucket_mut(link);
        let Some(slot) = tags.matching(Tag::EMPTY).next() else {
            return false;
        };
        tags.set(slot, tag);
        positions[slot] = position;
        true
    }

    #[cold]
    fn insert_overflowing(&mut self, chain: usize, tag: Tag, position: Position) {
        let mut link = Link::Head(chain);
        loop {
            let next = self.bucket(link).0.next().unwrap_or_else(|| self.take_overflow());
            let (tags, _) = self.bucket_mut(link);
            tags.set_next(Some(next));
            tags.mark_overflow(tag);
            link = Link::Overflow(next);
            if self.try_insert(link, tag, position) {
                return;
            }
        }
    }

    fn take_overflow(&mut self) -> usize {
        if let Some(index) = self.free {
            let tags = core::mem::take(&mut self.overflow[index as usize].tags);
            self.free = tags.next().map(|next| next as u32);
            return index as usize;
        }
        if self.overflow.len() == self.overflow.capacity() {
            self.overflow.reserve_exact(self.overflow.len() / 2 + 1);
        }
        self.overflow.push(Overflow::default());
        self.overflow.len() - 1
    }

    /// Points the slot that holds `old` at `new`, or empties it, and tells whether there was one.
    /// With no `tag` given, every slot of the chain is tried.
    #[inline(always)]
    pub(super) fn repoint(
        &mut self,
        chain: usize,
        tag: Option<Tag>,
        old: Position,
        new: Option<Position>,
    ) -> bool {
        if chain >= self.buckets() {
            return false;
        }
        let (mut previous, mut link) = (None, Link::Head(chain));
        loop {
            let (tags, positions) = self.bucket_mut(link);
            let mut slots = tag.map_or_else(|| tags.occupied(), |tag| tags.matching(tag));
            match (slots.find(|&slot| positions[slot] == old), new, tags.next()) {
                (Some(slot), Some(new), _) => positions[slot] = new,
                (Some(slot), None, _) => {
                    tags.set(slot, Tag::EMPTY);
                    if let (Some(previous), Link::Overflow(index)) = (previous, link) {
                        self.release_if_empty(previous, index);
                    }
                }
                (None, _, Some(next)) => {
                    (previous, link) = (Some(link), Link::Overflow(next));
                    continue;
                }
                (None, _, None) => return false,
            }
            return true;
        }
    }

    fn release_if_empty(&mut self, previous: Link, index: usize) {
        let tags = &mut self.overflow[index].tags;
        if tags.occupied().is_empty() {
            let next = tags.next();
            tags.set_next(self.free.replace(index as u32).map(|free| free as usize));
            self.bucket_mut(previous).0.set_next(next);
        }
    }

    /// Visits every entry of a chain.
    #[inline(always)]
    pub(super) fn for_each(&self, chain: usize, mut visit: impl FnMut(Tag, Position)) {
        let mut link = (chain < self.buckets()).then_some(Link::Head(chain));
        while let Some((tags, positions)) = link.map(|link| self.bucket(link)) {
            tags.occupied().for_each(|slot| visit(tags.get(slot), positions[slot]));
            link = tags.next().map(Link::Overflow);
        }
    }

    pub(super) fn heap_bytes(&self) -> usize {
        size_of_val(&*self.tags)
            + size_of_val(&*self.positions)
            + self.overflow.capacity() * size_of::<Overflow>()
    }
}
