//! Loading a file into a keyspace.

use std::collections::BTreeMap;
use std::fs::File;
use std::io::Read;
use std::path::Path;

use super::{Reader, Record};
use crate::Db;
use crate::db::databases::Databases;
use crate::db::keyspace::Keyspace;
use crate::dump::{Cause, ReadError};
use crate::types::member::Member;
use crate::types::table::MAX_TRUSTED_COUNT;

impl Db {
    /// Replaces the contents of every database with those of the RDB file at `path`.
    ///
    /// As on the server, keys that have already expired are dropped and encodings are picked afresh.
    /// Function libraries and module state are kept for the next save; aux fields and eviction hints
    /// are not. The old contents stay in memory until the whole file has been read.
    ///
    /// # Errors
    ///
    /// If the file cannot be read or is not valid. The keyspace is then unchanged.
    pub fn load(&mut self, path: impl AsRef<Path>) -> Result<(), ReadError> {
        let file = File::open(path).map_err(|error| Cause::Io(error).at(0))?;
        self.load_from(Reader::new(file, &self.config)?)
    }

    /// As [`load`](Self::load), from any reader.
    ///
    /// # Errors
    ///
    /// As for `load`.
    pub fn load_from(&mut self, mut reader: Reader<impl Read>) -> Result<(), ReadError> {
        let (now, mut extras) = (self.now(), Vec::new());
        let mut databases = BTreeMap::from([(0, Keyspace::new(0, &self.config))]);
        // Size hints are not checked against anything, so they share one allowance.
        let mut allowance = MAX_TRUSTED_COUNT;
        loop {
            let offset = reader.offset();
            match reader.next().transpose()? {
                Some(Record::Value(info, object)) => {
                    if object.is_empty_collection()
                        || info.expires_at.is_some_and(|time| time < now)
                    {
                        continue;
                    }
                    let keyspace =
                        databases.entry(info.db).or_insert_with(|| Keyspace::new(0, &self.config));
                    if let Some(hint) = reader.take_size_hint() {
                        let room = hint.min(allowance as u64) as usize;
                        keyspace.objects.reserve(room);
                        allowance -= room;
                    }
                    if keyspace.objects.insert(Member::new(&info.key), object).is_some() {
                        return Err(Cause::Duplicate.at(offset).in_key(&info.key));
                    }
                    if info.expires_at.is_some() {
                        keyspace.set_expiry(&info.key, info.expires_at);
                    }
                }
                Some(Record::Extra(extra)) => extras.push(extra.0),
                Some(Record::Aux(..) | Record::Skipped(..)) => {}
                None => break,
            }
        }
        let selected = self.selected();
        (self.databases, self.extras) =
            (Databases::from_sorted(databases.into_iter().collect()), extras);
        self.databases.select(selected, &self.config);
        Ok(())
    }
}
