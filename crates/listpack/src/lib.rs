#![doc = include_str!("../README.md")]
#![no_std]
#![forbid(unsafe_code)]

extern crate alloc;

mod backlen;
mod entry;
mod error;
mod header;
mod list;
mod validate;

pub use backlen::Backlen;
pub use entry::Encoding;
pub use error::Error;
pub use list::{CursorMut, Entry, IntoIter, Iter, Listpack, ListpackView};
pub use sds::{AsValue, Sds, Value};
