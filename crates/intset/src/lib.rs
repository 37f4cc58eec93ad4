#![doc = include_str!("../README.md")]
#![no_std]
#![cfg_attr(docsrs, feature(doc_cfg))]
#![forbid(unsafe_code)]

extern crate alloc;

mod algebra;
#[cfg(feature = "arbitrary")]
mod arbitrary;
mod error;
mod extract;
mod iter;
mod layout;
mod search;
#[cfg(feature = "serde")]
mod serde;
mod set;
mod view;

pub use error::Error;
pub use extract::ExtractIf;
pub use iter::{IntoIter, Iter};
pub use layout::Width;
pub use rand;
pub use set::IntSet;
pub use view::IntSetView;
