//! The owned set and its edits.

use alloc::boxed::Box;
use alloc::vec::Vec;
use core::cmp::Ordering;
use core::hash::{Hash, Hasher};
use core::ops::RangeBounds;
use core::{fmt, mem};

use rand::Rng;

use crate::algebra::merge;
use crate::layout::{HEADER_SIZE, header};
use crate::{Error, IntSetView, Iter, Width};

/// A sorted set of integers in one allocation with no spare room.
///
/// Make one with [`new`](Self::new), from an array or an iterator of `i64`, or from stored bytes with
/// [`from_bytes`](Self::from_bytes).
///
/// ```
/// # use intset::IntSet;
/// let mut primes = IntSet::from([5, 2, 3]);
/// primes.insert(7)?;
/// assert!(primes.iter().eq([2, 3, 5, 7]));
/// # Ok::<(), intset::Error>(())
/// ```
///
/// A lookup takes O(log n) time. An insertion or removal moves the members after it.
// Packed, so that an enum can put its tag in the byte before the pointer.
#[repr(Rust, packed)]
pub struct IntSet {
    bytes: Box<[u8]>,
}

impl IntSet {
    /// Makes an empty set of 2-byte members.
    pub fn new() -> Self {
        Self { bytes: Box::new([2, 0, 0, 0, 0, 0, 0, 0]) }
    }

    /// Validates and copies `bytes`.
    ///
    /// # Errors
    ///
    /// As [`IntSetView::from_bytes`].
    pub fn from_bytes(bytes: &[u8]) -> Result<Self, Error> {
        IntSetView::from_bytes(bytes).map(Self::from)
    }

    /// Packs strictly ascending `members`, at least `floor` wide.
    pub(crate) fn from_sorted(members: &[i64], floor: Width) -> Result<Self, Error> {
        let ends = members.first().into_iter().chain(members.last());
        let width = ends.fold(floor, |width, &member| width.max(Width::of(member)));
        let header = header(width, members.len())?;
        let mut bytes = alloc::vec![0; HEADER_SIZE + members.len() * width.size()];
        bytes[..HEADER_SIZE].copy_from_slice(&header);
        for (index, &member) in members.iter().enumerate() {
            width.write(&mut bytes[HEADER_SIZE..], index, member);
        }
        Ok(Self { bytes: bytes.into() })
    }

    /// Returns the set as Redis stores it.
    #[inline]
    #[allow(clippy::explicit_auto_deref, reason = "a packed field cannot be borrowed")]
    pub fn as_bytes(&self) -> &[u8] {
        &*self.bytes
    }

