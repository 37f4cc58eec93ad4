//! Writing records for a server, and keeping account of what could not be written.

use std::fmt;
use std::io::{self, Write};

use super::commands::CommandWriter;
use super::untimed::without_times;
use super::writer::KeyRef;
use super::{Extra, KeyInfo, KeyMetadata, SaveOptions, Saved, Writer};
use crate::dump::{Obstacle, Unsupported, WriteError};
use crate::{Config, Object, OpaqueKind, Type, UnixMillis};

/// Writes records one at a time under [`SaveOptions`], as an RDB file or as commands.
///
/// It is what [`Db::save`](crate::Db::save) and [`Db::write_commands`](crate::Db::write_commands)
/// use. With a [`Reader`](super::Reader), it converts a file of any size in the memory of one value.
///
/// ```
/// use robj::rdb::{Converter, Reader, Record, SaveOptions};
/// use robj::{Config, Profile};
/// # let (mut db, mut file) = (robj::Db::new(), Vec::new());
/// # db.insert("a", "v");
/// # db.save_to(&mut file, Default::default())?;
///
/// let config = Config::new(Profile::Redis62);
/// let options = SaveOptions::default().drop_functions();
/// let mut converter = Converter::for_file(Vec::new(), &config, options)?;
/// for record in Reader::new(&file[..], &config)? {
///     match record? {
///         Record::Value(info, object) => converter.write_value(&info, &object)?,
///         Record::Extra(extra) => converter.write_extra(&extra)?,
///         _ => {}
///     }
/// }
/// let (saved, converted) = converter.finish()?;
/// assert!(saved.keys == 1 && converted.starts_with(b"REDIS0009"));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Converter<W: Write> {
    pub(super) target: Target<W>,
    pub(super) config: Config,
    options: SaveOptions,
    /// Fields that have expired by this time need no place in the target. Unless a keyspace gives
    /// its own, the system clock is read, and only then, since not every platform has one.
    pub(super) now: Option<UnixMillis>,
    /// What follows the keys.
    late: Vec<Extra>,
    saved: Saved,
}

pub(super) enum Target<W: Write> {
    File(Box<Writer<W>>),
    Commands(CommandWriter<W>),
}

impl<W: Write> Converter<W> {
    /// Starts an RDB file for the profile in `options`, or else that of `config`.
    ///
    /// # Errors
    ///
    /// If `sink` fails.
    pub fn for_file(sink: W, config: &Config, options: SaveOptions) -> io::Result<Self> {
        Self::new(config, options, |config| Ok(Target::File(Writer::new(sink, config)?.into())))
    }

    /// Starts a stream of `RESTORE` and `FUNCTION LOAD` commands, for `redis-cli --pipe`. To be sure
    /// that a server gets all or nothing, first write the same records to [`io::sink`].
    ///
    /// # Errors
    ///
    /// If `sink` fails.
    pub fn for_commands(sink: W, config: &Config, options: SaveOptions) -> io::Result<Self> {
        let options = options.databases(options.databases.unwrap_or(Config::default().databases));
        Self::new(config, options, |_| Ok(Target::Commands(CommandWriter::new(sink, options))))
    }

    fn new(
        config: &Config,
        options: SaveOptions,
        start: impl FnOnce(&Config) -> io::Result<Target<W>>,
    ) -> io::Result<Self> {
        let config =
            Config { profile: options.profile.unwrap_or(config.profile), ..config.clone() };
        let (late, saved) = Default::default();
        Ok(Self { target: start(&config)?, config, options, now: None, late, saved })
    }

    /// Writes a key and its value, even if the key has expired. The caller must not repeat a key
    /// within a database.
    ///
    /// # Errors
    ///
    /// If the sink fails, or the server could not take the key and the options do not allow it to be
    /// left out.
    pub fn write_value(&mut self, info: &KeyInfo, object: &Object) -> Result<(), WriteError> {
        if object.is_empty_collection() {
            return Ok(());
        }
        self.write_key(KeyRef::of(info), object)
    }

    #[inline]
    pub(super) fn write_key(
        &mut self,
        mut info: KeyRef<'_>,
        object: &Object,
    ) -> Result<(), WriteError> {
        if let Some(count) = self.options.databases.filter(|&count| info.db >= count) {
            return Err(WriteError::NoSuchDatabase { number: info.db, count });
        }
        if self.options.drop_modules && object.type_of() == Type::Module {
            let name = if let Object::Opaque(value) = object { value.module_name() } else { None };
            let what = self.unwanted(OpaqueKind::ModuleValue);
            self.saved
                .dropped
                .push(info.name_in(Unsupported { name: name.map(Into::into), ..what }));
            return Ok(());
        }
        if info.metadata.is_some() && !self.keeps_metadata(info)? {
            info.metadata = None;
        }
        match self.attempt(info, object) {
            Err(WriteError::Unsupported(what)) => self.retry_without_times(info, object, what),
            outcome => outcome,
        }
    }

