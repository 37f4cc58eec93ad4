//! Why an operation on HyperLogLogs was refused.

/// Why an operation on HyperLogLogs was refused.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum HyperLogLogError {
    /// The string does not start with the header of a HyperLogLog.
    #[error("the string has no HyperLogLog header")]
    NoHeader,
    /// The header says that the form is dense, but the string does not have that form's length.
    #[error("a dense HyperLogLog has 12304 bytes, and this has {len}")]
    #[non_exhaustive]
    WrongLength {
        /// The length of the string.
        len: usize,
    },
    /// The runs of the sparse form do not cover exactly all the registers.
    #[error("the HyperLogLog is damaged at offset {offset}, after {registers} of 16384 registers")]
    #[non_exhaustive]
    Damaged {
        /// Where the string ends too early, or has a run that goes too far.
        offset: usize,
        /// How many registers the runs before that cover.
        registers: usize,
    },
}
