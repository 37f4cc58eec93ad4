//! Saving a keyspace as it was at one moment, in steps, while writes go on.

use std::io::{self, ErrorKind, Write};
use std::path::Path;
use std::{fmt, mem};

use super::converter::Target;
use super::save::Saving;
use super::{AtomicFile, Converter, SaveOptions, Saved};
use crate::Db;
use crate::db::capture::{Capture, Sink, WrongKeyspace};
use crate::db::keyspace::StoredKey;
use crate::dump::WriteError;

/// A step ends early when this many bytes are waiting for the file.
const MAX_STEP_BYTES: usize = 60 << 10;

/// The bytes that are waiting for the file, in pieces, so that none is ever copied to grow.
#[derive(Default)]
struct Backlog {
    pieces: Vec<Vec<u8>>,
    len: usize,
}

impl Write for Backlog {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.pieces.push(bytes.to_vec());
        self.len += bytes.len();
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// Turns keys into the bytes of a file. It never touches the file, since it runs inside writes.
enum Encoder {
    Working(Box<Saving<Backlog>>),
    /// The caller has not been told yet.
    Failed(WriteError),
    Ended,
}

impl Sink for Encoder {
    fn take(&mut self, db: u32, key: StoredKey<'_>) {
        if let Self::Working(saving) = self
            && let Err(error) = saving.write(db, key)
        {
            *self = Self::Failed(error);
        }
    }

    fn is_full(&self) -> bool {
        let Self::Working(saving) = self else { return true };
        !matches!(&saving.converter.target, Target::File(file) if file.sink().len < MAX_STEP_BYTES)
    }
}

impl Encoder {
    fn take_backlog(&mut self) -> Result<Backlog, WriteError> {
        if let Self::Working(saving) = self
            && let Target::File(file) = &mut saving.converter.target
        {
            return Ok(mem::take(file.sink_mut()));
        }
        Err(mem::replace(self, Self::Ended).into_error())
    }

    fn into_error(self) -> WriteError {
        match self {
            Self::Failed(error) => error,
            _ => failed_earlier(),
        }
    }
}

fn failed_earlier() -> WriteError {
    io::Error::other("the snapshot has failed already").into()
}

fn misuse(kind: ErrorKind, why: &str) -> WriteError {
    io::Error::new(kind, why).into()
}

/// An RDB file that is being written while its keyspace stays in use. See [`Db::snapshot`].
///
/// It borrows nothing, so another thread can drive it. Dropping it abandons the file, and leaves an
/// older one whole. After an error it is abandoned too, and every later call fails.
#[must_use = "a snapshot is abandoned unless it is stepped and finished"]
pub struct Snapshot(Option<Running>);

struct Running {
    capture: Capture<Encoder>,
    file: AtomicFile,
}

impl Db {
    /// Starts saving every database as it is now to an RDB file at `path`. It copies nothing, and
    /// its time does not depend on the number of keys.
    ///
    /// The keyspace may be used freely between the snapshot's steps. A key that is about to change
    /// is encoded first, and those bytes wait in memory for the next step. The file is what
    /// [`save`](Self::save) would write now, in another order, and replaces `path` as safely.
    ///
    /// ```
    /// use robj::rdb::SaveOptions;
    /// use robj::{Db, Str};
    ///
    /// # let folder = tempfile::tempdir()?;
    /// # let path = folder.path().join("dump.rdb");
    /// let mut db = Db::new();
    /// db.insert("a", Str::from("before"));
    /// let mut snapshot = db.snapshot(&path, SaveOptions::default())?;
    /// db.insert("a", Str::from("after"));
    /// while !snapshot.step(&mut db, 100)? {}
    /// snapshot.finish()?;
    ///
    /// db.load(&path)?;
    /// assert_eq!(db.get("a"), Some(&Str::from("before").into()));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the file cannot be created, the profile cannot hold a function library, or another
    /// snapshot is still reading this keyspace.
    #[doc(alias = "BGSAVE")]
    pub fn snapshot(
        &mut self,
        path: impl AsRef<Path>,
        options: SaveOptions,
    ) -> Result<Snapshot, WriteError> {
        let file = AtomicFile::create(path)?;
        let converter = Converter::for_file(Backlog::default(), &self.config, options)?;
        let mut saving = Saving::start(self, converter)?;
        for index in 0..self.databases.all().len() {
            saving.announce(self, index)?;
        }
        let capture = Capture::start(self, Encoder::Working(saving.into()))
            .ok_or_else(|| misuse(ErrorKind::ResourceBusy, "a snapshot is in progress already"))?;
        Ok(Snapshot(Some(Running { capture, file })))
    }
}

impl Running {
    fn flush(&mut self) -> Result<(), WriteError> {
        let backlog = self.capture.with_sink(Encoder::take_backlog)?;
        Ok(self.write(backlog)?)
    }

    fn write(&mut self, backlog: Backlog) -> io::Result<()> {
        backlog.pieces.into_iter().try_for_each(|piece| self.file.write_all(&piece))
    }
}

impl Snapshot {
    /// Encodes up to `keys` more keys of `db`, and tells whether all have been. It stops early after
    /// some tens of kilobytes, but never inside a value.
    ///
    /// First it [flushes](Self::flush), unless the caller has.
    ///
    /// # Errors
    ///
    /// If the file cannot be written, the profile cannot hold some key, or `db` is not the keyspace
    /// that the snapshot was started on.
    pub fn step(&mut self, db: &mut Db, keys: usize) -> Result<bool, WriteError> {
        self.attempt(|running| {
            running.flush()?;
            running.capture.step(db, keys).map_err(|WrongKeyspace| {
                misuse(ErrorKind::InvalidInput, "the snapshot is of another keyspace")
            })
        })
    }

    /// Writes to the file what has been encoded. It needs no keyspace, so a caller that holds a lock
    /// for each step can call it in between, and keep most waits for the disk outside the lock.
    ///
    /// # Errors
    ///
    /// If the file cannot be written, or the profile cannot hold some key.
    pub fn flush(&mut self) -> Result<(), WriteError> {
        self.attempt(Running::flush)
    }

    /// How many keys have not been encoded yet.
    pub fn keys_left(&self) -> usize {
        self.0.as_ref().map_or(0, |running| running.capture.left())
    }

    /// Ends the file, syncs it and gives it its name. This waits for the disk, and needs no keyspace.
    ///
    /// # Errors
    ///
    /// As for [`flush`](Self::flush), or if keys are left.
    pub fn finish(self) -> Result<Saved, WriteError> {
        let mut running = self.0.ok_or_else(failed_earlier)?;
        let saving = match running.capture.with_sink(|sink| mem::replace(sink, Encoder::Ended)) {
            Encoder::Working(saving) => saving,
            other => return Err(other.into_error()),
        };
        if running.capture.left() > 0 {
            return Err(misuse(ErrorKind::InvalidInput, "the snapshot has keys left to encode"));
        }
        let (saved, backlog) = saving.converter.finish()?;
        running.write(backlog)?;
        running.file.commit()?;
        Ok(saved)
    }

    fn attempt<T>(
        &mut self,
        work: impl FnOnce(&mut Running) -> Result<T, WriteError>,
    ) -> Result<T, WriteError> {
        let outcome = work(self.0.as_mut().ok_or_else(failed_earlier)?);
        if outcome.is_err() {
            self.0 = None;
        }
        outcome
    }
}

impl fmt::Debug for Snapshot {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Snapshot").field("keys_left", &self.keys_left()).finish_non_exhaustive()
    }
}
