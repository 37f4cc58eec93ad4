//! A large sorted set: a table for lookups and a skiplist for order.

use std::cmp::Ordering;
use std::ops::Range;

use sds::Value;
use skiplist::SkipList;

use super::{Added, compare_scores};
use crate::store::{Entry, Id, Table, Unindexed};
use crate::{Error, HasherKind};

/// A member's place in the order. The member itself is stored once, in the table.
#[derive(Clone, Copy)]
#[repr(Rust, packed(4))]
struct Ranked {
    score: f64,
    id: Id,
}

const SCORE_SIZE: usize = size_of::<f64>();

#[derive(Clone)]
pub(crate) struct Indexed {
    /// The payload of a member is its score.
    pub(super) scores: Table,
    /// One element for each entry of `scores`, by score and then by member.
    order: SkipList<Ranked>,
}

#[inline]
pub(super) fn entry_of(entry: Entry<'_>) -> (Value<'_>, f64) {
    let score = entry.payload.first_chunk().expect("the payload is a score");
    (entry.key.into(), f64::from_ne_bytes(*score))
}

#[inline]
pub(super) fn write_score(payload: &mut [u8], score: f64) {
    payload[..SCORE_SIZE].copy_from_slice(&score.to_ne_bytes());
}

/// How the element `a` compares with `b`. Members are read only to break a tie.
#[inline]
fn compare(scores: &Table, a: Ranked, b: Ranked) -> Ordering {
    compare_scores(a.score, b.score).then_with(|| match (a.id, b.id) {
        (a, b) if a == b => Ordering::Equal,
        (a, b) => scores.key(a).cmp(scores.key(b)),
    })
}

impl Indexed {
    /// Orders the members of a table of scores.
    pub(super) fn new(scores: Table) -> Self {
        let ranked =
            scores.iter().map(|(id, entry)| Ranked { score: entry_of(entry).1, id }).collect();
        Self::with_order(scores, ranked)
    }

    /// Takes linear time if `ranked` is in order already, either way.
    fn with_order(scores: Table, mut ranked: Vec<Ranked>) -> Self {
        ranked.sort_unstable_by(|&a, &b| compare(&scores, a, b));
        let mut order = SkipList::new();
        order.fill(ranked);
        Self { scores, order }
    }

    /// Builds from distinct members.
    pub(super) fn collect<'v>(
        entries: impl Iterator<Item = (Value<'v>, f64)>,
        hasher: HasherKind,
    ) -> Self {
        let mut loading = Loading::new();
        for (member, score) in entries {
            let id = loading.push_member(&member.to_text());
            loading.set_score(id, score);
        }
        loading.index(hasher).expect("the members are distinct")
    }

    #[inline]
    fn ranked(&self, id: Id) -> Ranked {
        Ranked { score: entry_of(self.scores.at(id)).1, id }
    }

    pub(super) fn rank(&self, member: &[u8]) -> Option<usize> {
        let target = self.ranked(self.scores.find(member).ok()?);
        self.order.rank_by(|&other| compare(&self.scores, other, target))
    }

    pub(super) fn count_by_score(&self, before: impl Fn(f64) -> bool) -> usize {
        self.order.partition_point(|ranked| before(ranked.score))
    }

    pub(super) fn count_by_member(&self, before: impl Fn(&[u8]) -> bool) -> usize {
        self.order.partition_point(|ranked| before(self.scores.key(ranked.id)))
    }

