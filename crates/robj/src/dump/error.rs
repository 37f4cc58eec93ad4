//! Why bytes could not be read, or a value written.

use std::path::{Path, PathBuf};
use std::{fmt, io};

use sds::{Sds, Value};

use crate::{OpaqueKind, Profile};

/// Why a payload or a file was refused, and where.
pub struct ReadError(Box<Located>);

struct Located {
    file: Option<PathBuf>,
    offset: u64,
    key: Option<Vec<u8>>,
    cause: Cause,
}

/// What is wrong with a payload or a file.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Cause {
    /// The reader failed.
    #[error("{0}")]
    Io(io::Error),
    /// The input ends too soon.
    #[error("the input ends early")]
    Truncated,
    /// A payload goes on after its value.
    #[error("bytes follow the value")]
    TrailingBytes,
    /// The stored checksum is not that of the bytes.
    #[error("the checksum is {stored:016x}, but the bytes give {computed:016x}")]
    #[non_exhaustive]
    Checksum {
        /// The checksum in the input.
        stored: u64,
        /// The checksum of the input.
        computed: u64,
    },
    /// The RDB version is not one that this release knows.
    #[error("RDB version {version} is not supported; robj reads Redis's 1 to 15 and Valkey's 80")]
    #[non_exhaustive]
    UnsupportedVersion {
        /// The version in the input.
        version: u16,
    },
    /// The file is compressed with gzip.
    #[error("the file is gzipped; decompress it first")]
    Gzipped,
    /// The file is, or goes on as, an append-only log.
    #[error("this is an append-only log, not an RDB file; load it as a log")]
    AppendOnlyLog,
    /// The file does not start as an RDB file does.
    #[error("this is not an RDB file: it does not start with REDIS or VALKEY and a version")]
    NotRdb,
    /// A value type or an opcode is unknown in this flavour of the format.
    #[error("unknown value type or opcode {byte}")]
    #[non_exhaustive]
    UnknownType {
        /// The offending byte.
        byte: u8,
    },
    /// A size or count is above one of the [`Limits`](super::Limits).
    #[error("{claimed} is above the limit {limit} of {max}")]
    #[non_exhaustive]
    OverLimit {
        /// The name of the field of `Limits`.
        limit: &'static str,
        /// The size or count in the input.
        claimed: u64,
        /// The limit's value.
        max: u64,
    },
    /// A ziplist is damaged. Its own offsets count from its start.
    #[error("bad ziplist: {0}")]
    Ziplist(ziplist::Error),
    /// A listpack is damaged. Its own offsets count from its start.
    #[error("bad listpack: {0}")]
    Listpack(listpack::Error),
    /// An intset is damaged. Its own offsets count from its start.
    #[error("bad intset: {0}")]
    Intset(intset::Error),
    /// A zipmap is damaged.
    #[error("bad zipmap: it is malformed at its offset {offset}")]
    #[non_exhaustive]
    Zipmap {
        /// Where, counting from the zipmap's start.
        offset: usize,
    },
    /// A compressed string is damaged.
    #[error("{detail}")]
    #[non_exhaustive]
    Lzf {
        /// What is wrong, in words.
        detail: String,
    },
    /// A keyspace was to be loaded from a reader that had already been read from.
    #[error("records have already been taken from this reader")]
    ReaderUsed,
    /// A field, member or key occurs twice.
    #[error("a field, member or key occurs twice")]
    Duplicate,
    /// A packed hash or sorted set has a field or member without its value.
    #[error("a packed field or member lacks its value")]
    Unpaired,
    /// A packed sorted set is out of order.
    #[error("a packed sorted set is out of order")]
    Unsorted,
    /// A score is NaN or not a number at all.
    #[error("a score is not a number")]
    BadScore,
    /// A payload holds a collection with nothing in it.
    #[error("the collection is empty")]
    Empty,
    /// A payload has metadata that only its module can read.
    #[error("the key has metadata of the class {name}, which needs its module")]
    #[non_exhaustive]
    NeedsModule {
        /// The name of the class.
        name: String,
    },
    /// A command in a log is not valid RESP.
    #[error("malformed command: {0}")]
    Request(crate::resp::Cause),
    /// A command in a log is unknown, or was refused.
    #[error("cannot run the command {}: {}", ShownKey(name), reason.escape_debug())]
    #[non_exhaustive]
    Command {
        /// The command's name, as the log spells it.
        name: Sds,
        /// The error reply.
        reason: String,
    },
    /// The manifest of a log in several parts is malformed, or cannot be found.
    #[error("bad manifest: {0}")]
    Manifest(&'static str),
    /// Some other field has an impossible value. The text names the field.
    #[error("invalid {0}")]
    Invalid(&'static str),
}

impl Cause {
    #[cold]
    pub(crate) fn at(self, offset: u64) -> ReadError {
        ReadError(Box::new(Located { file: None, offset, key: None, cause: self }))
    }
}

impl ReadError {
    /// What is wrong.
    pub fn cause(&self) -> &Cause {
        &self.0.cause
    }

    /// Where the faulty part starts in the input, or where the input ends if it is cut short.
    pub fn offset(&self) -> u64 {
        self.0.offset
    }

    /// In a file, the key whose value was being read.
    pub fn key(&self) -> Option<&[u8]> {
        self.0.key.as_deref()
    }

    /// In a log of several parts, the file that is at fault.
    pub fn file(&self) -> Option<&Path> {
        self.0.file.as_deref()
    }

    #[cfg(all(feature = "rdb", feature = "command"))]
    pub(crate) fn in_file(mut self, file: &Path) -> Self {
        self.0.file = Some(file.into());
        self
    }

    /// Counts the offset from `start` bytes earlier.
    #[cfg(feature = "rdb")]
    pub(crate) fn after(mut self, start: u64) -> Self {
        self.0.offset += start;
        self
    }

    #[cfg(feature = "rdb")]
    pub(crate) fn in_key(mut self, key: &[u8]) -> Self {
        self.0.key = Some(key.to_vec());
        self
    }
}

impl fmt::Display for ReadError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(file) = self.file() {
            write!(f, "in {file:?}, ")?;
        }
        write!(f, "at offset {}", self.offset())?;
        if let Some(key) = self.key() {
            write!(f, ", in key {}", ShownKey(key))?;
        }
        write!(f, ": {}", self.cause())
    }
}

