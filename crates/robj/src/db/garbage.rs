//! Large values that have left the keyspace, and are freed a little at a time.

use std::mem;

use crate::Object;
use crate::store::{HandleTable, Keystone};

/// What one step frees. An object of up to this size is freed at once.
const STEP_BYTES: usize = 128 << 10;

/// Freeing a block costs about as much as giving this many bytes back to the system.
const LEAST_COST: usize = 1 << 10;

enum Debris {
    Object(Object),
    Keys(Box<HandleTable<Object>>),
}

impl Debris {
    fn heap_bytes(&self) -> usize {
        match self {
            Self::Object(object) => object.heap_bytes(),
            Self::Keys(keys) => size_of_val(&**keys) + keys.heap_bytes(),
        }
    }
}

#[derive(Default)]
pub(super) struct Garbage {
    /// The last is freed first.
    pending: Vec<Debris>,
    /// What `pending` owns.
    bytes: usize,
    /// The size of the keyspace at the last step.
    live_bytes: usize,
    keystone: Keystone,
}

impl Garbage {
    #[inline]
    pub(super) fn is_empty(&self) -> bool {
        self.pending.is_empty()
    }

    pub(super) fn heap_bytes(&self) -> usize {
        self.bytes + self.pending.capacity() * size_of::<Debris>() + self.keystone.heap_bytes()
    }

    /// Frees `object` now if it is small, or else in later steps.
    #[inline]
    pub(super) fn discard(&mut self, mut object: Object) {
        if object.heap_bytes() > STEP_BYTES {
            self.push(Debris::Object(object));
        } else {
            self.keystone.merge(object.take_keystone());
        }
    }

    /// Frees `keys` in later steps.
    pub(super) fn discard_keys(&mut self, keys: HandleTable<Object>) {
        if keys.heap_bytes() > 0 {
            self.push(Debris::Keys(keys.into()));
        }
    }

    fn push(&mut self, debris: Debris) {
        if self.is_empty() {
            self.live_bytes = usize::MAX;
        }
        self.bytes += debris.heap_bytes();
        self.pending.push(debris);
    }

    /// Frees a fixed amount, and twice what the keyspace has grown by since the last step. Without
    /// the second part, a loop that builds and unlinks large values would pile them up.
    #[cold]
    pub(super) fn step(&mut self, live_bytes: usize) {
        let growth = live_bytes.saturating_sub(mem::replace(&mut self.live_bytes, live_bytes));
        let mut budget = STEP_BYTES.saturating_add(growth.saturating_mul(2));
        while budget > 0
            && let Some(debris) = self.pending.pop()
        {
            budget = budget.saturating_sub(self.release_some(debris).max(LEAST_COST));
        }
        if self.is_empty() {
            self.pending = Vec::new();
        }
    }

    /// Frees a part of `debris`, puts the rest back, and returns the size of that part.
    fn release_some(&mut self, mut debris: Debris) -> usize {
        let (size, place) = (debris.heap_bytes(), self.pending.len());
        let freed = match &mut debris {
            Debris::Object(object) => object.release_some(),
            Debris::Keys(keys) => keys.release_some(|object| {
                self.bytes += object.heap_bytes();
                self.pending.push(Debris::Object(object));
            }),
        };
        self.bytes -= size;
        if freed > 0 {
            // It goes below the objects that it has just given up, so that they do not pile up.
            self.bytes += debris.heap_bytes();
            self.pending.insert(place, debris);
            return freed;
        }
        self.keystone.merge(match &mut debris {
            Debris::Object(object) => object.take_keystone(),
            Debris::Keys(keys) => keys.take_keystone(),
        });
        size
    }

    pub(super) fn check_invariants(&self) {
        let bytes: usize = self.pending.iter().map(Debris::heap_bytes).sum();
        assert_eq!(bytes, self.bytes, "the running total is right");
    }
}

/// A copy of a keyspace has no garbage.
impl Clone for Garbage {
    fn clone(&self) -> Self {
        Self::default()
    }
}
