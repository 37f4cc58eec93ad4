//! The set flavour, and its iterators.

use core::borrow::Borrow;
use core::fmt;
use core::hash::{BuildHasher, Hash};

use rand::Rng;

use crate::iter::mapped_iterator;
use crate::{Cursor, Dict, ResizePolicy, Stats, Xxh3State};

/// A hash set that resizes a little at a time: a [`Dict`] with no values.
#[derive(Clone)]
pub struct DictSet<T, S = Xxh3State>(Dict<T, (), S>);

impl<T> DictSet<T> {
    /// An empty set with a randomly keyed hasher. It does not allocate.
    pub fn new() -> Self {
        Self(Dict::new())
    }

    /// An empty set that takes `capacity` members without rehashing.
    pub fn with_capacity(capacity: usize) -> Self {
        Self(Dict::with_capacity(capacity))
    }
}

impl<T, S> DictSet<T, S> {
    /// An empty set that hashes with `hasher`. It does not allocate.
    pub const fn with_hasher(hasher: S) -> Self {
        Self(Dict::with_hasher(hasher))
    }

    /// The number of members.
    pub fn len(&self) -> usize {
        self.0.len()
    }

    /// Whether there are no members.
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// As [`Dict::capacity`].
    pub fn capacity(&self) -> usize {
        self.0.capacity()
    }

    /// As [`Dict::heap_bytes`].
    pub fn heap_bytes(&self) -> usize {
        self.0.heap_bytes()
    }

    /// As [`Dict::stats`].
    pub fn stats(&self) -> Stats {
        self.0.stats()
    }

    /// As [`Dict::resize_policy`].
    pub fn resize_policy(&self) -> ResizePolicy {
        self.0.resize_policy()
    }

    /// As [`Dict::set_resize_policy`].
    pub fn set_resize_policy(&mut self, policy: ResizePolicy) {
        self.0.set_resize_policy(policy);
    }

    /// As [`Dict::is_rehashing`].
    pub fn is_rehashing(&self) -> bool {
        self.0.is_rehashing()
    }

    /// The members.
    pub fn iter(&self) -> Iter<'_, T> {
        Iter(self.0.keys())
    }

    /// As [`Dict::scan`].
    pub fn scan(&self, cursor: Cursor, count: usize) -> (Cursor, impl Iterator<Item = &T>) {
        let (next, page) = self.0.scan(cursor, count);
        (next, page.map(|(member, ())| member))
    }

    /// As [`Dict::random`].
    pub fn random(&self, rng: &mut (impl Rng + ?Sized)) -> Option<&T> {
        self.0.random(rng).map(|(member, ())| member)
    }

    /// Removes every member, and gives back the memory.
    pub fn clear(&mut self) {
        self.0.clear();
    }

    /// Empties the set at once, and returns what it held.
    pub fn drain(&mut self) -> IntoIter<T> {
        IntoIter(self.0.drain())
    }
}

impl<T: Hash + Eq, S: BuildHasher> DictSet<T, S> {
    /// Whether `member` is present.
    pub fn contains<Q: Hash + Eq + ?Sized>(&self, member: &Q) -> bool
    where
        T: Borrow<Q>,
    {
        self.0.contains_key(member)
    }

    /// The stored member equal to `member`.
    pub fn get<Q: Hash + Eq + ?Sized>(&self, member: &Q) -> Option<&T>
    where
        T: Borrow<Q>,
    {
        self.0.get_key_value(member).map(|(member, ())| member)
    }

    /// Adds `member`, and tells whether it is new.
    pub fn insert(&mut self, member: T) -> bool {
        self.0.insert(member, ()).is_none()
    }

    /// Removes `member`, and tells whether it was present.
    pub fn remove<Q: Hash + Eq + ?Sized>(&mut self, member: &Q) -> bool
    where
        T: Borrow<Q>,
    {
        self.take(member).is_some()
    }

