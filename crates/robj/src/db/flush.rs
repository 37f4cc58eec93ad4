//! Removing whole databases.

use std::mem;

use super::Db;
use super::changes::Event;
#[cfg(feature = "rdb")]
use super::databases::Databases;
use super::keyspace::Keyspace;

/// When the memory of a database is freed.
#[derive(Clone, Copy, PartialEq)]
enum Freeing {
    AtOnce,
    InSteps,
}

impl Db {
    /// Removes every key of the selected database.
    #[doc(alias = "FLUSHDB")]
    pub fn clear(&mut self) {
        self.flush(self.databases.selected_index(), Freeing::AtOnce);
    }

    /// Removes every key of every database. Like `FLUSHALL`, it keeps loaded function libraries
    /// and module state.
    #[doc(alias = "FLUSHALL")]
    pub fn clear_all(&mut self) {
        for index in 0..self.databases.all().len() {
            self.flush(index, Freeing::AtOnce);
        }
    }

    /// Removes every key of the selected database, as `FLUSHDB ASYNC` does. The memory is freed in
    /// steps by later calls, as after [`unlink`](Self::unlink).
    #[doc(alias = "FLUSHDB")]
    pub fn unlink_database(&mut self) {
        self.flush(self.databases.selected_index(), Freeing::InSteps);
    }

    /// Removes every key of every database, as `FLUSHALL ASYNC` does. The memory is freed in steps
    /// by later calls, as after [`unlink`](Self::unlink).
    #[doc(alias = "FLUSHALL")]
    pub fn unlink_all(&mut self) {
        for index in 0..self.databases.all().len() {
            self.flush(index, Freeing::InSteps);
        }
    }

    fn flush(&mut self, index: usize, freeing: Freeing) {
        let (db, had_keys) =
            (self.databases.all()[index].0, !self.databases.all()[index].1.is_empty());
        self.retire(index, freeing);
        if had_keys {
            self.changes.tell(Event::Flushed { db });
        }
    }

    /// Puts an empty database in the place of the one at `index`.
    fn retire(&mut self, index: usize, freeing: Freeing) {
        let (number, empty) = (self.databases.all()[index].0, Keyspace::new(&self.config));
        self.trip_present(number, number);
        let old = self.databases.edit(index, |keyspace| mem::replace(keyspace, empty));
        if let Some(old) = old.unless_captured()
            && freeing == Freeing::InSteps
        {
            self.garbage.discard_keys(old.objects);
        }
    }

    /// Replaces every database with those of a file. The same number stays selected.
    #[cfg(feature = "rdb")]
    pub(crate) fn replace_databases(&mut self, databases: Databases) {
        for index in 0..self.databases.all().len() {
            self.retire(index, Freeing::AtOnce);
        }
        let selected = self.selected();
        self.databases = databases;
        self.usage = Default::default();
        self.evictor.restart();
        self.databases.select(selected, &self.config);
        for index in 0..self.databases.all().len() {
            let number = self.databases.all()[index].0;
            self.trip_present(number, number);
        }
        self.changes.tell(Event::Loaded);
    }
}
