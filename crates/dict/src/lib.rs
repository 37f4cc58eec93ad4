#![doc = include_str!("../README.md")]
#![no_std]

extern crate alloc;
#[cfg(feature = "std")]
extern crate std;

mod chunks;
mod entry;
mod hasher;
mod index;
mod iter;
mod map;
mod positions;
mod resize;
mod scan;
pub mod set;
mod stats;
mod tags;
mod traits;

pub use entry::{Entry, OccupiedEntry, VacantEntry};
pub use hasher::{Xxh3Hasher, Xxh3State};
pub use iter::{IntoIter, Iter, IterMut, Keys, Values, ValuesMut};
pub use map::Dict;
pub use resize::ResizePolicy;
pub use scan::Cursor;
pub use set::DictSet;
pub use stats::{Stats, TableStats};
