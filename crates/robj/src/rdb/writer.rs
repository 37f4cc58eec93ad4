//! The streaming writer.

use std::fmt;
use std::io::{self, Write};

use super::{Extra, KeyInfo, KeyMetadata, header, library, opcode};
use crate::dump::encode::{encode, layout_for};
use crate::dump::output::{DynOutput, Output};
use crate::dump::{Unsupported, WriteError};
use crate::{Config, Object, OpaqueKind, UnixMillis};

/// A [`KeyInfo`] that borrows its key.
#[derive(Clone, Copy)]
pub(super) struct KeyRef<'a> {
    pub(super) db: u32,
    pub(super) key: &'a [u8],
    pub(super) expires_at: Option<UnixMillis>,
    pub(super) idle_seconds: Option<u64>,
    pub(super) frequency: Option<u8>,
    pub(super) metadata: Option<&'a KeyMetadata>,
}

impl<'a> KeyRef<'a> {
    pub(super) fn of(info: &'a KeyInfo) -> Self {
        let &KeyInfo { db, ref key, expires_at, idle_seconds, frequency, .. } = info;
        Self { db, key, expires_at, idle_seconds, frequency, metadata: info.metadata.as_ref() }
    }

    /// Says that `what` belongs to this key.
    #[cold]
    pub(super) fn name_in(self, what: Unsupported) -> Unsupported {
        Unsupported { key: Some(self.key.into()), db: self.db, ..what }
    }
}

/// Writes an RDB file for one profile, converting encodings as that needs. It does its own
/// buffering, and the file is complete only after [`finish`](Self::finish).
///
/// After [`WriteError::Unsupported`] nothing of that record has been written, and writing can go on.
/// After an I/O error the file is beyond repair, and every later call fails.
pub struct Writer<W> {
    db: Option<u32>,
    output: Output<W>,
}

impl<W: Write> Writer<W> {
    /// Writes the header for `config`'s profile.
    ///
    /// # Errors
    ///
    /// If `sink` fails.
    pub fn new(sink: W, config: &Config) -> io::Result<Self> {
        let mut writer = Self { db: None, output: Output::new(sink, config) };
        writer.out().bytes(header::text(config.rules().version).as_bytes())?;
        Ok(writer)
    }

    /// The sink, which lacks what is still buffered.
    pub(super) fn sink(&self) -> &W {
        &self.output.sink
    }

    pub(super) fn sink_mut(&mut self) -> &mut W {
        &mut self.output.sink
    }

    fn out(&mut self) -> &mut DynOutput<'_> {
        &mut self.output
    }

    /// Writes a name and a value that describe the file. Servers ignore names that they do not know.
    ///
    /// # Errors
    ///
    /// If the sink fails.
    pub fn write_aux(&mut self, name: impl AsRef<[u8]>, value: impl AsRef<[u8]>) -> io::Result<()> {
        let out = self.out();
        out.bytes(&[opcode::AUX])?;
        out.string(name.as_ref())?;
        out.string(value.as_ref())
    }

    /// Writes a function library or a module's own state.
    ///
    /// # Errors
    ///
    /// If the profile's server cannot load the library, or the sink fails.
    pub fn write_extra(&mut self, extra: &Extra) -> Result<(), WriteError> {
        let out = self.out();
        if extra.kind() == OpaqueKind::FunctionLibrary {
            library::check(extra, out.profile)?;
            out.bytes(&[opcode::FUNCTION])?;
            return Ok(out.string(extra.as_bytes())?);
        }
        Ok(out.bytes(&extra.0)?)
    }

    /// Writes a key and its value. The caller must not repeat a key within a database. An empty
    /// collection is left out, since no server keeps one.
    ///
    /// # Errors
    ///
    /// If the profile cannot hold the value or the metadata, or the sink fails.
    pub fn write_value(&mut self, info: &KeyInfo, object: &Object) -> Result<(), WriteError> {
        self.write_key(KeyRef::of(info), object)
    }

    pub(super) fn write_key(
        &mut self,
        info: KeyRef<'_>,
        object: &Object,
    ) -> Result<(), WriteError> {
        if object.is_empty_collection() {
            return Ok(());
        }
        let profile = self.output.profile;
        let layout = layout_for(object, profile).map_err(|what| info.name_in(what))?;
        if info.metadata.is_some() && !KeyMetadata::is_held_by(profile) {
            return Err(info.name_in(Unsupported::new(OpaqueKind::KeyMetadata, profile)).into());
        }
        self.select(info.db)?;
        let out = self.out();
        if let Some(time) = info.expires_at {
            out.bytes(&[opcode::EXPIRY_MILLIS])?;
            out.bytes(&time.0.to_le_bytes())?;
        }
        if let Some(seconds) = info.idle_seconds {
            out.bytes(&[opcode::IDLE])?;
            out.length(seconds)?;
        }
        if let Some(frequency) = info.frequency {
            out.bytes(&[opcode::FREQUENCY, frequency])?;
        }
        if let Some(metadata) = info.metadata {
            out.bytes(&[opcode::KEY_METADATA])?;
            out.bytes(metadata.as_bytes())?;
        }
        out.bytes(&[layout.byte()])?;
        out.string(info.key)?;
        Ok(encode(out, object, layout)?)
    }

    fn select(&mut self, db: u32) -> io::Result<()> {
        if self.db.replace(db) == Some(db) {
            return Ok(());
        }
        self.out().bytes(&[opcode::SELECT])?;
        self.out().length(db.into())
    }

    /// Starts a database with its sizes, which let a server make its tables once.
    pub(super) fn start_database(
        &mut self,
        db: u32,
        keys: usize,
        expiring: usize,
    ) -> io::Result<()> {
        self.select(db)?;
        let out = self.out();
        out.bytes(&[opcode::SIZE_HINT])?;
        out.count(keys)?;
        out.count(expiring)
    }

    /// Ends the file with its checksum, flushes the sink and returns it.
    ///
    /// # Errors
    ///
    /// If the sink fails.
    pub fn finish(mut self) -> io::Result<W> {
        self.out().bytes(&[opcode::END])?;
        self.out().finish()?;
        Ok(self.output.sink)
    }
}

impl<W> fmt::Debug for Writer<W> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Writer").field("profile", &self.output.profile).finish_non_exhaustive()
    }
}
