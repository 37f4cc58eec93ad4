//! The sorted-set type, its options and its iterators.

mod add;
mod algebra;
mod indexed;
mod traits;

use std::cmp::Ordering;
use std::ops::{Bound, Range, RangeBounds};

use dict::Cursor;
use rand::Rng;
use sds::{AsValue, Sds, Value};

pub use self::add::{AddFlags, Added};
pub use self::algebra::{Aggregate, Input};
pub(crate) use self::indexed::Indexed;
pub use self::traits::{IntoIter, Iter};
use super::boxed::Boxed;
use super::either::Either;
use super::packed::Packed;
use super::{between, clamp, page, random_index, sample};
use crate::config::Format;
use crate::number::parse_stored_score;
use crate::{Config, Encoding, Glob};

/// A set of binary-safe strings, each with a score, ordered by score and then by bytes.
///
/// A small one is a packed list of alternating members and scores. A large one pairs a table with a
/// skiplist, and never goes back. Scores are never NaN, and -0 orders as equal to 0. Ranks count
/// from 0, and every kind of range is a range of ranks underneath.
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
pub struct ZSet(Repr);

#[derive(Clone)]
enum Repr {
    Packed(Packed),
    Indexed(Boxed<Indexed>),
}

#[inline]
fn compare_scores(a: f64, b: f64) -> Ordering {
    a.partial_cmp(&b).unwrap_or(Ordering::Equal)
}

fn compare_entries(a: &(Value<'_>, f64), b: &(Value<'_>, f64)) -> Ordering {
    compare_scores(a.1, b.1).then_with(|| a.0.cmp(&b.0))
}

fn try_unpack_score(stored: Value<'_>) -> Option<f64> {
    match stored {
        Value::Int(int) => Some(int as f64),
        Value::Bytes(text) => parse_stored_score(text),
    }
}

fn unpack_score(stored: Value<'_>) -> f64 {
    try_unpack_score(stored).expect("packed scores were written or validated here")
}

/// What is wrong with a packed list that should be a sorted set.
pub(crate) enum Flaw {
    BadScore,
    Unsorted,
}

impl ZSet {
    /// An empty sorted set. It takes its profile's packed format at the first write.
    pub fn new() -> Self {
        Self(Repr::Packed(Packed::new(Format::Listpack)))
    }

    /// Takes over loaded pairs with distinct members. As on the server, only their number can
    /// convert them.
    pub(crate) fn from_packed(mut packed: Packed, config: &Config) -> Result<Self, Flaw> {
        let mut previous = None;
        for (member, score) in packed.pairs() {
            let entry = (member, try_unpack_score(score).ok_or(Flaw::BadScore)?);
            if previous
                .replace(entry)
                .is_some_and(|previous| compare_entries(&previous, &entry).is_ge())
            {
                return Err(Flaw::Unsorted);
            }
        }
        if packed.len() / 2 > config.zset_max_listpack_entries || !packed.has_room(0) {
            return Ok(Self::indexed(Indexed::collect(Self(Repr::Packed(packed)).iter(), config)));
        }
        packed.convert(config.rules().format);
        Ok(Self(Repr::Packed(packed)))
    }

    fn indexed(indexed: Indexed) -> Self {
        Self(Repr::Indexed(Boxed::new(indexed)))
    }

    pub(crate) fn as_packed(&self) -> Option<&Packed> {
        match &self.0 {
            Repr::Packed(packed) => Some(packed),
            Repr::Indexed(_) => None,
        }
    }

    /// How the sorted set is held.
    pub fn encoding(&self) -> Encoding {
        self.as_packed().map_or(Encoding::Skiplist, Packed::encoding)
    }

    /// The number of members.
    pub fn len(&self) -> usize {
        match &self.0 {
            Repr::Packed(packed) => packed.len() / 2,
            Repr::Indexed(indexed) => indexed.scores.len(),
        }
    }