    pub(super) fn range(&self, ranks: Range<usize>) -> Entries<'_> {
        Entries { scores: &self.scores, order: self.order.range_by_rank(ranks), loading: 0 }
    }

    /// The ids and scores of the members from this rank on.
    #[inline]
    pub(super) fn ids_from(&self, rank: usize) -> impl Iterator<Item = (Id, f64)> {
        self.order.range_by_rank(rank..).map(|ranked| (ranked.id, ranked.score))
    }

    /// Does to `member` what `decide` says, given its present score.
    #[inline]
    pub(super) fn add(
        &mut self,
        member: &[u8],
        decide: impl FnOnce(Option<f64>) -> Result<Added, Error>,
    ) -> Result<Added, Error> {
        let found = self.scores.find(member);
        let added = decide(found.ok().map(|id| self.ranked(id).score))?;
        let (Added::Inserted(score) | Added::Updated(score)) = added else { return Ok(added) };
        let id = match found {
            Ok(id) => {
                self.unorder(id);
                id
            }
            Err(vacant) => self.scores.insert(vacant, member, None, SCORE_SIZE).0,
        };
        write_score(self.scores.payload_mut(id), score);
        self.order.insert_by(Ranked { score, id }, |&a, &b| compare(&self.scores, a, b));
        Ok(added)
    }

    pub(super) fn remove(&mut self, member: &[u8]) -> bool {
        let Ok(id) = self.scores.find(member) else { return false };
        self.unorder(id);
        self.forget(id);
        true
    }

    pub(super) fn remove_range(&mut self, ranks: Range<usize>) {
        if ranks.len() == 1 {
            let ranked = self.order.remove_by_rank(ranks.start).expect("the rank is in range");
            return self.forget(ranked.id);
        }
        // Finding an heir in the order is most of the cost of a removal. An heir that is about to go
        // itself need not be found, so all that are going are first marked with a score of NaN.
        let doomed = Vec::from_iter(self.order.range_by_rank(ranks.clone()).map(|each| each.id));
        self.order.remove_range_by_rank(ranks);
        for &id in &doomed {
            write_score(self.scores.payload_mut(id), f64::NAN);
        }
        for id in doomed {
            while self.is_marked(id) {
                let heir = self.scores.heir_of(id);
                self.forget(if self.is_marked(heir) { heir } else { id });
            }
        }
    }

    fn is_marked(&self, id: Id) -> bool {
        self.scores.has(id) && self.ranked(id).score.is_nan()
    }

    fn unorder(&mut self, id: Id) {
        let target = self.ranked(id);
        self.order.take_by(|&other| compare(&self.scores, other, target));
    }

    /// Removes from the table an entry that has left the order. Its heir takes over its id, so the
    /// heir's element is given that id first.
    fn forget(&mut self, id: Id) {
        let heir = self.scores.heir_of(id);
        if heir != id {
            let target = self.ranked(heir);
            let moved = self.order.get_mut_by(|&other| compare(&self.scores, other, target));
            moved.expect("every member is in the order").id = id;
        }
        self.scores.remove(id);
    }

    pub(super) fn heap_bytes(&self) -> usize {
        self.scores.heap_bytes() + self.order.heap_bytes()
    }

    #[cfg(feature = "db")]
    pub(super) fn release_some(&mut self) -> usize {
        match self.order.release_some() {
            0 => self.scores.release_some(),
            freed => freed,
        }
    }

    pub(super) fn check_invariants(&self) {
        self.scores.check_invariants();
        self.order.check_links();
        assert_eq!(self.order.len(), self.scores.len(), "every member is in the order");
        let agrees =
            |ranked: &Ranked| self.ranked(ranked.id).score.to_bits() == ranked.score.to_bits();
        assert!(self.order.iter().all(agrees), "the table and the order agree on scores");
    }
}

/// A large sorted set that is being loaded.
pub(crate) struct Loading {
    scores: Unindexed,
    /// In order of arrival, which in a server's file is descending.
    ranked: Vec<Ranked>,
}

impl Loading {
    pub(crate) fn new() -> Self {
        Self { scores: Unindexed::new(), ranked: Vec::new() }
    }

    /// Adds a member, whose score the caller sets next.
    #[inline]
    pub(crate) fn push_member(&mut self, member: &[u8]) -> Id {
        self.scores.push(member, None, SCORE_SIZE).0
    }

    #[inline]
    pub(crate) fn set_score(&mut self, id: Id, score: f64) {
        write_score(self.scores.payload_mut(id), score);
        self.ranked.push(Ranked { score, id });
    }

    /// The sorted set, or `None` if a member repeats.
    pub(super) fn index(self, hasher: HasherKind) -> Option<Indexed> {
        Some(Indexed::with_order(self.scores.index(hasher).ok()?, self.ranked))
    }
}

#[derive(Clone)]
pub(super) struct Entries<'a> {
    scores: &'a Table,
    order: skiplist::Iter<'a, Ranked>,
    /// How many of the coming members have been prefetched.
    loading: u8,
}

impl<'a> Entries<'a> {
    #[inline]
    fn entry(&self, ranked: Ranked) -> (Value<'a>, f64) {
        (self.scores.key(ranked.id).into(), ranked.score)
    }

    /// Neighbours in the order are far apart in memory, so members are prefetched a batch at a time.
    #[inline]
    fn look_ahead<I: Iterator<Item = &'a Ranked>>(&mut self, coming: impl FnOnce(&Self) -> I) {
        const BATCH: u8 = 16;
        if self.loading == 0 {
            self.loading = BATCH;
            for ranked in coming(self).take(BATCH.into()) {
                self.scores.prefetch(ranked.id);
            }
        }
        self.loading -= 1;
    }
}

impl<'a> Iterator for Entries<'a> {
    type Item = (Value<'a>, f64);

    #[inline]
    fn next(&mut self) -> Option<Self::Item> {
        self.look_ahead(|entries| entries.order.clone());
        self.order.next().map(|&ranked| self.entry(ranked))
    }

    fn nth(&mut self, n: usize) -> Option<Self::Item> {
        self.order.nth(n).map(|&ranked| self.entry(ranked))
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        self.order.size_hint()
    }
}

impl DoubleEndedIterator for Entries<'_> {
    #[inline]
    fn next_back(&mut self) -> Option<Self::Item> {
        self.look_ahead(|entries| entries.order.clone().rev());
        self.order.next_back().map(|&ranked| self.entry(ranked))
    }

    fn nth_back(&mut self, n: usize) -> Option<Self::Item> {
        self.order.nth_back(n).map(|&ranked| self.entry(ranked))
    }
}
