//! Strings as arrays of bits.

pub use crate::error::BitmapError;
