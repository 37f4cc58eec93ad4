//! The entries, dense in chunks of a fixed size.

use alloc::vec::Vec;
use core::mem;
use core::ops::{Index, IndexMut};

/// A vector that grows and shrinks a chunk at a time, so that it never copies itself whole.
///
/// Every chunk but the last is full, and none is empty.
pub(crate) struct Chunks<T> {
    chunks: Vec<Vec<T>>,
    len: usize,
}

impl<T> Chunks<T> {
    /// Items in a chunk: a power of two that takes at most 64 KiB.
    const CHUNK: usize = match (64_usize << 10).checked_div(size_of::<T>()) {
        Some(0) => 1,
        Some(items) => 1 << items.ilog2(),
        None => 1 << 16,
    };

    pub(crate) const fn new() -> Self {
        Self { chunks: Vec::new(), len: 0 }
    }

    #[inline]
    pub(crate) fn len(&self) -> usize {
        self.len
    }

    #[inline]
    pub(crate) fn push(&mut self, item: T) {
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
    pub(crate) fn swap_remove(&mut self, position: usize) -> T {
        assert!(position < self.len);
        self.len -= 1;
        let chunk = &mut self.chunks[self.len / Self::CHUNK];
        let last = chunk.pop().expect("no chunk is empty");
        if chunk.is_empty() {
            self.chunks.pop();
            if self.chunks.len() <= self.chunks.capacity() / 4 {
                self.chunks.shrink_to(self.chunks.len() * 2);
            }
        } else if self.len < chunk.capacity().min(Self::CHUNK) / 2
            && self.len < chunk.capacity() * 3 / 8
        {
            chunk.shrink_to(self.len * 3 / 2);
        }
        if position == self.len { last } else { mem::replace(&mut self[position], last) }
    }

    pub(crate) fn shrink_to_fit(&mut self) {
        self.chunks.shrink_to_fit();
        if let Some(last) = self.chunks.last_mut() {
            last.shrink_to_fit();
        }
    }

    pub(crate) fn as_chunks(&self) -> &[Vec<T>] {
        &self.chunks
    }

    /// The chunks, whose lengths the caller leaves alone.
    pub(crate) fn as_chunks_mut(&mut self) -> &mut [Vec<T>] {
        &mut self.chunks
    }

    pub(crate) fn into_chunks(self) -> Vec<Vec<T>> {
        self.chunks
    }

    pub(crate) fn heap_bytes(&self) -> usize {
        let items: usize = self.chunks.iter().map(|chunk| chunk.capacity() * size_of::<T>()).sum();
        items + self.chunks.capacity() * size_of::<Vec<T>>()
    }

    pub(crate) fn check_invariants(&self) {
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

impl<T: Clone> Clone for Chunks<T> {
    fn clone(&self) -> Self {
        Self { chunks: self.chunks.clone(), len: self.len }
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
