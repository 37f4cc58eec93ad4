//! Moving keys to other names, and between the numbered databases.

use super::{Change, Db, Event};
use crate::store::{Id, Stamp};
use crate::{Error, Object, UnixMillis};

/// All that a key takes with it.
pub(super) struct Luggage {
    pub(super) object: Object,
    expiry: Option<UnixMillis>,
    stamp: Option<Stamp>,
}

impl Db {
    /// Renames the key `from` to `to`, and tells whether `from` was present. The key keeps its
    /// expiry, and replaces any key called `to`.
    #[doc(alias = "RENAME")]
    pub fn rename(&mut self, from: impl AsRef<[u8]>, to: impl AsRef<[u8]>) -> bool {
        let (from, to) = (from.as_ref(), to.as_ref());
        let Ok(id) = self.touch(from) else { return false };
        if from != to {
            let luggage = self.pack_up(id);
            self.unpack(to, luggage);
            self.carry_metadata(from, self.selected(), to);
            self.report(from, Change::Removed);
        }
        true
    }

    /// Moves `key` with its expiry to database `number`, and tells whether it did. Nothing is moved
    /// if the key is absent from the selected database, or present in the other.
    ///
    /// # Errors
    ///
    /// If there is no such database.
    #[doc(alias = "MOVE")]
    pub fn move_key(&mut self, key: impl AsRef<[u8]>, number: u32) -> Result<bool, Error> {
        let key = key.as_ref();
        if self.within(number, |db| db.contains_key(key))? {
            return Ok(false);
        }
        let Ok(id) = self.touch(key) else { return Ok(false) };
        let luggage = self.pack_up(id);
        self.within(number, |db| db.unpack(key, luggage))?;
        self.carry_metadata(key, number, key);
        self.report(key, Change::Removed);
        Ok(true)
    }

    /// Removes a key, and reports nothing.
    pub(super) fn pack_up(&mut self, id: Id) -> Luggage {
        let keyspace = self.databases.current_mut();
        let (expiry, stamp) = (keyspace.expiry(id), keyspace.objects.stamp(id));
        let (id, object) = keyspace.take(id);
        keyspace.remove(id);
        Luggage { object, expiry, stamp }
    }

    fn unpack(&mut self, key: &[u8], Luggage { object, expiry, stamp }: Luggage) {
        let found = self.locate(key);
        self.put(key, found, object, expiry);
        let keyspace = self.databases.current_mut();
        if self.config.profile.rules().renaming_forgets_uses {
            self.forget_uses(key);
        } else if let Some(stamp) = stamp
            && let Ok(id) = keyspace.objects.find(key)
        {
            keyspace.set_stamp(id, stamp);
        }
    }

    /// Exchanges all the keys of two databases, in O(1) time. The same number stays selected.
    ///
    /// # Errors
    ///
    /// If either database does not exist.
    #[doc(alias = "SWAPDB")]
    pub fn swap_databases(&mut self, first: u32, second: u32) -> Result<(), Error> {
        self.check_number(first)?;
        self.check_number(second)?;
        if first == second {
            return Ok(());
        }
        for (holder, watched) in
            [(first, first), (first, second), (second, first), (second, second)]
        {
            self.trip_present(holder, watched);
        }
        self.databases.swap(first, second, &self.config);
        self.changes.tell(Event::Swapped { first, second });
        Ok(())
    }

    /// Runs `work` with database `number` selected.
    pub(crate) fn within<R>(
        &mut self,
        number: u32,
        work: impl FnOnce(&mut Self) -> R,
    ) -> Result<R, Error> {
        let here = self.selected();
        self.select(number)?;
        let result = work(self);
        self.databases.select(here, &self.config);
        Ok(result)
    }
}
