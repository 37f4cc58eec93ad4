//! [`DictSet`] and its iterators.

mod algebra;
mod iter;

use alloc::collections::TryReserveError;
use core::borrow::Borrow;
use core::hash::{BuildHasher, Hash};
use core::{fmt, mem};

use rand::Rng;

pub use self::algebra::{Difference, Intersection, SymmetricDifference, Union};
pub use self::iter::{ExtractIf, IntoIter, Iter};
use crate::{Cursor, Dict, ResizePolicy, Stats, Xxh3State};

/// A hash set that resizes a little at a time. Make one with [`new`](Self::new),
/// [`with_capacity`](Self::with_capacity), `from` an array, or `collect`.
///
/// ```
/// use dict::DictSet;
///
/// let mut seen = DictSet::from(["ada", "alan"]);
/// assert!(seen.insert("grace") && !seen.insert("ada"));
/// assert_eq!(&seen & &DictSet::from(["grace", "linus"]), DictSet::from(["grace"]));
/// ```
///
/// It is a [`Dict`] with no values, and its API follows `std::collections::HashSet`.
#[derive(Clone)]
pub struct DictSet<T, S = Xxh3State>(pub(crate) Dict<T, (), S>);

impl<T> DictSet<T> {
    /// An empty set with a randomly keyed hasher. It does not allocate.
    pub fn new() -> Self {
        Self(Dict::new())
    }

    /// An empty set with room [reserved](Dict::reserve) for `capacity` members.
    pub fn with_capacity(capacity: usize) -> Self {
        Self(Dict::with_capacity(capacity))
    }
}

impl<T, S> DictSet<T, S> {
    /// An empty set that hashes with `hasher`. It does not allocate.
    pub const fn with_hasher(hasher: S) -> Self {
        Self(Dict::with_hasher(hasher))
    }

    /// An empty set that hashes with `hasher`, with room [reserved](Dict::reserve) for `capacity`
    /// members.
    pub fn with_capacity_and_hasher(capacity: usize, hasher: S) -> Self {
        Self(Dict::with_capacity_and_hasher(capacity, hasher))
    }

    /// The set's hasher.
    pub fn hasher(&self) -> &S {
        self.0.hasher()
    }

    /// The number of members.
    #[doc(alias = "SCARD")]
    pub fn len(&self) -> usize {
        self.0.len()
    }

    /// Whether there are no members.
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// The length at which the load factor is 1. See [`Dict::capacity`].
    pub fn capacity(&self) -> usize {
        self.0.capacity()
    }

    /// The bytes that the set has allocated, apart from what its members own. See
    /// [`Dict::heap_bytes`].
    pub fn heap_bytes(&self) -> usize {
        self.0.heap_bytes()
    }

    /// Measures the tables. See [`Dict::stats`].
    pub fn stats(&self) -> Stats {
        self.0.stats()
    }

    /// When the set may start to resize. See [`Dict::resize_policy`].
    pub fn resize_policy(&self) -> ResizePolicy {
        self.0.resize_policy()
    }

    /// Sets when the set may start to resize. See [`Dict::set_resize_policy`].
    pub fn set_resize_policy(&mut self, policy: ResizePolicy) {
        self.0.set_resize_policy(policy);
    }

    /// Whether members are moving from one table to another. See [`Dict::is_rehashing`].
    pub fn is_rehashing(&self) -> bool {
        self.0.is_rehashing()
    }

    /// Returns the next cursor and a page of about `count` members. See [`Dict::scan`].
    #[doc(alias = "SSCAN")]
    pub fn scan(&self, cursor: Cursor, count: usize) -> (Cursor, impl Iterator<Item = &T>) {
        let (next, page) = self.0.scan(cursor, count);
        (next, page.map(|(member, ())| member))
    }

    /// A member chosen uniformly. See [`Dict::random`].
    #[doc(alias = "SRANDMEMBER")]
    pub fn random(&self, rng: &mut (impl Rng + ?Sized)) -> Option<&T> {
        self.0.random(rng).map(|(member, ())| member)
    }

    /// Keeps the members for which `keep` is true. If that leaves the set sparse, it shrinks at once.
    pub fn retain(&mut self, mut keep: impl FnMut(&T) -> bool) {
        self.0.retain(|member, ()| keep(member));
    }

    /// Removes every member. See [`Dict::clear`] for what happens to the memory.
    pub fn clear(&mut self) {
        self.0.clear();
    }
}

impl<T: Hash + Eq, S: BuildHasher> DictSet<T, S> {
    /// Whether `member` is present.
    #[doc(alias = "SISMEMBER")]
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

    /// Adds `member`, and tells whether it is new. An equal member that is present stays.
    #[doc(alias = "SADD")]
    pub fn insert(&mut self, member: T) -> bool {
        self.0.insert(member, ()).is_none()
    }

    /// Adds `member`, and returns the equal one that it replaces, if there was one.
    pub fn replace(&mut self, member: T) -> Option<T> {
        match self.0.locate(&member) {
            (_, Some(place)) => Some(mem::replace(&mut self.0.raw.at_mut(place).0, member)),
            (hash, None) => {
                self.0.raw.insert(hash, (member, ()));
                None
            }
        }
    }

    /// Removes `member`, and tells whether it was present.
    #[doc(alias = "SREM")]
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

    /// Moves a little of a rehash, and tells whether more remains. See [`Dict::rehash_step`].
    pub fn rehash_step(&mut self) -> bool {
        self.0.rehash_step()
    }

    /// Completes any rehash now. See [`Dict::finish_rehash`].
    pub fn finish_rehash(&mut self) {
        self.0.finish_rehash();
    }

    /// Reserves room for `additional` more members. See [`Dict::reserve`].
    pub fn reserve(&mut self, additional: usize) {
        self.0.reserve(additional);
    }

    /// Like `reserve`, but allocates the whole table now. See [`Dict::try_reserve`].
    ///
    /// # Errors
    ///
    /// If the allocator refuses, or the request is for more than 2³⁰ members in all.
    pub fn try_reserve(&mut self, additional: usize) -> Result<(), TryReserveError> {
        self.0.try_reserve(additional)
    }

    /// Moves to the smallest table with room for the members and for `min_capacity`. See
    /// [`Dict::shrink_to`].
    pub fn shrink_to(&mut self, min_capacity: usize) {
        self.0.shrink_to(min_capacity);
    }

    /// Moves to the smallest table that holds the members. See [`Dict::shrink_to_fit`].
    pub fn shrink_to_fit(&mut self) {
        self.0.shrink_to_fit();
    }

    /// Checks the representation, for tests. See [`Dict::check_invariants`].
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

impl<T: Hash + Eq, const N: usize> From<[T; N]> for DictSet<T> {
    fn from(members: [T; N]) -> Self {
        members.into_iter().collect()
    }
}
