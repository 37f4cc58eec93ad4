#![doc = include_str!("../README.md")]
#![no_std]
#![forbid(unsafe_code)]

extern crate alloc;

mod algebra;
mod error;
mod iter;
mod layout;
mod search;
mod set;
mod view;

pub use error::Error;
pub use iter::{IntoIter, Iter};
pub use layout::Width;
pub use rand;
pub use set::IntSet;
pub use view::IntSetView;