    /// Removes and returns the stored member equal to `member`.
    pub fn take<Q: Hash + Eq + ?Sized>(&mut self, member: &Q) -> Option<T>
    where
        T: Borrow<Q>,
    {
        self.0.remove_entry(member).map(|(member, ())| member)
    }

    /// Keeps the members for which `keep` is true.
    pub fn retain(&mut self, mut keep: impl FnMut(&T) -> bool) {
        self.0.retain(|member, ()| keep(member));
    }

    /// The members of this set that are not in `other`.
    pub fn difference<'a>(&'a self, other: &'a Self) -> impl Iterator<Item = &'a T> {
        self.iter().filter(|&member| !other.contains(member))
    }

    /// The members of both sets.
    pub fn intersection<'a>(&'a self, other: &'a Self) -> impl Iterator<Item = &'a T> {
        let (small, large) = if self.len() <= other.len() { (self, other) } else { (other, self) };
        small.iter().filter(|&member| large.contains(member))
    }

    /// The members of either set, once each.
    pub fn union<'a>(&'a self, other: &'a Self) -> impl Iterator<Item = &'a T> {
        self.iter().chain(other.difference(self))
    }

    /// As [`Dict::rehash_step`].
    pub fn rehash_step(&mut self) -> bool {
        self.0.rehash_step()
    }

    /// As [`Dict::finish_rehash`].
    pub fn finish_rehash(&mut self) {
        self.0.finish_rehash();
    }

    /// As [`Dict::reserve`].
    pub fn reserve(&mut self, additional: usize) {
        self.0.reserve(additional);
    }

    /// As [`Dict::shrink_to_fit`].
    pub fn shrink_to_fit(&mut self) {
        self.0.shrink_to_fit();
    }

    /// As [`Dict::check_invariants`].
    pub fn check_invariants(&self) {
        self.0.check_invariants();
    }
}

impl<T, S: Default> Default for DictSet<T, S> {
    fn default() -> Self {
        Self(Dict::default())
    }
}

impl<T: fmt::Debug, S> fmt::Debug for DictSet<T, S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_set().entries(self).finish()
    }
}

impl<T: Hash + Eq, S: BuildHasher> PartialEq for DictSet<T, S> {
    fn eq(&self, other: &Self) -> bool {
        self.0 == other.0
    }
}

impl<T: Hash + Eq, S: BuildHasher> Eq for DictSet<T, S> {}

impl<T: Hash + Eq, S: BuildHasher> Extend<T> for DictSet<T, S> {
    fn extend<I: IntoIterator<Item = T>>(&mut self, members: I) {
        self.0.extend(members.into_iter().map(|member| (member, ())));
    }
}

impl<T: Hash + Eq, S: BuildHasher + Default> FromIterator<T> for DictSet<T, S> {
    fn from_iter<I: IntoIterator<Item = T>>(members: I) -> Self {
        Self(members.into_iter().map(|member| (member, ())).collect())
    }
}

/// The members of a borrowed set.
#[derive(Debug)]
pub struct Iter<'a, T>(crate::Keys<'a, T, ()>);

/// The members of an owned set.
#[derive(Debug)]
pub struct IntoIter<T>(crate::IntoIter<T, ()>);

mapped_iterator!(['a, T] Iter<'a, T> => &'a T, core::convert::identity);
mapped_iterator!([T] IntoIter<T> => T, |(member, ())| member);

impl<T> Clone for Iter<'_, T> {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}

impl<T, S> IntoIterator for DictSet<T, S> {
    type Item = T;
    type IntoIter = IntoIter<T>;

    fn into_iter(self) -> IntoIter<T> {
        IntoIter(self.0.into_iter())
    }
}

impl<'a, T, S> IntoIterator for &'a DictSet<T, S> {
    type Item = &'a T;
    type IntoIter = Iter<'a, T>;

    fn into_iter(self) -> Iter<'a, T> {
        self.iter()
    }
}
