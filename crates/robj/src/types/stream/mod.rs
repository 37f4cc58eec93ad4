//! Streams.

pub use crate::error::StreamError;
