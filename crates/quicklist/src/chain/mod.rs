//! A doubly linked list with handles, which holds a quicklist's nodes.
//!
//! ```
//! use quicklist::chain::Chain;
//!
//! let mut chain = Chain::new();
//! let last = chain.push_back('c');
//! let middle = chain.insert_before(last, 'b').unwrap();
//! chain.push_front('a');
//! assert_eq!(chain.remove(middle), Some('b'));
//! assert_eq!(chain.get(middle), None);
//! assert!(chain.iter().eq(&['a', 'c']));
//! ```

mod iter;

use core::fmt;

pub use self::iter::{IntoIter, Iter};
use crate::pages::Pages;

/// Marks the lack of a neighbour. No slot has this index, so looking it up fails by itself.
const NONE: u32 = u32::MAX;

/// Names one element of a [`Chain`]. It names nothing once that element is removed, and it is only
/// meaningful to the chain that issued it and to that chain's clones.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Handle {
    index: u32,
    generation: u32,
}

#[derive(Clone)]
struct Slot<T> {
    element: Option<T>,
    /// The neighbouring elements, or the neighbours in the list of free slots.
    prev: u32,
    next: u32,
    /// Raised at each removal, so that old handles stop matching.
    generation: u32,
}

/// A doubly linked list whose elements sit in one array and link by index. Make one with
/// [`new`](Self::new) or by collecting elements.
///
/// Every operation on an end or at a [`Handle`] takes O(1) time, amortised for insertions. Slots
/// are reused but not given back.
#[derive(Clone)]
pub struct Chain<T> {
    slots: Pages<Slot<T>>,
    head: u32,
    tail: u32,
    free: u32,
    len: u32,
}

impl<T> Chain<T> {
    /// Makes an empty chain. It does not allocate.
    pub const fn new() -> Self {
        Self { slots: Pages::new(), head: NONE, tail: NONE, free: NONE, len: 0 }
    }

    /// Returns the number of elements.
    pub fn len(&self) -> usize {
        self.len as usize
    }

    /// Returns whether there are no elements.
    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    /// Returns the bytes that the chain has allocated. What the elements own is not counted.
    pub fn heap_bytes(&self) -> usize {
        self.slots.heap_bytes()
    }

    fn at(&mut self, index: u32) -> &mut Slot<T> {
        self.slots.get_mut(index as usize).expect("a link leads to a slot")
    }

    #[inline]
    fn handle(&self, index: u32) -> Option<Handle> {
        self.slots.get(index as usize).map(|slot| Handle { index, generation: slot.generation })
    }

    #[inline]
    fn slot(&self, handle: Handle) -> Option<&Slot<T>> {
        let slot = self.slots.get(handle.index as usize)?;
        (slot.generation == handle.generation && slot.element.is_some()).then_some(slot)
    }

    /// Returns the handle of the first element.
    #[inline]
    pub fn head(&self) -> Option<Handle> {
        self.handle(self.head)
    }

    /// Returns the handle of the last element.
    #[inline]
    pub fn tail(&self) -> Option<Handle> {
        self.handle(self.tail)
    }

    /// Returns the handle of the element after this one.
    pub fn next(&self, handle: Handle) -> Option<Handle> {
        self.handle(self.slot(handle)?.next)
    }

    /// Returns the handle of the element before this one.
    pub fn prev(&self, handle: Handle) -> Option<Handle> {
        self.handle(self.slot(handle)?.prev)
    }

    /// Returns the element that `handle` names.
    #[inline]
    pub fn get(&self, handle: Handle) -> Option<&T> {
        self.slot(handle)?.element.as_ref()
    }

    /// Returns the element that `handle` names, to change.
    #[inline]
    pub fn get_mut(&mut self, handle: Handle) -> Option<&mut T> {
        self.slot(handle)?;
        self.at(handle.index).element.as_mut()
    }

    /// The first and the last element. An element that is both comes once.
    pub(crate) fn ends(&self) -> impl Iterator<Item = &T> {
        let ends = [self.head, self.tail].into_iter().take(self.len());
        ends.filter_map(|index| self.slots.get(index as usize)?.element.as_ref())
    }

    /// The first element, to change.
    #[inline]
    pub(crate) fn front_mut(&mut self) -> Option<&mut T> {
        self.slots.get_mut(self.head as usize)?.element.as_mut()
    }

    /// The last element, to change.
    #[inline]
    pub(crate) fn back_mut(&mut self) -> Option<&mut T> {
        self.slots.get_mut(self.tail as usize)?.element.as_mut()
    }

    /// Adds `element` at the front.
    pub fn push_front(&mut self, element: T) -> Handle {
        self.link(NONE, self.head, element)
    }

    /// Adds `element` at the back.
    pub fn push_back(&mut self, element: T) -> Handle {
        self.link(self.tail, NONE, element)
    }

    /// Removes and returns the first element.
    pub fn pop_front(&mut self) -> Option<T> {
        self.remove(self.head()?)
    }

