//! The sorted-set type, its options and its iterators.

mod add;
mod algebra;
mod indexed;
mod ranges;
mod repr;
mod small;
mod traits;
mod unread;

use std::cmp::Ordering;
use std::ops::RangeBounds;

use dict::Cursor;
use rand::Rng;
use sds::{AsValue, Sds, Value};

pub use self::add::{AddFlags, Added};
pub use self::algebra::{Aggregate, Input};
pub(crate) use self::indexed::Loading;
use self::indexed::entry_of;
#[cfg(feature = "command")]
pub(crate) use self::ranges::Interval;
pub(crate) use self::repr::Flaw;
use self::repr::{Repr, View};
pub use self::traits::{IntoIter, Iter};
pub(crate) use self::unread::Unread;
use super::either::Either;
use super::packed::{EMPTY_LISTPACK, PackedView};
use super::{clamp, label, page, random_index, sample};
use crate::store::{Handle, Table};
use crate::{Encoding, Glob};

/// A set of binary-safe strings, each with a score, ordered by score and then by bytes.
///
/// Make one with [`ZSet::new`], or collect it from members and scores. A method that can change the
/// encoding takes the [`Config`](crate::Config) that has the limits.
///
/// A small one is a packed list of alternating members and scores. A large one is a table and a
/// skiplist, and never goes back. Scores are never NaN, and -0 equals 0. A member's *rank* is its
/// position in the order, counted from 0.
///
/// ```
/// use robj::{Config, ZSet};
///
/// let (mut board, config) = (ZSet::new(), Config::default());
/// board.insert("ada", 95.0, &config)?;
/// board.insert("bo", 70.0, &config)?;
/// board.insert("cy", 82.5, &config)?;
/// assert_eq!(board.rank("cy"), Some(1));
///
/// let passed: Vec<_> = board.range_by_score(80.0..).rev().map(|(member, _)| member).collect();
/// assert_eq!(passed, ["ada", "cy"]);
/// # Ok::<(), robj::Error>(())
/// ```
#[derive(Clone)]
pub struct ZSet(pub(super) Handle<Repr>);

#[inline]
fn compare_scores(a: f64, b: f64) -> Ordering {
    a.partial_cmp(&b).unwrap_or(Ordering::Equal)
}

fn compare_entries(a: &(Value<'_>, f64), b: &(Value<'_>, f64)) -> Ordering {
    compare_scores(a.1, b.1).then_with(|| a.0.cmp(&b.0))
}

impl ZSet {
    /// An empty sorted set. It takes its profile's packed format at the first write.
    pub fn new() -> Self {
        Self(Handle::bytes(label::LISTPACK, EMPTY_LISTPACK))
    }

    /// How the sorted set is held.
    pub fn encoding(&self) -> Encoding {
        self.as_packed().map_or(Encoding::Skiplist, PackedView::encoding)
    }

    /// The number of members.
    #[doc(alias = "ZCARD")]
    #[inline]
    pub fn len(&self) -> usize {
        match self.view() {
            View::Small(small) => small.len(),
            View::Indexed(indexed) => indexed.scores.len(),
        }
    }

    /// Whether there are no members.
    #[inline]
    pub fn is_empty(&self) -> bool {
        match self.view() {
            View::Small(small) => small.list.is_empty(),
            View::Indexed(indexed) => indexed.scores.len() == 0,
        }
    }

    /// The bytes allocated.
    pub fn heap_bytes(&self) -> usize {
        self.0.heap_bytes(Repr::heap_bytes)
    }

    /// Returns the score of `member`, or `None` if it is absent.
    #[doc(alias = "ZSCORE", alias = "ZMSCORE")]
    pub fn score(&self, member: impl AsValue) -> Option<f64> {
        let member = member.as_value();
        match self.view() {
            View::Small(small) => small.find(member).map(|(_, score)| score),
            View::Indexed(indexed) => {
                indexed.scores.get(&member.to_text()).map(|entry| entry_of(entry).1)
            }
        }
    }

