#![doc = include_str!("../README.md")]
#![no_std]
#![forbid(unsafe_code)]

extern crate alloc;

pub mod chain;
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
mod settle;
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
