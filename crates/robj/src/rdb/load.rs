//! Loading a file into a keyspace.

use std::collections::BTreeMap;
use std::fs::File;
use std::io::Read;
use std::path::Path;

use super::untimed::revive;
use super::{KeyInfo, LoadOptions, Loaded, Reader, Record};
use crate::db::databases::Databases;
use crate::db::fields;
use crate::db::keyspace::Keyspace;
use crate::db::last_use::{Hint, LastUse};
use crate::db::metadata::Metadata;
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
    /// As on the server, encodings are picked afresh, and keys that have expired are left out. So is
    /// a hash whose fields have all expired. Function libraries, module data and eviction hints are
    /// kept for the next save; aux fields are not. The old contents stay in memory until the whole
    /// file has been read.
    ///
    /// [`load_with`](Self::load_with) also tells what was left out.
    ///
    /// # Errors
    ///
    /// If the file cannot be read or is not valid. The keyspace is then unchanged.
    pub fn load(&mut self, path: impl AsRef<Path>) -> Result<(), ReadError> {
        let file = File::open(path).map_err(|error| Cause::Io(error).at(0))?;
        self.load_with(file, LoadOptions::default()).map(drop)
    }

    /// As [`load`](Self::load), from any source and under `options`. Returns what it found.
    ///
    /// ```
    /// use robj::rdb::LoadOptions;
    /// use robj::{Db, UnixMillis};
    ///
    /// let (mut long_ago, mut file) = (Db::new(), Vec::new());
    /// long_ago.set_clock(|| UnixMillis(0));
    /// long_ago.insert("login", "ada");
    /// long_ago.expire_at("login", UnixMillis(1000));
    /// long_ago.save_to(&mut file, Default::default())?;
    ///
    /// let mut db = Db::new();
    /// assert_eq!(db.load_with(&file[..], LoadOptions::default())?.expired_keys, 1);
    /// assert_eq!(db.load_with(&file[..], LoadOptions::default().keep_expired())?.keys, 1);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As for `load`.
    pub fn load_with(
        &mut self,
        source: impl Read,
        options: LoadOptions,
    ) -> Result<Loaded, ReadError> {
        self.load_records(&mut Reader::with_options(source, &self.config, options)?, options)
    }

    /// As [`load`](Self::load), from a [`Reader`].
    ///
    /// # Errors
    ///
    /// As for `load`, or if records have been taken from `reader` already.
    pub fn load_from(&mut self, mut reader: Reader<impl Read>) -> Result<(), ReadError> {
        if reader.is_used() {
            return Err(Cause::ReaderUsed.at(reader.offset()));
        }
        self.load_records(&mut reader, LoadOptions::default()).map(drop)
    }

    pub(crate) fn load_records(
        &mut self,
        reader: &mut Reader<impl Read>,
        options: LoadOptions,
    ) -> Result<Loaded, ReadError> {
        let (now, expiry_now) = (self.now(), self.expiry_now());
        let (mut extras, mut metadata) = (Vec::new(), Metadata::default());
        let (mut databases, mut loaded) =
            (BTreeMap::from([(0, Arriving::new())]), Loaded::default());
        let most = reader.config().limits.max_databases.max(1).into();
        loop {
            let offset = reader.offset();
            let (mut info, mut object) = match reader.next().transpose()? {
                Some(Record::Value(info, object)) if !object.is_empty_collection() => {
                    (info, object)
                }
                Some(Record::Extra(extra)) => {
                    extras.push(extra.0);
                    continue;
                }
                Some(_) => continue,
                None => break,
            };
            if options.keep_expired {
                info.expires_at.take_if(|time| *time < expiry_now);
                revive(&mut object, expiry_now, &self.config);
            }
            let has_passed = |time: Option<UnixMillis>| time.is_some_and(|time| time < expiry_now);
            if info.is_importing {
                loaded.importing_keys += 1;
            } else if has_passed(info.expires_at) || has_passed(fields::end(&object)) {
                loaded.expired_keys += 1;
            } else {
                let keys = databases.entry(info.db).or_insert_with(Arriving::new);
                keys.push(&info, self.stamp_for(&info, now), object, offset);
                within("max_databases", databases.len() as u64, most, offset)?;
                if info.metadata.is_some() {
                    metadata.set(info.db, &info.key, info.metadata);
                }
                loaded.keys += 1;
            }
        }
        let databases =
            databases.into_iter().map(|(number, keys)| Ok((number, keys.index(&self.config)?)));
        let databases = Databases::from_sorted(databases.collect::<Result<_, _>>()?);
        self.extras = extras.into_iter().collect();
        self.replace_metadata(metadata);
        self.replace_databases(databases);
        Ok(Loaded { is_base_of_log: reader.is_base_of_log(), ..loaded })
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
