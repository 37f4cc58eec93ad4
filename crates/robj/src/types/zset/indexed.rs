//! The `skiplist` encoding: a table for lookups and a skiplist for order.

use std::cmp::Ordering;
use std::ops::Range;

use sds::Value;
use skiplist::SkipList;

use super::compare_scores;
use crate::Config;
use crate::types::member::Member;
use crate::types::table::Table;

/// A member's place in the order. The member itself is stored once, in the table.
#[derive(Clone, Copy)]
#[repr(Rust, packed(4))]
struct Ranked {
    score: f64,
    /// The member's position in the table.
    position: u32,
}

pub(crate) type Scores = Table<Member, f64>;

#[derive(Clone)]
pub(crate) struct Indexed {
    pub(super) scores: Scores,
    /// One element for each entry of `scores`, by score and then by member.
    order: SkipList<Ranked>,
}

/// How the element `a` compares with `b`. Members are read only to break a tie.
#[inline]
fn compare(scores: &Scores, a: Ranked, b: Ranked) -> Ordering {
    compare_scores(a.score, b.score).then_with(|| {
        match (a.position as usize, b.position as usize) {
            (a, b) if a == b => Ordering::Equal,
            (a, b) => scores.at(a).0[..].cmp(scores.at(b).0),
        }
    })
}

impl Indexed {
    /// Orders the members of `scores`, in linear time if they are in order either way already.
    pub(crate) fn new(scores: Scores) -> Self {
        let mut ranked: Vec<Ranked> = scores
            .iter()
            .zip(0..)
            .map(|((_, &score), position)| Ranked { score, position })
            .collect();
        ranked.sort_unstable_by(|&a, &b| compare(&scores, a, b));
        let mut order = SkipList::new();
        order.fill(ranked);
        Self { scores, order }
    }

    /// Builds from distinct members.
    pub(super) fn collect<'v>(
        entries: impl ExactSizeIterator<Item = (Value<'v>, f64)>,
        config: &Config,
    ) -> Self {
        let mut scores = Table::new(entries.len(), config);
        scores.extend(entries.map(|(member, score)| (Member::new(&member.to_text()), score)));
        Self::new(scores)
    }

    fn ranked(&self, position: usize) -> Ranked {
        Ranked { score: *self.scores.at(position).1, position: position as u32 }
    }

    pub(super) fn rank(&self, member: &[u8]) -> Option<usize> {
        let target = self.ranked(self.scores.position_of(member)?);
        self.order.rank_by(|&other| compare(&self.scores, other, target))
    }

    pub(super) fn count_by_score(&self, before: impl Fn(f64) -> bool) -> usize {
        self.order.partition_point(|ranked| before(ranked.score))
    }

    pub(super) fn count_by_member(&self, before: impl Fn(&[u8]) -> bool) -> usize {
        self.order.partition_point(|ranked| before(self.scores.at(ranked.position as usize).0))
    }

    pub(super) fn range(&self, ranks: Range<usize>) -> Entries<'_> {
        Entries { scores: &self.scores, order: self.order.range_by_rank(ranks) }
    }

    /// Adds `member`, or moves it to `score`.
    pub(super) fn set(&mut self, member: &[u8], score: f64) {
        let position = match self.scores.position_or_insert(member, || (Member::new(member), score))
        {
            Err(new) => new,
            Ok(old) => {
                self.unorder(old);
                *self.scores.at_mut(old).1 = score;
                old
            }
        };
        self.order.insert_by(self.ranked(position), |&a, &b| compare(&self.scores, a, b));
    }

    pub(super) fn remove(&mut self, member: &[u8]) -> Option<f64> {
        let position = self.scores.position_of(member)?;
        self.unorder(position);
        Some(self.forget(position))
    }

    pub(super) fn remove_range(&mut self, ranks: Range<usize>) {
        let mut positions: Vec<u32> =
            self.order.range_by_rank(ranks.clone()).map(|ranked| ranked.position).collect();
        self.order.remove_range_by_rank(ranks);
        // From the top down, so that the entry which fills a hole is never one that is to go.
        positions.sort_unstable();
        positions.into_iter().rev().for_each(|position| _ = self.forget(position as usize));
    }

    fn unorder(&mut self, position: usize) {
        let target = self.ranked(position);
        self.order.take_by(|&other| compare(&self.scores, other, target));
    }

    /// Removes from the table an entry that has left the order. The table moves its last entry into
    /// the hole, so that entry's element is pointed there first.
    fn forget(&mut self, position: usize) -> f64 {
        let last = self.scores.len() - 1;
        if position != last {
            let target = self.ranked(last);
            let moved = self.order.get_mut_by(|&other| compare(&self.scores, other, target));
            moved.expect("every member is in the order").position = position as u32;
        }
        self.scores.remove_at(position)
    }

    pub(super) fn heap_bytes(&self) -> usize {
        let members: usize = self.scores.iter().map(|(key, _)| key.heap_bytes()).sum();
        size_of::<Self>() + self.scores.heap_bytes() + members + self.order.heap_bytes()
    }

    pub(super) fn check_invariants(&self) {
        self.scores.check_invariants();
        self.order.check_links();
        assert_eq!(self.order.len(), self.scores.len(), "every member is in the order");
        let agrees = |ranked: &Ranked| {
            self.ranked(ranked.position as usize).score.to_bits() == ranked.score.to_bits()
        };
        assert!(self.order.iter().all(agrees), "the table and the order agree on scores");
    }
}

#[derive(Clone)]
pub(super) struct Entries<'a> {
    scores: &'a Scores,
    order: skiplist::Iter<'a, Ranked>,
}

impl<'a> Entries<'a> {
    fn entry(&self, ranked: Ranked) -> (Value<'a>, f64) {
        (self.scores.at(ranked.position as usize).0.value(), ranked.score)
    }
}

impl<'a> Iterator for Entries<'a> {
    type Item = (Value<'a>, f64);

    fn next(&mut self) -> Option<Self::Item> {
        self.order.next().map(|&ranked| self.entry(ranked))
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        self.order.size_hint()
    }
}

impl DoubleEndedIterator for Entries<'_> {
    fn next_back(&mut self) -> Option<Self::Item> {
        self.order.next_back().map(|&ranked| self.entry(ranked))
    }
}
