//! Why an operation on HyperLogLogs was refused.

/// Why an operation on HyperLogLogs was refused.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum HyperLogLogError {}
