#![doc = include_str!("../README.md")]
#![cfg_attr(docsrs, feature(doc_cfg))]
#![no_std]
#![forbid(unsafe_code)]

extern crate alloc;
#[cfg(feature = "std")]
extern crate std;

mod algebra;
#[cfg(feature = "arbitrary")]
mod arbitrary;
mod bulk;
mod edit;
mod elements_mut;
mod extract;
mod heights;
mod into_iter;
mod iter;
mod lane;
mod list;
mod loans;
pub mod map;
mod node;
mod pages;
mod raw;
mod run;
mod scan;
mod search;
#[cfg(feature = "serde")]
mod serde;
mod towers;
mod traits;
mod unsorted;
mod vacancies;

pub use algebra::{Difference, Intersection, SymmetricDifference, Union};
pub use extract::ExtractIf;
pub use into_iter::IntoIter;
pub use iter::{Iter, Range};
pub use list::SkipList;
#[doc(inline)]
pub use map::SkipMap;
pub use unsorted::Unsorted;