    /// Whether there are no members.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The bytes allocated. For a skiplist this visits every member.
    pub fn heap_bytes(&self) -> usize {
        match &self.0 {
            Repr::Packed(packed) => packed.heap_bytes(),
            Repr::Indexed(indexed) => indexed.heap_bytes(),
        }
    }

    /// The score of `member`.
    pub fn score(&self, member: impl AsValue) -> Option<f64> {
        match &self.0 {
            Repr::Packed(packed) => {
                packed.find_pair(member.as_value()).map(|(_, score)| unpack_score(score))
            }
            Repr::Indexed(indexed) => {
                indexed.scores.get(&member.as_value().to_text()).map(|(_, &score)| score)
            }
        }
    }

    /// Whether `member` is present.
    pub fn contains(&self, member: impl AsValue) -> bool {
        self.score(member).is_some()
    }

    /// How many members come before `member`, if it is present.
    pub fn rank(&self, member: impl AsValue) -> Option<usize> {
        match &self.0 {
            Repr::Packed(packed) => packed.find_pair(member.as_value()).map(|(rank, _)| rank),
            Repr::Indexed(indexed) => indexed.rank(&member.as_value().to_text()),
        }
    }

    /// The member of this rank, and its score.
    pub fn select(&self, rank: usize) -> Option<(Value<'_>, f64)> {
        self.range_by_rank(rank..=rank).next()
    }

    /// The first member and its score.
    pub fn first(&self) -> Option<(Value<'_>, f64)> {
        self.iter().next()
    }

    /// The last member and its score.
    pub fn last(&self) -> Option<(Value<'_>, f64)> {
        self.iter().next_back()
    }

    /// The ranks of the members whose scores are within `scores`. A NaN bound matches nothing.
    pub fn ranks_by_score(&self, scores: impl RangeBounds<f64>) -> Range<usize> {
        let count = |before: &dyn Fn(f64) -> bool| match &self.0 {
            Repr::Packed(_) => self.iter().take_while(|&(_, score)| before(score)).count(),
            Repr::Indexed(indexed) => indexed.count_by_score(before),
        };
        if matches!(scores.start_bound(), Bound::Included(s) | Bound::Excluded(s) if s.is_nan()) {
            return 0..0;
        }
        between(
            scores,
            self.len(),
            |&bound| count(&|score| score < bound),
            |&bound| count(&|score| score <= bound),
        )
    }

    /// The ranks of the members whose bytes are within `members`. As on the server, the result is
    /// unspecified unless all members have the same score.
    pub fn ranks_by_lex<B: AsRef<[u8]>>(&self, members: impl RangeBounds<B>) -> Range<usize> {
        let count = |before: &dyn Fn(&[u8]) -> bool| match &self.0 {
            Repr::Packed(packed) => {
                packed.pairs().take_while(|(member, _)| before(&member.to_text())).count()
            }
            Repr::Indexed(indexed) => indexed.count_by_member(before),
        };
        let before = |bound: &B| count(&|member| member < bound.as_ref());
        between(members, self.len(), before, |bound| count(&|member| member <= bound.as_ref()))
    }

