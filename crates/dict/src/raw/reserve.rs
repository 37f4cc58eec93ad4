//! Capacity that a caller asks for, which the table keeps until the caller gives it up.

use alloc::collections::TryReserveError;
use alloc::vec::Vec;
use core::hint::black_box;

use super::rehash::{MAX_RATIO, MAX_RESERVE};
use super::storage::Storage;
use super::table::Table;
use super::{MIN_CAPACITY, RawTable, Walk};

/// The capacity that a table does not shrink below, as a power of two. It is never above the
/// table's capacity.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Reservation(u8);

impl Reservation {
    /// Less than any table's capacity, so that even the smallest is freed when it is empty.
    pub(super) const NONE: Self = Self(0);

    fn of(room: usize) -> Self {
        match room {
            0 => Self::NONE,
            _ => Self(room.clamp(MIN_CAPACITY, MAX_RESERVE).next_power_of_two().ilog2() as u8),
        }
    }

    #[inline(always)]
    pub(super) fn get(self) -> usize {
        1 << self.0
    }
}

/// More hashes than one step of a rehash holds at once, unless keys collide.
const HASHES: usize = 128;

/// Asks the allocator for `bytes` and gives them back. Only std can make a `TryReserveError`.
fn probe(bytes: usize) -> Result<(), TryReserveError> {
    let mut block = Vec::<u8>::new();
    block.try_reserve_exact(bytes)?;
    // The compiler may otherwise leave out an allocation that nothing uses.
    black_box(block);
    Ok(())
}

fn capacity_overflow() -> TryReserveError {
    probe(usize::MAX).expect_err("no allocation is that large")
}

impl<T> Table<T> {
    fn try_allocate_all(&mut self) -> Result<(), TryReserveError> {
        let missing = self.storage.missing_bytes();
        if missing == 0 {
            return Ok(());
        }
        // A system that overcommits refuses one absurd request, but grants any number of small ones.
        probe(missing)?;
        for chain in (0..self.chains()).step_by(Storage::<T>::SEGMENT) {
            if let Err(refused) = self.storage.try_allocate(chain) {
                return Err(probe(refused.size()).err().unwrap_or_else(capacity_overflow));
            }
        }
        Ok(())
    }
}

impl<T> RawTable<T> {
    pub(crate) fn with_reservation(room: usize) -> Self {
        Self { reservation: Reservation::of(room), ..Self::with_capacity(room) }
    }

    pub(super) fn least_capacity(&self) -> usize {
        self.reservation.get().max(MIN_CAPACITY)
    }

    pub(crate) fn reserve(&mut self, additional: usize, hash_of: impl Fn(&T) -> u64) {
        let room = self.len.saturating_add(additional).min(MAX_RESERVE);
        if room > self.capacity() {
            self.grow_to(Table::new(room.next_power_of_two()), hash_of);
        }
        self.keep_room(additional);
    }

    pub(crate) fn try_reserve(
        &mut self,
        additional: usize,
        hash_of: impl Fn(&T) -> u64,
    ) -> Result<(), TryReserveError> {
        let room = self.len.saturating_add(additional);
        if additional == 0 {
            return Ok(());
        } else if room <= self.capacity() {
            self.new.try_allocate_all()?;
        } else if room <= MAX_RESERVE {
            let mut table = Table::new(room.next_power_of_two());
            table.try_allocate_all()?;
            // Growing finishes any rehash first, and that needs its segments too.
            if self.is_rehashing() {
                self.new.try_allocate_all()?;
            }
            if !self.is_empty() {
                self.hashes.try_reserve(self.len.min(HASHES))?;
            }
            self.grow_to(table, hash_of);
        } else {
            return Err(capacity_overflow());
        }
        self.keep_room(additional);
        Ok(())
    }

    fn keep_room(&mut self, additional: usize) {
        if additional > 0 {
            let reservation = Reservation::of(self.len.saturating_add(additional));
            self.reservation = self.reservation.max(reservation);
        }
    }

    fn grow_to(&mut self, table: Table<T>, hash_of: impl Fn(&T) -> u64) {
        while self.rehash_step(&hash_of) {}
        let is_a_leap = table.capacity / MAX_RATIO > self.capacity();
        self.move_to(table);
        while is_a_leap && self.rehash_step(&hash_of) {}
    }

    pub(crate) fn shrink_to(&mut self, room: usize, hash_of: impl Fn(&T) -> u64) {
        self.reservation = Reservation::of(room.min(self.capacity()));
        while self.rehash_step(&hash_of) {}
        let capacity = self.len.max(room).clamp(MIN_CAPACITY, self.capacity()).next_power_of_two();
        // Even at the same capacity, a new table sheds the overflow buckets that are no longer used.
        self.move_to(Table::new(capacity));
        while self.rehash_step(&hash_of) {}
    }

    /// Drops every entry. A table that is just its reservation keeps its segments.
    pub(crate) fn clear(&mut self) {
        if self.is_rehashing() || self.capacity() > self.reservation.get() {
            return drop(self.take_all());
        }
        let mut walk = Walk::default();
        while !self.is_empty()
            && let Some(place) = walk.next(self)
        {
            self.take(place);
        }
    }
}
