//! Finding the ranks of a range of scores or members.

use std::ops::{Bound, Range, RangeBounds};

use sds::Value;

use super::repr::View;
use super::small::{Small, prefix_len};
use super::{Iter, ZSet};
use crate::list::End;

/// A range of scores, or of members that all have the same score.
#[derive(Clone, Copy)]
pub(crate) enum Interval<'a> {
    Scores(Bound<f64>, Bound<f64>),
    Members(Bound<&'a [u8]>, Bound<&'a [u8]>),
}

/// Whether `item` is on the right side of a lower bound.
fn is_above<T: PartialOrd>(item: T, min: Bound<T>) -> bool {
    (min, Bound::Unbounded).contains(&item)
}

/// Whether `item` is on the right side of an upper bound.
fn is_below<T: PartialOrd>(item: T, max: Bound<T>) -> bool {
    (Bound::Unbounded, max).contains(&item)
}

impl Interval<'_> {
    /// Whether a stored pair of `small` is on the right side of the bound at `end`.
    #[inline]
    fn admits(self, end: End, small: Small<'_>, (member, score): (Value<'_>, Value<'_>)) -> bool {
        match (self, end) {
            (Self::Scores(min, _), End::Front) => is_above(small.scores.read(score), min),
            (Self::Scores(_, max), End::Back) => is_below(small.scores.read(score), max),
            (Self::Members(min, _), End::Front) => is_above(&member.to_text()[..], min),
            (Self::Members(_, max), End::Back) => is_below(&member.to_text()[..], max),
        }
    }
}

impl ZSet {
    /// Returns the ranks of the members whose scores are within `scores`. A NaN bound matches
    /// nothing.
    ///
    /// ```
    /// use robj::ZSet;
    ///
    /// let board = ZSet::from_iter([("ada", 95.0), ("bo", 70.0), ("cy", 82.5)]);
    /// assert_eq!(board.ranks_by_score(80.0..), 1..3);
    /// assert_eq!(board.ranks_by_score(70.0..=82.5).len(), 2);
    /// ```
    #[doc(alias = "ZCOUNT")]
    pub fn ranks_by_score(&self, scores: impl RangeBounds<f64>) -> Range<usize> {
        let interval = Interval::Scores(scores.start_bound().cloned(), scores.end_bound().cloned());
        self.ranks_in(interval, End::Front, usize::MAX)
    }

    /// The ranks of the members whose bytes are within `members`. As on the server, the result is
    /// unspecified unless all members have the same score.
    #[doc(alias = "ZLEXCOUNT")]
    pub fn ranks_by_lex<B: AsRef<[u8]>>(&self, members: impl RangeBounds<B>) -> Range<usize> {
        let (min, max) = (members.start_bound(), members.end_bound());
        let interval = Interval::Members(min.map(B::as_ref), max.map(B::as_ref));
        self.ranks_in(interval, End::Front, usize::MAX)
    }

    /// Iterates in order over the members whose scores are within `scores`.
    #[doc(alias = "ZRANGEBYSCORE", alias = "ZREVRANGEBYSCORE")]
    pub fn range_by_score(&self, scores: impl RangeBounds<f64>) -> Iter<'_> {
        self.range_by_rank(self.ranks_by_score(scores))
    }

    /// Iterates in order over the members whose bytes are within `members`. As on the server, the
    /// result is unspecified unless all members have the same score.
    ///
    /// ```
    /// use robj::ZSet;
    ///
    /// let words = ZSet::from_iter(["apple", "banana", "berry", "cherry"].map(|word| (word, 0.0)));
    /// assert!(words.range_by_lex("b".."c").map(|(word, _)| word).eq(["banana", "berry"]));
    /// ```
    #[doc(alias = "ZRANGEBYLEX", alias = "ZREVRANGEBYLEX")]
    pub fn range_by_lex<B: AsRef<[u8]>>(&self, members: impl RangeBounds<B>) -> Iter<'_> {
        self.range_by_rank(self.ranks_by_lex(members))
    }

    /// Up to `most` of the ranks in `interval`: those nearest to its end `from`. A small set is
    /// walked from that end, and no further than they go.
    pub(crate) fn ranks_in(&self, interval: Interval<'_>, from: End, most: usize) -> Range<usize> {
        if let Interval::Scores(Bound::Included(min) | Bound::Excluded(min), _) = interval
            && min.is_nan()
        {
            return 0..0;
        }
        let ranks = match (self.view(), interval) {
            (View::Small(small), _) => return walk(small, interval, from, most),
            (View::Indexed(indexed), Interval::Scores(min, max)) => {
                let start = match min {
                    Bound::Unbounded | Bound::Included(f64::NEG_INFINITY) => 0,
                    _ => indexed.count_by_score(|score| !is_above(score, min)),
                };
                start..indexed.count_by_score(|score| is_below(score, max))
            }
            (View::Indexed(indexed), Interval::Members(min, max)) => {
                indexed.count_by_member(|member| !is_above(member, min))
                    ..indexed.count_by_member(|member| is_below(member, max))
            }
        };
        let len = ranks.len().min(most);
        match from {
            End::Front => ranks.start..ranks.start + len,
            End::Back => ranks.end - len..ranks.end,
        }
    }
}

fn walk(small: Small<'_>, interval: Interval<'_>, from: End, most: usize) -> Range<usize> {
    let admits = |end| move |pair| interval.admits(end, small, pair);
    let (is_past_min, is_before_max) = (admits(End::Front), admits(End::Back));
    let mut pairs = small.list.pairs();
    let (Some(first), Some(last)) = (pairs.clone().next(), pairs.clone().next_back()) else {
        return 0..0;
    };
    // The far end is tested first, which spares a walk if the interval lies past it or reaches it.
    match from {
        End::Front if !is_past_min(last) => small.len()..small.len(),
        End::Back if !is_before_max(first) => 0..0,
        End::Front => {
            let start = prefix_len(&mut pairs, usize::MAX, |pair| !is_past_min(pair));
            match is_before_max(last) {
                true => start..start + most.min(pairs.len()),
                false => start..start + prefix_len(&mut pairs, most, is_before_max),
            }
        }
        End::Back => {
            let mut pairs = pairs.rev();
            let end = small.len() - prefix_len(&mut pairs, usize::MAX, |pair| !is_before_max(pair));
            match is_past_min(first) {
                true => end - most.min(pairs.len())..end,
                false => end - prefix_len(&mut pairs, most, is_past_min)..end,
            }
        }
    }
}
