//! Validating a whole file, and finding the servers that can load it.

use std::collections::HashSet;
use std::fmt;
use std::hash::{BuildHasher, RandomState};
use std::io::Read;

use super::untimed::without_times;
use super::{Extra, KeyInfo, KeyMetadata, Needs, Reader, Record, library};
use crate::dump::encode::layout_for;
use crate::dump::{Cause, ReadError};
use crate::{Config, Object, OpaqueKind, Profile, UnixMillis};

/// Checks what a [`Reader`] does not: that no key or function library occurs twice, and that the
/// contents of each stream are sound. It keeps about 30 bytes for each key.
///
/// ```
/// use robj::rdb::{Checker, Reader};
/// use robj::{Config, Profile};
/// # let (mut db, mut file) = (robj::Db::new(), Vec::new());
/// # db.save_to(&mut file, Default::default())?;
///
/// let (mut reader, mut checker) = (Reader::new(&file[..], &Config::default())?, Checker::new());
/// while let Some(record) = reader.next() {
///     checker.add(&record?, reader.record_offset())?;
/// }
/// let checked = checker.finish(&reader);
/// assert!(!checked.loadable_by.contains(&Profile::Redis62));
/// assert!(checked.convertible_to.contains(&Profile::Redis62));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Checker {
    /// Hashes of the keys, under two secret keys. At 128 bits, no two are the same by chance.
    seen: HashSet<[u64; 2]>,
    hashers: [RandomState; 2],
    libraries: HashSet<String>,
    checked: Checked,
}

/// What a [`Checker`] found in a sound file.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Checked {
    /// The number of keys whose values were checked.
    pub keys: u64,
    /// The profiles whose servers can load the file as it is.
    pub loadable_by: Vec<Profile>,
    /// The profiles that it can be written for with nothing left out.
    pub convertible_to: Vec<Profile>,
    /// What else those servers must have.
    pub needs: Needs,
}

impl Checker {
    /// A checker that has seen no record.
    pub fn new() -> Self {
        let (loadable_by, convertible_to) = (Profile::ALL.into(), Profile::ALL.into());
        Self {
            seen: HashSet::new(),
            hashers: Default::default(),
            libraries: HashSet::new(),
            checked: Checked { keys: 0, loadable_by, convertible_to, needs: Needs::default() },
        }
    }

    /// Checks the record that began at `offset`.
    ///
    /// # Errors
    ///
    /// If it repeats a key or a library, or its contents are damaged. The offset of such damage is
    /// counted as if the value began at `offset`.
    pub fn add(&mut self, record: &Record, offset: u64) -> Result<(), ReadError> {
        match record {
            Record::Value(info, object) => {
                self.add_key(info, offset)?;
                self.add_value(info, object).map_err(|error| error.after(offset).in_key(&info.key))
            }
            Record::Skipped(info, _) => self.add_key(info, offset),
            Record::Extra(extra) => self.add_extra(extra).map_err(|cause| cause.at(offset)),
            Record::Aux(..) => Ok(()),
        }
    }

    fn add_key(&mut self, info: &KeyInfo, offset: u64) -> Result<(), ReadError> {
        let hash = self.hashers.each_ref().map(|hasher| hasher.hash_one((info.db, &info.key[..])));
        if self.seen.insert(hash) {
            Ok(())
        } else {
            Err(Cause::Duplicate.at(offset).in_key(&info.key))
        }
    }

    fn add_value(&mut self, info: &KeyInfo, object: &Object) -> Result<(), ReadError> {
        let Checked { keys, loadable_by, convertible_to, needs } = &mut self.checked;
        *keys += 1;
        needs.add_key(info.db, object, info.metadata.as_ref());
        if info.metadata.is_some() {
            convertible_to.retain(|&profile| KeyMetadata::is_held_by(profile));
        }
        // Every profile can hold any other object.
        let Object::Opaque(opaque) = object else { return Ok(()) };
        let (config, now) = (Config::default(), UnixMillis::now());
        let object = opaque.decode(&config)?;
        if let Object::Stream(stream) = &object {
            loadable_by.retain(|&profile| !stream.is_refused_by(profile));
        }
        let is_left_out = info.is_importing || info.expires_at.is_some_and(|time| time < now);
        let needs_no_times =
            || without_times(&object, now, &config).is_some_and(|it| !it.lost_times);
        if !is_left_out && !needs_no_times() {
            convertible_to.retain(|&profile| layout_for(&object, profile).is_ok());
        }
        Ok(())
    }

    fn add_extra(&mut self, extra: &Extra) -> Result<(), Cause> {
        if extra.kind() == OpaqueKind::FunctionLibrary {
            let name = extra.name().ok_or(Cause::Invalid("function library: it has no name"))?;
            if !self.libraries.insert(name) {
                return Err(Cause::Invalid("function library: its name occurs twice"));
            }
        }
        self.checked.needs.add_extra(extra);
        for profiles in [&mut self.checked.loadable_by, &mut self.checked.convertible_to] {
            profiles.retain(|&profile| library::check(extra, profile).is_ok());
        }
        Ok(())
    }

    /// Returns the findings, once `reader` has reached its end.
    pub fn finish(mut self, reader: &Reader<impl Read>) -> Checked {
        self.checked.loadable_by.retain(|&profile| reader.is_loadable_by(profile));
        self.checked
    }
}

impl Default for Checker {
    fn default() -> Self {
        Self::new()
    }
}

impl fmt::Debug for Checker {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Checker").field("checked", &self.checked).finish_non_exhaustive()
    }
}
