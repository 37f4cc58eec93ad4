//! A map from byte strings to payloads, each with an optional deadline.
//!
//! ```text
//! | deadline i64, if timed | key length | key | payload | rounding |
//!
//!                            03           66 6f 6f  ...               the key "foo"
//! ```
//!
//! A payload's length is not stored. It is fixed, or the payload starts with it.

use super::class::{Class, Group, edit_step};
use super::index::{Index, Vacant};
use super::records::{Id, Ids, Position, Records};
use super::release::Keystone;
use super::stamp::{Stamp, shape};
use super::{Deadline, length};
use crate::HasherKind;

/// A smaller table is probably cached already, so nothing of it is loaded ahead.
pub(crate) const MIN_UNCACHED_LEN: usize = 1 << 10;

/// How much of a record is loaded ahead.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) enum Reach {
    /// The key, and the start of the payload.
    #[default]
    Start = 512,
    /// All that an edit would copy, of any but the longest records.
    Whole = 2048,
}

/// One record, borrowed.
#[derive(Clone, Copy)]
pub(crate) struct Entry<'a> {
    pub(crate) key: &'a [u8],
    pub(crate) deadline: Option<Deadline>,
    /// The payload, followed by the rest of its page.
    pub(crate) payload: &'a [u8],
}

#[inline(always)]
fn key_offset(group: Group) -> usize {
    if group == Group::Timed { size_of::<Deadline>() } else { 0 }
}

#[inline]
fn group_of(deadline: Option<Deadline>) -> Group {
    if deadline.is_some() { Group::Timed } else { Group::Plain }
}

impl Records {
    #[inline(always)]
    pub(super) fn key(&self, id: Id) -> &[u8] {
        let (group, record) = self.get(id);
        length::read(&record[key_offset(group)..]).0
    }

    #[inline(always)]
    fn entry(&self, id: Id) -> Entry<'_> {
        let (group, record) = self.get(id);
        let (deadline, rest) = record.split_at(key_offset(group));
        let (key, payload) = length::read(rest);
        Entry { key, deadline: deadline.try_into().ok().map(Deadline::from_ne_bytes), payload }
    }

    /// Adds a record, and returns room for at least `len` bytes of payload.
    #[inline]
    pub(super) fn add(
        &mut self,
        key: &[u8],
        deadline: Option<Deadline>,
        len: usize,
    ) -> (Id, &mut [u8]) {
        let group = group_of(deadline);
        let id = self.push(shape(
            group,
            self.stamps_new,
            key_offset(group) + length::size(key.len()) + len,
        ));
        (id, length::write(self.write_deadline(id, deadline), key))
    }

    /// Sets the deadline of a record of the right group, and returns what follows it.
    #[inline]
    fn write_deadline(&mut self, id: Id, deadline: Option<Deadline>) -> &mut [u8] {
        let (group, record) = self.get_mut(id);
        let (field, rest) = record.split_at_mut(key_offset(group));
        if let Some(deadline) = deadline {
            field.copy_from_slice(&deadline.to_ne_bytes());
        }
        rest
    }

    #[inline]
    pub(super) fn payload_mut(&mut self, id: Id) -> &mut [u8] {
        let (group, record) = self.get_mut(id);
        let rest = &mut record[key_offset(group)..];
        let start = length::size(length::read(rest).0.len());
        &mut rest[start..]
    }
}

/// An [`Id`] is valid until the next [`remove`](Self::remove) or [`reshape`](Self::reshape), each of
/// which may give it, or that of its [heir](Self::heir_of), to another record.
///
/// Unsafe code relies on a record's payload staying as it was written, wherever the record moves.
#[derive(Clone)]
pub(crate) struct Table {
    pub(super) records: Records,
    pub(super) index: Index,
}

impl Table {
    /// A table for about `expected` entries.
    pub(crate) fn new(expected: usize, hasher: HasherKind) -> Self {
        Self { records: Records::new(0), index: Index::new(expected, hasher) }
    }

    #[inline]
    pub(crate) fn len(&self) -> usize {
        self.records.len()
    }

    /// The entries that have a deadline.
    pub(crate) fn timed_len(&self) -> usize {
        self.records.timed_len()
    }

    pub(crate) fn has_timed(&self) -> bool {
        self.records.has_timed()
    }

    pub(crate) fn heap_bytes(&self) -> usize {
        self.records.heap_bytes() + self.index.heap_bytes()
    }

    /// Whether `id` names an entry, which need not be the one that it named before.
    #[inline]
    pub(crate) fn has(&self, id: Id) -> bool {
        self.records.has(id)
    }

