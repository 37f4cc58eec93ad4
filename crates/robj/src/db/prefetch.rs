//! Overlapping the cache misses of several lookups.
//!
//! A lookup in a large table waits for memory twice: for the index, and then for the record. One in a
//! large collection waits twice more. Taking each step for a whole batch before the next lets the
//! processor wait for all of them at once. The lookups themselves then find their data in the cache.

use super::Db;

/// Lookups whose steps are taken together. Their data must still be cached when they are run.
pub(super) const BATCH: usize = 32;

/// A smaller table is probably cached already.
const MIN_LEN: usize = 1 << 10;

/// A key that is about to be looked up.
#[derive(Clone, Copy, Default)]
pub(crate) struct Lookup<'a> {
    pub(crate) key: &'a [u8],
    /// The field or member that will be looked up in its collection.
    pub(crate) member: Option<&'a [u8]>,
}

impl Db {
    /// Starts loading what `lookups` will read in the selected database. It changes nothing.
    pub(crate) fn prefetch(&self, lookups: &[Lookup<'_>]) {
        for batch in lookups.chunks(BATCH) {
            self.prefetch_batch(batch);
        }
    }

    fn prefetch_batch(&self, batch: &[Lookup<'_>]) {
        let objects = &self.databases.current().objects;
        let has_members = batch.iter().any(|lookup| lookup.member.is_some());
        if batch.len() < 2 || (objects.len() < MIN_LEN && !has_members) {
            return;
        }
        let mut hashes = [0; BATCH];
        for (hash, lookup) in hashes.iter_mut().zip(batch) {
            *hash = objects.prefetch_index(lookup.key);
        }
        let mut ids = [None; BATCH];
        for (id, &hash) in ids.iter_mut().zip(&hashes[..batch.len()]) {
            *id = objects.prefetch_likely(hash);
        }
        if !has_members {
            return;
        }
        let mut members = [None; BATCH];
        for ((probe, id), lookup) in members.iter_mut().zip(ids).zip(batch) {
            if let (Some(id), Some(member)) = (id, lookup.member)
                && let Some(table) = objects.value(id).table()
            {
                *probe = Some((table, table.prefetch_index(member)));
            }
        }
        for (table, hash) in members.into_iter().flatten() {
            table.prefetch_likely(hash);
        }
    }
}
