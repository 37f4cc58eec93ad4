//! A sorted set's iterators and standard traits.

use std::convert::identity;
use std::ops::RangeBounds;
use std::{fmt, vec};

use sds::{AsValue, Sds, Value};

use super::{View, ZSet, indexed, small};
use crate::Config;
use crate::types::either::Either;
use crate::types::{clamp, wrapper_iterator};

wrapper_iterator!(
    /// Members and scores of a borrowed sorted set, in order.
    #[derive(Clone)]
    pub struct Iter<'a>(Either<small::Entries<'a>, indexed::Entries<'a>>) => (Value<'a>, f64), identity, double_ended
);

wrapper_iterator!(
    /// The members and scores of an owned sorted set, in order.
    pub struct IntoIter(vec::IntoIter<(Sds, f64)>) => (Sds, f64), identity, double_ended
);

impl ZSet {
    /// The members and their scores, in order.
    pub fn iter(&self) -> Iter<'_> {
        self.range_by_rank(..)
    }

    /// Iterates in order over the members whose ranks are in `ranks`. Ranks past the end are
    /// ignored.
    ///
    /// ```
    /// use robj::ZSet;
    ///
    /// let board = ZSet::from_iter([("ada", 95.0), ("bo", 70.0), ("cy", 82.5)]);
    /// let top_two = board.range_by_rank(board.len() - 2..).rev();
    /// assert!(top_two.map(|(member, _)| member).eq(["ada", "cy"]));
    /// ```
    #[doc(alias = "ZRANGE", alias = "ZREVRANGE")]
    pub fn range_by_rank(&self, ranks: impl RangeBounds<usize>) -> Iter<'_> {
        let ranks = clamp(ranks, self.len());
        Iter(match self.view() {
            View::Small(small) => Either::Left(small.range(ranks)),
            View::Indexed(indexed) => Either::Right(indexed.range(ranks)),
        })
    }
}

impl<'a> IntoIterator for &'a ZSet {
    type Item = (Value<'a>, f64);
    type IntoIter = Iter<'a>;

    fn into_iter(self) -> Iter<'a> {
        self.iter()
    }
}

impl IntoIterator for ZSet {
    type Item = (Sds, f64);
    type IntoIter = IntoIter;

    fn into_iter(self) -> IntoIter {
        IntoIter(
            self.iter()
                .map(|(member, score)| (member.into(), score))
                .collect::<Vec<_>>()
                .into_iter(),
        )
    }
}

/// Inserts under the default [`Config`], and panics on a NaN score. [`ZSet::add_all`] takes another
/// configuration, and returns an error instead.
impl<V: AsValue> Extend<(V, f64)> for ZSet {
    fn extend<I: IntoIterator<Item = (V, f64)>>(&mut self, entries: I) {
        let config = Config::default();
        for (member, score) in entries {
            self.insert(member, score, &config).unwrap_or_else(|error| panic!("{error}"));
        }
    }
}

/// Builds it under the default [`Config`], and panics on a NaN score.
impl<V: AsValue> FromIterator<(V, f64)> for ZSet {
    fn from_iter<I: IntoIterator<Item = (V, f64)>>(entries: I) -> Self {
        let mut zset = Self::new();
        zset.extend(entries);
        zset
    }
}

impl Default for ZSet {
    fn default() -> Self {
        Self::new()
    }
}

/// Sorted sets are equal if their members and scores are, whatever their encodings.
impl PartialEq for ZSet {
    fn eq(&self, other: &Self) -> bool {
        self.len() == other.len() && self.iter().eq(other)
    }
}

impl Eq for ZSet {}

impl fmt::Debug for ZSet {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_map().entries(self).finish()
    }
}
