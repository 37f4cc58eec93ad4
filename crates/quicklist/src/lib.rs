#![doc = include_str!("../README.md")]
#![cfg_attr(docsrs, feature(doc_cfg))]
#![no_std]
#![forbid(unsafe_code)]

extern crate alloc;

#[cfg(feature = "arbitrary")]
mod arbitrary;
pub mod chain;
mod deque;
mod edit;
mod error;
mod fill;
mod format;
mod item;
mod iter;
mod list;
#[doc(hidden)]
pub mod lzf;
mod node;
mod nodes;
mod owned;
mod pages;
mod search;
#[cfg(feature = "serde")]
mod serde;
mod settle;
mod splice;
mod thin;
mod traits;

pub use error::Error;
pub use fill::Fill;
pub use format::NodeFormat;
pub use item::Item;
pub use iter::{IntoIter, Iter};
#[doc(hidden)]
pub use list::End;
pub use list::QuickList;
pub use listpack::Listpack;
pub use node::NodeRef;
pub use owned::OwnedItem;
pub use sds::{AsValue, Sds, Value};
pub use ziplist::Ziplist;
