//! The sorted elements of one node.

use alloc::vec::Vec;
use core::cmp::Ordering;
use core::iter::Chain;
use core::ops::Range;
use core::{mem, option, slice};

use crate::scan;

pub(crate) type RunIter<'a, T> = Chain<option::Iter<'a, T>, slice::Iter<'a, T>>;

/// A short vector whose first element is kept in place. A descent compares only first elements, so
/// it reads one dense array of nodes and none of their scattered allocations.
#[derive(Clone)]
pub(crate) struct Run<T> {
    /// `None` only if `rest` is empty too.
    first: Option<T>,
    rest: Vec<T>,
}

impl<T> Run<T> {
    /// The most elements in a run: 4 KiB of them, within reason.
    pub(crate) const MAX: usize = match 4096_usize.checked_div(size_of::<T>()) {
        Some(0..8) => 8,
        Some(elements @ 8..256) => elements,
        _ => 256,
    };

    pub(crate) const fn new() -> Self {
        Self { first: None, rest: Vec::new() }
    }

    pub(crate) const fn of(element: T) -> Self {
        Self { first: Some(element), rest: Vec::new() }
    }

    /// Takes a run's worth of `elements`, with no spare room.
    pub(crate) fn take_from(elements: &mut impl Iterator<Item = T>) -> Option<Self> {
        let (first, mut rest) = (Some(elements.next()?), Vec::with_capacity(Self::MAX - 1));
        rest.extend(elements.take(Self::MAX - 1));
        rest.shrink_to_fit();
        Some(Self { first, rest })
    }

    #[inline]
    pub(crate) fn len(&self) -> usize {
        usize::from(self.first.is_some()) + self.rest.len()
    }

    #[inline(always)]
    pub(crate) fn get(&self, offset: usize) -> Option<&T> {
        offset.checked_sub(1).map_or(self.first.as_ref(), |index| self.rest.get(index))
    }

    pub(crate) fn get_mut(&mut self, offset: usize) -> Option<&mut T> {
        offset.checked_sub(1).map_or(self.first.as_mut(), |index| self.rest.get_mut(index))
    }

    /// The elements at `offsets`, which is not empty.
    #[inline]
    pub(crate) fn range(&self, offsets: Range<usize>) -> RunIter<'_, T> {
        let first = if offsets.start == 0 { &self.first } else { &None };
        first.iter().chain(&self.rest[offsets.start.saturating_sub(1)..offsets.end - 1])
    }

    /// The same elements, to change: the first if it is among them, and the others.
    pub(crate) fn range_mut(&mut self, offsets: Range<usize>) -> (Option<&mut T>, &mut [T]) {
        let first = self.first.as_mut().filter(|_| offsets.start == 0);
        (first, &mut self.rest[offsets.start.saturating_sub(1)..offsets.end - 1])
    }

    /// Empties the run, and returns its first element and the others.
    pub(crate) fn take(&mut self) -> (Option<T>, Vec<T>) {
        (self.first.take(), mem::take(&mut self.rest))
    }

    /// As `binary_search_by` on a slice.
    #[inline(always)]
    pub(crate) fn search(&self, mut order: impl FnMut(&T) -> Ordering) -> Result<usize, usize> {
        let index = scan::partition_point(&self.rest, |element| order(element).is_lt());
        match self.first.as_ref().filter(|_| index == 0).map(&mut order) {
            Some(Ordering::Equal) => Ok(0),
            Some(Ordering::Greater) => Err(0),
            _ if self.rest.get(index).is_some_and(|element| order(element).is_eq()) => {
                Ok(index + 1)
            }
            _ => Err(index + 1),
        }
    }

    #[inline]
    pub(crate) fn insert(&mut self, offset: usize, element: T) {
        let displaced = if offset == 0 { self.first.replace(element) } else { Some(element) };
        if let Some(element) = displaced {
            if self.rest.len() == self.rest.capacity() {
                self.rest.reserve_exact(self.rest.len().max(3).min(Self::MAX - self.len()));
            }
            self.rest.insert(offset.saturating_sub(1), element);
        }
    }

    #[inline]
    pub(crate) fn remove(&mut self, offset: usize) -> Option<T> {
        let next = (!self.rest.is_empty()).then(|| self.rest.remove(offset.saturating_sub(1)));
        if offset == 0 { mem::replace(&mut self.first, next) } else { next }
    }

    #[inline]
    pub(crate) fn pop(&mut self) -> Option<T> {
        self.rest.pop().or_else(|| self.first.take())
    }

    /// Moves the elements at `offsets`, which is not empty, to the end of `removed`.
    pub(crate) fn remove_range(&mut self, offsets: Range<usize>, removed: &mut Vec<T>) {
        removed.reserve(offsets.len());
        if offsets.start == 0 {
            removed.extend(self.first.take());
            // One more is drained, to be the new first.
            let mut drained = self.rest.drain(..offsets.end.min(self.rest.len()));
            removed.extend(drained.by_ref().take(offsets.end - 1));
            self.first = drained.next();
        } else {
            removed.extend(self.rest.drain(offsets.start - 1..offsets.end - 1));
        }
    }

    /// Moves the elements from `offset`, which is not 0, to a new run with room to fill.
    pub(crate) fn split_off(&mut self, offset: usize) -> Self {
        let mut moved = self.rest.drain(offset - 1..);
        let (first, mut rest) = (moved.next(), Vec::with_capacity(Self::MAX - 1));
        rest.extend(moved);
        Self { first, rest }
    }

    pub(crate) fn append(&mut self, other: Self) {
        if self.first.is_none() {
            *self = other;
        } else {
            // A new allocation, even if this one has room. glibc sorts freed blocks when it is next
            // asked for one, so thousands of merges that only freed would end in one long call.
            let mut rest = Vec::with_capacity(self.rest.len() + other.len());
            rest.append(&mut self.rest);
            rest.extend(other.first.into_iter().chain(other.rest));
            self.rest = rest;
        }
    }

    /// Whether most of the room is spare.
    #[inline]
    pub(crate) fn is_sparse(&self) -> bool {
        self.rest.len() < self.rest.capacity() / 3
    }

    /// Gives back most of the spare room of a sparse run.
    pub(crate) fn trim(&mut self) {
        if self.is_sparse() {
            self.rest.shrink_to(self.rest.len() * 3 / 2);
        }
    }

    #[inline(always)]
    pub(crate) fn heap_bytes(&self) -> usize {
        self.rest.capacity() * size_of::<T>()
    }
}
