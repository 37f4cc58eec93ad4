//! Noting each use of a key, for the policies that evict by recency or frequency.

use std::sync::{Mutex, OnceLock, PoisonError};
use std::time::Duration;

use super::Db;
#[cfg(feature = "command")]
use super::last_use::Hint;
use super::last_use::LastUse;
use crate::UnixMillis;
use crate::store::Id;

/// How many reads through `&Db` are remembered until the next write.
const SHARED_READS: usize = 1 << 10;

/// The latest reads through `&Db`, which cannot stamp records. Each is a database and a key's hash.
struct SharedReads {
    ring: [(u32, u64); SHARED_READS],
    count: usize,
}

#[derive(Default)]
pub(super) struct Usage {
    /// When the policy first needed a stamp. A key without one counts as created then.
    since: Option<UnixMillis>,
    /// The hash of the key that the running command used last. A handler may look it up many times.
    counted: Option<u64>,
    shared: OnceLock<Box<Mutex<SharedReads>>>,
}

impl Usage {
    pub(super) fn heap_bytes(&self) -> usize {
        self.shared.get().map_or(0, |reads| size_of_val(&**reads))
    }

    #[cfg(feature = "command")]
    pub(super) fn start_command(&mut self) {
        self.counted = None;
    }

    /// Remembers a read, unless another thread is doing so: readers never wait for each other here.
    pub(super) fn note_shared(&self, db: u32, hash: u64) {
        let empty = || Mutex::new(SharedReads { ring: [(0, 0); SHARED_READS], count: 0 }).into();
        if let Ok(mut reads) = self.shared.get_or_init(empty).try_lock() {
            let slot = reads.count % SHARED_READS;
            reads.ring[slot] = (db, hash);
            reads.count = reads.count.wrapping_add(1);
        }
    }

    fn take_shared(&mut self) -> Option<(u32, u64)> {
        let reads = self.shared.get_mut()?.get_mut().unwrap_or_else(PoisonError::into_inner);
        reads.count = reads.count.min(SHARED_READS).checked_sub(1)?;
        Some(reads.ring[reads.count])
    }
}

impl Clone for Usage {
    fn clone(&self) -> Self {
        Self { since: self.since, ..Self::default() }
    }
}

impl Db {
    /// Returns how long ago `key` was last used, or `None` if it is absent. This call does not
    /// count as a use.
    ///
    /// Uses are recorded under the LRU and LFU policies, and for keys that were loaded or restored
    /// with an idle time or a frequency. Any other key gives zero.
    #[doc(alias = "OBJECT IDLETIME")]
    pub fn idle_time(&mut self, key: impl AsRef<[u8]>) -> Option<Duration> {
        let (last, now) = self.last_use(key.as_ref())?;
        Some(Duration::from_millis(last.idle_millis(now)))
    }

    /// Returns the LFU counter of `key`, or `None` if it is absent. This call does not count as a
    /// use.
    ///
    /// The counter starts at 5. Under the LFU policies, it rises with the logarithm of the number
    /// of uses.
    #[doc(alias = "OBJECT FREQ")]
    pub fn frequency(&mut self, key: impl AsRef<[u8]>) -> Option<u8> {
        let (last, now) = self.last_use(key.as_ref())?;
        Some(last.frequency(now, &self.config))
    }

    fn last_use(&mut self, key: &[u8]) -> Option<(LastUse, UnixMillis)> {
        self.apply_shared_reads();
        let (id, now) = (self.locate(key).ok()?, self.now());
        let stamp = self.databases.current().objects.stamp(id);
        Some((stamp.map_or_else(|| self.unstamped(now), LastUse::from), now))
    }

    /// What stands for the last use of a key that has no stamp.
    pub(super) fn unstamped(&mut self, now: UnixMillis) -> LastUse {
        let is_tracked = self.config.maxmemory_policy.tracks_use();
        let since = if is_tracked { *self.usage.since.get_or_insert(now) } else { now };
        LastUse::first(since, &self.config)
    }

    /// Notes a use of a key of the selected database, and returns its new id.
    #[inline]
    pub(super) fn note_use(&mut self, id: Id) -> Id {
        let is_stamped = self.databases.current().objects.is_stamped(id);
        if is_stamped | self.config.maxmemory_policy.tracks_use() { self.restamp(id) } else { id }
    }

    #[inline(never)]
    fn restamp(&mut self, id: Id) -> Id {
        if self.was_counted(id) {
            return id;
        }
        let (now, stamp) = (self.now(), self.databases.current().objects.stamp(id));
        let last = stamp.map_or_else(|| self.unstamped(now), LastUse::from);
        let next = last.again(now, &self.config, &mut self.rng);
        self.databases.current_mut().set_stamp(id, next.into())
    }

    /// Stamps a key that has just been created.
    #[inline(never)]
    pub(super) fn note_creation(&mut self, id: Id) {
        let now = self.now();
        self.usage.since.get_or_insert(now);
        self.was_counted(id);
        self.databases.current_mut().set_stamp(id, LastUse::first(now, &self.config).into());
    }

    /// Makes `key` count as just created, for a value that has taken the place of another.
    pub(crate) fn forget_uses(&mut self, key: &[u8]) {
        let objects = &self.databases.current().objects;
        if let Ok(id) = objects.find(key)
            && objects.is_stamped(id)
        {
            let first = LastUse::first(self.now(), &self.config);
            self.databases.current_mut().set_stamp(id, first.into());
        }
    }

    /// Whether the running command has just used this key. From now on it has.
    fn was_counted(&mut self, id: Id) -> bool {
        self.frozen.is_some() && self.config.maxmemory_policy.counts_uses() && {
            let objects = &self.databases.current().objects;
            let hash = objects.hash(objects.key(id));
            self.usage.counted.replace(hash) == Some(hash)
        }
    }

    /// Gives `key` the idle time or the frequency that came with it.
    #[cfg(feature = "command")]
    pub(crate) fn set_hint(&mut self, key: &[u8], hint: Hint) {
        if let Ok(id) = self.locate(key) {
            let last = LastUse::hinted(hint, self.now(), &self.config);
            self.databases.current_mut().set_stamp(id, last.into());
        }
    }

    /// Stamps the keys that have been read through `&Db`.
    #[inline]
    pub(super) fn apply_shared_reads(&mut self) {
        while let Some((number, hash)) = self.usage.take_shared() {
            _ = self.within(number, |db| {
                let objects = &db.databases.current().objects;
                if let Some(id) = objects.with_hash(hash) {
                    db.note_use(id);
                }
                db.usage.counted = None;
            });
        }
    }
}
