#![doc = include_str!("../README.md")]
#![no_std]
#![cfg_attr(docsrs, feature(doc_cfg))]

extern crate alloc;
#[cfg(feature = "std")]
extern crate std;

#[cfg(feature = "arbitrary")]
mod arbitrary;
mod error;
mod header;
mod iter;
#[allow(unsafe_code, reason = "the header and the bytes share one allocation")]
mod repr;
#[cfg(feature = "serde")]
mod serde;
mod string;
mod traits;
mod value;
mod vec;

pub use error::Error;
pub use header::HeaderClass;
pub use iter::IntoIter;
pub use string::Sds;
pub use value::{AsValue, Text, Value};
