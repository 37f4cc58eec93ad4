//! Any input, as an RDB file.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use anyhow::{Context, Result};
use robj::dump::WriteError;
use robj::rdb::{Loaded, Reader, SaveOptions};
use robj::{Config, Db, Profile};

use super::bytes::Format;
use super::{Input, Reading, temporary_file};

/// A file that a server streamed to a replica, or to `redis-cli --rdb`, can be followed by this many
/// random hexadecimal digits.
const REPLICATION_MARK: usize = 40;

pub(crate) struct Source {
    input: Input,
    /// How the replay went, if the input is a log.
    log: Option<Loaded>,
}

/// The bytes of a source, counted as they are read.
pub(crate) struct Counted {
    stream: Box<dyn Read + Send>,
    bytes: u64,
    /// The last bytes that were read.
    tail: [u8; REPLICATION_MARK],
}

impl Read for Counted {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.stream.read(buffer)?;
        let kept = count.min(REPLICATION_MARK);
        self.tail.rotate_left(kept);
        self.tail[REPLICATION_MARK - kept..].copy_from_slice(&buffer[count - kept..count]);
        self.bytes += count as u64;
        Ok(count)
    }
}

impl Source {
    /// Opens `path`. A log is replayed in memory and saved to a temporary file, with the keys that
    /// have expired only if `keep_expired` is set.
    pub(crate) fn open(path: &Path, reading: &Reading, keep_expired: bool) -> Result<Self> {
        let mut input = Input::open(path, reading)?;
        if input.format == Format::Rdb {
            return Ok(Self { input, log: None });
        }
        // Between them, these two hold everything that a log can.
        let mut profiles = [Profile::Redis810, Profile::Valkey91];
        if input.is_from_valkey {
            profiles.reverse();
        }
        let mut db = Db::with_config(reading.config(profiles[0]));
        let log = input.load(&mut db, keep_expired)?;
        let file = match save(&db, profiles[0]) {
            Err(error) if matches!(error.downcast_ref(), Some(WriteError::Unsupported(_))) => {
                save(&db, profiles[1])
            }
            saved => saved,
        };
        let file = file.with_context(|| format!("cannot save the replay of {}", input.name))?;
        Ok(Self { input: input.replaced_by(file), log: Some(log) })
    }

    pub(crate) fn name(&self) -> &str {
        &self.input.name
    }

    pub(crate) fn log(&self) -> Option<&Loaded> {
        self.log.as_ref()
    }

    pub(crate) fn can_be_read_again(&self) -> bool {
        self.input.can_be_read_again()
    }

    /// Makes sure that the source can be read more than once.
    pub(crate) fn keep(&mut self) -> Result<()> {
        self.input.keep().with_context(|| self.input.name.clone())
    }

    pub(crate) fn config(&self, profile: Profile) -> Config {
        self.input.reading.config(profile)
    }

    /// Lends `read` a reader, which it must take to the end. Returns its result, and the number of
    /// stray bytes that follow the end of the RDB data.
    pub(crate) fn read<T>(
        &mut self,
        config: &Config,
        read: impl FnOnce(&mut Reader<&mut Counted>) -> Result<T>,
    ) -> Result<(T, u64)> {
        let stream = self.input.stream();
        let name = || self.input.name.clone();
        let (stream, tail) = (stream.with_context(name)?, [0; REPLICATION_MARK]);
        let mut counted = Counted { stream, bytes: 0, tail };
        let open = if self.input.reading.newer { Reader::with_any_version } else { Reader::new };
        let mut reader = open(&mut counted, config).with_context(name)?;
        let (result, end) = (read(&mut reader)?, reader.offset());
        // This also reaches the checksum of gzip.
        io::copy(&mut counted, &mut io::sink()).with_context(name)?;
        let trailing = counted.bytes - end;
        let is_mark =
            trailing == REPLICATION_MARK as u64 && counted.tail.iter().all(u8::is_ascii_hexdigit);
        Ok((result, if is_mark { 0 } else { trailing }))
    }
}

fn save(db: &Db, profile: Profile) -> Result<File> {
    let mut file = temporary_file()?;
    db.save_to(&mut file, SaveOptions::default().profile(profile))?;
    Ok(file)
}
