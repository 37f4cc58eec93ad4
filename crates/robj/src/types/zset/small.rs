//! A packed or flat sorted set: members and scores, alternating and in order.

use std::ops::Range;

use sds::Value;

use super::compare_entries;
use crate::config::{Format, Rules};
use crate::number::parse_stored_score;
use crate::types::packed::{Packed, PackedView, Pairs};

/// How the scores are written.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Scores {
    /// As the server packs them.
    Text,
    /// As the eight bytes of an `f64`, in a flat set. The server's text could lose the sign of -0.
    Binary,
}

impl Scores {
    pub(super) fn try_read(self, stored: Value<'_>) -> Option<f64> {
        match (self, stored) {
            (Self::Text, Value::Int(int)) => Some(int as f64),
            (Self::Text, Value::Bytes(text)) => parse_stored_score(text),
            // Eight bytes that happen to be digits were stored as an integer.
            (Self::Binary, _) => stored.to_text()[..].try_into().ok().map(f64::from_le_bytes),
        }
    }

    #[inline]
    pub(super) fn read(self, stored: Value<'_>) -> f64 {
        self.try_read(stored).expect("scores were written or validated here")
    }

    /// Inserts `member` and its score into `list`, so that it has this rank.
    pub(super) fn write(
        self,
        list: &mut Packed,
        rank: usize,
        (member, score): (Value<'_>, f64),
        rules: &Rules,
    ) {
        match self {
            Self::Text => {
                list.insert(2 * rank, &[member, (&rules.packed_score_text(score)).into()])
            }
            Self::Binary => list.insert(2 * rank, &[member, (&score.to_le_bytes()).into()]),
        }
    }

    /// Packs distinct entries that are in order.
    pub(super) fn collect<'v>(
        self,
        entries: impl Iterator<Item = (Value<'v>, f64)> + Clone,
        rules: &Rules,
    ) -> Packed {
        fn pack<'v>(
            entries: impl Iterator<Item = (Value<'v>, f64)> + Clone,
            scores: &[impl AsRef<[u8]>],
            format: Format,
        ) -> Packed {
            let values =
                entries.zip(scores).flat_map(|((member, _), score)| [member, score.into()]);
            Packed::collect(values, format)
        }
        let scores = entries.clone().map(|(_, score)| score);
        match self {
            Self::Text => {
                let scores = Vec::from_iter(scores.map(|score| rules.packed_score_text(score)));
                pack(entries, &scores, rules.format)
            }
            Self::Binary => {
                let scores = Vec::from_iter(scores.map(f64::to_le_bytes));
                pack(entries, &scores, Format::Listpack)
            }
        }
    }
}

#[derive(Clone, Copy)]
pub(super) struct Small<'a> {
    pub(super) list: PackedView<'a>,
    pub(super) scores: Scores,
}

impl<'a> Small<'a> {
    #[inline]
    pub(super) fn len(self) -> usize {
        self.list.len() / 2
    }

    /// The rank and the score of `member`.
    #[inline]
    pub(super) fn find(self, member: Value<'_>) -> Option<(usize, f64)> {
        self.list.find_pair(member).map(|(rank, score)| (rank, self.scores.read(score)))
    }

    #[inline]
    pub(super) fn range(self, ranks: Range<usize>) -> Entries<'a> {
        Entries { pairs: self.list.pairs_in(ranks), scores: self.scores }
    }

    pub(super) fn iter(self) -> Entries<'a> {
        Entries { pairs: self.list.pairs(), scores: self.scores }
    }

    /// The rank that `entry` would have.
    pub(super) fn rank_for(self, entry: (Value<'_>, f64)) -> usize {
        prefix_len(&mut self.list.pairs(), usize::MAX, |(member, score)| {
            compare_entries(&(member, self.scores.read(score)), &entry).is_lt()
        })
    }
}

/// Skips up to `most` items for which `test` is true, which it must be of a prefix, and counts them.
///
/// Reading a score costs several times as much as stepping over one. So this tests one item in every
/// few, with a stride that grows as it goes, and then halves the last stride.
#[inline]
pub(super) fn prefix_len<I: ExactSizeIterator + Clone>(
    items: &mut I,
    most: usize,
    test: impl Fn(I::Item) -> bool,
) -> usize {
    // The answer lies in `count..=limit`.
    let (mut count, mut limit, mut stride) = (0, most.min(items.len()), 4);
    while count < limit {
        let (step, mut ahead) = (stride.min((limit - count).div_ceil(2)), items.clone());
        if ahead.nth(step - 1).is_some_and(&test) {
            (*items, count, stride) = (ahead, count + step, stride + 4);
        } else {
            limit = count + step - 1;
        }
    }
    count
}

#[derive(Clone)]
pub(super) struct Entries<'a> {
    pairs: Pairs<'a>,
    scores: Scores,
}

impl<'a> Entries<'a> {
    #[inline]
    fn entry(&self, (member, score): (Value<'a>, Value<'a>)) -> (Value<'a>, f64) {
        (member, self.scores.read(score))
    }
}

impl<'a> Iterator for Entries<'a> {
    type Item = (Value<'a>, f64);

    #[inline]
    fn next(&mut self) -> Option<Self::Item> {
        self.pairs.next().map(|pair| self.entry(pair))
    }

    #[inline]
    fn nth(&mut self, n: usize) -> Option<Self::Item> {
        self.pairs.nth(n).map(|pair| self.entry(pair))
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        self.pairs.size_hint()
    }
}

impl DoubleEndedIterator for Entries<'_> {
    fn next_back(&mut self) -> Option<Self::Item> {
        self.pairs.next_back().map(|pair| self.entry(pair))
    }

    fn nth_back(&mut self, n: usize) -> Option<Self::Item> {
        self.pairs.nth_back(n).map(|pair| self.entry(pair))
    }
}

impl ExactSizeIterator for Entries<'_> {}
