//! Key expiry: lazily at each access, and in sweeps that the caller drives.

use super::Db;
use super::garbage::Garbage;
use super::keyspace::Keyspace;
use crate::UnixMillis;
use crate::store::Position;

/// What one call of [`Db::sweep`] did. A high share of removals means that another call would pay.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Sweep {
    /// Keys with an expiry that were looked at.
    pub examined: usize,
    /// Those of them that had expired.
    pub removed: usize,
}

impl Db {
    /// Returns the time at which `key` expires, or `None` if it is absent or has no expiry. A key is
    /// readable up to and at that time.
    pub fn expiry(&mut self, key: impl AsRef<[u8]>) -> Option<UnixMillis> {
        let id = self.touch(key.as_ref()).ok()?;
        self.databases.current().expiry(id)
    }

    /// Makes `key` expire at `time`, or removes it now if that is not in the future. Tells whether
    /// it was present.
    pub fn expire_at(&mut self, key: impl AsRef<[u8]>, time: UnixMillis) -> bool {
        let Ok(id) = self.touch(key.as_ref()) else { return false };
        if time <= self.now() {
            self.unlink_at(id);
        } else {
            self.databases.current_mut().objects.set_deadline(id, Some(time.0));
        }
        true
    }

    /// Removes the expiry of `key`, and tells whether it had one.
    pub fn persist(&mut self, key: impl AsRef<[u8]>) -> bool {
        let (Ok(id), keyspace) = (self.touch(key.as_ref()), self.databases.current_mut()) else {
            return false;
        };
        let had_one = keyspace.expiry(id).is_some();
        keyspace.objects.set_deadline(id, None);
        had_one
    }

    /// Looks at up to `budget` keys that have an expiry, and removes those that have expired.
    ///
    /// Each call goes on from the last, through every database in turn. Nothing else removes an
    /// expired key that is never read, so call this regularly.
    ///
    /// Each call also frees a part of any large value that has expired or been
    /// [unlinked](Self::unlink).
    pub fn sweep(&mut self, budget: usize) -> Sweep {
        self.collect_garbage();
        let (count, mut sweep) = (self.databases.all().len(), Sweep::default());
        let mut now = None;
        for _ in 0..count.min(budget) {
            self.sweeping %= count;
            let mut reached_the_end = true;
            if self.databases.all()[self.sweeping].1.objects.has_timed() {
                let now = *now.get_or_insert_with(|| self.now());
                reached_the_end = self.databases.edit(self.sweeping, |keyspace| {
                    keyspace.sweep(now, budget, &mut sweep, &mut self.garbage)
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
    /// Goes on until `sweep` has examined `budget` keys, and tells whether it got to the end first.
    fn sweep(
        &mut self,
        now: UnixMillis,
        budget: usize,
        sweep: &mut Sweep,
        garbage: &mut Garbage,
    ) -> bool {
        while sweep.examined < budget {
            let Some(id) = self.objects.next_timed(&mut self.sweep) else { return true };
            sweep.examined += 1;
            if self.expiry(id).is_some_and(|time| time < now) {
                sweep.removed += 1;
                if let Some(object) = self.objects.remove(id) {
                    garbage.discard(object);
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
}
