#![doc = include_str!("../README.md")]
#![no_std]
#![cfg_attr(docsrs, feature(doc_cfg))]

extern crate alloc;
#[cfg(feature = "std")]
extern crate std;

#[cfg(feature = "arbitrary")]
mod arbitrary;
mod entry;
mod hasher;
mod iter;
mod map;
#[doc(hidden)]
pub mod raw;
#[cfg(feature = "rayon")]
pub mod rayon;
mod resize;
#[cfg(feature = "serde")]
mod serde;
pub mod set;
mod stats;
mod tags;
mod traits;

pub use entry::{Entry, OccupiedEntry, VacantEntry};
pub use hasher::{Xxh3Hasher, Xxh3State};
pub use iter::{ExtractIf, IntoIter, IntoKeys, IntoValues, Iter, IterMut, Keys, Values, ValuesMut};
pub use map::Dict;
pub use rand;
pub use raw::Cursor;
pub use resize::ResizePolicy;
pub use set::DictSet;
pub use stats::{Stats, TableStats};
