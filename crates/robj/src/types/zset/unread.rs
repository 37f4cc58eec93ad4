//! Walking a sorted set by its scores alone.
//!
//! The members of a large set lie apart from its order, so reading each costs a cache miss. A walk
//! that picks a few by their scores reads only those.

use sds::Value;

use super::indexed::Indexed;
use super::{View, ZSet};
use crate::store::Id;
use crate::types::either::Either;

/// A member that may not have been loaded from memory yet.
#[derive(Clone, Copy)]
pub(crate) enum Unread<'a> {
    Packed(Value<'a>),
    Indexed(&'a Indexed, Id),
}

impl<'a> Unread<'a> {
    /// Starts loading the member.
    #[inline]
    pub(crate) fn prefetch(self) {
        if let Self::Indexed(indexed, id) = self {
            indexed.scores.prefetch(id);
        }
    }

    #[inline]
    pub(crate) fn read(self) -> Value<'a> {
        match self {
            Self::Packed(member) => member,
            Self::Indexed(indexed, id) => indexed.scores.key(id).into(),
        }
    }
}

impl ZSet {
    /// The members whose scores are `least` or more, in order.
    #[inline]
    pub(crate) fn unread_from(&self, least: f64) -> impl Iterator<Item = (Unread<'_>, f64)> {
        match self.view() {
            View::Small(_) => {
                let entries = self.range_by_score(least..);
                Either::Left(entries.map(|(member, score)| (Unread::Packed(member), score)))
            }
            View::Indexed(indexed) => {
                let ids = indexed.ids_from(indexed.count_by_score(|score| score < least));
                Either::Right(ids.map(|(id, score)| (Unread::Indexed(indexed, id), score)))
            }
        }
    }
}
