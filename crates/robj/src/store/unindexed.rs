//! Building a table from many entries at once.

use super::index::Index;
use super::records::{Id, Records};
use super::{Deadline, Table};
use crate::HasherKind;

/// Lookups that are started together, so that their cache misses overlap.
const BATCH: usize = 32;

/// Entries that are being loaded, and have no index yet.
///
/// Indexing them together is faster than as they arrive, since the cache misses of a tight loop
/// overlap. It also sizes the index by what came rather than by what a file claimed.
pub(crate) struct Unindexed(pub(super) Records);

/// Two entries with one key.
pub(crate) struct Repeated {
    pub(crate) ids: [Id; 2],
    pub(crate) key: Vec<u8>,
}

impl Unindexed {
    pub(crate) fn new() -> Self {
        Self(Records::new(0))
    }

    /// Adds `key`, and returns room for at least `len` bytes of payload.
    #[inline]
    pub(crate) fn push(
        &mut self,
        key: &[u8],
        deadline: Option<Deadline>,
        len: usize,
    ) -> (Id, &mut [u8]) {
        self.0.add(key, deadline, len)
    }

    #[inline]
    pub(crate) fn payload_mut(&mut self, id: Id) -> &mut [u8] {
        self.0.payload_mut(id)
    }

    pub(crate) fn index(self, hasher: HasherKind) -> Result<Table, Repeated> {
        let mut table = Table { records: self.0, index: Index::new(0, hasher) };
        table.build_index(hasher).map(|()| table)
    }
}

impl Table {
    /// Replaces the index with one of every record.
    pub(super) fn build_index(&mut self, hasher: HasherKind) -> Result<(), Repeated> {
        let Self { records, index } = self;
        *index = Index::new(records.len(), hasher);
        if records.len() > 0 {
            index.main.ids.allocate_all();
        }
        let (mut ids, mut batch) = (records.ids(), Vec::with_capacity(BATCH));
        loop {
            for id in ids.by_ref().take(BATCH) {
                let hash = index.main.hash(records.key(id));
                index.main.ids.prefetch(hash);
                batch.push((id, hash));
            }
            if batch.is_empty() {
                return Ok(());
            }
            for (id, hash) in batch.drain(..) {
                let key = records.key(id);
                match index.find(hash, key, |id| records.key(id)) {
                    Ok(other) => return Err(Repeated { ids: [other, id], key: key.to_vec() }),
                    Err(vacant) => index.insert(vacant, key, id),
                }
            }
        }
    }
}
