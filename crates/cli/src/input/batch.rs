//! Items that have been read and not yet used, in memory that is reused for the next ones.

use anyhow::Result;
use robj::Object;
use robj::rdb::Extra;
use robj::rdb::pull::Flat;

use super::{Item, Key};

/// A batch of many items is due at this size, so that it is still in a cache when it is used.
const MANY_BYTES: usize = 256 << 10;

/// It is also due after this many records, taken or not, so that a failure to use it is noticed soon.
const MANY_RECORDS: usize = 4096;

/// A key's buffer is not kept for the next key if it is larger than this.
const LONGEST_KEPT_KEY: usize = 256;

pub(super) struct Batch {
    /// The first `len` are in use.
    keys: Vec<Key>,
    len: usize,
    /// What follows them, and its offset.
    extra: Option<(u64, Extra)>,
    flat: Flat,
    /// The memory of the keys and their objects.
    held: usize,
    records: usize,
    most_records: usize,
}

impl Batch {
    pub(super) fn of_one() -> Self {
        let (keys, flat) = Default::default();
        Self { keys, len: 0, extra: None, flat, held: 0, records: 0, most_records: 1 }
    }

    pub(super) fn of_many() -> Self {
        Self { most_records: MANY_RECORDS, ..Self::of_one() }
    }

    /// The places for the next record.
    #[inline]
    pub(super) fn room(&mut self) -> (&mut Key, &mut Flat) {
        if self.keys.len() == self.len {
            self.keys.push(Key::blank());
        }
        self.records += 1;
        (&mut self.keys[self.len], &mut self.flat)
    }

    /// Keeps the key that was read into the room.
    #[inline]
    pub(super) fn keep_key(&mut self) {
        let Key { info, value, .. } = &self.keys[self.len];
        let metadata = info.metadata.as_ref().map_or(0, |metadata| metadata.as_bytes().len());
        self.held += size_of::<Key>() + info.key.len() + metadata;
        self.held += value.as_ref().map_or(0, Object::heap_bytes);
        self.len += 1;
    }

    pub(super) fn end_with(&mut self, offset: u64, extra: Extra) {
        self.held += extra.as_bytes().len();
        self.extra = Some((offset, extra));
    }

    /// About how much memory its items hold.
    #[inline]
    pub(super) fn bytes(&self) -> usize {
        self.held + self.flat.size()
    }

    #[inline]
    pub(super) fn is_due(&self) -> bool {
        self.records >= self.most_records || self.bytes() >= MANY_BYTES || self.extra.is_some()
    }

    /// Shows `visit` each item, with its offset and the batch's elements.
    pub(super) fn each(
        &self,
        mut visit: impl FnMut(u64, Item<'_>, &Flat) -> Result<()>,
    ) -> Result<()> {
        for key in &self.keys[..self.len] {
            visit(key.offset, Item::Key(key), &self.flat)?;
        }
        match &self.extra {
            Some((offset, extra)) => visit(*offset, Item::Extra(extra), &self.flat),
            None => Ok(()),
        }
    }

    /// As [`each`](Self::each), and leaves it empty even if `visit` fails.
    pub(super) fn drain(
        &mut self,
        visit: impl FnMut(u64, Item<'_>, &Flat) -> Result<()>,
    ) -> Result<()> {
        let outcome = self.each(visit);
        self.clear();
        outcome
    }

    /// Frees the objects, and any buffer that has grown beyond the usual.
    pub(super) fn clear(&mut self) {
        for key in &mut self.keys[..self.len] {
            if key.value.is_some() || key.info.metadata.is_some() {
                (key.value, key.info.metadata) = (None, None);
            }
            if key.info.key.capacity() > LONGEST_KEPT_KEY {
                *key = Key::blank();
            }
        }
        if self.flat.size() > 4 * MANY_BYTES {
            self.flat = Flat::default();
        }
        self.flat.clear();
        (self.len, self.extra, self.held, self.records) = (0, None, 0, 0);
    }
}
