//! Keeping the memory limit.
//!
//! Room is made before a write, as on the server, so one write can pass the limit by its own size.
//! Memory comes back a page at a time, and a page may hold a thousand keys. So a call evicts only a
//! few keys, and the keyspace may run a little over the limit until later calls have caught up.

use super::victims::Pool;
use super::{Change, Db};
use crate::Error;

/// The keyspace may pass the limit by this fraction of it while eviction catches up.
const SLACK: usize = 128;

/// The keys that one call evicts at the least, and for each point of tenacity.
const LEAST_KEYS: usize = 16;
const KEYS_PER_POINT: usize = 5;

/// One step in freeing a large value takes about as long as evicting this many keys.
const KEYS_PER_GARBAGE_STEP: usize = 32;

#[derive(Clone, Default)]
pub(super) struct Evictor {
    pub(super) pool: Pool,
    /// The limit at the last call, and the bytes that the call left.
    last: (usize, usize),
    evicted: u64,
    is_suspended: bool,
}

impl Evictor {
    /// Starts afresh, for keys that were added with no limit in force.
    pub(super) fn restart(&mut self) {
        (self.pool, self.last) = Default::default();
    }
}

impl Db {
    /// Evicts some keys if the keyspace is over [`maxmemory`](crate::Config::maxmemory), and fails
    /// if it is *full*: over the limit, with no key that the policy may evict.
    ///
    /// Commands, typed writes and [`sweep`](Self::sweep) call this themselves. A call frees at
    /// least what was added since the last one. After the limit is lowered or a large file is
    /// loaded, it takes many calls to get under the limit. Writes are accepted meanwhile.
    ///
    /// ```
    /// use robj::{Db, EvictionPolicy};
    ///
    /// let mut db = Db::new();
    /// for key in 0..10_000 {
    ///     db.insert(key.to_string(), "value");
    /// }
    /// db.config_mut().maxmemory = 100_000;
    /// assert!(db.make_room().is_err());
    ///
    /// db.config_mut().maxmemory_policy = EvictionPolicy::AllKeysRandom;
    /// while db.heap_bytes() > 100_000 {
    ///     db.make_room()?;
    /// }
    /// # Ok::<(), robj::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::OutOfMemory`] if the keyspace is full.
    pub fn make_room(&mut self) -> Result<(), Error> {
        let limit = self.config.maxmemory;
        self.apply_shared_reads();
        if limit == 0 || self.evictor.is_suspended {
            return Ok(());
        }
        let ceiling = match self.evictor.last {
            (last_limit, _) if last_limit != limit => usize::MAX,
            (_, left) => left.max(limit.saturating_add(limit / SLACK)),
        };
        let outcome = self.evict_towards(limit, ceiling);
        self.evictor.last = (limit, self.heap_bytes());
        outcome
    }

    /// Frees memory until it is within `limit`, or within `ceiling` with this call's work done.
    fn evict_towards(&mut self, limit: usize, ceiling: usize) -> Result<(), Error> {
        let mut work = match self.config.maxmemory_eviction_tenacity {
            100.. => usize::MAX,
            points => LEAST_KEYS + KEYS_PER_POINT * points as usize,
        };
        while self.heap_bytes() > if work > 0 { limit } else { ceiling } {
            if self.garbage.is_empty() {
                self.evict_one().ok_or(Error::OutOfMemory)?;
                work = work.saturating_sub(1);
            } else {
                self.collect_garbage();
                work = work.saturating_sub(KEYS_PER_GARBAGE_STEP);
            }
        }
        Ok(())
    }

    fn evict_one(&mut self) -> Option<()> {
        let (index, id, change) = self.pick_victim()?;
        self.evictor.evicted += u64::from(change == Change::Evicted);
        let (number, keyspace) = &self.databases.all()[index];
        if self.changes.are_followed() {
            self.changes.report(*number, keyspace.objects.key(id), change);
        }
        if let Some(object) = self.databases.edit(index, |keyspace| keyspace.remove(id)) {
            self.garbage.discard(object);
        }
        Some(())
    }

    /// How many keys have been evicted in all.
    pub fn evicted_keys(&self) -> u64 {
        self.evictor.evicted
    }

    /// Makes room for a typed write. Within a command, that has been done.
    #[inline]
    pub(super) fn admit(&mut self) -> Result<(), Error> {
        if self.config.maxmemory == 0 || self.frozen.is_some() { Ok(()) } else { self.make_room() }
    }

    /// Whether a command needs more than its handler: there is a limit, a policy or an audience.
    #[cfg(feature = "command")]
    #[inline]
    pub(crate) fn is_supervised(&self) -> bool {
        (self.config.maxmemory != 0)
            | self.config.maxmemory_policy.tracks_use()
            | self.changes.are_followed()
    }

    /// Makes room before a command.
    #[cfg(feature = "command")]
    pub(crate) fn admit_command(&mut self) -> Result<(), Error> {
        self.usage.start_command();
        self.make_room()
    }

    /// Whether the running command is one of a transaction.
    #[cfg(feature = "command")]
    pub(crate) fn is_in_transaction(&self) -> bool {
        self.evictor.is_suspended
    }

    /// Runs the commands of a transaction, with no eviction and no refusal for lack of memory.
    #[cfg(feature = "command")]
    pub(crate) fn transact<R>(&mut self, work: impl FnOnce(&mut Self) -> R) -> R {
        let was_suspended = std::mem::replace(&mut self.evictor.is_suspended, true);
        let result = work(self);
        self.evictor.is_suspended = was_suspended;
        result
    }
}
