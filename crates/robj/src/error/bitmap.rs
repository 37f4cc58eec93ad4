//! Why an operation on bitmaps was refused.

/// Why an operation on bitmaps was refused.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum BitmapError {}
