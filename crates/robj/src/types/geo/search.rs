//! Finding the members in an area.

use sds::Value;

use super::sphere::Origin;
use super::{Area, Position, cover};
use crate::types::zset::Unread;
use crate::{Profile, ZSet};

/// Which members a [search](ZSet::search) returns, and in what order. Start from
/// [`ALL`](Self::ALL).
///
/// Members at the same distance stay in the order in which they were found.
///
/// ```
/// use robj::geo::Selection;
///
/// let three_nearest = Selection::ALL.first(3);
/// let three_furthest = Selection::ALL.furthest_first().first(3);
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Selection {
    order: Option<Order>,
    limit: Limit,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Order {
    NearestFirst,
    FurthestFirst,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Limit {
    None,
    Best(usize),
    Any(usize),
}

impl Selection {
    /// Every member, in the order in which a server finds them.
    pub const ALL: Self = Self { order: None, limit: Limit::None };

    /// The same members, by ascending distance.
    #[doc(alias = "ASC")]
    #[must_use]
    pub fn nearest_first(self) -> Self {
        Self { order: Some(Order::NearestFirst), ..self }
    }

    /// The same members, by descending distance.
    #[doc(alias = "DESC")]
    #[must_use]
    pub fn furthest_first(self) -> Self {
        Self { order: Some(Order::FurthestFirst), ..self }
    }

    /// Only the first `count` members. If no order has been chosen, they are the nearest.
    #[doc(alias = "COUNT")]
    #[must_use]
    pub fn first(self, count: usize) -> Self {
        Self { order: self.order.or(Some(Order::NearestFirst)), limit: Limit::Best(count) }
    }

    /// Any `count` members. The search stops when it has them, so it is quick in a crowded area.
    #[doc(alias = "ANY")]
    #[must_use]
    pub fn any(self, count: usize) -> Self {
        Self { limit: Limit::Any(count), ..self }
    }
}

/// A member that a [search](ZSet::search) found.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Found<'a> {
    /// The member.
    pub member: Value<'a>,
    /// Its score.
    pub score: f64,
    /// Its distance from the centre of the area, in metres.
    pub meters: f64,
}

impl Found<'_> {
    /// The member's position.
    pub fn position(&self) -> Position {
        Position::from_score(self.score)
    }
}

/// A member inside the area. Reading its name would cost a cache miss, which only the chosen pay.
struct Hit<'a> {
    member: Unread<'a>,
    score: f64,
    meters: f64,
}

impl ZSet {
    /// Returns the members whose positions are in `area`. Servers differ in the last digits of a
    /// distance, so `profile` says which to follow. The [module](crate::geo) has an example.
    #[doc(alias = "GEOSEARCH", alias = "GEORADIUS", alias = "GEOSEARCHSTORE")]
    #[doc(alias = "GEORADIUSBYMEMBER")]
    pub fn search(&self, area: &Area, selection: Selection, profile: Profile) -> Vec<Found<'_>> {
        let (enough, most) = match selection.limit {
            Limit::None => (usize::MAX, usize::MAX),
            Limit::Best(count) => (usize::MAX, count),
            Limit::Any(count) => (count, count),
        };
        let hits = self.hits(area, enough, profile);
        let chosen = match selection.order {
            Some(order) => ranking(&hits, order, most),
            None => Vec::from_iter((0..hits.len()).map(|index| (0, index))),
        };
        for &(_, index) in &chosen {
            hits[index].member.prefetch();
        }
        let found = |(_, index): (u64, usize)| {
            let Hit { member, score, meters } = hits[index];
            Found { member: member.read(), score, meters }
        };
        chosen.into_iter().map(found).collect()
    }

    /// The first `enough` members in `area`.
    fn hits(&self, area: &Area, enough: usize, profile: Profile) -> Vec<Hit<'_>> {
        let (origin, mut hits) = (Origin::new(area.center(), profile), Vec::new());
        for window in cover::windows(area, &origin) {
            let scores = window.scores();
            for (member, score) in self.unread_from(scores.start) {
                if hits.len() == enough {
                    return hits;
                }
                if score >= scores.end {
                    break;
                }
                if window.contains(score)
                    && let Some(meters) =
                        area.meters_if_inside(&origin, Position::from_score(score))
                {
                    hits.push(Hit { member, score, meters });
                }
            }
        }
        hits
    }
}

/// The first `most` of `hits` in `order`, each as its sorting key and its index.
fn ranking(hits: &[Hit<'_>], order: Order, most: usize) -> Vec<(u64, usize)> {
    // The bits of floats that are not negative ascend as the floats do.
    let key = |hit: &Hit<'_>| match order {
        Order::NearestFirst => hit.meters.to_bits(),
        Order::FurthestFirst => !hit.meters.to_bits(),
    };
    let mut ranking = Vec::from_iter(hits.iter().map(key).zip(0..));
    if most < ranking.len() {
        ranking.select_nth_unstable(most);
        ranking.truncate(most);
    }
    ranking.sort_unstable();
    ranking
}
