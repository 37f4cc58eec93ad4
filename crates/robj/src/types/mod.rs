//! The data types, and what their encodings share.

pub mod bitmap;
pub(crate) mod convert;
pub(crate) mod either;
mod flat;
pub mod geo;
pub mod hash;
pub mod hyperloglog;
pub(crate) mod label;
pub(crate) mod layout;
pub mod lcs;
pub mod list;
pub(crate) mod object;
pub(crate) mod opaque;
pub(crate) mod packed;
pub mod set;
mod simd;
pub mod stream;
pub(crate) mod string;
pub mod zset;

use ::packed::clamp;
use dict::Cursor;
use rand::{Rng, RngExt};
use sds::Value;

pub(crate) use self::flat::MAX_FLAT_ENTRIES;
use crate::Glob;

/// A uniform index below `len`, or 0 if there is none.
pub(crate) fn random_index(len: usize, rng: &mut (impl Rng + ?Sized)) -> usize {
    rng.random_range(0..len.max(1))
}

/// Up to `count` distinct items chosen uniformly, in random order. If `nth` has to walk, the items are
/// gathered once instead.
fn sample<T: Copy>(
    items: impl ExactSizeIterator<Item = T>,
    nth: Option<impl Fn(usize) -> Option<T>>,
    count: usize,
    rng: &mut (impl Rng + ?Sized),
) -> Vec<T> {
    let indexes = rand::seq::index::sample(rng, items.len(), count.min(items.len())).into_iter();
    match nth {
        Some(nth) => indexes.filter_map(nth).collect(),
        None => {
            let all = Vec::from_iter(items);
            indexes.map(|index| all[index]).collect()
        }
    }
}

/// A page of a scan: the items whose `name` matches `pattern`.
fn page<'a, T>(
    (next, items): (Cursor, impl Iterator<Item = T>),
    pattern: Glob<'_>,
    name: impl Fn(&T) -> Value<'a>,
) -> (Cursor, impl Iterator<Item = T>) {
    (next, items.filter(move |item| pattern.matches(name(item).to_text())))
}

/// Gives the system the memory at the end of a large block that is being thrown away, and returns
/// how many bytes the caller should cut off. Freeing 512 MiB at once would take many milliseconds.
#[cfg(feature = "db")]
fn discard_tail(bytes: &mut [u8]) -> usize {
    const STEP: usize = 256 << 10;
    let Some(start) = bytes.len().checked_sub(STEP) else { return 0 };
    crate::store::discard(&mut bytes[start..]);
    STEP
}

/// Defines an iterator that wraps another and maps its items, with a type that can be written down.
macro_rules! wrapper_iterator {
    ($(#[$doc:meta])* $vis:vis struct $name:ident $(<$life:lifetime>)? ($inner:ty) => $item:ty, $map:expr $(, $back:ident)?) => {
        $(#[$doc])*
        $vis struct $name$(<$life>)?($inner);

        impl$(<$life>)? Iterator for $name$(<$life>)? {
            type Item = $item;

            #[inline]
            fn next(&mut self) -> Option<$item> {
                self.0.next().map($map)
            }

            #[inline]
            fn nth(&mut self, n: usize) -> Option<$item> {
                self.0.nth(n).map($map)
            }

            #[inline]
            fn size_hint(&self) -> (usize, Option<usize>) {
                self.0.size_hint()
            }
        }

        impl$(<$life>)? ExactSizeIterator for $name$(<$life>)? {}
        impl$(<$life>)? std::iter::FusedIterator for $name$(<$life>)? {}

        impl$(<$life>)? std::fmt::Debug for $name$(<$life>)? {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                f.debug_struct(stringify!($name)).field("len", &self.len()).finish()
            }
        }

        crate::types::wrapper_iterator!(@back $($back)? [$($life)?] $name, $map);
    };
    (@back [$($life:lifetime)?] $name:ident, $map:expr) => {};
    (@back double_ended [$($life:lifetime)?] $name:ident, $map:expr) => {
        impl$(<$life>)? DoubleEndedIterator for $name$(<$life>)? {
            #[inline]
            fn next_back(&mut self) -> Option<Self::Item> {
                self.0.next_back().map($map)
            }

            #[inline]
            fn nth_back(&mut self, n: usize) -> Option<Self::Item> {
                self.0.nth_back(n).map($map)
            }
        }
    };
}
use wrapper_iterator;
