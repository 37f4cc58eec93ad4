//! Writing a keyspace out as a file.

use std::io::{self, Write};
use std::path::Path;

use super::atomic::Replacement;
use super::untimed::without_times;
use super::writer::KeyRef;
use super::{Extra, Writer};
use crate::db::keyspace::{Keyspace, StoredKey};
use crate::db::last_use::{Hint, LastUse};
use crate::dump::{Unsupported, WriteError};
use crate::{Config, Db, Object, Profile, UnixMillis};

/// How to write a keyspace out. By default it is for its own profile, and nothing may be left out.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[must_use]
pub struct SaveOptions {
    profile: Option<Profile>,
    drop_unsupported: bool,
    drop_field_expiry: bool,
    pub(super) replace: bool,
    pub(super) databases: Option<u32>,
    pub(super) max_payload: Option<usize>,
}

impl SaveOptions {
    /// Writes for `profile`.
    pub fn profile(self, profile: Profile) -> Self {
        Self { profile: Some(profile), ..self }
    }

    /// Leaves out what the profile cannot hold and lists it in [`Saved::dropped`], rather than
    /// failing.
    pub fn drop_unsupported(self) -> Self {
        Self { drop_unsupported: true, ..self }
    }

    /// Where the profile cannot hold the times of a hash's fields, writes the fields that have not
    /// expired without their times, and lists the key in [`Saved::untimed`]. Those fields will then
    /// never expire.
    pub fn drop_field_expiry(self) -> Self {
        Self { drop_field_expiry: true, ..self }
    }

    /// Has [`Db::write_commands`] overwrite keys and libraries that the server has already.
    pub fn replace_existing(self) -> Self {
        Self { replace: true, ..self }
    }

    /// Tells [`Db::write_commands`] how many databases the server has. The default is 16; a cluster
    /// has 1.
    pub fn databases(self, count: u32) -> Self {
        Self { databases: Some(count), ..self }
    }

    /// Tells [`Db::write_commands`] the server's `proto-max-bulk-len`. The default is 512 MiB.
    pub fn max_payload(self, bytes: usize) -> Self {
        Self { max_payload: Some(bytes), ..self }
    }
}

/// What a save wrote.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Saved {
    /// The number of keys written.
    pub keys: usize,
    /// What was left out under [`SaveOptions::drop_unsupported`].
    pub dropped: Vec<Unsupported>,
    /// The hashes that were written without their times under [`SaveOptions::drop_field_expiry`].
    pub untimed: Vec<Unsupported>,
}

impl Saved {
    /// Notes the outcome of a write that holds `keys` keys.
    pub(super) fn note(
        &mut self,
        written: Result<(), WriteError>,
        keys: usize,
        options: SaveOptions,
    ) -> Result<(), WriteError> {
        match written {
            Ok(()) => self.keys += keys,
            Err(WriteError::Unsupported(what)) if options.drop_unsupported => {
                self.dropped.push(what)
            }
            Err(error) => return Err(error),
        }
        Ok(())
    }

    /// Has `write` write the object of a key, and notes the outcome. A hash whose times the target
    /// cannot hold is tried again without them, if they have all passed or `options` allow it.
    pub(super) fn write_key(
        &mut self,
        object: &Object,
        (now, config): (UnixMillis, &Config),
        options: SaveOptions,
        mut write: impl FnMut(&Object) -> Result<(), WriteError>,
    ) -> Result<(), WriteError> {
        let mut written = write(object);
        if let Err(WriteError::Unsupported(what)) = &written
            && let Some(untimed) = without_times(object, now, config)
            && (options.drop_field_expiry || !untimed.lost_times)
        {
            self.untimed.extend(untimed.lost_times.then(|| what.clone()));
            written = write(&untimed.hash.into());
        }
        self.note(written, 1, options)
    }
}

/// What to write of a key's use.
#[inline]
pub(super) fn hint_of(key: StoredKey<'_>, now: UnixMillis, config: &Config) -> Option<Hint> {
    key.stamp.map(|stamp| LastUse::from(stamp).hint(now, config))
}

