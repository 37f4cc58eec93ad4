//! When a resize starts, and the steps that carry it out.

use alloc::vec::Vec;
use core::mem;

use super::table::Table;
use super::{MIN_CAPACITY, RawTable};
use crate::ResizePolicy;

/// Chains that one step moves into a larger table: about 64 entries, each hashed again. A lookup
/// cannot predict which table it needs, so a short rehash is a cheap one.
const GROWTH_STEP: usize = 8;

/// Chains that one step moves into a smaller table: about 100 entries, none of which is hashed.
const SHRINK_STEP: usize = 128;

/// A request for room is a hint, and one for more than this is not taken further.
const MAX_RESERVE: usize = 1 << 30;

impl<T> RawTable<T> {
    #[inline(always)]
    pub(super) fn grow_if_full(&mut self) {
        if self.len >= self.capacity() {
            self.grow();
        }
    }

    #[cold]
    fn grow(&mut self) {
        let allowed = match self.policy {
            ResizePolicy::Allow => true,
            ResizePolicy::Avoid => self.len / 5 >= self.capacity(),
            ResizePolicy::Forbid => false,
        };
        if allowed && !self.is_rehashing() {
            self.start_rehash(self.len + 1);
        }
    }

    #[inline(always)]
    pub(crate) fn shrink_if_sparse(&mut self) {
        if self.len.saturating_mul(10) < self.capacity() {
            self.shrink();
        }
    }

    #[cold]
    fn shrink(&mut self) {
        if self.policy == ResizePolicy::Allow && self.is_empty() {
            self.take_all();
        } else if self.policy == ResizePolicy::Allow && !self.is_rehashing() {
            // A sixteenth at the least, so that insertions cannot swamp the new table before a long
            // walk over the old one ends.
            self.start_rehash(self.len.max(self.capacity() / 16));
        }
    }

    /// Starts moving to the smallest table with `room`, if that is another. No rehash is under way.
    pub(super) fn start_rehash(&mut self, room: usize) {
        let capacity = room.clamp(MIN_CAPACITY, MAX_RESERVE.max(self.len + 1)).next_power_of_two();
        if capacity != self.capacity() {
            let old = mem::replace(&mut self.new, Table::new(capacity));
            if !self.is_empty() {
                (self.rehash_index, self.old) = (old.chains(), old);
            }
        }
    }

    /// Moves the next few chains of any rehash, and tells whether more remain. If `hash_of` panics,
    /// nothing has moved.
    #[inline(always)]
    pub fn rehash_step(&mut self, hash_of: impl Fn(&T) -> u64) -> bool {
        self.is_rehashing() && self.move_some(hash_of)
    }

    #[inline(never)]
    fn move_some(&mut self, hash_of: impl Fn(&T) -> u64) -> bool {
        let grows = self.new.chains() > self.old.chains();
        let chains = self.rehash_index.saturating_sub(if grows { GROWTH_STEP } else { SHRINK_STEP })
            ..self.rehash_index;
        if grows {
            self.hashes.clear();
            for (_, bucket) in chains.clone().flat_map(|chain| self.old.buckets(chain)) {
                bucket.entries().for_each(|(_, entry)| self.hashes.push(hash_of(entry)));
            }
            let mut hashes = self.hashes.iter().copied();
            for chain in chains.clone() {
                // When a table doubles, a chain splits into two that are still empty.
                let mut filled = [0; 2];
                self.old.drain(
                    chain,
                    #[inline(always)]
                    |tag, entry| {
                        let target = self.new.chain_of(hashes.next().unwrap_or_default());
                        let slot = &mut filled[usize::from(target != chain)];
                        self.new.insert_near(target, *slot, tag, entry);
                        *slot += 1;
                    },
                );
            }
        } else {
            // A chain's number is the low bits of its hashes, which is all that a smaller table needs.
            for chain in chains.clone() {
                let target = self.new.chain_of(chain as u64);
                self.old.drain(chain, |tag, entry| _ = self.new.insert(target, tag, entry));
            }
        }
        self.rehash_index = chains.start;
        self.old.storage.truncate(chains.start);
        if !self.is_rehashing() {
            (self.old, self.hashes) = (Table::new(MIN_CAPACITY), Vec::new());
        }
        self.is_rehashing()
    }

    pub fn reserve(&mut self, additional: usize, hash_of: impl Fn(&T) -> u64) {
        let room = self.len.saturating_add(additional).min(MAX_RESERVE);
        if room > self.capacity() {
            while self.rehash_step(&hash_of) {}
            self.start_rehash(room);
        }
    }

    pub(crate) fn shrink_to_fit(&mut self, hash_of: impl Fn(&T) -> u64) {
        while self.rehash_step(&hash_of) {}
        self.start_rehash(self.len.min(self.capacity()));
        while self.rehash_step(&hash_of) {}
    }
}