    #[inline(always)]
    pub(crate) fn at(&self, id: Id) -> Entry<'_> {
        self.records.entry(id)
    }

    #[inline(always)]
    pub(crate) fn key(&self, id: Id) -> &[u8] {
        self.records.key(id)
    }

    /// The payload, and the rounding after it.
    #[inline]
    pub(crate) fn payload_mut(&mut self, id: Id) -> &mut [u8] {
        self.records.payload_mut(id)
    }

    #[inline]
    pub(crate) fn find(&self, key: &[u8]) -> Result<Id, Vacant> {
        self.index.find(self.index.main.hash(key), key, |id| self.records.key(id))
    }

    #[inline]
    pub(crate) fn get(&self, key: &[u8]) -> Option<Entry<'_>> {
        self.find(key).ok().map(|id| self.at(id))
    }

    pub(crate) fn hash(&self, key: &[u8]) -> u64 {
        self.index.main.hash(key)
    }

    /// An entry whose key has this [`hash`](Self::hash). One in the spill is not found.
    pub(crate) fn with_hash(&self, hash: u64) -> Option<Id> {
        self.index.main.ids.find(hash, |&id| self.hash(self.key(id)) == hash).map(|(_, &id)| id)
    }

    pub(crate) fn is_marked(&self, id: Id) -> bool {
        self.records.is_marked(id)
    }

    /// The entry numbered `index` by some fixed numbering, which does not depend on the hash seed.
    /// Those with a deadline come last.
    pub(crate) fn nth(&self, index: usize) -> Option<Id> {
        self.records.nth(index)
    }

    /// The next entry that has a deadline, or `None` and a fresh start after the last. The caller
    /// may remove each entry that it is given.
    pub(crate) fn next_timed(&self, position: &mut Position) -> Option<Id> {
        self.records.next_timed(position)
    }

    pub(crate) fn iter(&self) -> Entries<'_> {
        Entries { records: &self.records, ids: self.records.ids() }
    }

    /// The first step of a lookup that does not wait for memory: starts loading the index for `key`.
    #[inline]
    pub(crate) fn prefetch_index(&self, key: &[u8]) -> u64 {
        let hash = self.index.main.hash(key);
        self.index.main.ids.prefetch(hash);
        hash
    }

    /// The entry whose key probably has this hash. It reads no record.
    #[inline]
    pub(crate) fn likely(&self, hash: u64) -> Option<Id> {
        self.index.main.ids.find(hash, |_| true).map(|(_, &id)| id)
    }

    /// The second step: starts loading the record that probably has that key.
    #[inline]
    pub(crate) fn prefetch_likely(&self, hash: u64, reach: Reach) {
        if let Some(id) = self.likely(hash) {
            self.records.prefetch(id, reach as usize);
        }
    }

    #[inline]
    pub(crate) fn prefetch(&self, id: Id) {
        self.records.prefetch(id, Reach::Start as usize);
    }

    /// Adds `key`, and returns room for at least `len` bytes of payload.
    #[inline]
    pub(crate) fn insert(
        &mut self,
        vacant: Vacant,
        key: &[u8],
        deadline: Option<Deadline>,
        len: usize,
    ) -> (Id, &mut [u8]) {
        self.rehash_step();
        let (id, payload) = self.records.add(key, deadline, len);
        self.index.insert(vacant, key, id);
        (id, payload)
    }

    /// Gives an entry `deadline` and room for `len` bytes of payload, of which the first `kept` stay
    /// as they are. Returns its new id, and that room.
    #[inline]
    pub(crate) fn reshape(
        &mut self,
        mut id: Id,
        deadline: Option<Deadline>,
        len: usize,
        kept: usize,
    ) -> (Id, &mut [u8]) {
        let (group, key_size) = (group_of(deadline), length::size(self.key(id).len()));
        let shape = shape(group, self.is_stamped(id), key_offset(group) + key_size + len);
        if !self.records.suits(id, shape) {
            id = self.relocate(id, shape, key_size + kept);
        }
        (id, &mut self.records.write_deadline(id, deadline)[key_size..])
    }

    /// As [`reshape`](Self::reshape), for a payload that is being edited and will be written anew.
    /// The record may keep up to two [steps](edit_step) of spare room.
    #[inline]
    pub(crate) fn resize(
        &mut self,
        mut id: Id,
        deadline: Option<Deadline>,
        len: usize,
    ) -> (Id, &mut [u8]) {
        let (group, key_size) = (group_of(deadline), length::size(self.key(id).len()));
        let (is_stamped, bare) = (self.is_stamped(id), key_offset(group) + key_size + len);
        let size = bare + usize::from(is_stamped) * size_of::<Stamp>();
        let step = edit_step(size);
        if self.records.get(id).0 != group
            || !(size..size + 2 * step).contains(&self.records.room_of(id))
        {
            let spare = size.next_multiple_of(step) - size;
            id = self.relocate(id, shape(group, is_stamped, bare + spare), key_size);
        }
        (id, &mut self.records.write_deadline(id, deadline)[key_size..])
    }

    /// Gives an entry `deadline`, and returns its new id. Its payload has `len` bytes.
    #[inline]
    pub(crate) fn set_deadline(&mut self, id: Id, deadline: Option<Deadline>, len: usize) -> Id {
        if self.records.get(id).0 != group_of(deadline) {
            return self.reshape(id, deadline, len, len).0;
        }
        self.records.write_deadline(id, deadline);
        id
    }

    /// Gives an entry room for a stamp, and returns its new id. Its payload has `len` bytes.
    pub(super) fn make_stamped(&mut self, id: Id, len: usize) -> Id {
        let Entry { key, deadline, .. } = self.at(id);
        let (group, kept) = (group_of(deadline), length::size(key.len()) + len);
        let id = self.relocate(id, shape(group, true, key_offset(group) + kept), kept);
        self.records.write_deadline(id, deadline);
        id
    }

    /// Takes the mark off an entry that has one, and returns its new id.
    pub(super) fn unmark(&mut self, id: Id) -> Id {
        self.records.unmark(id, |records, other| {
            self.index.exchange((records.key(id), id), (records.key(other), other));
        })
    }

    /// Moves a record to a slot of `shape`, with any stamp and the first `kept` bytes after its
    /// deadline.
    fn relocate(&mut self, old: Id, shape: (Class, usize), kept: usize) -> Id {
        let (new, offset) = (self.records.push(shape), key_offset(self.records.get(old).0));
        self.records.copy(old, offset, new, key_offset(shape.0.group()), kept);
        if let Some(stamp) = self.records.stamp(old) {
            self.records.write_stamp(new, stamp);
        }
        self.index.replace(self.records.key(old), old, new);
        if self.vacate(old) == new { old } else { new }
    }

    /// The entry that takes over `id` when that is removed. It may be `id` itself.
    #[inline]
    pub(crate) fn heir_of(&self, id: Id) -> Id {
        self.records.heir_of(id)
    }

    #[inline]
    pub(crate) fn remove(&mut self, id: Id) {
        self.rehash_step();
        self.index.remove(self.records.key(id), id);
        self.vacate(id);
    }

    /// Removes `key`, and tells whether it was present.
    #[inline]
    pub(crate) fn remove_key(&mut self, key: &[u8]) -> bool {
        let Ok(id) = self.find(key) else { return false };
        self.remove(id);
        true
    }

    /// Keeps the entries for which `keep` is true. If that panics, nothing has changed.
    pub(crate) fn retain(&mut self, mut keep: impl FnMut(Entry<'_>) -> bool) {
        let doomed =
            Vec::from_iter(self.iter().filter(|&(_, entry)| !keep(entry)).map(|(id, _)| id));
        // From the last down, so that no heir is itself about to go.
        for id in doomed.into_iter().rev() {
            self.remove(id);
        }
    }

    /// Frees a record that is no longer in the index, and returns the id that its heir had.
    #[inline]
    fn vacate(&mut self, id: Id) -> Id {
        self.records.swap_remove(id, |records, heir| {
            if heir != id {
                self.index.replace(records.key(heir), heir, id);
            }
            // The shelf's next heirs are known, so later removals need not wait for them. The nearer
            // one was loaded last time, which lets us find its place in the index now.
            if let Some(next) = heir.previous().filter(|_| records.len() >= MIN_UNCACHED_LEN) {
                if let Some(after_next) = next.previous() {
                    records.prefetch(after_next, Reach::Whole as usize);
                }
                self.index.main.ids.prefetch(self.index.main.hash(records.key(next)));
            }
        })
    }

    #[inline]
    pub(crate) fn is_rehashing(&self) -> bool {
        self.index.is_rehashing()
    }

    /// Moves a little of any rehash, and tells whether more remains. Ids stay as they are.
    #[inline]
    pub(crate) fn rehash_step(&mut self) -> bool {
        self.is_rehashing() && self.index.rehash_step(|id| self.records.key(id))
    }

    /// Frees a part of a table that is being thrown away. Returns its size, or 0 if none is left.
    pub(crate) fn release_some(&mut self) -> usize {
        match self.index.release_some() {
            0 => self.records.release_page(),
            freed => freed,
        }
    }

    /// What should outlive this table, so that dropping it causes no pause.
    pub(crate) fn take_keystone(&mut self) -> Keystone {
        self.records.take_keystone()
    }

    pub(crate) fn check_invariants(&self) {
        self.records.check_invariants();
        self.index.check_invariants(self.len(), |id| self.key(id));
        for (id, entry) in self.iter() {
            assert_eq!(self.find(entry.key).ok(), Some(id), "every key is found, and only once");
        }
    }
}

/// Entries in the order in which they lie in memory.
#[derive(Clone)]
pub(crate) struct Entries<'a> {
    records: &'a Records,
    ids: Ids<'a>,
}

impl<'a> Iterator for Entries<'a> {
    type Item = (Id, Entry<'a>);

    #[inline]
    fn next(&mut self) -> Option<Self::Item> {
        self.ids.next().map(|id| (id, self.records.entry(id)))
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        self.ids.size_hint()
    }
}

impl ExactSizeIterator for Entries<'_> {}
