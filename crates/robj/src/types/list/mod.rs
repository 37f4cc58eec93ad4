//! The list type, and its iterators.

mod repr;
mod traits;

use std::ops::{Range, RangeBounds};

use quicklist::Item;
use sds::{AsValue, Sds, Value};

pub(crate) use self::repr::View;
use self::repr::{Repr, each};
pub use self::traits::{IntoIter, Iter};
use super::packed::{EMPTY_LISTPACK, SOUND};
use super::{clamp, label};
use crate::store::Handle;
use crate::{Config, Encoding, Error};

/// An end of a list.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum End {
    /// Index 0; Redis's `LEFT`.
    Front,
    /// The last index; Redis's `RIGHT`.
    Back,
}

/// A double-ended list of binary-safe strings.
///
/// Make one with [`List::new`], or collect it. A method that can change the encoding takes the
/// [`Config`] that has the limits.
///
/// It is a quicklist. In the profiles after Redis 7.0, a list that fits in one node is a plain
/// listpack, and a quicklist becomes one again when it shrinks to half a node.
///
/// ```
/// use robj::list::End;
/// use robj::{Config, List};
///
/// let (mut jobs, config) = (List::new(), Config::default());
/// jobs.push_all(End::Back, ["build", "test", "ship"], &config);
/// assert_eq!(jobs.pop(End::Front, &config).unwrap(), "build");
/// assert!(jobs.iter().eq(["test", "ship"]));
/// ```
#[derive(Clone)]
pub struct List(pub(super) Handle<Repr>);

impl List {
    /// An empty list. It takes its profile's encoding at the first write.
    pub fn new() -> Self {
        Self(Handle::bytes(label::LISTPACK, EMPTY_LISTPACK))
    }

    /// How the list is held.
    pub fn encoding(&self) -> Encoding {
        if self.as_bare().is_some() { Encoding::Listpack } else { Encoding::Quicklist }
    }

    /// The number of items.
    #[doc(alias = "LLEN")]
    #[inline]
    pub fn len(&self) -> usize {
        each!(View: self.view(), list => list.len())
    }

    /// Whether there are no items.
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The bytes allocated.
    pub fn heap_bytes(&self) -> usize {
        self.0.heap_bytes(|repr| each!(Repr: repr, list => list.heap_bytes()))
    }

