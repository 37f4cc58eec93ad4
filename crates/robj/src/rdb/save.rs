//! Writing a keyspace out, as a file or as commands.

use std::io::{self, Write};
use std::path::Path;

use super::converter::Target;
use super::writer::KeyRef;
use super::{AtomicFile, Converter, Extra, SaveOptions, Saved};
use crate::db::keyspace::StoredKey;
use crate::db::last_use::{Hint, LastUse};
use crate::db::metadata::Metadata;
use crate::dump::WriteError;
use crate::{Db, UnixMillis};

/// A keyspace at one time, which is being written out key by key.
pub(super) struct Saving<W: Write> {
    pub(super) converter: Converter<W>,
    now: UnixMillis,
    metadata: Metadata,
}

impl<W: Write> Saving<W> {
    pub(super) fn start(db: &Db, mut converter: Converter<W>) -> Result<Self, WriteError> {
        let now = db.now();
        converter.now = Some(now);
        for extra in db.extras() {
            converter.write_extra(&extra)?;
        }
        Ok(Self { converter, now, metadata: db.metadata().clone() })
    }

    /// In a file, writes the size of the database at `index`, unless it is empty.
    pub(super) fn announce(&mut self, db: &Db, index: usize) -> io::Result<()> {
        let (number, keyspace) = &db.databases.all()[index];
        match &mut self.converter.target {
            Target::File(writer) if !keyspace.is_empty() => {
                writer.start_database(*number, keyspace.objects.len(), keyspace.objects.timed_len())
            }
            _ => Ok(()),
        }
    }

    /// Writes a key, unless it had expired at the start.
    #[inline]
    pub(super) fn write(&mut self, db: u32, stored: StoredKey<'_>) -> Result<(), WriteError> {
        let (now, config, key) = (self.now, &self.converter.config, stored.entry.key);
        if stored.has_expired(now) {
            return Ok(());
        }
        let hint = stored.stamp.map(|stamp| LastUse::from(stamp).hint(now, config));
        let (idle_seconds, frequency) = match hint {
            Some(Hint::IdleSeconds(seconds)) => (Some(seconds), None),
            Some(Hint::Frequency(counter)) => (None, Some(counter)),
            None => (None, None),
        };
        let (expires_at, metadata) = (stored.expiry(), self.metadata.get(db, key));
        let info = KeyRef { db, key, expires_at, idle_seconds, frequency, metadata };
        self.converter.write_key(info, stored.object)
    }

    fn write_all(mut self, db: &Db) -> Result<Saved, WriteError> {
        for (index, (number, keyspace)) in db.databases.all().iter().enumerate() {
            self.announce(db, index)?;
            for key in keyspace.all_stored() {
                self.write(*number, key)?;
            }
        }
        Ok(self.converter.finish()?.0)
    }
}

impl Db {
    /// Saves every database to an RDB file at `path`, without the keys that have expired.
    ///
    /// It writes an [`AtomicFile`], so a failed or interrupted save leaves an older file whole.
    ///
    /// # Errors
    ///
    /// If the profile cannot hold some key, which the error names, or the file cannot be written.
    #[doc(alias = "SAVE")]
    pub fn save(&self, path: impl AsRef<Path>, options: SaveOptions) -> Result<Saved, WriteError> {
        let mut file = AtomicFile::create(path)?;
        let saved = self.save_to(&mut file, options)?;
        file.commit()?;
        Ok(saved)
    }

    /// As [`save`](Self::save), to any writer.
    ///
    /// # Errors
    ///
    /// As for `save`. What has been written by then is not a valid file.
    pub fn save_to(&self, sink: impl Write, options: SaveOptions) -> Result<Saved, WriteError> {
        Saving::start(self, Converter::for_file(sink, &self.config, options)?)?.write_all(self)
    }

    /// Writes every database as `RESTORE` commands, for `redis-cli --pipe` to feed to a server of
    /// the profile in `options`. Function libraries become `FUNCTION LOAD` commands.
    ///
    /// # Errors
    ///
    /// If the profile cannot hold some key, the server would lack a database or refuse a payload as
    /// too long, or there is module state, which no command carries. All of these are found before
    /// the first byte is written. Also if `sink` fails.
    pub fn write_commands(
        &self,
        mut sink: impl Write,
        options: SaveOptions,
    ) -> Result<Saved, WriteError> {
        let write = |sink: &mut dyn Write| {
            let converter = Converter::for_commands(sink, &self.config, options)?;
            Saving::start(self, converter)?.write_all(self)
        };
        write(&mut io::sink())?;
        write(&mut sink)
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