    /// Borrows the set as a view.
    #[inline]
    pub fn as_view(&self) -> IntSetView<'_> {
        IntSetView::trusted(self.as_bytes())
    }

    /// Returns the bytes allocated.
    pub fn heap_bytes(&self) -> usize {
        self.as_bytes().len()
    }

    /// Returns the size of each member. Insertion can raise it; removal never lowers it.
    pub fn width(&self) -> Width {
        self.as_view().width()
    }

    /// Returns the number of members.
    #[doc(alias = "SCARD")]
    #[inline]
    pub fn len(&self) -> usize {
        self.as_view().len()
    }

    /// Returns whether there are no members.
    pub fn is_empty(&self) -> bool {
        self.as_view().is_empty()
    }

    /// Returns whether `member` is present.
    #[doc(alias = "SISMEMBER", alias = "get")]
    #[inline]
    pub fn contains(&self, member: i64) -> bool {
        self.as_view().contains(member)
    }

    /// Returns how many members are less than `member`, or `None` if it is absent.
    ///
    /// ```
    /// # use intset::IntSet;
    /// let set = IntSet::from([10, 20, 30]);
    /// assert_eq!((set.rank(30), set.rank(25)), (Some(2), None));
    /// assert_eq!(set.select(2), Some(30));
    /// ```
    pub fn rank(&self, member: i64) -> Option<usize> {
        self.as_view().rank(member)
    }

    /// Returns the member of this rank, counting from 0.
    pub fn select(&self, rank: usize) -> Option<i64> {
        self.as_view().select(rank)
    }

    /// Returns the least member.
    pub fn first(&self) -> Option<i64> {
        self.as_view().first()
    }

    /// Returns the greatest member.
    pub fn last(&self) -> Option<i64> {
        self.as_view().last()
    }

    /// Returns a member chosen uniformly.
    #[doc(alias = "SRANDMEMBER")]
    pub fn random(&self, rng: &mut (impl Rng + ?Sized)) -> Option<i64> {
        self.as_view().random(rng)
    }

    /// Iterates over the members in ascending order.
    #[doc(alias = "SMEMBERS")]
    pub fn iter(&self) -> Iter<'_> {
        self.as_view().iter()
    }

    /// Iterates over the members within `range`, in ascending order. A reversed range is empty.
    pub fn range(&self, range: impl RangeBounds<i64>) -> Iter<'_> {
        self.as_view().range(range)
    }

    /// Adds `member`, widening every member if it needs more bytes, and returns whether it is new.
    ///
    /// # Errors
    ///
    /// If the set already has `u32::MAX` members.
    #[doc(alias = "SADD")]
    pub fn insert(&mut self, member: i64) -> Result<bool, Error> {
        let Err(index) = self.as_view().position(member) else {
            return Ok(false);
        };
        let (len, old) = (self.len(), self.width());
        let new = old.max(Width::of(member));
        let header = header(new, len + 1)?;
        self.edit(|bytes| {
            let size = HEADER_SIZE + (len + 1) * new.size();
            bytes.reserve_exact(size - bytes.len());
            bytes.resize(size, 0);
            bytes[..HEADER_SIZE].copy_from_slice(&header);
            let members = &mut bytes[HEADER_SIZE..];
            if new == old {
                members.copy_within(index * new.size()..len * new.size(), (index + 1) * new.size());
            } else {
                // From the back, so that no member is overwritten before it has been read.
                for from in (0..len).rev() {
                    new.write(members, from + usize::from(from >= index), old.read(members, from));
                }
            }
            new.write(members, index, member);
        });
        Ok(true)
    }

    /// Removes `member`, and returns whether it was present.
    #[doc(alias = "SREM", alias = "take")]
    pub fn remove(&mut self, member: i64) -> bool {
        let Some(index) = self.rank(member) else {
            return false;
        };
        let (len, size) = (self.len(), self.width().size());
        self.edit(|bytes| {
            let start = HEADER_SIZE + index * size;
            bytes.drain(start..start + size);
            bytes[4..HEADER_SIZE].copy_from_slice(&(len as u32 - 1).to_le_bytes());
        });
        true
    }

    /// Removes and returns the least member, in O(n) time.
    pub fn pop_first(&mut self) -> Option<i64> {
        let member = self.first()?;
        self.remove(member);
        Some(member)
    }

    /// Removes and returns the greatest member.
    pub fn pop_last(&mut self) -> Option<i64> {
        let member = self.last()?;
        self.remove(member);
        Some(member)
    }

    /// Moves every member of `other` into this set.
    ///
    /// # Errors
    ///
    /// If there would be more than `u32::MAX` members.
    pub fn append(&mut self, other: &mut Self) -> Result<(), Error> {
        *self = Self::from_sorted(&merge(self, other, |_| true), self.width())?;
        other.clear();
        Ok(())
    }

    /// Splits the set in two, and returns the members that are `member` or greater.
    ///
    /// ```
    /// # use intset::IntSet;
    /// let mut set = IntSet::from([1, 2, 3]);
    /// assert_eq!(set.split_off(2), IntSet::from([2, 3]));
    /// assert_eq!(set, IntSet::from([1]));
    /// ```
    #[must_use = "use `retain` if the other members are not needed"]
    pub fn split_off(&mut self, member: i64) -> Self {
        let members = Vec::from_iter(self.iter());
        let (less, rest) = members.split_at(members.partition_point(|&other| other < member));
        *self = Self::subset(less, self.width());
        Self::subset(rest, Width::Bits16)
    }

    /// Keeps the members for which `keep` is true.
    pub fn retain(&mut self, mut keep: impl FnMut(i64) -> bool) {
        let kept: Vec<i64> = self.iter().filter(|&member| keep(member)).collect();
        *self = Self::subset(&kept, self.width());
    }

    /// Packs members that come from one set, and so cannot be too many.
    pub(crate) fn subset(members: &[i64], floor: Width) -> Self {
        Self::from_sorted(members, floor).expect("a subset is no larger than its set")
    }

    /// Removes every member, and returns to the narrowest width.
    pub fn clear(&mut self) {
        *self = Self::new();
    }

    fn edit(&mut self, change: impl FnOnce(&mut Vec<u8>)) {
        let mut bytes = mem::replace(self, Self { bytes: Box::default() }).bytes.into_vec();
        change(&mut bytes);
        self.bytes = bytes.into();
    }

    /// Checks the representation, for tests.
    ///
    /// # Panics
    ///
    /// If it is broken, which is a bug in this crate.
    pub fn check_invariants(&self) {
        IntSetView::from_bytes(self.as_bytes()).expect("the bytes are a valid intset");
    }
}

impl Default for IntSet {
    fn default() -> Self {
        Self::new()
    }
}

impl Clone for IntSet {
    fn clone(&self) -> Self {
        self.as_view().into()
    }
}

impl From<IntSetView<'_>> for IntSet {
    fn from(view: IntSetView<'_>) -> Self {
        Self { bytes: view.as_bytes().into() }
    }
}

/// Sets are equal if their members are, whatever their widths.
impl PartialEq for IntSet {
    fn eq(&self, other: &Self) -> bool {
        self.as_view() == other.as_view()
    }
}

impl Eq for IntSet {}

/// The first members that differ decide the order.
impl Ord for IntSet {
    fn cmp(&self, other: &Self) -> Ordering {
        self.iter().cmp(other)
    }
}

impl PartialOrd for IntSet {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl<const N: usize> From<[i64; N]> for IntSet {
    fn from(members: [i64; N]) -> Self {
        Self::from_iter(members)
    }
}

impl Hash for IntSet {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_usize(self.len());
        self.iter().for_each(|member| state.write_i64(member));
    }
}

impl fmt::Debug for IntSet {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.as_view().fmt(f)
    }
}

/// Sorts once and packs once, in O(n log n). Panics above `u32::MAX` members.
impl Extend<i64> for IntSet {
    fn extend<I: IntoIterator<Item = i64>>(&mut self, members: I) {
        let mut all: Vec<i64> = self.iter().chain(members).collect();
        all.sort();
        all.dedup();
        *self = Self::from_sorted(&all, self.width()).unwrap_or_else(|error| panic!("{error}"));
    }
}

/// As [`Extend`].
impl FromIterator<i64> for IntSet {
    fn from_iter<I: IntoIterator<Item = i64>>(members: I) -> Self {
        let mut set = Self::new();
        set.extend(members);
        set
    }
}
