/// Why an edit was refused. The string is unchanged.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// An index lies past the end.
    #[error("index {index} is out of range for {len} bytes")]
    #[non_exhaustive]
    OutOfRange {
        /// The offending index.
        index: usize,
        /// The length of the string.
        len: usize,
    },
    /// The allocation would be larger than `isize::MAX` bytes.
    #[error("the string would be larger than the address space")]
    TooLarge,
    /// The allocator refused.
    #[error("could not allocate {bytes} bytes")]
    #[non_exhaustive]
    OutOfMemory {
        /// The size that was asked for.
        bytes: usize,
    },
}