    /// Returns the item at `index`, or `None` if that is past the end.
    #[doc(alias = "LINDEX")]
    pub fn get(&self, index: usize) -> Option<Item<'_>> {
        each!(View: self.view(), list => list.get(index).map(Item::from), list.get(index))
    }

    /// The first item.
    pub fn front(&self) -> Option<Item<'_>> {
        self.get(0)
    }

    /// The last item.
    pub fn back(&self) -> Option<Item<'_>> {
        self.get(self.len().checked_sub(1)?)
    }

    /// Iterates over the indexes of the items that equal `value`. The search starts at the end
    /// `from`, and looks at no more than `within` items.
    ///
    /// ```
    /// use robj::list::End;
    /// use robj::List;
    ///
    /// let list = List::from_iter(["a", "b", "a", "a"]);
    /// assert!(list.positions("a", End::Front, usize::MAX).eq([0, 2, 3]));
    /// assert!(list.positions("a", End::Back, 3).eq([3, 2]));
    /// ```
    #[doc(alias = "LPOS")]
    pub fn positions(
        &self,
        value: impl AsValue,
        from: End,
        within: usize,
    ) -> impl Iterator<Item = usize> {
        // Text is parsed once here, rather than at each comparison with an item that is an integer.
        let (int, mut items) = (value.as_value().to_int(), self.iter().enumerate());
        let next = move || if from == End::Front { items.next() } else { items.next_back() };
        std::iter::from_fn(next)
            .take(within)
            .filter(move |(_, item)| item.value() == int.map_or(value.as_value(), Value::Int))
            .map(|(index, _)| index)
    }

    /// Adds `value` at `end`.
    #[doc(alias = "LPUSH", alias = "RPUSH")]
    pub fn push(&mut self, end: End, value: impl AsValue, config: &Config) {
        self.push_all(end, [value.as_value()], config);
    }

    /// Adds each value at `end` in turn, as one `LPUSH` or `RPUSH` does. The iterator is cloned,
    /// because the encoding depends on the total size of the values.
    ///
    /// ```
    /// use robj::list::End;
    /// use robj::{Config, List};
    ///
    /// let mut list = List::new();
    /// list.push_all(End::Front, ["a", "b", "c"], &Config::default());
    /// assert!(list.iter().eq(["c", "b", "a"]));
    /// ```
    #[doc(alias = "LPUSH", alias = "RPUSH")]
    #[allow(clippy::missing_panics_doc, reason = "a bare listpack is at most one node")]
    pub fn push_all<I>(&mut self, end: End, values: I, config: &Config)
    where
        I: IntoIterator<Item: AsValue, IntoIter: Clone>,
    {
        let values = values.into_iter();
        self.open().prepare_to_add(values.clone(), config);
        for value in values {
            match end {
                End::Front => {
                    each!(Repr: self.open(), list => list.push_front(value).expect(SOUND), list.push_front(value))
                }
                End::Back => {
                    each!(Repr: self.open(), list => list.push_back(value).expect(SOUND), list.push_back(value))
                }
            }
        }
    }

    /// Removes and returns the item at `end`, or returns `None` if the list is empty.
    #[doc(alias = "LPOP", alias = "RPOP")]
    pub fn pop(&mut self, end: End, config: &Config) -> Option<Sds> {
        self.pop_with(end, config, |value| value.into())
    }

    /// Lends the item at `end` to `read`, then removes it.
    #[inline]
    pub(crate) fn pop_with<T>(
        &mut self,
        end: End,
        config: &Config,
        read: impl FnOnce(Value<'_>) -> T,
    ) -> Option<T> {
        let result = self.take(end, read);
        self.open().settle_after_removal(config);
        result
    }

    #[inline]
    fn take<T>(&mut self, end: End, read: impl FnOnce(Value<'_>) -> T) -> Option<T> {
        each!(Repr: self.open(), list => match end {
            End::Front => list.pop_front_with(read),
            End::Back => list.pop_back_with(read),
        })
    }

    /// Removes up to `count` items from `end`, and returns them in the order of their removal.
    #[doc(alias = "LPOP", alias = "RPOP", alias = "LMPOP")]
    pub fn pop_many(&mut self, end: End, count: usize, config: &Config) -> Vec<Sds> {
        let range = if end == End::Front {
            0..count.min(self.len())
        } else {
            self.len().saturating_sub(count)..self.len()
        };
        let items = self.range(range.clone()).map(Sds::from);
        let items = if end == End::Front { items.collect() } else { items.rev().collect() };
        if !range.is_empty() {
            self.cut(range);
            self.open().settle_after_removal(config);
        }
        items
    }

    /// Pops the item at the end `from`, pushes it at the end `to`, and returns a copy of it.
    /// Returns `None` if the list is empty.
    ///
    /// ```
    /// use robj::list::End;
    /// use robj::{Config, List};
    ///
    /// let mut turns = List::from_iter(["ada", "bo", "cy"]);
    /// assert_eq!(turns.rotate(End::Front, End::Back, &Config::default()).unwrap(), "ada");
    /// assert!(turns.iter().eq(["bo", "cy", "ada"]));
    /// ```
    #[doc(alias = "LMOVE", alias = "RPOPLPUSH")]
    pub fn rotate(&mut self, from: End, to: End, config: &Config) -> Option<Sds> {
        let item = self.take(from, |value| Sds::from(value))?;
        self.push(to, &item, config);
        self.open().settle_after_removal(config);
        Some(item)
    }

    /// Inserts `value` at `index`, before the item that is there now.
    ///
    /// # Errors
    ///
    /// If `index` is greater than the length. As on the server, a listpack that has no room for the
    /// value still becomes a quicklist.
    #[doc(alias = "LINSERT")]
    pub fn insert(
        &mut self,
        index: usize,
        value: impl AsValue,
        config: &Config,
    ) -> Result<(), Error> {
        let (value, len) = (value.as_value(), self.len());
        self.open().prepare_to_add([value].into_iter(), config);
        each!(Repr: self.open(), list => list.insert(index, value).map_err(|_| Error::OutOfRange { index, len }))
    }

    /// Replaces item `index` with `value`.
    ///
    /// # Errors
    ///
    /// If there is no such item. The encoding may change as for [`insert`](Self::insert).
    #[doc(alias = "LSET")]
    pub fn replace(
        &mut self,
        index: usize,
        value: impl AsValue,
        config: &Config,
    ) -> Result<(), Error> {
        let (value, len) = (value.as_value(), self.len());
        self.open().prepare_to_add([value].into_iter(), config);
        each!(Repr: self.open(), list => list.replace(index, value).map_err(|_| Error::OutOfRange { index, len }))?;
        self.open().settle_after_removal(config);
        Ok(())
    }

    /// Removes up to `count` items that equal `value`, and returns how many it removed. The search
    /// starts at the end `from`. Pass `usize::MAX` to remove them all.
    ///
    /// ```
    /// use robj::list::End;
    /// use robj::{Config, List};
    ///
    /// let mut list = List::from_iter(["a", "b", "a", "a"]);
    /// assert_eq!(list.remove_equal("a", End::Back, 2, &Config::default()), 2);
    /// assert!(list.iter().eq(["a", "b"]));
    /// ```
    #[doc(alias = "LREM")]
    pub fn remove_equal(
        &mut self,
        value: impl AsValue,
        from: End,
        count: usize,
        config: &Config,
    ) -> usize {
        let value = value.as_value();
        let end = if from == End::Front { quicklist::End::Front } else { quicklist::End::Back };
        let removed = match self.open() {
            Repr::Listpacks(list) => list.remove_equal(value, end, count),
            Repr::Ziplists(list) => list.remove_equal(value, end, count),
            Repr::Bare(_) => self.remove_equal_from_bare(value, from, count),
        };
        if removed > 0 {
            self.open().settle_after_removal(config);
        }
        removed
    }

    fn remove_equal_from_bare(&mut self, value: Value<'_>, from: End, count: usize) -> usize {
        let mut doomed: Vec<usize> = self.positions(value, from, usize::MAX).take(count).collect();
        let removed = doomed.len();
        doomed.sort_unstable_by(|a, b| b.cmp(a));
        // One removal walks from the nearer end. A pass over the whole listpack costs about two walks.
        let len = self.len();
        if doomed.iter().map(|&index| 4 + index.min(len - index)).sum::<usize>() <= 2 * len {
            for index in doomed {
                self.cut(index..index + 1);
            }
        } else {
            let mut indexes = 0..;
            let mut keep = || {
                indexes.next().is_some_and(|index| doomed.pop_if(|next| *next == index).is_none())
            };
            each!(Repr: self.open(), list => list.retain(|_| keep()));
        }
        removed
    }

    /// Removes and returns the item at `index`, or returns `None` if that is past the end.
    pub fn remove(&mut self, index: usize, config: &Config) -> Option<Sds> {
        let item = self.get(index)?.into();
        self.cut(index..index + 1);
        self.open().settle_after_removal(config);
        Some(item)
    }

    /// Keeps the items for which `keep` is true, visiting them from first to last.
    pub fn retain(&mut self, keep: impl FnMut(Value<'_>) -> bool, config: &Config) {
        each!(Repr: self.open(), list => list.retain(keep));
        self.open().settle_after_removal(config);
    }

    /// Removes every item, and starts again from the smallest encoding.
    pub fn clear(&mut self) {
        *self = Self::new();
    }

    /// Keeps only the items in `range`. Indexes past the end are ignored.
    ///
    /// ```
    /// use robj::{Config, List};
    ///
    /// let mut recent = List::from_iter(["a", "b", "c", "d"]);
    /// recent.retain_range(..2, &Config::default());
    /// assert!(recent.iter().eq(["a", "b"]));
    /// ```
    #[doc(alias = "LTRIM")]
    pub fn retain_range(&mut self, range: impl RangeBounds<usize>, config: &Config) {
        let range = clamp(range, self.len());
        self.cut(0..range.start);
        self.cut(range.len()..self.len());
        self.open().settle_after_removal(config);
    }

    fn cut(&mut self, range: Range<usize>) {
        each!(Repr: self.open(), list => list.remove_range(range).expect(SOUND));
    }

    /// Checks the representation, for tests.
    ///
    /// # Panics
    ///
    /// If it is broken, which is a bug in this crate.
    pub fn check_invariants(&self) {
        each!(
            View: self.view(),
            list => assert!(listpack::ListpackView::from_bytes(list.as_bytes()).is_ok(), "it is valid"),
            list.check_invariants()
        );
    }
}