    /// Whether `member` is present.
    pub fn contains(&self, member: impl AsValue) -> bool {
        self.score(member).is_some()
    }

    /// Returns how many members come before `member`, or `None` if it is absent.
    #[doc(alias = "ZRANK")]
    pub fn rank(&self, member: impl AsValue) -> Option<usize> {
        match self.view() {
            View::Small(small) => small.list.find_pair(member.as_value()).map(|(rank, _)| rank),
            View::Indexed(indexed) => indexed.rank(&member.as_value().to_text()),
        }
    }

    /// Returns how many members come after `member`, or `None` if it is absent. The member with the
    /// highest score gets 0.
    #[doc(alias = "ZREVRANK")]
    pub fn rev_rank(&self, member: impl AsValue) -> Option<usize> {
        self.rank(member).map(|rank| self.len() - 1 - rank)
    }

    /// Returns the member that has this `rank` and its score, or `None` if that is past the end.
    ///
    /// ```
    /// use robj::ZSet;
    ///
    /// let board = ZSet::from_iter([("ada", 95.0), ("bo", 70.0), ("cy", 82.5)]);
    /// assert_eq!(board.select(1), Some(("cy".into(), 82.5)));
    /// ```
    pub fn select(&self, rank: usize) -> Option<(Value<'_>, f64)> {
        self.range_by_rank(rank..=rank).next()
    }

    /// Returns the member with the lowest score, and that score.
    pub fn first(&self) -> Option<(Value<'_>, f64)> {
        self.select(0)
    }

    /// Returns the member with the highest score, and that score.
    pub fn last(&self) -> Option<(Value<'_>, f64)> {
        self.select(self.len().checked_sub(1)?)
    }