    #[inline]
    fn attempt(&mut self, info: KeyRef<'_>, object: &Object) -> Result<(), WriteError> {
        match &mut self.target {
            Target::File(writer) => writer.write_key(info, object)?,
            Target::Commands(writer) => writer.write_key(info, object, &self.config)?,
        }
        self.saved.keys += 1;
        self.saved.needs.add_key(info.db, object, info.metadata);
        Ok(())
    }

    /// A hash can do without its times if they have all passed, or if the options allow it.
    #[cold]
    fn retry_without_times(
        &mut self,
        info: KeyRef<'_>,
        object: &Object,
        what: Unsupported,
    ) -> Result<(), WriteError> {
        let now = *self.now.get_or_insert_with(UnixMillis::now);
        match without_times(object, now, &self.config) {
            Some(untimed) if untimed.hash.is_empty() => Ok(()),
            Some(untimed) if self.options.drop_field_expiry || !untimed.lost_times => {
                self.saved.untimed.extend(untimed.lost_times.then_some(what));
                self.attempt(info, &untimed.hash.into())
            }
            _ => self.leave_out(what),
        }
    }

    #[cold]
    fn keeps_metadata(&mut self, info: KeyRef<'_>) -> Result<bool, WriteError> {
        let (kind, profile) = (OpaqueKind::KeyMetadata, self.config.profile);
        if self.options.drop_modules {
            self.saved.dropped.push(info.name_in(self.unwanted(kind)));
        } else if KeyMetadata::is_held_by(profile) {
            return Ok(true);
        } else {
            self.leave_out(info.name_in(Unsupported::new(kind, profile)))?;
        }
        Ok(false)
    }

    fn unwanted(&self, kind: OpaqueKind) -> Unsupported {
        Unsupported { obstacle: Obstacle::Unwanted, ..Unsupported::new(kind, self.config.profile) }
    }

    fn leave_out(&mut self, what: Unsupported) -> Result<(), WriteError> {
        if !self.options.drop_unsupported {
            return Err(what.into());
        }
        self.saved.dropped.push(what);
        Ok(())
    }

    /// Writes a function library or a module's state. State that a module wants to load after the
    /// keys is held back until the end.
    ///
    /// # Errors
    ///
    /// As for [`write_value`](Self::write_value).
    pub fn write_extra(&mut self, extra: &Extra) -> Result<(), WriteError> {
        let is_unwanted = match extra.kind() {
            OpaqueKind::FunctionLibrary => self.options.drop_functions,
            _ => self.options.drop_modules,
        };
        if is_unwanted {
            self.saved.dropped.push(extra.left_out(self.config.profile, Obstacle::Unwanted));
            return Ok(());
        }
        let written = match &mut self.target {
            Target::File(_) if extra.follows_keys() => {
                self.late.push(extra.clone());
                Ok(())
            }
            Target::File(writer) => writer.write_extra(extra),
            Target::Commands(writer) => writer.write_extra(extra, &self.config),
        };
        match written {
            Ok(()) => self.saved.needs.add_extra(extra),
            Err(WriteError::Unsupported(what)) => self.leave_out(what)?,
            Err(error) => return Err(error),
        }
        Ok(())
    }

    /// What has been written and left out so far. Drain its lists to keep them from growing.
    pub fn saved_mut(&mut self) -> &mut Saved {
        &mut self.saved
    }

    /// Ends the output, flushes the sink and returns it.
    ///
    /// # Errors
    ///
    /// If the sink fails.
    pub fn finish(self) -> Result<(Saved, W), WriteError> {
        let sink = match self.target {
            Target::File(mut writer) => {
                for extra in &self.late {
                    writer.write_extra(extra)?;
                }
                writer.finish()?
            }
            Target::Commands(writer) => writer.finish()?,
        };
        Ok((self.saved, sink))
    }
}

impl<W: Write> fmt::Debug for Converter<W> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut debug = f.debug_struct("Converter");
        debug.field("profile", &self.config.profile).field("saved", &self.saved);
        debug.finish_non_exhaustive()
    }
}
