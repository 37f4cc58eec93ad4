//! Moving keys between the numbered databases.

use std::mem;

use super::keyspace::Keyspace;
use super::{Db, Event};
use crate::Error;

impl Db {
    /// Moves `key` and its expiry to database `number`, and tells whether it did. It does not if the
    /// key is absent here, or present there.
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
        let (expiry, Some(object)) = (self.expiry(key), self.remove(key)) else { return Ok(false) };
        self.within(number, |db| db.store(key, object, expiry))?;
        Ok(true)
    }

    /// Exchanges all the keys of two databases, in O(1) time. The same number stays selected.
    ///
    /// # Errors
    ///
    /// If either database does not exist.
    #[doc(alias = "SWAPDB")]
    pub fn swap_databases(&mut self, first: u32, second: u32) -> Result<(), Error> {
        self.within(first, |_| ())?;
        self.within(second, |_| ())?;
        if first == second {
            return Ok(());
        }
        for (holder, watched) in
            [(first, first), (first, second), (second, first), (second, second)]
        {
            self.trip_present(holder, watched);
        }
        let mut held = Keyspace::new(&self.config);
        for number in [first, second, first] {
            self.within(number, |db| mem::swap(db.databases.current_mut(), &mut held))?;
        }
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
