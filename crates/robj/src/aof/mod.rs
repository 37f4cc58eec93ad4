//! Append-only logs.
//!
//! A log is the commands that wrote to a server, as RESP arrays. It may start with an RDB file, its
//! *preamble*. From Redis 7 on it is a folder: a *base* file, any number of *incremental* files, and
//! a *manifest* that lists them.
//!
//! It is replayed into a keyspace of its own, which replaces the caller's only if all went well.

mod functions;
mod manifest;
mod replay;

use std::fs::File;
use std::io::Read;
use std::path::Path;

use self::replay::{Part, Replay};
use crate::Db;
use crate::dump::{Cause, ReadError};
use crate::rdb::{LoadOptions, Loaded};

fn open(path: &Path) -> Result<File, ReadError> {
    File::open(path).map_err(|error| Cause::Io(error).at(0))
}

impl Db {
    /// Replaces the contents of every database with those of an append-only log. `path` is a log in
    /// one file, a manifest, or the folder that holds one. A plain RDB file is taken too.
    ///
    /// As on the server, nothing expires until the whole log has been run. A last command or
    /// transaction that is unfinished is left out, and reported in [`Loaded::cut`]. The commands are
    /// run under the profile that wrote the preamble, or under this keyspace's if there is none.
    ///
    /// # Errors
    ///
    /// If a file cannot be read or is not valid, or has a command that robj lacks or refuses. The
    /// keyspace is then unchanged.
    #[doc(alias = "AOF", alias = "appendonly")]
    pub fn load_log(
        &mut self,
        path: impl AsRef<Path>,
        options: LoadOptions,
    ) -> Result<Loaded, ReadError> {
        let Some(files) = manifest::files_of(path.as_ref())? else {
            return self.load_log_from(open(path.as_ref())?, options);
        };
        let mut replay = Replay::new(self, options);
        for (index, file) in files.iter().enumerate() {
            let part = Part { is_first: index == 0, is_last: index + 1 == files.len() };
            let outcome = open(file).and_then(|mut source| replay.run(&mut source, part));
            outcome.map_err(|error| error.in_file(file))?;
        }
        Ok(Loaded { is_base_of_log: false, ..replay.hand_over(self) })
    }

    /// As [`load_log`](Self::load_log), for a log in one piece from any source.
    ///
    /// ```
    /// use robj::Db;
    /// use robj::rdb::LoadOptions;
    ///
    /// let log = b"*2\r\n$4\r\nINCR\r\n$1\r\nn\r\n*2\r\n$4\r\nINCR\r\n$1";
    /// let mut db = Db::new();
    /// let loaded = db.load_log_from(&log[..], LoadOptions::default())?;
    /// assert!(loaded.commands == 1 && loaded.cut.is_some() && db.contains_key("n"));
    /// # Ok::<(), robj::dump::ReadError>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As for `load_log`.
    pub fn load_log_from(
        &mut self,
        mut source: impl Read,
        options: LoadOptions,
    ) -> Result<Loaded, ReadError> {
        let mut replay = Replay::new(self, options);
        replay.run(&mut source, Part { is_first: true, is_last: true })?;
        Ok(replay.hand_over(self))
    }
}