    /// The members whose scores are within `scores`, in order.
    pub fn range_by_score(&self, scores: impl RangeBounds<f64>) -> Iter<'_> {
        self.range_by_rank(self.ranks_by_score(scores))
    }

    /// The members whose bytes are within `members`, as for [`ranks_by_lex`](Self::ranks_by_lex).
    pub fn range_by_lex<B: AsRef<[u8]>>(&self, members: impl RangeBounds<B>) -> Iter<'_> {
        self.range_by_rank(self.ranks_by_lex(members))
    }

    /// As [`Hash::scan`](crate::Hash::scan).
    pub fn scan<'a>(
        &'a self,
        cursor: Cursor,
        count: usize,
        pattern: Glob<'_>,
    ) -> (Cursor, impl Iterator<Item = (Value<'a>, f64)>) {
        let seen = match &self.0 {
            Repr::Packed(_) => (Cursor::START, Either::Left(self.iter())),
            Repr::Indexed(indexed) => {
                let (next, entries) = indexed.scores.scan(cursor, count);
                (next, Either::Right(entries.map(|(member, &score)| (member.value(), score))))
            }
        };
        page(seen, pattern, |(member, _)| *member)
    }

    /// A member chosen uniformly, and its score.
    pub fn random(&self, rng: &mut (impl Rng + ?Sized)) -> Option<(Value<'_>, f64)> {
        self.nth(random_index(self.len(), rng))
    }

    /// Up to `count` distinct members chosen uniformly, and their scores.
    pub fn sample(&self, count: usize, rng: &mut (impl Rng + ?Sized)) -> Vec<(Value<'_>, f64)> {
        let nth = self.as_packed().is_none().then_some(|index| self.nth(index));
        sample(self.iter(), nth, count, rng)
    }

    /// A member by some fixed numbering, which need not be by rank.
    fn nth(&self, index: usize) -> Option<(Value<'_>, f64)> {
        match &self.0 {
            Repr::Packed(_) => self.select(index),
            Repr::Indexed(indexed) => {
                indexed.scores.get_at(index).map(|(member, &score)| (member.value(), score))
            }
        }
    }

    /// Removes `member`, and tells whether it was present.
    pub fn remove(&mut self, member: impl AsValue) -> bool {
        match &mut self.0 {
            Repr::Packed(packed) => packed.remove_group(member.as_value(), 2),
            Repr::Indexed(indexed) => indexed.remove(&member.as_value().to_text()).is_some(),
        }
    }

    /// Removes the members whose ranks are in `ranks`, and returns how many there were.
    pub fn remove_range_by_rank(&mut self, ranks: impl RangeBounds<usize>) -> usize {
        let ranks = clamp(ranks, self.len());
        match &mut self.0 {
            Repr::Packed(packed) => packed.remove_range(2 * ranks.start..2 * ranks.end),
            Repr::Indexed(indexed) => indexed.remove_range(ranks.clone()),
        }
        ranks.len()
    }

    /// Removes and returns the first member and its score.
    pub fn pop_first(&mut self) -> Option<(Sds, f64)> {
        self.pop(0)
    }

    /// Removes and returns the last member and its score.
    pub fn pop_last(&mut self) -> Option<(Sds, f64)> {
        self.pop(self.len().checked_sub(1)?)
    }

    fn pop(&mut self, rank: usize) -> Option<(Sds, f64)> {
        let popped = self.select(rank).map(|(member, score)| (member.into(), score));
        self.remove_range_by_rank(rank..=rank);
        popped
    }

    /// Keeps the members for which `keep` is true.
    pub fn retain(&mut self, mut keep: impl FnMut(Value<'_>, f64) -> bool) {
        let doomed: Vec<Sds> = self
            .iter()
            .filter(|&(member, score)| !keep(member, score))
            .map(|(member, _)| member.into())
            .collect();
        doomed.into_iter().for_each(|member| _ = self.remove(member));
    }

    /// Removes every member, and starts again from the smallest encoding.
    pub fn clear(&mut self) {
        *self = Self::new();
    }

    /// As [`Object::rehash_step`](crate::Object::rehash_step).
    pub fn rehash_step(&mut self) -> bool {
        if let Repr::Indexed(indexed) = &mut self.0 { indexed.scores.rehash_step() } else { false }
    }

    /// Checks the representation, for tests.
    ///
    /// # Panics
    ///
    /// If it is broken, which is a bug in this crate.
    pub fn check_invariants(&self) {
        match &self.0 {
            Repr::Packed(packed) => packed.check_invariants(2),
            Repr::Indexed(indexed) => indexed.check_invariants(),
        }
        assert!(self.iter().all(|(_, score)| !score.is_nan()), "no score is NaN");
        assert!(
            self.iter().is_sorted_by(|a, b| compare_entries(a, b).is_lt()),
            "the members ascend"
        );
    }
}
