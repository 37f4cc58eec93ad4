//! Why a typed operation was refused.

mod bitmap;
mod field_expiry;
mod geo;
mod hyperloglog;
mod stream;

pub use self::bitmap::BitmapError;
pub use self::field_expiry::FieldExpiryError;
pub use self::geo::GeoError;
pub use self::hyperloglog::HyperLogLogError;
pub use self::stream::StreamError;
use crate::Type;

/// Why an operation on an object or a keyspace was refused.
///
/// A refused operation changes nothing. A closure that is given to `Db::update` may run several, and
/// what it changed before one was refused stays changed.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The object has another type.
    #[error("expected a {expected}, found a {found}")]
    #[non_exhaustive]
    WrongType {
        /// The type that the operation works on.
        expected: Type,
        /// The object's type.
        found: Type,
    },
    /// The object is an [`Opaque`](crate::Opaque) one, which is kept but cannot be read or edited.
    #[error("the value is {kind}, which robj keeps but cannot read or edit")]
    #[non_exhaustive]
    Opaque {
        /// What it is.
        kind: crate::OpaqueKind,
    },
    /// The stored text is not a 64-bit integer.
    #[error("the value is not an integer")]
    NotAnInteger,
    /// The stored text is not a number.
    #[error("the value is not a float")]
    NotAFloat,
    /// An integer increment would overflow.
    #[error("the increment would overflow")]
    Overflow,
    /// A float increment would give NaN or an infinity.
    #[error("the increment would produce NaN or infinity")]
    NotFinite,
    /// A score is NaN, or would become NaN.
    #[error("the score is not a number")]
    NanScore,
    /// A string would pass [`Str::MAX_LEN`](crate::Str::MAX_LEN).
    #[error("the string would be longer than 512 MiB")]
    StringTooLong,
    /// An index lies past the end of a list.
    #[error("index {index} is out of range for {len} items")]
    #[non_exhaustive]
    OutOfRange {
        /// The offending index.
        index: usize,
        /// The length of the list.
        len: usize,
    },
    /// There is no database with this number.
    #[error("there is no database {number}")]
    #[non_exhaustive]
    NoSuchDatabase {
        /// The offending number.
        number: u32,
    },
    /// A stream or a hash with field expiry was loaded as an [`Opaque`](crate::Opaque) value, and its
    /// contents are not valid. The key keeps that value.
    #[error("the value is {kind} that cannot be decoded: {reason}")]
    #[non_exhaustive]
    Damaged {
        /// What it is.
        kind: crate::OpaqueKind,
        /// What is wrong, and at which offset in the value's bytes.
        reason: Box<str>,
    },
    /// The keyspace is over its memory limit, and its policy has no key to evict.
    #[error("the keyspace is over its memory limit")]
    OutOfMemory,
    /// The allocator refused to let a string grow. The string keeps its contents.
    #[error("out of memory for a string of {bytes} bytes")]
    #[non_exhaustive]
    AllocationFailed {
        /// The length that the string would have had.
        bytes: usize,
    },
    /// An operation on bitmaps was refused.
    #[error(transparent)]
    Bitmap(#[from] BitmapError),
    /// An operation on the expiry of hash fields was refused.
    #[error(transparent)]
    FieldExpiry(#[from] FieldExpiryError),
    /// An operation on positions on Earth was refused.
    #[error(transparent)]
    Geo(#[from] GeoError),
    /// An operation on HyperLogLogs was refused.
    #[error(transparent)]
    HyperLogLog(#[from] HyperLogLogError),
    /// An operation on streams was refused.
    #[error(transparent)]
    Stream(#[from] StreamError),
}
