//! Why an operation on bitmaps was refused.

/// Why an operation on bitmaps was refused.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum BitmapError {
    /// A write would start at or past [`MAX_BITS`](crate::bitmap::MAX_BITS).
    #[error("bit offset {offset} is past the 512 MiB that a string may have")]
    #[non_exhaustive]
    OffsetTooLarge {
        /// The offending offset.
        offset: u64,
    },
    /// The allocator refused to let the string grow.
    #[error("there is no memory for a string of {bytes} bytes")]
    #[non_exhaustive]
    OutOfMemory {
        /// The length that the string would have had.
        bytes: usize,
    },
}
