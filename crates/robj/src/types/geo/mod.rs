//! Sorted sets of positions on Earth.

pub use crate::error::GeoError;
