//! Why an operation on the expiry of hash fields was refused.

use crate::UnixMillis;

/// Why an operation on the expiry of hash fields was refused.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum FieldExpiryError {
    /// The time is later than the profile's server allows for a field.
    #[error("a field cannot expire at {} ms; the latest time is {} ms", time.0, latest.0)]
    #[non_exhaustive]
    TooLate {
        /// The offending time.
        time: UnixMillis,
        /// The latest time that is allowed.
        latest: UnixMillis,
    },
}
