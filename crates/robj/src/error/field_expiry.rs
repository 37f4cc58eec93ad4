//! Why an operation on the expiry of hash fields was refused.

/// Why an operation on the expiry of hash fields was refused.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum FieldExpiryError {}
