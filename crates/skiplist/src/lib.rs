#![doc = include_str!("../README.md")]
#![no_std]
#![forbid(unsafe_code)]

extern crate alloc;
#[cfg(feature = "std")]
extern crate std;

mod edit;
mod heights;
mod iter;
mod lane;
mod list;
mod node;
mod pages;
mod raw;
mod run;
mod scan;
mod search;
mod towers;
mod traits;
mod vacancies;

pub use iter::{IntoIter, Iter};
pub use list::{SkipList, Unsorted};
