#![doc = include_str!("../README.md")]
#![no_std]
#![forbid(unsafe_code)]
#![allow(clippy::missing_errors_doc, reason = "the public wrappers document the errors")]

extern crate alloc;

mod buffer;
mod bytes;
mod cursor;
mod format;
mod iter;
mod list;
mod needle;
mod range;
mod traits;
mod view;

pub use buffer::Buffer;
pub use bytes::{copy_short, fits, read_int, short_text};
pub use cursor::Cursor;
pub use format::{COUNT_UNKNOWN, END, Format};
pub use iter::{IntoIter, Iter};
pub use list::List;
pub use needle::Needle;
pub use range::{clamp, resolve};
pub use view::View;
