//! Other crates' traits for the objects, each behind the feature of that crate's name.
//!
//! Objects are built under the default [`Config`](crate::Config), as `collect` builds them.

#[cfg(feature = "arbitrary")]
mod arbitrary;
#[cfg(feature = "serde")]
mod serde;