/// A file of a keyspace at one time, which is being given its keys.
pub(super) struct Saving<W> {
    pub(super) writer: Writer<W>,
    config: Config,
    options: SaveOptions,
    now: UnixMillis,
    /// What follows the keys.
    late: Vec<Extra>,
    saved: Saved,
}

impl<W: Write> Saving<W> {
    pub(super) fn start(db: &Db, sink: W, options: SaveOptions) -> Result<Self, WriteError> {
        let (config, mut saved) = (db.target(options), Saved::default());
        let mut writer = Writer::new(sink, &config)?;
        let (late, early): (Vec<_>, Vec<_>) = db.extras().partition(Extra::follows_keys);
        for extra in &early {
            saved.note(writer.write_extra(extra), 0, options)?;
        }
        Ok(Self { writer, config, options, now: db.now(), late, saved })
    }

    /// Writes the size of a database, unless it is empty.
    pub(super) fn announce(&mut self, db: u32, keyspace: &Keyspace) -> io::Result<()> {
        if keyspace.is_empty() {
            return Ok(());
        }
        self.writer.start_database(db, keyspace.objects.len(), keyspace.objects.timed_len())
    }

    /// Writes a key, unless it had expired at the start.
    #[inline]
    pub(super) fn write(&mut self, db: u32, key: StoredKey<'_>) -> Result<(), WriteError> {
        if key.has_expired(self.now) {
            return Ok(());
        }
        let (idle_seconds, frequency) = match hint_of(key, self.now, &self.config) {
            Some(Hint::IdleSeconds(seconds)) => (Some(seconds), None),
            Some(Hint::Frequency(counter)) => (None, Some(counter)),
            None => (None, None),
        };
        let info =
            KeyRef { db, key: key.entry.key, expires_at: key.expiry(), idle_seconds, frequency };
        self.saved.write_key(key.object, (self.now, &self.config), self.options, |object| {
            self.writer.write_key(info, object)
        })
    }

    pub(super) fn finish(mut self) -> Result<(Saved, W), WriteError> {
        for extra in &self.late {
            self.saved.note(self.writer.write_extra(extra), 0, self.options)?;
        }
        Ok((self.saved, self.writer.finish()?))
    }
}

impl Db {
    /// Saves every database to an RDB file at `path`, without the keys that have expired.
    ///
    /// The file is written under a temporary name beside `path`, synced and renamed, so a failed or
    /// interrupted save leaves an older file whole.
    ///
    /// # Errors
    ///
    /// If the profile cannot hold some key, which the error names, or the file cannot be written.
    pub fn save(&self, path: impl AsRef<Path>, options: SaveOptions) -> Result<Saved, WriteError> {
        let mut replacement = Replacement::create(path.as_ref())?;
        let saved = self.save_to(&mut replacement.file, options)?;
        replacement.commit()?;
        Ok(saved)
    }

    /// As [`save`](Self::save), to any writer.
    ///
    /// # Errors
    ///
    /// As for `save`. What has been written by then is not a valid file.
    pub fn save_to(&self, sink: impl Write, options: SaveOptions) -> Result<Saved, WriteError> {
        let mut saving = Saving::start(self, sink, options)?;
        for (db, keyspace) in self.databases.all() {
            saving.announce(*db, keyspace)?;
            for key in keyspace.all_stored() {
                saving.write(*db, key)?;
            }
        }
        Ok(saving.finish()?.0)
    }

    pub(super) fn target(&self, options: SaveOptions) -> Config {
        Config { profile: options.profile.unwrap_or(self.config.profile), ..self.config.clone() }
    }

    /// The function libraries and module state that were loaded, and that a save writes back.
    pub fn extras(&self) -> impl Iterator<Item = Extra> {
        self.extras.records.iter().cloned().map(Extra)
    }

    /// Replaces those. A server refuses a file with the state of a module that it lacks.
    pub fn set_extras(&mut self, extras: impl IntoIterator<Item = Extra>) {
        self.extras = extras.into_iter().map(|extra| extra.0).collect();
    }
}
