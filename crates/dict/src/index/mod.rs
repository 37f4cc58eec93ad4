//! The index: from a hash to the positions of the entries that may have it.
//!
//! It never sees a key, so none of this code is generic and no user code runs while it is half
//! changed.
//!
//! # Incremental rehashing
//!
//! A resize makes the current table the *old* one and starts an empty table beside it. The *rehash
//! index* then counts down through the old table's chains as they move. A hash whose old chain is
//! below the rehash index belongs to the old table, for insertions too, and any other to the new
//! one, so a lookup probes exactly one table. Old segments are freed as the index passes them and
//! new ones are allocated as it reaches them, so the two tables are never whole at once.

mod segment;
mod table;

use alloc::vec::Vec;
use core::mem;

use self::table::Table;
use crate::tags::Tag;
use crate::{Stats, TableStats};

/// Where an entry is among the dense entries.
pub(crate) type Position = u32;

pub(crate) const MIN_CAPACITY: usize = 4;

/// Chains that one step moves into a larger table: about 32 entries. Each has to be read and hashed
/// again, and a batch of this size lets the cache misses overlap.
const GROWTH_STEP: usize = 4;

/// Chains that one step moves into a smaller table: about 100 entries, none of which is read.
const SHRINK_STEP: usize = 128;

#[derive(Clone)]
pub(crate) struct Index {
    table: Table,
    old: Table,
    /// The old table's chains below this have not moved. It is 0 when there is no rehash.
    rehash_index: usize,
    /// Room for the entries that a growth step has in hand.
    moving: Vec<(Position, u64)>,
}

impl Index {
    pub(crate) const fn new() -> Self {
        Self { table: Table::empty(), old: Table::empty(), rehash_index: 0, moving: Vec::new() }
    }

    #[inline]
    pub(crate) fn capacity(&self) -> usize {
        self.table.capacity()
    }

    #[inline]
    pub(crate) fn is_rehashing(&self) -> bool {
        self.rehash_index > 0
    }

    #[inline(always)]
    fn is_in_old(&self, hash: u64) -> bool {
        self.old.chain_of(hash) < self.rehash_index
    }

    #[inline(always)]
    fn table_for(&mut self, hash: u64) -> &mut Table {
        if self.is_in_old(hash) { &mut self.old } else { &mut self.table }
    }

    /// The first answer that `test` gives for a position that may have `hash`.
    #[inline(always)]
    pub(crate) fn find<T>(&self, hash: u64, test: impl Fn(Position) -> Option<T>) -> Option<T> {
        if self.is_in_old(hash) { &self.old } else { &self.table }.find(hash, test)
    }

    #[inline(always)]
    pub(crate) fn insert(&mut self, hash: u64, position: Position) {
        let table = self.table_for(hash);
        table.insert(table.chain_of(hash), Tag::of(hash), position);
    }

    /// Points the slot that holds `old`, whose entry has `hash`, at `new`, or empties it.
    #[inline]
    pub(crate) fn repoint(&mut self, hash: u64, old: Position, new: Option<Position>) {
        let table = self.table_for(hash);
        if !table.repoint(table.chain_of(hash), Some(Tag::of(hash)), old, new) {
            self.repoint_anywhere(old, new);
        }
    }

    /// For a key whose hash has changed. Searching every chain is slow, but it keeps each position
    /// in the index exactly once whatever `Hash` does.
    #[cold]
    fn repoint_anywhere(&mut self, old: Position, new: Option<Position>) {
        let found = (0..self.rehash_index).any(|chain| self.old.repoint(chain, None, old, new))
            || (0..self.table.chains()).any(|chain| self.table.repoint(chain, None, old, new));
        debug_assert!(found);
    }

    /// Starts moving `len` entries to a table of `capacity`. No rehash may be under way.
    pub(crate) fn start_rehash(&mut self, capacity: usize, len: usize) {
        debug_assert!(!self.is_rehashing());
        let old = mem::replace(&mut self.table, Table::new(capacity));
        if len > 0 {
            (self.rehash_index, self.old) = (old.chains(), old);
        }
    }

    /// Moves the next few chains. If `hash_of` panics, nothing has moved.
    pub(crate) fn step(&mut self, hash_of: impl Fn(Position) -> u64) {
        if self.table.chains() <= self.old.chains() {
            return self.fold_step();
        }
        let chains = self.rehash_index.saturating_sub(GROWTH_STEP)..self.rehash_index;
        self.moving.clear();
        for chain in chains.clone() {
            self.old.for_each(chain, |_, position| self.moving.push((position, 0)));
        }
        for (position, hash) in &mut self.moving {
            *hash = hash_of(*position);
        }
        for &(position, hash) in &self.moving {
            self.table.insert(self.table.chain_of(hash), Tag::of(hash), position);
        }
        self.moved_down_to(chains.start);
    }

    /// A step into a table with no more chains. A chain's number is the low bits of its entries'
    /// hashes, which is all that the new table needs to know.
    fn fold_step(&mut self) {
        let chains = self.rehash_index.saturating_sub(SHRINK_STEP)..self.rehash_index;
        for chain in chains.clone() {
            let target = self.table.chain_of(chain as u64);
            self.old.for_each(chain, |tag, position| self.table.insert(target, tag, position));
        }
        self.moved_down_to(chains.start);
    }

    fn moved_down_to(&mut self, chain: usize) {
        self.rehash_index = chain;
        self.old.truncate(chain);
        if chain == 0 {
            (self.old, self.moving) = (Table::empty(), Vec::new());
        }
    }

    /// Visits every position.
    pub(crate) fn for_each(&self, mut visit: impl FnMut(Position)) {
        for (table, chains) in [(&self.old, self.rehash_index), (&self.table, self.table.chains())]
        {
            (0..chains).for_each(|chain| table.for_each(chain, |_, position| visit(position)));
        }
    }

    pub(crate) fn heap_bytes(&self) -> usize {
        self.table.heap_bytes()
            + self.old.heap_bytes()
            + self.moving.capacity() * size_of::<(Position, u64)>()
    }

    pub(crate) fn stats(&self) -> Stats {
        let of = |table: &Table, live_chains: usize| {
            let (mut len, mut chain_lengths) = (0, Vec::new());
            for chain in 0..live_chains {
                let mut length = 0;
                table.for_each(chain, |_, _| length += 1);
                chain_lengths.resize(chain_lengths.len().max(length + 1), 0);
                chain_lengths[length] += 1;
                len += length;
            }
            TableStats {
                capacity: table.capacity(),
                len,
                chain_lengths,
                heap_bytes: table.heap_bytes(),
            }
        };
        let moved = 1.0 - self.rehash_index as f64 / self.old.chains() as f64;
        Stats {
            table: of(&self.table, self.table.chains()),
            old_table: self.is_rehashing().then(|| of(&self.old, self.rehash_index)),
            rehash_progress: self.is_rehashing().then_some(moved),
        }
    }
}
