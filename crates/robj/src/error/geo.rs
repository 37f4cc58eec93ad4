//! Why an operation on positions on Earth was refused.

/// Why an operation on positions on Earth was refused.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum GeoError {}
