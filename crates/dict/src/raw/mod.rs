//! The two tables under a map, for entries of any type whose hashes the caller supplies. The `robj`
//! crate builds on this too. Not public API: it may change in any release.
//!
//! # Incremental rehashing
//!
//! A resize makes the current table the *old* one and starts an empty table beside it. The *rehash
//! index* then counts down through the old table's chains as they move. A hash whose old chain is
//! below the rehash index belongs to the old table, for insertions too, and any other to the new
//! one, so a lookup probes exactly one table. Old segments are freed as the index passes them and
//! new ones are allocated as it reaches them, so the two tables are never whole at once.

mod memory;
mod rehash;
mod reserve;
mod scan;
#[allow(unsafe_code, reason = "a slot is initialised only while its tag says so")]
mod storage;
mod table;
mod walk;

use alloc::vec::Vec;
use core::fmt;

use self::reserve::Reservation;
pub use self::scan::Cursor;
use self::storage::Link;
pub(crate) use self::storage::{Entries, EntriesMut};
use self::table::{Spot, Table};
pub(crate) use self::walk::{Extraction, Walk};
use crate::tags::Tag;
use crate::{ResizePolicy, Stats};

const MIN_CAPACITY: usize = 4;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Side {
    New,
    Old,
}

/// Where an entry is, until the next insertion or rehash step.
#[derive(Clone, Copy, Debug)]
pub struct Place(Side, Spot);

/// How full one chain is.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Crowding {
    /// The entries in the chain.
    pub entries: usize,
    /// Those of them that have the tag of the hash that was asked about.
    pub same_tag: usize,
}

/// Starts loading the cache line that holds `place`, on processors that have such a hint.
#[inline(always)]
pub fn prefetch<T>(place: &T) {
    crate::tags::prefetch(place);
}

#[derive(Clone)]
pub struct RawTable<T> {
    new: Table<T>,
    old: Table<T>,
    /// The old table's chains below this have not moved. It is 0 when there is no rehash.
    rehash_index: usize,
    len: usize,
    pub(crate) policy: ResizePolicy,
    reservation: Reservation,
    /// Room for the hashes of the entries that a growth step is about to move.
    hashes: Vec<u64>,
}

const OCCUPIED: &str = "the place holds an entry";

impl<T> RawTable<T> {
    pub const fn new() -> Self {
        let new = Table::new(MIN_CAPACITY);
        let old = Table::new(MIN_CAPACITY);
        Self {
            new,
            old,
            rehash_index: 0,
            len: 0,
            policy: ResizePolicy::Allow,
            reservation: Reservation::NONE,
            hashes: Vec::new(),
        }
    }

    /// A table with room for `capacity` entries. It is not a reservation: a removal may shrink it.
    pub fn with_capacity(capacity: usize) -> Self {
        let mut table = Self::new();
        table.start_rehash(capacity);
        table
    }

