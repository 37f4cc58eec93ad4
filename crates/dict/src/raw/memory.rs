//! Counting a table's memory, and taking it or giving it back in a chosen order.

use super::storage::Storage;
use super::{RawTable, Side};

impl<T> RawTable<T> {
    /// The bytes allocated, in O(1).
    #[inline]
    pub fn heap_bytes(&self) -> usize {
        self.new.storage.heap_bytes()
            + self.old.storage.heap_bytes()
            + self.hashes.capacity() * size_of::<u64>()
    }

    /// Allocates every segment of the current table, in ascending order.
    pub fn allocate_all(&mut self) {
        for chain in (0..self.new.chains()).step_by(Storage::<T>::SEGMENT) {
            self.new.storage.allocate(chain);
        }
    }

    /// Frees the last segment of a table that is being thrown away, with the entries in it. Returns
    /// the bytes freed, which is 0 only when nothing is left.
    pub fn release_some(&mut self) -> usize {
        let before = self.heap_bytes();
        let last = |side| Some((side, self.table(side).storage.last_segment()?));
        if let Some((side, chains)) = last(Side::New).or_else(|| last(Side::Old)) {
            let buckets = chains.clone().flat_map(|chain| self.table(side).buckets(chain));
            self.len -= buckets.map(|(_, bucket)| bucket.tags().occupied().len()).sum::<usize>();
            self.table_mut(side).storage.truncate(chains.start);
        } else {
            self.take_all();
        }
        before - self.heap_bytes()
    }
}
