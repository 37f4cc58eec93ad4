#![doc = include_str!("../README.md")]
#![no_std]
#![forbid(unsafe_code)]

extern crate alloc;

mod cascade;
mod cursor;
mod entry;
mod error;
mod format;
mod header;
mod iter;
mod list;
mod prevlen;
mod validate;
mod view;

pub use cursor::CursorMut;
pub use entry::Encoding;
pub use error::Error;
pub use iter::{IntoIter, Iter};
pub use list::Ziplist;
pub use sds::{AsValue, Sds, Value};
pub use view::{Entry, ZiplistView};
