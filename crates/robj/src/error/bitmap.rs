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
}
