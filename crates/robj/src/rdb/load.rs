//! Loading a file into a keyspace.

use std::collections::BTreeMap;
use std::fs::File;
use std::io::Read;
use std::path::Path;

use super::{KeyInfo, Reader, Record};
use crate::db::databases::Databases;
use crate::db::fields;
use crate::db::keyspace::Keyspace;
use crate::db::last_use::{Hint, LastUse};
use crate::dump::input::within;
use crate::dump::{Cause, ReadError};
use crate::store::{Id, Repeated, Stamp, UnindexedHandles};
use crate::{Config, Db, Object, UnixMillis};

/// One database's keys, as they come from a file.
struct Arriving {
    objects: UnindexedHandles<Object>,
    /// Where each key starts in the file, in case it turns out to be a repeat.
    offsets: Vec<(Id, u64)>,
}

impl Arriving {
    fn new() -> Self {
        Self { objects: UnindexedHandles::new(), offsets: Vec::new() }
    }

    fn push(&mut self, info: &KeyInfo, stamp: Option<Stamp>, object: Object, offset: u64) {
        let id =
            self.objects.push(&info.key, fields::deadline(info.expires_at, &object), stamp, object);
        self.offsets.push((id, offset));
    }

    fn index(self, config: &Config) -> Result<Keyspace, ReadError> {
        let error = |repeat: Repeated| {
            let later = self.offsets.iter().rfind(|(id, _)| repeat.ids.contains(id));
            Cause::Duplicate.at(later.map_or(0, |&(_, offset)| offset)).in_key(&repeat.key)
        };
        self.objects.index(config.hasher).map(Keyspace::of).map_err(error)
    }
}

impl Db {
    /// Replaces the contents of every database with those of the RDB file at `path`.
    ///
    /// As on the server, keys that have already expired are dropped and encodings are picked afresh.
    /// A hash whose fields have all expired is dropped too.
    /// Function libraries, module state and eviction hints are kept for the next save; aux fields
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
    /// As for `load`, or if records have been taken from `reader` already.
    pub fn load_from(&mut self, mut reader: Reader<impl Read>) -> Result<(), ReadError> {
        if reader.is_used() {
            return Err(Cause::ReaderUsed.at(reader.offset()));
        }
        let (now, mut extras) = (self.now(), Vec::new());
        let mut databases = BTreeMap::from([(0, Arriving::new())]);
        loop {
            let offset = reader.offset();
            match reader.next().transpose()? {
                Some(Record::Value(info, object)) => {
                    if !object.is_empty_collection()
                        && info.expires_at.is_none_or(|time| time >= now)
                        && fields::end(&object).is_none_or(|time| time >= now)
                    {
                        databases.entry(info.db).or_insert_with(Arriving::new).push(
                            &info,
                            self.stamp_for(&info, now),
                            object,
                            offset,
                        );
                        let most = reader.limits().max_databases.max(1).into();
                        within("max_databases", databases.len() as u64, most, offset)?;
                    }
                }
                Some(Record::Extra(extra)) => extras.push(extra.0),
                Some(Record::Aux(..) | Record::Skipped(..)) => {}
                None => break,
            }
        }
        let databases =
            databases.into_iter().map(|(number, keys)| Ok((number, keys.index(&self.config)?)));
        let databases = Databases::from_sorted(databases.collect::<Result<_, _>>()?);
        self.extras = extras.into_iter().collect();
        self.replace_databases(databases);
        Ok(())
    }

    /// The stamp for a key's hint, if it has one. Of two, the policy picks.
    fn stamp_for(&self, info: &KeyInfo, now: UnixMillis) -> Option<Stamp> {
        let (idle, count) =
            (info.idle_seconds.map(Hint::IdleSeconds), info.frequency.map(Hint::Frequency));
        let hint = if self.config.maxmemory_policy.counts_uses() {
            count.or(idle)
        } else {
            idle.or(count)
        };
        Some(LastUse::hinted(hint?, now, &self.config).into())
    }
}