    /// Removes and returns the last element.
    pub fn pop_back(&mut self) -> Option<T> {
        self.remove(self.tail()?)
    }

    /// Adds `element` before the one that `handle` names.
    ///
    /// # Errors
    ///
    /// Gives the element back if the handle names nothing.
    pub fn insert_before(&mut self, handle: Handle, element: T) -> Result<Handle, T> {
        match self.slot(handle) {
            Some(slot) => Ok(self.link(slot.prev, handle.index, element)),
            None => Err(element),
        }
    }

    /// Adds `element` after the one that `handle` names.
    ///
    /// # Errors
    ///
    /// Gives the element back if the handle names nothing.
    pub fn insert_after(&mut self, handle: Handle, element: T) -> Result<Handle, T> {
        match self.slot(handle) {
            Some(slot) => Ok(self.link(handle.index, slot.next, element)),
            None => Err(element),
        }
    }

    /// Removes and returns the element that `handle` names.
    pub fn remove(&mut self, handle: Handle) -> Option<T> {
        let &Slot { prev, next, .. } = self.slot(handle)?;
        self.join(prev, next);
        self.len -= 1;
        let next_free = core::mem::replace(&mut self.free, handle.index);
        if let Some(slot) = self.slots.get_mut(next_free as usize) {
            slot.prev = handle.index;
        }
        let slot = self.at(handle.index);
        (slot.prev, slot.next) = (NONE, next_free);
        slot.generation = slot.generation.wrapping_add(1);
        slot.element.take()
    }

    fn link(&mut self, prev: u32, next: u32, element: T) -> Handle {
        let index = if self.free == NONE {
            assert!(self.len < NONE, "capacity overflow");
            self.slots.push(Slot { element: None, prev: NONE, next: NONE, generation: 0 });
            self.len
        } else {
            self.claim(self.free)
        };
        self.at(index).element = Some(element);
        self.len += 1;
        self.join(prev, index);
        self.join(index, next);
        Handle { index, generation: self.at(index).generation }
    }

    /// Takes a slot off the list of free ones, and returns its index.
    fn claim(&mut self, index: u32) -> u32 {
        let Slot { prev, next, .. } = *self.at(index);
        *self.slots.get_mut(prev as usize).map_or(&mut self.free, |slot| &mut slot.next) = next;
        if let Some(slot) = self.slots.get_mut(next as usize) {
            slot.prev = prev;
        }
        index
    }

    /// The number of free slots.
    pub(crate) fn gaps(&self) -> usize {
        self.slots.len() - self.len()
    }

    /// Gives back the last slot, of a chain that has a free one. An element in the last slot moves to
    /// the free one, and its new handle is returned.
    pub(crate) fn close_gap(&mut self) -> Option<Handle> {
        let last = self.slots.len() as u32 - 1;
        let Slot { prev, next, .. } = *self.at(last);
        let moved = if let Some(element) = self.at(last).element.take() {
            self.len -= 1;
            Some(self.link(prev, next, element))
        } else {
            self.claim(last);
            None
        };
        self.slots.pop();
        moved
    }

    fn join(&mut self, prev: u32, next: u32) {
        *self.slots.get_mut(prev as usize).map_or(&mut self.head, |slot| &mut slot.next) = next;
        *self.slots.get_mut(next as usize).map_or(&mut self.tail, |slot| &mut slot.prev) = prev;
    }

    /// Checks the representation, for tests.
    ///
    /// # Panics
    ///
    /// If it is broken, which is a bug in this crate.
    pub fn check_invariants(&self) {
        let walk = |first| {
            core::iter::successors(Some(first), |&at| {
                self.slots.get(at as usize).map(|slot| slot.next)
            })
        };
        let mut prev = NONE;
        for index in walk(self.head).take(self.len()) {
            let back = self.slots.get(index as usize).map(|slot| slot.prev);
            assert_eq!(back, Some(prev), "links agree in both directions");
            prev = index;
        }
        assert_eq!(
            (prev, walk(self.head).nth(self.len())),
            (self.tail, Some(NONE)),
            "the ends are right"
        );
        assert_eq!(walk(self.free).count() - 1, self.slots.len() - self.len(), "no slot is lost");
    }
}

impl<T> Default for Chain<T> {
    fn default() -> Self {
        Self::new()
    }
}

impl<T: fmt::Debug> fmt::Debug for Chain<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self).finish()
    }
}

impl<T: PartialEq> PartialEq for Chain<T> {
    fn eq(&self, other: &Self) -> bool {
        self.iter().eq(other)
    }
}

impl<T: Eq> Eq for Chain<T> {}

impl<T> Extend<T> for Chain<T> {
    fn extend<I: IntoIterator<Item = T>>(&mut self, elements: I) {
        for element in elements {
            self.push_back(element);
        }
    }
}

impl<T> FromIterator<T> for Chain<T> {
    fn from_iter<I: IntoIterator<Item = T>>(elements: I) -> Self {
        let mut chain = Self::new();
        chain.extend(elements);
        chain
    }
}