impl fmt::Debug for ReadError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ReadError")
            .field("file", &self.file())
            .field("offset", &self.offset())
            .field("key", &self.key().map(Value::Bytes))
            .field("cause", self.cause())
            .finish()
    }
}

/// The message includes the cause's, so that is not given again as a source.
impl std::error::Error for ReadError {}

impl From<ReadError> for io::Error {
    fn from(error: ReadError) -> Self {
        let kind = match error.cause() {
            Cause::Io(inner) => inner.kind(),
            Cause::Truncated => io::ErrorKind::UnexpectedEof,
            _ => io::ErrorKind::InvalidData,
        };
        Self::new(kind, error)
    }
}

/// A key in a message: escaped, and cut short if it is long.
struct ShownKey<'a>(&'a [u8]);

impl fmt::Display for ShownKey<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0.split_at_checked(100) {
            Some((start, [_, ..])) => {
                write!(f, "{:?}... ({} bytes)", Value::Bytes(start), self.0.len())
            }
            _ => write!(f, "{:?}", Value::Bytes(self.0)),
        }
    }
}

/// Why a payload or a file could not be written.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum WriteError {
    /// The writer failed.
    #[error(transparent)]
    Io(#[from] io::Error),
    /// The target cannot hold something. None of it was written.
    #[error(transparent)]
    Unsupported(#[from] Unsupported),
    /// A key is in a database that the server lacks. The server would not start on such a file, and
    /// would restore such commands into the wrong database.
    #[error("database {number} holds keys, but the server is taken to have only {count} databases")]
    #[non_exhaustive]
    NoSuchDatabase {
        /// The database.
        number: u32,
        /// How many the server has.
        count: u32,
    },
    /// A payload is longer than the server takes in a command. It would drop the connection.
    #[error(
        "the payload of key {} has {bytes} bytes, more than the server is taken to accept",
        ShownKey(key)
    )]
    #[non_exhaustive]
    PayloadTooLong {
        /// The key.
        key: Sds,
        /// The payload's length.
        bytes: usize,
    },
}

/// Something that a profile's server cannot load, or that a save was asked to leave out.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Unsupported {
    /// What it is.
    pub kind: OpaqueKind,
    /// The target.
    pub profile: Profile,
    /// The key that holds it, if one does.
    pub key: Option<Sds>,
    /// The number of that key's database, or 0.
    pub db: u32,
    /// The name of the function library or the module, if it has one.
    pub name: Option<Box<str>>,
    pub(crate) obstacle: Obstacle,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(not(feature = "rdb"), allow(dead_code))]
pub(crate) enum Obstacle {
    /// The target's format has no place for it.
    Format,
    /// It is Lua that runs only on Valkey.
    ValkeyGlobal,
    Unwanted,
}

impl Unsupported {
    pub(crate) fn new(kind: OpaqueKind, profile: Profile) -> Self {
        Self { kind, profile, key: None, db: 0, name: None, obstacle: Obstacle::Format }
    }
}

impl fmt::Display for Unsupported {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let verb = if self.kind == OpaqueKind::KeyMetadata { "has" } else { "is" };
        match &self.key {
            Some(key) => write!(f, "key {} in database {} {verb} ", ShownKey(key), self.db)?,
            None => f.write_str("there is ")?,
        }
        write!(f, "{}", self.kind)?;
        if let Some(name) = &self.name {
            write!(f, " ({})", ShownKey(name.as_bytes()))?;
        }
        let profile = self.profile;
        match self.obstacle {
            Obstacle::Format => write!(f, " that cannot be written for {profile}"),
            Obstacle::ValkeyGlobal => {
                write!(f, " that uses Valkey's `server` global, which {profile} lacks")
            }
            Obstacle::Unwanted => f.write_str(" that was to be left out"),
        }
    }
}

impl std::error::Error for Unsupported {}
