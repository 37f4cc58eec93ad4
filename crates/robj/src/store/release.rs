//! Giving pages back without a pause.
//!
//! glibc returns memory to the system only from the top of its heap. Until the highest block is
//! freed, nothing below it goes back; then all of it does, in one call that can take 100 ms. A table
//! that shrinks avoids both:
//!
//! - It tells the system itself that a freed page's memory is no longer needed.
//! - It keeps one byte of the highest page that it has freed, the *keystone*, so that the top of the
//!   heap never collapses.

use super::raw::discard;

/// Smaller pages are simply freed. They are a small share of a large table.
const MIN_TRACKED: usize = 8 << 10;

/// Freed memory up to this much, or up to 1/32 of the table, stays resident for reuse. Discarded
/// memory costs a page fault when it is next used.
const MIN_IDLE: usize = 128 << 10;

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
    /// Bytes that were freed but not discarded, less those allocated since.
    idle: usize,
}

impl Releases {
    pub(super) fn allocate(&mut self, size: usize) -> Box<[u8]> {
        self.idle = self.idle.saturating_sub(size);
        vec![0; size].into()
    }

    /// Frees a page of a table that still has `live` bytes.
    pub(super) fn free(&mut self, mut page: Box<[u8]>, live: usize) {
        if page.len() < MIN_TRACKED || self.idle + page.len() <= MIN_IDLE.max(live / 32) {
            self.idle += page.len();
        } else {
            discard(&mut page);
        }
        if page.len() >= MIN_TRACKED && self.keystone.is_below(&page) {
            // Shrinking a block leaves it where it is.
            let mut stub = page.into_vec();
            stub.truncate(1);
            self.keystone = Keystone(stub.into());
        }
    }
}
