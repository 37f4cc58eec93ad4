#![doc = include_str!("../README.md")]
#![no_std]

extern crate alloc;
#[cfg(feature = "std")]
extern crate std;

mod entry;
mod hasher;
mod iter;
mod map;
#[doc(hidden)]
pub mod raw;
mod resize;
pub mod set;
mod stats;
mod tags;
mod traits;

pub use entry::{Entry, OccupiedEntry, VacantEntry};
pub use hasher::{Xxh3Hasher, Xxh3State};
pub use iter::{IntoIter, Iter, IterMut, Keys, Values, ValuesMut};
pub use map::Dict;
pub use rand;
pub use raw::Cursor;
pub use resize::ResizePolicy;
pub use set::DictSet;
pub use stats::{Stats, TableStats};
