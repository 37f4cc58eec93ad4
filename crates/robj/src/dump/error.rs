//! Why bytes could not be read, or a value written.

use std::{fmt, io};

use sds::{Sds, Value};

use crate::{OpaqueKind, Profile};

/// Why a payload or a file was refused, and where.
#[derive(Debug)]
pub struct ReadError(Box<Located>);

#[derive(Debug)]
struct Located {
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
    #[error("RDB version {version} is not supported; robj reads Redis's 1 to 12 and Valkey's 80")]
    #[non_exhaustive]
    UnsupportedVersion {
        /// The version in the input.
        version: u16,
    },
    /// The file is compressed with gzip.
    #[error("the file is gzipped; decompress it first")]
    Gzipped,
    /// The file is, or goes on as, an append-only log.
    #[error("this is an append-only log, not an RDB file; replay it in a server and save that")]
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
    /// Some other field has an impossible value. The text names the field.
    #[error("invalid {0}")]
    Invalid(&'static str),
}

impl Cause {
    #[cold]
    pub(crate) fn at(self, offset: u64) -> ReadError {
        ReadError(Box::new(Located { offset, key: None, cause: self }))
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

    #[cfg(feature = "rdb")]
    pub(crate) fn in_key(mut self, key: &[u8]) -> Self {
        self.0.key = Some(key.to_vec());
        self
    }
}

impl fmt::Display for ReadError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "at offset {}", self.offset())?;
        if let Some(key) = self.key() {
            write!(f, ", in key {}", ShownKey(key))?;
        }
        write!(f, ": {}", self.cause())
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
    /// Commands were to select a database that the server lacks. It would refuse that one command,
    /// and then restore the keys into the wrong database.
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

/// Something that a profile's server cannot load.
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
}

impl fmt::Display for Unsupported {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.key {
            Some(key) => {
                write!(f, "key {} in database {} is {} that ", ShownKey(key), self.db, self.kind)?
            }
            None => write!(f, "there is {} that ", self.kind)?,
        }
        write!(f, "cannot be written for {}", self.profile)
    }
}

impl std::error::Error for Unsupported {}
