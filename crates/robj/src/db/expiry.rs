//! Expiry: lazily at each access, and in sweeps that the caller drives.

use super::changes::{Change, Changes};
use super::edit::Edit;
use super::garbage::Garbage;
use super::keyspace::{Keyspace, has_expired};
use super::{Db, fields};
use crate::store::{Id, Position};
use crate::{Config, Object, Type, UnixMillis};

/// What one call of [`Db::sweep`] did. If it removed many of the keys that it examined, call it
/// again soon.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Sweep {
    /// Keys that were looked at. They have an expiry, or hold a hash with a field that has one.
    pub examined: usize,
    /// Those of them that had expired, or whose fields all had.
    pub removed: usize,
    /// Expired fields that were freed in the other hashes.
    pub removed_fields: usize,
}

/// What [`Keyspace::expire`] did.
pub(super) enum Step {
    RemovedKey,
    FreedFields { count: usize, has_more: bool },
}

/// Where the remains and the news of an expiry in database `db` go.
pub(super) struct Aftermath<'a> {
    pub(super) db: u32,
    pub(super) garbage: &'a mut Garbage,
    pub(super) changes: &'a mut Changes,
}

impl Aftermath<'_> {
    fn report(&mut self, key: &[u8], change: Change) {
        if self.changes.are_followed() {
            self.changes.report(self.db, key, change);
        }
    }
}

impl Db {
    /// Returns the time at which `key` expires, or `None` if it is absent or has no expiry. A key
    /// is readable until the clock has passed that time.
    #[doc(alias = "EXPIRETIME", alias = "PEXPIRETIME")]
    pub fn expiry(&mut self, key: impl AsRef<[u8]>) -> Option<UnixMillis> {
        let id = self.locate(key.as_ref()).ok()?;
        self.databases.current().expiry(id)
    }

    /// Makes `key` expire at `time`, and tells whether it was present. If `time` is not in the
    /// future, the key is removed at once.
    #[doc(alias = "EXPIREAT", alias = "PEXPIREAT")]
    pub fn expire_at(&mut self, key: impl AsRef<[u8]>, time: UnixMillis) -> bool {
        let Ok(id) = self.touch(key.as_ref()) else { return false };
        if time <= self.expiry_now() {
            self.unlink_at(id, Change::Removed);
        } else {
            self.databases.current_mut().set_expiry(id, Some(time));
            self.report(key.as_ref(), Change::Written);
        }
        true
    }

    /// Removes the expiry of `key`, and tells whether it had one.
    #[doc(alias = "PERSIST")]
    pub fn persist(&mut self, key: impl AsRef<[u8]>) -> bool {
        let (Ok(id), keyspace) = (self.touch(key.as_ref()), self.databases.current_mut()) else {
            return false;
        };
        let had_one = keyspace.expiry(id).is_some();
        if had_one {
            keyspace.set_expiry(id, None);
            self.report(key.as_ref(), Change::Written);
        }
        had_one
    }

    /// Examines up to `budget` keys that have an expiry, and removes those that have expired. Call
    /// it regularly, since an expired key that nobody reads keeps its memory until then.
    ///
    /// Each call continues where the last one stopped, through every database in turn. It removes
    /// expired hash fields too; every few fields of a large hash count as one key.
    ///
    /// Each call also frees a part of any large value that has expired or been
    /// [unlinked](Self::unlink), and evicts some keys if the keyspace is over its memory limit.
    ///
    /// ```
    /// use std::time::Duration;
    ///
    /// use robj::Db;
    ///
    /// let mut db = Db::new();
    /// for number in 0..100 {
    ///     db.insert_with_ttl(number.to_string(), "value", Duration::from_secs(60));
    /// }
    /// let later = db.now() + Duration::from_secs(61);
    /// db.set_clock(move || later);
    ///
    /// // Go on while at least a quarter of the budget finds expired keys.
    /// while db.sweep(20).removed >= 5 {}
    /// assert!(db.is_empty());
    /// ```
    pub fn sweep(&mut self, budget: usize) -> Sweep {
        self.collect_garbage();
        _ = self.admit();
        let (count, mut sweep) = (self.databases.all().len(), Sweep::default());
        let mut now = None;
        for _ in 0..count.min(budget) {
            self.sweeping %= count;
            let mut reached_the_end = true;
            if self.databases.all()[self.sweeping].1.objects.has_timed() {
                let now = *now.get_or_insert_with(|| self.now());
                let (db, changes) = (self.databases.all()[self.sweeping].0, &mut self.changes);
                let after = &mut Aftermath { db, garbage: &mut self.garbage, changes };
                reached_the_end = self.databases.edit(self.sweeping, |keyspace| {
                    keyspace.sweep((now, budget), &mut sweep, after, &self.config)
                });
            }
            self.sweeping += usize::from(reached_the_end);
            if sweep.examined == budget {
                break;
            }
        }
        sweep
    }
}

impl Keyspace {
    /// Removes a key if it has expired. Otherwise takes one step in expiring the fields of its hash.
    pub(super) fn expire(&mut self, id: Id, now: UnixMillis, after: &mut Aftermath<'_>) -> Step {
        if has_expired(self.objects.entry(id), || now) {
            after.report(self.objects.key(id), Change::Expired);
            if let Some(object) = self.remove(id) {
                after.garbage.discard(object);
            }
            return Step::RemovedKey;
        }
        let id = self.release(id);
        let mut edit = Edit::open(self, after.garbage, id);
        let Object::Hash(hash) = &mut edit.object else {
            unreachable!("only a hash has anything else to expire");
        };
        let (len, count) = (hash.len(), hash.expire(now));
        let has_more = hash.next_work().is_some_and(|time| time < now);
        if hash.len() < len && after.changes.are_followed() {
            after.changes.report(after.db, edit.key(), Change::FieldsExpired);
        }
        Step::FreedFields { count, has_more }
    }

    /// Goes on until `sweep` has examined `budget` keys, and tells whether it got to the end first.
    fn sweep(
        &mut self,
        (now, budget): (UnixMillis, usize),
        sweep: &mut Sweep,
        after: &mut Aftermath<'_>,
        config: &Config,
    ) -> bool {
        while sweep.examined < budget {
            let before = self.sweep;
            let Some(id) = self.objects.next_timed(&mut self.sweep) else { return true };
            sweep.examined += 1;
            let Some(id) = self.ready_to_expire(id, now, config) else { continue };
            match self.expire(id, now, after) {
                Step::RemovedKey => sweep.removed += 1,
                Step::FreedFields { count, has_more } => {
                    sweep.removed_fields += count;
                    if has_more {
                        self.sweep = before;
                    }
                }
            }
        }
        // With a budget of just the keys that there are, the next call must start afresh.
        let is_done = self.objects.next_timed(&mut { self.sweep }).is_none();
        if is_done {
            self.sweep = Position::START;
        }
        is_done
    }

    /// The id of a key, if it or any of its fields has expired. A hash that has not been used since
    /// it was loaded is decoded, unless all of it is about to go.
    #[inline]
    fn ready_to_expire(&mut self, id: Id, now: UnixMillis, config: &Config) -> Option<Id> {
        let (entry, object) = self.objects.entry(id);
        if fields::is_due(entry.deadline?, object, now) {
            return Some(id);
        }
        fields::next_work(object).filter(|&time| time < now)?;
        self.decode(id, Type::Hash, config).ok()
    }
}
