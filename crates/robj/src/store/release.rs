//! Reusing pages, and giving them back without a pause.
//!
//! When records move between shelves, one shelf frees pages as fast as another needs them. So a table
//! keeps the last few freed pages as *spares*, and any shelf whose records fill one well may take it.
//!
//! Other pages go back to the allocator. glibc returns memory to the system only from the top of its
//! heap. Until the highest block is freed, nothing below it goes back; then all of it does, in one
//! call that can take 100 ms. A table avoids both:
//!
//! - It tells the system itself that a freed page's memory is no longer needed.
//! - It keeps one byte of the highest page that it has freed, the *keystone*, so that the top of the
//!   heap never collapses.

use super::raw::discard;

/// Smaller pages are simply freed. They are a small share of a large table.
const MIN_TRACKED: usize = 8 << 10;

/// The spares are at most this many, and at most this fraction of the table.
const MAX_SPARES: usize = 3;
const SPARE_SHARE: usize = 32;

/// What is left of the freed page with the highest address.
#[derive(Default)]
pub(crate) struct Keystone(Box<[u8]>);

impl Keystone {
    fn is_below(&self, block: &[u8]) -> bool {
        !block.is_empty() && (self.0.is_empty() || self.0.as_ptr() < block.as_ptr())
    }

    /// Keeps the higher of the two, and frees the other.
    pub(crate) fn merge(&mut self, other: Self) {
        if self.is_below(&other.0) {
            *self = other;
        }
    }

    pub(crate) fn heap_bytes(&self) -> usize {
        self.0.len()
    }
}

/// Allocates and frees the pages of one table.
#[derive(Default)]
pub(super) struct Releases {
    pub(super) keystone: Keystone,
    /// The oldest is first.
    spares: Vec<Box<[u8]>>,
}

impl Releases {
    /// Returns a spare page whose size `suits`, or else a new one of `size` bytes.
    pub(super) fn allocate(&mut self, size: usize, suits: impl Fn(usize) -> bool) -> Box<[u8]> {
        match self.spares.iter().rposition(|spare| suits(spare.len())) {
            Some(index) => self.spares.remove(index),
            None => vec![0; size].into(),
        }
    }

    /// Frees a page of a table that still has `live` bytes.
    pub(super) fn free(&mut self, page: Box<[u8]>, live: usize) {
        if page.len() >= MIN_TRACKED {
            self.spares.push(page);
        }
        while self.spares.len() > MAX_SPARES || self.spare_bytes() > live / SPARE_SHARE {
            let oldest = self.spares.remove(0);
            self.give_back(oldest);
        }
        if self.spares.is_empty() {
            self.spares = Vec::new();
        }
    }

    fn give_back(&mut self, mut page: Box<[u8]>) {
        discard(&mut page);
        if self.keystone.is_below(&page) {
            // Shrinking a block leaves it where it is.
            let mut stub = page.into_vec();
            stub.truncate(1);
            self.keystone = Keystone(stub.into());
        }
    }

    fn spare_bytes(&self) -> usize {
        self.spares.iter().map(|spare| spare.len()).sum()
    }

    #[inline]
    pub(super) fn heap_bytes(&self) -> usize {
        let list = self.spares.capacity() * size_of::<Box<[u8]>>();
        self.keystone.heap_bytes() + list + self.spare_bytes()
    }
}
