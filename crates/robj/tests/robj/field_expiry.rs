//! The expiry of hash fields.
