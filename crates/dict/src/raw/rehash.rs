//! When a resize starts, and the steps that carry it out.

use alloc::vec::Vec;
use core::mem;
use core::ops::Range;

use super::table::Table;
use super::{MIN_CAPACITY, RawTable};
use crate::ResizePolicy;

/// Chains that one step moves into a larger table: about 64 entries, each hashed again. A lookup
/// cannot predict which table it needs, so a short rehash is a cheap one.
const GROWTH_STEP: usize = 8;

/// Chains that one step moves into a smaller table: about 100 entries, none of which is hashed.
const SHRINK_STEP: usize = u128::BITS as usize;

/// Two tables that are left to move step by step differ in size by at most this much. Otherwise
/// insertions could swamp a small table before a long walk over a large one ended, and a scan's step,
/// which is one chain of the smaller, would be unbounded in the larger.
const MAX_RATIO: usize = 16;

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
    fn is_sparse(&self) -> bool {
        self.len as u64 * 10 < self.capacity() as u64
    }

    #[inline(always)]
    pub(super) fn shrink_if_sparse(&mut self) {
        if self.is_sparse() {
            self.shrink();
        }
    }

    #[cold]
    fn shrink(&mut self) {
        if self.policy == ResizePolicy::Allow && self.is_empty() {
            self.take_all();
        } else if self.policy == ResizePolicy::Allow && !self.is_rehashing() {
            self.start_rehash(self.len.max(self.capacity() / MAX_RATIO));
        }
    }

    /// Shrinks all the way, for a caller that has just walked the whole table anyway. No write may
    /// come to carry a rehash on, and until then every read would pay for the empty chains.
    pub(crate) fn shrink_at_once_if_sparse(&mut self) {
        let capacity = self.len.max(MIN_CAPACITY).next_power_of_two();
        // Only a move to a table that is no larger can be made without hashing.
        let must_hash = self.is_rehashing() && capacity > self.old.capacity;
        if self.policy != ResizePolicy::Allow || !self.is_sparse() || must_hash {
            return;
        }
        let Self { new, old, len, .. } = self.take_all();
        (self.new, self.len) = (Table::new(capacity), len);
        for mut table in [new, old] {
            for chain in 0..table.chains_in_directory() {
                let target = self.new.chain_of(chain as u64);
                table.drain(chain, |tag, entry| _ = self.new.insert(target, tag, entry));
            }
        }
    }

    /// Starts moving to the smallest table with `room`, if that is another. No rehash is under way.
    pub(super) fn start_rehash(&mut self, room: usize) {
        let capacity = room.clamp(MIN_CAPACITY, MAX_RESERVE.max(self.len + 1)).next_power_of_two();
        if capacity != self.capacity() {
            self.move_to(capacity);
        }
    }

    fn move_to(&mut self, capacity: usize) {
        let old = mem::replace(&mut self.new, Table::new(capacity));
        if !self.is_empty() {
            (self.rehash_index, self.old) = (old.chains(), old);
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
            self.split_chains(chains.clone(), hash_of);
        } else {
            self.join_chains(chains.clone());
        }
        self.rehash_index = chains.start;
        self.old.storage.truncate(chains.start);
        if !self.is_rehashing() {
            (self.old, self.hashes) = (Table::new(MIN_CAPACITY), Vec::new());
            // One shrink may not have been enough. After growth, sparseness was asked for.
            if !grows {
                self.shrink_if_sparse();
            }
        }
        self.is_rehashing()
    }

    /// Moves `chains` of the old table into a larger one.
    fn split_chains(&mut self, chains: Range<usize>, hash_of: impl Fn(&T) -> u64) {
        // While this step hashes, the chains that it will fill and those of the next step can load.
        for chain in chains.clone() {
            self.old.prefetch(chain.saturating_sub(GROWTH_STEP));
            self.new.prefetch(chain);
            self.new.prefetch(chain + self.old.chains());
        }
        self.hashes.clear();
        for (_, bucket) in chains.clone().flat_map(|chain| self.old.buckets(chain)) {
            bucket.entries().for_each(|(_, entry)| self.hashes.push(hash_of(entry)));
        }
        let mut hashes = self.hashes.iter().copied();
        for chain in chains {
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
    }

    /// Moves `chains` of the old table into one that is no larger.
    fn join_chains(&mut self, chains: Range<usize>) {
        // About half are empty. A mask of the others spares a branch that cannot be predicted.
        let mut in_use = chains
            .clone()
            .rfold(0, |mask, chain| mask << 1 | u128::from(self.old.is_in_use(chain)));
        while in_use != 0 {
            let chain = chains.start + in_use.trailing_zeros() as usize;
            in_use &= in_use - 1;
            // A chain's number is the low bits of its hashes, which is all that a smaller table needs.
            let target = self.new.chain_of(chain as u64);
            self.old.drain(chain, |tag, entry| _ = self.new.insert(target, tag, entry));
        }
    }

    pub(crate) fn reserve(&mut self, additional: usize, hash_of: impl Fn(&T) -> u64) {
        let room = self.len.saturating_add(additional).min(MAX_RESERVE);
        if room > self.capacity() {
            while self.rehash_step(&hash_of) {}
            let is_a_leap = room / MAX_RATIO > self.capacity();
            self.start_rehash(room);
            while is_a_leap && self.rehash_step(&hash_of) {}
        }
    }

    pub(crate) fn shrink_to_fit(&mut self, hash_of: impl Fn(&T) -> u64) {
        while self.rehash_step(&hash_of) {}
        // Even at the same capacity, a new table sheds the overflow buckets that are no longer used.
        self.move_to(self.len.clamp(MIN_CAPACITY, self.capacity()).next_power_of_two());
        while self.rehash_step(&hash_of) {}
    }
}
