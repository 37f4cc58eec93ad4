//! Why an operation on streams was refused.

/// Why an operation on streams was refused.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum StreamError {}
