//! Writing a keyspace out, as a file or as commands.

use std::io::{BufWriter, Write};
use std::path::Path;

use super::untimed::without_times;
use super::writer::{KeyRef, check_functions};
use super::{Extra, Writer, atomic};
use crate::db::databases::DEFAULT_COUNT;
use crate::dump::{Unsupported, WriteError};
use crate::{Config, Db, Object, OpaqueKind, Profile, Str, UnixMillis, resp};

/// How to write a keyspace out. By default it is for its own profile, and nothing may be left out.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[must_use]
pub struct SaveOptions {
    profile: Option<Profile>,
    drop_unsupported: bool,
    drop_field_expiry: bool,
    replace: bool,
    databases: Option<u32>,
    max_payload: Option<usize>,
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
    fn note(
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
    fn write_key(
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
        atomic::replace(path.as_ref(), |file| self.save_to(file, options))
    }

    /// As [`save`](Self::save), to any writer.
    ///
    /// # Errors
    ///
    /// As for `save`. What has been written by then is not a valid file.
    pub fn save_to(&self, sink: impl Write, options: SaveOptions) -> Result<Saved, WriteError> {
        let (config, mut saved, now) = (self.target(options), Saved::default(), self.now());
        let mut writer = Writer::new(sink, &config)?;
        let (late, early): (Vec<_>, Vec<_>) = self.extras().partition(Extra::follows_keys);
        for extra in &early {
            saved.note(writer.write_extra(extra), 0, options)?;
        }
        for (db, keyspace) in
            self.databases.all().iter().filter(|(_, keyspace)| !keyspace.is_empty())
        {
            writer.start_database(*db, keyspace.objects.len(), keyspace.objects.timed_len())?;
            for (key, object, expires_at) in keyspace.live(now) {
                let info = KeyRef { db: *db, key, expires_at, idle_seconds: None, frequency: None };
                saved.write_key(object, (now, &config), options, |object| {
                    writer.write_key(info, object)
                })?;
            }
        }
        for extra in &late {
            saved.note(writer.write_extra(extra), 0, options)?;
        }
        writer.finish()?;
        Ok(saved)
    }

    /// Writes every database as `RESTORE` commands, for `redis-cli --pipe` to feed to a server of
    /// the profile in `options` or a later one. Function libraries become `FUNCTION LOAD` commands.
    ///
    /// # Errors
    ///
    /// If the profile cannot hold some key, the server would lack a database or refuse a payload as
    /// too long, there is module state, which no command carries, or `sink` fails.
    /// The commands written by then are whole, unless it is the sink that failed.
    pub fn write_commands(
        &self,
        sink: impl Write,
        options: SaveOptions,
    ) -> Result<Saved, WriteError> {
        let (config, mut saved, now) = (self.target(options), Saved::default(), self.now());
        let count = options.databases.unwrap_or(DEFAULT_COUNT);
        if let Some(number) = self.databases().find(|&number| number >= count) {
            return Err(WriteError::NoSuchDatabase { number, count });
        }
        let mut sink = BufWriter::new(sink);
        let replace = options.replace.then_some(&b"REPLACE"[..]);
        let mut send = |argv: &[Option<&[u8]>]| -> Result<(), WriteError> {
            resp::write_array_header(&mut sink, argv.iter().flatten().count())?;
            Ok(argv.iter().flatten().try_for_each(|arg| resp::write_bulk(&mut sink, arg))?)
        };
        for extra in self.extras() {
            let allowed = match extra.kind() {
                OpaqueKind::FunctionLibrary => check_functions(config.profile),
                kind => Err(Unsupported { kind, profile: config.profile, key: None, db: 0 }),
            };
            let argv = [Some(&b"FUNCTION"[..]), Some(b"LOAD"), replace, Some(extra.as_bytes())];
            saved.note(allowed.map_err(Into::into).and_then(|()| send(&argv)), 0, options)?;
        }
        for (db, keyspace) in
            self.databases.all().iter().filter(|(_, keyspace)| !keyspace.is_empty())
        {
            send(&[Some(b"SELECT"), Some(db.to_string().as_bytes())])?;
            for (key, object, expiry) in keyspace.live(now) {
                // A time of 0 would mean no expiry.
                let time = expiry.map_or(0, |time| time.0.max(1)).to_string();
                let restore = |object: &Object| match object.dump(&config) {
                    Ok(payload) if payload.len() > options.max_payload.unwrap_or(Str::MAX_LEN) => {
                        Err(WriteError::PayloadTooLong { key: key.into(), bytes: payload.len() })
                    }
                    Ok(payload) => send(&[
                        Some(b"RESTORE"),
                        Some(key),
                        Some(time.as_bytes()),
                        Some(&payload),
                        Some(b"ABSTTL"),
                        replace,
                    ]),
                    Err(WriteError::Unsupported(error)) => {
                        Err(Unsupported { key: Some(key.into()), db: *db, ..error }.into())
                    }
                    Err(error) => Err(error),
                };
                saved.write_key(object, (now, &config), options, restore)?;
            }
        }
        sink.flush()?;
        Ok(saved)
    }

    fn target(&self, options: SaveOptions) -> Config {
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
