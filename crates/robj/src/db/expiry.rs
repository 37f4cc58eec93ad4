//! Key expiry: lazily at each access, and in sweeps that the caller drives.

use dict::Cursor;

use super::Db;
use crate::UnixMillis;
use crate::types::member::Member;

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
    /// When `key` expires, if it is present and does. It is readable up to and at that time.
    pub fn expiry(&mut self, key: impl AsRef<[u8]>) -> Option<UnixMillis> {
        self.touch(key.as_ref())?;
        self.databases.current().expiry(key.as_ref())
    }

    /// Makes `key` expire at `time`, or removes it now if that is not in the future. Tells whether
    /// it was present.
    pub fn expire_at(&mut self, key: impl AsRef<[u8]>, time: UnixMillis) -> bool {
        let key = key.as_ref();
        let present = self.touch(key).is_some();
        if present && time <= self.now() {
            self.databases.current_mut().remove(key);
        } else if present {
            self.databases.current_mut().set_expiry(key, Some(time));
        }
        present
    }

    /// Removes the expiry of `key`, and tells whether it had one.
    pub fn persist(&mut self, key: impl AsRef<[u8]>) -> bool {
        let had_one = self.expiry(&key).is_some();
        self.databases.current_mut().set_expiry(key.as_ref(), None);
        had_one
    }

    /// Looks at up to `budget` keys that have an expiry, and removes those that have expired.
    ///
    /// Each call goes on from the last, through every database in turn. Nothing else removes an
    /// expired key that is never read, so call this regularly.
    pub fn sweep(&mut self, budget: usize) -> Sweep {
        let (now, mut sweep) = (self.now(), Sweep::default());
        let count = self.databases.all.len();
        for _ in 0..count.min(budget) {
            self.sweeping %= count;
            let keyspace = &mut self.databases.all[self.sweeping].1;
            let (next, page) = keyspace.expiries.scan(keyspace.sweep, budget - sweep.examined);
            sweep.examined += page.len();
            let expired: Vec<Member> =
                page.filter(|&(_, &time)| time < now).map(|(key, _)| key.clone()).collect();
            sweep.removed += expired.iter().filter_map(|key| keyspace.remove(key)).count();
            keyspace.sweep = next;
            self.sweeping += usize::from(next == Cursor::START);
            if sweep.examined == budget {
                break;
            }
        }
        sweep
    }
}
