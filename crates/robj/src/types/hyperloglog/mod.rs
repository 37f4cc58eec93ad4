//! Strings that estimate a number of distinct items.

pub use crate::error::HyperLogLogError;
