//! Overlapping the cache misses of several lookups.
//!
//! A lookup in a large table waits for memory twice: for the index, and then for the record. One in a
//! large collection waits twice more. Each of those loads can be started early, as a *step*, once the
//! one before it has arrived. So the steps run ahead of the lookups, each at its own distance:
//!
//! ```text
//! lookups   | running | . | . | . | . | . | . | . | . | . | . | . | . | . |
//! steps                     4       3       2                           1
//! ```
//!
//! The processor then waits for many loads at once, and runs earlier commands while it does.

use super::Db;
use crate::store::{MIN_UNCACHED_LEN, Reach, Table};

/// The most lookups to start together. Their data must still be cached when they are run.
pub(crate) const BATCH: usize = 32;

/// A key that is about to be looked up.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Lookup<'a> {
    key: &'a [u8],
    /// The field or member that will be looked up in its collection.
    member: Option<&'a [u8]>,
    reach: Reach,
    key_hash: u64,
    member_hash: u64,
}

impl<'a> Lookup<'a> {
    #[inline]
    pub(crate) fn of(key: &'a [u8]) -> Self {
        Self { key, ..Self::default() }
    }

    #[cfg(feature = "command")]
    #[inline]
    pub(crate) fn new(key: &'a [u8], member: Option<&'a [u8]>, reach: Reach) -> Self {
        Self { member, reach, ..Self::of(key) }
    }
}

/// How many of a list of lookups have had each step. Steps only load, so the keyspace may change
/// between them.
#[derive(Default)]
pub(crate) struct Lookahead {
    key_indexes: usize,
    key_records: usize,
    member_indexes: usize,
    member_records: usize,
}

impl Lookahead {
    /// Takes the steps that are due before the first `needed` of `lookups` are run.
    #[inline]
    pub(crate) fn advance(&mut self, db: &Db, lookups: &mut [Lookup<'_>], needed: usize) {
        let (keys, len) = (&db.databases.current().objects, lookups.len());
        let due = |done: &mut usize, distance: usize| {
            let end = len.min(needed + distance);
            std::mem::replace(done, end)..end
        };
        let is_cached = keys.len() < MIN_UNCACHED_LEN;
        let table_of = |lookup: &Lookup<'_>| -> Option<&Table> {
            lookup.member?;
            keys.value(keys.likely(lookup.key_hash)?).table()
        };
        for lookup in &mut lookups[due(&mut self.key_indexes, 13)] {
            if !is_cached || lookup.member.is_some() {
                lookup.key_hash = keys.prefetch_index(lookup.key);
            }
        }
        for lookup in &lookups[due(&mut self.key_records, 6)] {
            if !is_cached {
                keys.prefetch_likely(lookup.key_hash, lookup.reach);
            }
        }
        for lookup in &mut lookups[due(&mut self.member_indexes, 4)] {
            match table_of(lookup).zip(lookup.member) {
                Some((table, member)) => lookup.member_hash = table.prefetch_index(member),
                None => lookup.member = None,
            }
        }
        for lookup in &lookups[due(&mut self.member_records, 2)] {
            if let Some(table) = table_of(lookup) {
                table.prefetch_likely(lookup.member_hash, Reach::Start);
            }
        }
    }
}

impl Db {
    /// Starts loading what up to a [`BATCH`] of `lookups` will read in the selected database.
    pub(crate) fn prefetch<'a>(&self, lookups: impl Iterator<Item = Lookup<'a>>) {
        let (mut batch, mut len) = ([Lookup::default(); BATCH], 0);
        for (slot, lookup) in batch.iter_mut().zip(lookups) {
            *slot = lookup;
            len += 1;
        }
        Lookahead::default().advance(self, &mut batch[..len], len);
    }
}
