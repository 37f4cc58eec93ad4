#![doc = include_str!("../README.md")]
#![no_std]
#![cfg_attr(docsrs, feature(doc_cfg))]
#![forbid(unsafe_code)]

extern crate alloc;

#[cfg(feature = "arbitrary")]
mod arbitrary;
mod backlen;
mod batch;
mod cursor;
mod deque;
mod entry;
mod error;
mod format;
mod header;
mod iter;
mod list;
mod offsets;
#[cfg(feature = "serde")]
mod serde;
mod validate;
mod view;

pub use backlen::Backlen;
pub use cursor::CursorMut;
pub use entry::Encoding;
pub use error::Error;
pub use iter::{IntoIter, Iter};
pub use list::Listpack;
pub use sds::{AsValue, Sds, Value};
pub use view::{Entry, ListpackView};