    /// Visits about `count` more members. Returns the cursor for the next call, and the visited
    /// members that match `pattern`. [`Hash::scan`](crate::Hash::scan) has the rules and an
    /// example.
    #[doc(alias = "ZSCAN")]
    pub fn scan<'a>(
        &'a self,
        cursor: Cursor,
        count: usize,
        pattern: Glob<'_>,
    ) -> (Cursor, impl Iterator<Item = (Value<'a>, f64)>) {
        let seen = match self.table() {
            None => (Cursor::START, Either::Left(self.iter())),
            Some(scores) => {
                let (next, ids) = scores.scan(cursor, count);
                (next, Either::Right(ids.map(|id| entry_of(scores.at(id)))))
            }
        };
        page(seen, pattern, |(member, _)| *member)
    }

    /// Returns a member chosen uniformly at random and its score, or `None` if the set is empty.
    #[doc(alias = "ZRANDMEMBER")]
    pub fn random(&self, rng: &mut (impl Rng + ?Sized)) -> Option<(Value<'_>, f64)> {
        self.nth(random_index(self.len(), rng))
    }

    /// Returns up to `count` distinct members chosen uniformly at random, and their scores.
    #[doc(alias = "ZRANDMEMBER")]
    pub fn sample(&self, count: usize, rng: &mut (impl Rng + ?Sized)) -> Vec<(Value<'_>, f64)> {
        let View::Small(small) = self.view() else {
            return sample(self.iter(), Some(|index| self.nth(index)), count, rng);
        };
        // Only the scores of the picks are read.
        let picks = sample(small.list.pairs(), None::<fn(_) -> _>, count, rng).into_iter();
        picks.filter_map(|(member, score)| Some((member, small.scores.try_read(score)?))).collect()
    }

    /// A member by some fixed numbering, which need not be by rank.
    fn nth(&self, index: usize) -> Option<(Value<'_>, f64)> {
        match self.table() {
            Some(scores) => scores.nth(index).map(|id| entry_of(scores.at(id))),
            None => self.select(index),
        }
    }

    /// Removes `member`, and tells whether it was present.
    #[doc(alias = "ZREM")]
    pub fn remove(&mut self, member: impl AsValue) -> bool {
        match self.open() {
            Repr::Packed(list) | Repr::Flat(list) => list.remove_group(member.as_value(), 2),
            Repr::Indexed(indexed) => indexed.remove(&member.as_value().to_text()),
        }
    }

    /// Removes the members whose ranks are in `ranks`, and returns how many there were. To remove
    /// by score or by member, get the ranks from [`ranks_by_score`](Self::ranks_by_score) or
    /// [`ranks_by_lex`](Self::ranks_by_lex).
    ///
    /// ```
    /// use robj::ZSet;
    ///
    /// let mut board = ZSet::from_iter([("ada", 95.0), ("bo", 70.0), ("cy", 82.5)]);
    /// assert_eq!(board.remove_range_by_rank(board.ranks_by_score(..90.0)), 2);
    /// ```
    #[doc(alias = "ZREMRANGEBYRANK", alias = "ZREMRANGEBYSCORE", alias = "ZREMRANGEBYLEX")]
    pub fn remove_range_by_rank(&mut self, ranks: impl RangeBounds<usize>) -> usize {
        let ranks = clamp(ranks, self.len());
        match self.open() {
            Repr::Packed(list) | Repr::Flat(list) => {
                list.remove_range(2 * ranks.start..2 * ranks.end)
            }
            Repr::Indexed(indexed) => indexed.remove_range(ranks.clone()),
        }
        ranks.len()
    }

    /// Removes and returns the member with the lowest score, and that score.
    #[doc(alias = "ZPOPMIN", alias = "ZMPOP")]
    pub fn pop_first(&mut self) -> Option<(Sds, f64)> {
        self.pop(0)
    }

    /// Removes and returns the member with the highest score, and that score.
    #[doc(alias = "ZPOPMAX", alias = "ZMPOP")]
    pub fn pop_last(&mut self) -> Option<(Sds, f64)> {
        self.pop(self.len().checked_sub(1)?)
    }

    fn pop(&mut self, rank: usize) -> Option<(Sds, f64)> {
        let popped = self.select(rank).map(|(member, score)| (member.into(), score));
        self.remove_range_by_rank(rank..=rank);
        popped
    }

    /// Keeps only the members for which `keep(member, score)` returns `true`.
    pub fn retain(&mut self, mut keep: impl FnMut(Value<'_>, f64) -> bool) {
        let verdicts = Vec::from_iter(self.iter().map(|(member, score)| keep(member, score)));
        match self.open() {
            Repr::Packed(list) | Repr::Flat(list) => {
                let mut verdicts = verdicts.into_iter();
                list.retain_groups(2, |_| verdicts.next() == Some(true));
            }
            Repr::Indexed(indexed) => {
                for rank in (0..verdicts.len()).rev().filter(|&rank| !verdicts[rank]) {
                    indexed.remove_range(rank..rank + 1);
                }
            }
        }
    }

    /// Removes every member, and starts again from the smallest encoding.
    pub fn clear(&mut self) {
        *self = Self::new();
    }

    /// Does one step of a rehash. See [`Object::rehash_step`](crate::Object::rehash_step).
    pub fn rehash_step(&mut self) -> bool {
        self.table_mut().is_some_and(Table::rehash_step)
    }

    /// Checks the representation, for tests.
    ///
    /// # Panics
    ///
    /// If it is broken, which is a bug in this crate.
    pub fn check_invariants(&self) {
        match self.view() {
            View::Small(small) => small.list.check_invariants(2),
            View::Indexed(indexed) => indexed.check_invariants(),
        }
        assert!(self.iter().all(|(_, score)| !score.is_nan()), "no score is NaN");
        assert!(
            self.iter().is_sorted_by(|a, b| compare_entries(a, b).is_lt()),
            "the members ascend"
        );
    }
}
