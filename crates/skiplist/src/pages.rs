//! A vector that never moves more than one page of its items.

use alloc::vec;
use alloc::vec::Vec;
use core::mem;

pub(crate) enum Pages<T> {
    /// Up to a page of items, which grows and shrinks by reallocation.
    One(Vec<T>),
    /// At least two pages. Each has room for exactly a page, none is empty, and all but the last are
    /// full.
    Many(Vec<Vec<T>>),
}

impl<T> Pages<T> {
    /// Items in a page: a power of two that takes at most 256 KiB, or else one.
    pub(crate) const PAGE: usize = match (256 << 10) / size_of::<T>() {
        0 => 1,
        items => 1 << items.ilog2(),
    };

    pub(crate) const fn new() -> Self {
        Self::One(Vec::new())
    }

    pub(crate) fn len(&self) -> usize {
        match self {
            Self::One(page) => page.len(),
            Self::Many(pages) => (pages.len() - 1) * Self::PAGE + pages[pages.len() - 1].len(),
        }
    }

    #[inline(always)]
    pub(crate) fn get(&self, index: usize) -> Option<&T> {
        match self {
            Self::One(page) => page.get(index),
            Self::Many(pages) => pages.get(index / Self::PAGE)?.get(index % Self::PAGE),
        }
    }

    #[inline(always)]
    pub(crate) fn get_mut(&mut self, index: usize) -> Option<&mut T> {
        match self {
            Self::One(page) => page.get_mut(index),
            Self::Many(pages) => pages.get_mut(index / Self::PAGE)?.get_mut(index % Self::PAGE),
        }
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = &T> {
        (0..self.len()).filter_map(|index| self.get(index))
    }

    pub(crate) fn push(&mut self, item: T) {
        let len = self.len();
        match self {
            Self::One(page) if len < Self::PAGE => {
                if len == page.capacity() {
                    page.reserve_exact(len.clamp(1, Self::PAGE - len));
                }
                page.push(item);
            }
            Self::One(page) => *self = Self::Many(vec![mem::take(page), Self::page_of(item)]),
            Self::Many(pages) => match pages.get_mut(len / Self::PAGE) {
                Some(page) => page.push(item),
                None => pages.push(Self::page_of(item)),
            },
        }
    }

    fn page_of(item: T) -> Vec<T> {
        let mut page = Vec::with_capacity(Self::PAGE);
        page.push(item);
        page
    }

    /// Removes the last item, and gives back room that is no longer needed.
    pub(crate) fn pop(&mut self) -> Option<T> {
        match self {
            Self::One(page) => {
                let item = page.pop();
                if page.len() <= page.capacity() / 4 {
                    page.shrink_to(page.len() * 2);
                }
                item
            }
            Self::Many(pages) => {
                let item = pages.last_mut()?.pop();
                pages.pop_if(|page| page.is_empty());
                if let [only] = &mut pages[..] {
                    *self = Self::One(mem::take(only));
                }
                item
            }
        }
    }

    pub(crate) fn heap_bytes(&self) -> usize {
        match self {
            Self::One(page) => page.capacity() * size_of::<T>(),
            Self::Many(pages) => {
                pages.capacity() * size_of::<Vec<T>>() + pages.len() * Self::PAGE * size_of::<T>()
            }
        }
    }
}

impl<T: Clone> Clone for Pages<T> {
    fn clone(&self) -> Self {
        if let Self::One(page) = self {
            return Self::One(page.clone());
        }
        let mut copy = Self::new();
        for item in self.iter() {
            copy.push(item.clone());
        }
        copy
    }
}