    #[inline]
    pub fn len(&self) -> usize {
        self.len
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    #[inline]
    pub(crate) fn capacity(&self) -> usize {
        self.new.capacity
    }

    #[inline]
    pub fn is_rehashing(&self) -> bool {
        self.rehash_index > 0
    }

    #[inline(always)]
    fn side_of(&self, hash: u64) -> Side {
        if self.is_rehashing() && self.old.chain_of(hash) < self.rehash_index {
            Side::Old
        } else {
            Side::New
        }
    }

    #[inline(always)]
    fn table(&self, side: Side) -> &Table<T> {
        if side == Side::Old { &self.old } else { &self.new }
    }

    #[inline(always)]
    fn table_mut(&mut self, side: Side) -> &mut Table<T> {
        if side == Side::Old { &mut self.old } else { &mut self.new }
    }

    /// The entry with `hash` for which `is_it` is true.
    #[inline(always)]
    pub fn find(&self, hash: u64, is_it: impl Fn(&T) -> bool + Copy) -> Option<(Place, &T)> {
        // The common path is one bucket of the only table. The shorter it is, the more lookups a
        // processor can have waiting for memory at once, so all else is out of line.
        if !self.is_rehashing() && self.new.storage.has_whole_directory() {
            let link = Link::head(self.new.chain_of(hash));
            let bucket = self.new.storage.head(link.chain)?;
            if let Some((slot, entry)) = bucket.find(hash, is_it) {
                return Some((Place(Side::New, (link, slot)), entry));
            }
            if !bucket.may_overflow(hash) {
                return None;
            }
        }
        self.find_anywhere(hash, is_it)
    }

    /// `inline` lets the compiler see that this only reads, so a caller's loop need not load the
    /// table's fields again after each lookup. `cold` still keeps it out of line.
    #[cold]
    #[inline]
    fn find_anywhere(&self, hash: u64, is_it: impl Fn(&T) -> bool + Copy) -> Option<(Place, &T)> {
        let side = self.side_of(hash);
        self.table(side).find(hash, is_it).map(|(spot, entry)| (Place(side, spot), entry))
    }

    #[inline(always)]
    fn get(&self, Place(side, (link, slot)): Place) -> Option<&T> {
        self.table(side).storage.bucket(link)?.get(slot)
    }

    #[inline(always)]
    pub fn at(&self, place: Place) -> &T {
        self.get(place).expect(OCCUPIED)
    }

    #[inline(always)]
    pub fn at_mut(&mut self, Place(side, (link, slot)): Place) -> &mut T {
        self.table_mut(side)
            .storage
            .bucket_mut(link)
            .and_then(|bucket| bucket.into_entry(slot))
            .expect(OCCUPIED)
    }

    /// Starts loading the bucket that an entry with `hash` would go to.
    #[inline(always)]
    pub fn prefetch(&self, hash: u64) {
        self.table(self.side_of(hash)).prefetch(hash as usize);
    }

    /// Measures the chain that `hash` belongs to. It reads only tags.
    #[inline]
    pub fn crowding(&self, hash: u64) -> Crowding {
        let (table, mut crowding) = (self.table(self.side_of(hash)), Crowding::default());
        for (_, bucket) in table.buckets(table.chain_of(hash)) {
            crowding.entries += bucket.tags().occupied().len();
            crowding.same_tag += bucket.tags().matching(Tag::of(hash)).len();
        }
        crowding
    }

    /// Adds an entry that is not present.
    #[inline(always)]
    pub fn insert(&mut self, hash: u64, entry: T) -> Place {
        self.grow_if_full();
        let side = self.side_of(hash);
        let table = self.table_mut(side);
        let spot = table.insert(table.chain_of(hash), Tag::of(hash), entry);
        self.len += 1;
        Place(side, spot)
    }

    /// Adds an entry if one look at its first bucket shows that it is absent and has room there, and
    /// no resize is due. That is true of most new entries. Any other is handed back.
    #[inline(always)]
    pub(crate) fn insert_quickly(&mut self, hash: u64, entry: T) -> Result<(), T> {
        let tag = Tag::of(hash);
        if !self.is_rehashing()
            && self.len < self.capacity()
            && let Some(mut bucket) = self.new.storage.bucket_mut(Link::head(hash as usize))
            && let Some(slot) = bucket.vacancy()
            && bucket.tags().matching(tag).is_empty()
            && !bucket.tags().may_overflow(hash)
        {
            bucket.put(slot, tag, entry);
            self.len += 1;
            return Ok(());
        }
        Err(entry)
    }

    #[inline(always)]
    pub fn remove(&mut self, place: Place) -> T {
        let entry = self.take(place);
        self.shrink_if_sparse();
        entry
    }

    /// Finds and removes an entry. On the common path this finds its bucket only once.
    #[inline(always)]
    pub(crate) fn remove_where(
        &mut self,
        hash: u64,
        is_it: impl Fn(&T) -> bool + Copy,
    ) -> Option<T> {
        if !self.is_rehashing()
            && let Some(mut bucket) = self.new.storage.bucket_mut(Link::head(hash as usize))
            && let Some(entry) = bucket.take_where(hash, is_it)
        {
            self.len -= 1;
            self.shrink_if_sparse();
            return Some(entry);
        }
        self.remove_anywhere(hash, is_it)
    }

    #[inline(never)]
    fn remove_anywhere(&mut self, hash: u64, is_it: impl Fn(&T) -> bool + Copy) -> Option<T> {
        self.find(hash, is_it).map(|(place, _)| place).map(|place| self.remove(place))
    }

    /// Removes an entry and starts no resize, so that other places stay valid.
    #[inline(always)]
    pub(crate) fn take(&mut self, Place(side, spot): Place) -> T {
        let entry = self.table_mut(side).remove(spot).expect(OCCUPIED);
        self.len -= 1;
        entry
    }

    /// Leaves the table empty and unallocated, with its reserved capacity, and returns what it was.
    pub(crate) fn take_all(&mut self) -> Self {
        let Self { policy, reservation, .. } = *self;
        let new = Table::new(self.least_capacity());
        core::mem::replace(self, Self { new, policy, reservation, ..Self::new() })
    }

    pub(crate) fn stats(&self) -> Stats {
        let moved = 1.0 - self.rehash_index as f64 / self.old.chains() as f64;
        Stats {
            table: self.new.stats(self.new.chains()),
            old_table: self.is_rehashing().then(|| self.old.stats(self.rehash_index)),
            rehash_progress: self.is_rehashing().then_some(moved),
        }
    }

    /// Checks that every entry is on a chain, and is found there by its hash.
    pub fn check_invariants(&self, hash_of: impl Fn(&T) -> u64) {
        assert!(self.capacity().is_power_of_two() && self.capacity() >= self.least_capacity());
        let (mut walk, mut entries, mut count) = (Walk::default(), self.entries(), 0);
        while let Some(place) = walk.next(self) {
            let entry = self.at(place);
            let is_next = entries.next().is_some_and(|next| core::ptr::eq(next, entry));
            assert!(is_next, "borrowing and owning iterators have the same order");
            let found = self.find(hash_of(entry), |other| core::ptr::eq(other, entry));
            assert!(found.is_some(), "every entry is found");
            count += 1;
        }
        assert_eq!((count, entries.count()), (self.len, 0), "the length is right");
        self.new.storage.check_heap_bytes();
        self.old.storage.check_heap_bytes();
    }
}

impl<T> Default for RawTable<T> {
    fn default() -> Self {
        Self::new()
    }
}

impl<T> fmt::Debug for RawTable<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("RawTable").field("len", &self.len).finish_non_exhaustive()
    }
}
