//! Union, intersection and difference with scores.

use std::collections::{HashMap, HashSet};

use sds::Value;

use super::{ZSet, compare_entries};
use crate::Set;
use crate::types::either::Either;

/// An operand of a union, intersection or difference: a sorted set, or a set whose members all
/// score 1. Make one with `From`.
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

/// Each result is in order and borrows its members. [`ZSet::from_entries`] stores one.
impl ZSet {
    /// The members of any input.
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

    /// The members of every input.
    pub fn intersection<'a>(inputs: &[Input<'a>], aggregate: Aggregate) -> Vec<(Value<'a>, f64)> {
        sorted(Self::common(inputs, aggregate))
    }

    /// The members of every input, found lazily and in no order.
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

    /// The members of `first` that are in none of `others`.
    pub fn difference<'a>(first: Input<'a>, others: &[Input<'_>]) -> Vec<(Value<'a>, f64)> {
        // Either probe every other input for each of its members, or gather their members once.
        let others = others.iter().filter(|other| other.len() > 0);
        let probes = first.len().saturating_mul(others.clone().count());
        if probes <= first.len() + others.clone().map(Input::len).sum::<usize>() {
            let is_kept = |member| others.clone().all(|other| other.score(member).is_none());
            return sorted(first.entries().filter(|&(member, _)| is_kept(member)));
        }
        let gone: HashSet<_> =
            others.flat_map(|other| other.entries()).map(|entry| entry.0).collect();
        sorted(first.entries().filter(|(member, _)| !gone.contains(member)))
    }
}
