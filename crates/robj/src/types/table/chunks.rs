//! The entries, dense in chunks of a fixed size.

use std::mem;
use std::ops::{Index, IndexMut};

/// A vector that grows and shrinks a chunk at a time, so that it never copies itself whole.
///
/// Every chunk but the last is full, and none is empty.
#[derive(Clone)]
pub(super) struct Chunks<T> {
    chunks: Vec<Vec<T>>,
    len: usize,
}

impl<T> Chunks<T> {
    /// Items in a chunk: a power of two that takes at most 64 KiB.
    const CHUNK: usize = 1 << ((64 << 10) / size_of::<T>()).ilog2();

    pub(super) const fn new() -> Self {
        Self { chunks: Vec::new(), len: 0 }
    }

    #[inline]
    pub(super) fn len(&self) -> usize {
        self.len
    }

    #[inline]
    pub(super) fn push(&mut self, item: T) {
        match self.chunks.last_mut() {
            Some(last) if last.len() < Self::CHUNK && last.len() < last.capacity() => {
                last.push(item)
            }
            _ => self.grow_and_push(item),
        }
        self.len += 1;
    }

    #[cold]
    fn grow_and_push(&mut self, item: T) {
        if self.len.is_multiple_of(Self::CHUNK) {
            self.chunks.reserve_exact(usize::from(self.len == 0));
            self.chunks.push(Vec::new());
        }
        let last = &mut self.chunks[self.len / Self::CHUNK];
        // Doubling keeps a small map small. From the second chunk on, that is a whole chunk.
        last.reserve_exact(self.len.max(4).min(Self::CHUNK - last.len()));
        last.push(item);
    }

    /// Removes the item at `position`, and moves the last one into its place.
    #[inline]
    pub(super) fn swap_remove(&mut self, position: usize) -> T {
        assert!(position < self.len);
        self.len -= 1;
        let chunk = &mut self.chunks[self.len / Self::CHUNK];
        let last = chunk.pop().expect("no chunk is empty");
        if chunk.is_empty() {
            self.chunks.pop();
            if self.chunks.len() <= self.chunks.capacity() / 4 {
                self.chunks.shrink_to(self.chunks.len() * 2);
            }
        } else if self.len < chunk.capacity() * 3 / 8 {
            chunk.shrink_to(self.len * 3 / 2);
        }
        if position == self.len { last } else { mem::replace(&mut self[position], last) }
    }

    pub(super) fn heap_bytes(&self) -> usize {
        let items: usize = self.chunks.iter().map(|chunk| chunk.capacity() * size_of::<T>()).sum();
        items + self.chunks.capacity() * size_of::<Vec<T>>()
    }

    pub(super) fn check_invariants(&self) {
        assert_eq!(self.chunks.len(), self.len.div_ceil(Self::CHUNK), "no chunk is empty");
        for (number, chunk) in self.chunks.iter().enumerate() {
            assert_eq!(
                chunk.len(),
                Self::CHUNK.min(self.len - number * Self::CHUNK),
                "chunks are full"
            );
        }
    }
}

impl<T> Index<usize> for Chunks<T> {
    type Output = T;

    #[inline(always)]
    fn index(&self, position: usize) -> &T {
        &self.chunks[position / Self::CHUNK][position % Self::CHUNK]
    }
}

impl<T> IndexMut<usize> for Chunks<T> {
    #[inline(always)]
    fn index_mut(&mut self, position: usize) -> &mut T {
        &mut self.chunks[position / Self::CHUNK][position % Self::CHUNK]
    }
}
