#![doc = include_str!("../README.md")]
#![no_std]

extern crate alloc;
#[cfg(feature = "std")]
extern crate std;

mod error;
mod header;
mod iter;
#[allow(unsafe_code, reason = "the header and the bytes share one allocation")]
mod repr;
mod string;
mod traits;
mod value;

pub use error::Error;
pub use header::HeaderClass;
pub use iter::IntoIter;
pub use string::Sds;
pub use value::{AsValue, Text, Value};
