//! Writing a keyspace out as commands.

use std::io::{BufWriter, Write};

use super::save::hint_of;
use super::writer::check_functions;
use super::{SaveOptions, Saved};
use crate::db::last_use::Hint;
use crate::dump::{Unsupported, WriteError};
use crate::{Config, Db, Object, OpaqueKind, Str, resp};

impl Db {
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
        let count = options.databases.unwrap_or(Config::default().databases);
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
            for stored in keyspace.all_stored().filter(|stored| !stored.has_expired(now)) {
                let (key, object, expiry) = (stored.entry.key, stored.object, stored.expiry());
                let hint = hint_of(stored, now, &config).map(|hint| match hint {
                    Hint::IdleSeconds(seconds) => ("IDLETIME", seconds.to_string()),
                    Hint::Frequency(counter) => ("FREQ", counter.to_string()),
                });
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
                        hint.as_ref().map(|(option, _)| option.as_bytes()),
                        hint.as_ref().map(|(_, number)| number.as_bytes()),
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
}
