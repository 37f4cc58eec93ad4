//! Why a typed operation was refused.

use crate::Type;

/// Why an operation on an object or a keyspace was refused. The contents are unchanged.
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
}
