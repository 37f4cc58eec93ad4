//! Union, intersection and difference with scores.

use std::collections::{HashMap, HashSet};

use sds::Value;

use super::{ZSet, compare_entries};
use crate::Set;
use crate::types::either::Either;

/// An operand of a union, an intersection or a difference. Make one with `From`, from a `&ZSet` or
/// a `&Set`. The members of a set all have the score 1.
#[derive(Clone, Copy, Debug)]
pub struct Input<'a> {
    source: Source<'a>,
    weight: f64,
}

#[derive(Clone, Copy, Debug)]
enum Source<'a> {
    Scored(&'a ZSet),
    Plain(&'a Set),
}

/// How the scores of one member in several inputs combine.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Aggregate {
    /// Their sum, which is 0 for opposite infinities.
    #[default]
    Sum,
    /// The least.
    Min,
    /// The greatest.
    Max,
}

fn zero_if_nan(score: f64) -> f64 {
    if score.is_nan() { 0.0 } else { score }
}

impl Aggregate {
    fn combine(self, total: f64, score: f64) -> f64 {
        match self {
            Self::Sum => zero_if_nan(total + score),
            Self::Min if score < total => score,
            Self::Max if score > total => score,
            Self::Min | Self::Max => total,
        }
    }
}

impl<'a> From<&'a ZSet> for Input<'a> {
    fn from(zset: &'a ZSet) -> Self {
        Self { source: Source::Scored(zset), weight: 1.0 }
    }
}

impl<'a> From<&'a Set> for Input<'a> {
    fn from(set: &'a Set) -> Self {
        Self { source: Source::Plain(set), weight: 1.0 }
    }
}

impl<'a> Input<'a> {
    /// The same operand, with its scores multiplied by `weight`.
    #[doc(alias = "WEIGHTS")]
    #[must_use]
    pub fn with_weight(self, weight: f64) -> Self {
        Self { weight, ..self }
    }

    fn entries(self) -> impl ExactSizeIterator<Item = (Value<'a>, f64)> {
        let entries = match self.source {
            Source::Scored(zset) => Either::Left(zset.iter()),
            Source::Plain(set) => Either::Right(set.iter().map(|member| (member, 1.0))),
        };
        entries.map(move |(member, score)| (member, zero_if_nan(score * self.weight)))
    }

    fn len(&self) -> usize {
        match self.source {
            Source::Scored(zset) => zset.len(),
            Source::Plain(set) => set.len(),
        }
    }

    fn score(&self, member: Value<'_>) -> Option<f64> {
        match self.source {
            Source::Scored(zset) => zset.score(member).map(|score| score * self.weight),
            Source::Plain(set) => set.contains(member).then_some(self.weight),
        }
    }
}

/// Float addition is not associative, so scores are combined in the server's order: smallest first.
fn by_size<'a>(inputs: &[Input<'a>]) -> Vec<Input<'a>> {
    let mut inputs = inputs.to_vec();
    inputs.sort_by_key(Input::len);
    inputs
}

fn sorted<'a>(entries: impl IntoIterator<Item = (Value<'a>, f64)>) -> Vec<(Value<'a>, f64)> {
    let mut entries = Vec::from_iter(entries);
    entries.sort_unstable_by(compare_entries);
    entries
}

/// Set algebra. A result borrows its members; [`ZSet::from_entries`] makes a sorted set of it.
impl ZSet {
    /// Returns the members that are in any input, in order of their combined scores.
    ///
    /// ```
    /// use robj::zset::{Aggregate, Input};
    /// use robj::{Config, ZSet};
    ///
    /// let old = ZSet::from_iter([("ada", 10.0), ("bo", 4.0)]);
    /// let new = ZSet::from_iter([("ada", 1.0)]);
    /// let inputs = [Input::from(&old).with_weight(0.5), Input::from(&new)];
    /// let total = ZSet::from_entries(ZSet::union(&inputs, Aggregate::Sum), &Config::default())?;
    /// assert_eq!((total.score("ada"), total.score("bo")), (Some(6.0), Some(2.0)));
    /// # Ok::<(), robj::Error>(())
    /// ```
    #[doc(alias = "ZUNION", alias = "ZUNIONSTORE")]
    pub fn union<'a>(inputs: &[Input<'a>], aggregate: Aggregate) -> Vec<(Value<'a>, f64)> {
        let largest = inputs.iter().map(Input::len).max().unwrap_or(0);
        let mut totals = HashMap::with_capacity(largest + largest.min(64));
        for (member, score) in by_size(inputs).into_iter().flat_map(Input::entries) {
            totals
                .entry(member)
                .and_modify(|total| *total = aggregate.combine(*total, score))
                .or_insert(score);
        }
        sorted(totals)
    }

    /// Returns the members that are in every input, in order of their combined scores.
    #[doc(alias = "ZINTER", alias = "ZINTERSTORE")]
    pub fn intersection<'a>(inputs: &[Input<'a>], aggregate: Aggregate) -> Vec<(Value<'a>, f64)> {
        sorted(Self::common(inputs, aggregate))
    }

    /// Iterates over the members that are in every input, in no particular order and without
    /// collecting them.
    #[doc(alias = "ZINTERCARD")]
    pub fn common<'a>(
        inputs: &[Input<'a>],
        aggregate: Aggregate,
    ) -> impl Iterator<Item = (Value<'a>, f64)> + use<'a> {
        let inputs = by_size(inputs);
        inputs.first().copied().into_iter().flat_map(Input::entries).filter_map(
            move |(member, score)| {
                let combine =
                    |total, input: &Input<'_>| Some(aggregate.combine(total, input.score(member)?));
                Some((member, inputs[1..].iter().try_fold(score, combine)?))
            },
        )
    }

    /// Returns the members of `first` that are in none of `others`, in order of score.
    ///
    /// ```
    /// use robj::{Set, ZSet};
    ///
    /// let (board, banned) = (ZSet::from_iter([("ada", 9.0), ("bo", 7.0)]), Set::from_iter(["bo"]));
    /// assert_eq!(ZSet::difference((&board).into(), &[(&banned).into()]), [("ada".into(), 9.0)]);
    /// ```
    #[doc(alias = "ZDIFF", alias = "ZDIFFSTORE")]
    pub fn difference<'a>(first: Input<'a>, others: &[Input<'_>]) -> Vec<(Value<'a>, f64)> {
        // Either probe every other input for each of its members, or hash the smaller side once.
        let others = others.iter().filter(|other| other.len() > 0);
        let probes = first.len().saturating_mul(others.clone().count());
        let others_len = others.clone().map(Input::len).sum::<usize>();
        if probes <= first.len() + others_len {
            let is_kept = |member| others.clone().all(|other| other.score(member).is_none());
            return sorted(first.entries().filter(|&(member, _)| is_kept(member)));
        }
        let mut gone = others.flat_map(|other| other.entries()).map(|entry| entry.0);
        if first.len() < others_len {
            let mut left = HashSet::<Value<'_>>::from_iter(first.entries().map(|entry| entry.0));
            while let Some(member) = gone.next().filter(|_| !left.is_empty()) {
                left.remove(&member);
            }
            return sorted(first.entries().filter(|(member, _)| left.contains(member)));
        }
        let gone = HashSet::<_>::from_iter(gone);
        sorted(first.entries().filter(|(member, _)| !gone.contains(member)))
    }
}
