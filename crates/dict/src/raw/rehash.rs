//! When a resize starts, and the steps that carry it out.

use alloc::vec::Vec;
use core::mem;
use core::ops::Range;

use super::storage::Storage;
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
pub(super) const MAX_RATIO: usize = 16;

/// A request for room is a hint, and one for more than this is not taken further.
pub(super) const MAX_RESERVE: usize = 1 << 30;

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
        self.len as u64 * 10 < self.capacity() as u64 && self.capacity() > self.reservation.get()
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
            self.start_rehash(self.len.max(self.capacity() / MAX_RATIO).max(self.least_capacity()));
        }
    }

    /// Shrinks all the way, for a caller that has just walked the whole table anyway. No write may
    /// come to carry a rehash on, and until then every read would pay for the empty chains.
    pub(crate) fn shrink_at_once_if_sparse(&mut self) {
        let capacity = self.len.max(self.least_capacity()).next_power_of_two();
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
            self.move_to(Table::new(capacity));
        }
    }

    /// Starts moving to `table`, which is empty. No rehash is under way.
    pub(super) fn move_to(&mut self, table: Table<T>) {
        let old = mem::replace(&mut self.new, table);
        if !self.is_empty() {
            (self.rehash_index, self.old) = (old.chains(), old);
        }
    }

    /// Moves the next few chains of any rehash, and tells whether more remain. If `hash_of` panics,
    /// each chain has either moved whole or not at all.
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
        // While this step hashes, the chains that the next one will read and fill can load.
        if self.old.chains() > Storage::<T>::SEGMENT {
            for chain in chains.start.saturating_sub(GROWTH_STEP)..chains.start {
                self.old.prefetch(chain);
                self.new.prefetch(chain);
                self.new.prefetch(chain + self.old.chains());
            }
        }
        while self.rehash_index > chains.start {
            let start = self.rehash_index.saturating_sub(Storage::<T>::SPLIT);
            self.split_neighbours(start..self.rehash_index, &hash_of);
            self.rehash_index = start;
        }
    }

    /// Moves a few chains of one segment. If `hash_of` panics, nothing has moved.
    #[inline]
    fn split_neighbours(&mut self, chains: Range<usize>, hash_of: impl Fn(&T) -> u64) {
        // When a table doubles, first buckets have a faster way. Other entries are inserted singly.
        let doubles = self.new.chains() == 2 * self.old.chains();
        self.hashes.clear();
        for chain in chains.clone() {
            if !doubles || self.old.overflows(chain) {
                for (_, bucket) in self.old.buckets(chain).skip(doubles.into()) {
                    self.hashes.extend(bucket.entries().map(|(_, entry)| hash_of(entry)));
                }
            }
        }
        if doubles {
            self.old.storage.split_heads(chains.clone(), &mut self.new.storage, hash_of);
        }
        let (mut hashes, low_bits) = (self.hashes.iter(), self.old.chains() as u64 - 1);
        for chain in chains {
            if hashes.len() == 0 {
                break;
            }
            self.old.drain(chain, |tag, entry| {
                // Even if the hash has changed, the entry must not go to a chain that is yet to be
                // filled, since filling it would overwrite the entry.
                let high_bits = hashes.next().copied().unwrap_or_default() & !low_bits;
                self.new.insert(self.new.chain_of(high_bits) | chain, tag, entry);
            });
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
}
