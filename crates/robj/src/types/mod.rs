//! The five types, and what their encodings share.

pub(crate) mod boxed;
pub(crate) mod either;
pub mod hash;
pub mod list;
pub(crate) mod member;
pub(crate) mod packed;
pub mod set;
pub(crate) mod string;
pub(crate) mod table;
pub mod zset;

use std::ops::{Bound, Range, RangeBounds};

use dict::Cursor;
use rand::{Rng, RngExt};
use sds::Value;
use sds::internal::clamp;

use crate::Glob;

/// The indexes within `range`, given how to find the indexes just before and after a bound.
fn between<T>(
    range: impl RangeBounds<T>,
    len: usize,
    before: impl Fn(&T) -> usize,
    after: impl Fn(&T) -> usize,
) -> Range<usize> {
    let start = match range.start_bound() {
        Bound::Included(bound) => before(bound),
        Bound::Excluded(bound) => after(bound),
        Bound::Unbounded => 0,
    };
    let end = match range.end_bound() {
        Bound::Included(bound) => after(bound).min(len),
        Bound::Excluded(bound) => before(bound).min(len),
        Bound::Unbounded => len,
    };
    start.min(end)..end
}

/// Narrows `iter` to the items at `range`, which lies within it.
fn narrow<I: DoubleEndedIterator + ExactSizeIterator>(mut iter: I, range: Range<usize>) -> I {
    (range.end..iter.len()).for_each(|_| drop(iter.next_back()));
    (0..range.start).for_each(|_| drop(iter.next()));
    iter
}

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

/// Defines a public iterator that wraps a private one, and maps its items.
macro_rules! wrapper_iterator {
    ($(#[$doc:meta])* $name:ident $(<$life:lifetime>)? ($inner:ty) => $item:ty, $map:expr $(, $back:ident)?) => {
        $(#[$doc])*
        pub struct $name$(<$life>)?($inner);

        impl$(<$life>)? Iterator for $name$(<$life>)? {
            type Item = $item;

            #[inline]
            fn next(&mut self) -> Option<$item> {
                self.0.next().map($map)
            }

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
        }
    };
}
use wrapper_iterator;
