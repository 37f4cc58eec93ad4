#![doc = include_str!("../README.md")]
#![no_std]
#![forbid(unsafe_code)]

extern crate alloc;

mod cascade;
mod entry;
mod error;
mod header;
mod list;
mod prevlen;
mod validate;

pub use entry::Encoding;
pub use error::Error;
pub use list::{CursorMut, Entry, IntoIter, Iter, Ziplist, ZiplistView};
pub use sds::{AsValue, Sds, Value};
