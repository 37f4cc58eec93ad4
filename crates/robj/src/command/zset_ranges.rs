//! The sorted-set commands on ranges.

use std::ops::{Bound, Range};

use super::args::{Arg, Argument, Options, index_in, magnitude, range_in};
use super::out::Out;
use super::quirks::Quirk;
use super::refusal::{Outcome, Refusal, SYNTAX, require};
use super::scores::scored;
use super::shapes::{Pairs, Show, or_empty};
use super::zsets::Order;
use crate::list::End;
use crate::number::parse_bound;
use crate::types::either::Either;
use crate::zset::Interval;
use crate::{Db, Encoding, Value, ZSet};

/// What the two ends of a range are.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum By {
    Rank,
    Score,
    Lex,
}

enum Span<'a> {
    Ranks(i64, i64),
    Values(Interval<'a>),
    /// From `+`, or to `-`.
    Nothing,
}

impl<'a> Span<'a> {
    fn read(db: &Db, by: By, min: Arg<'a>, max: Arg<'a>) -> Outcome<Self> {
        let score = |arg: Arg<'_>| {
            let parse = |text| parse_bound(text, db.config().rules().bound_syntax);
            let bound = arg.strip_prefix(b"(").map_or_else(
                || parse(arg).map(Bound::Included),
                |text| parse(text).map(Bound::Excluded),
            );
            bound.ok_or(Refusal::new("ERR min or max is not a float"))
        };
        let member = |arg: Arg<'a>, open: u8| match arg {
            [b'[', member @ ..] => Ok(Some(Bound::Included(member))),
            [b'(', member @ ..] => Ok(Some(Bound::Excluded(member))),
            [end @ (b'-' | b'+')] => Ok((*end == open).then_some(Bound::Unbounded)),
            _ => Err(Refusal::new("ERR min or max not valid string range item")),
        };
        Ok(match by {
            By::Rank => Self::Ranks(min.int()?, max.int()?),
            By::Score => Self::Values(Interval::Scores(score(min)?, score(max)?)),
            By::Lex => member(min, b'-')?
                .zip(member(max, b'+')?)
                .map_or(Self::Nothing, |(min, max)| Self::Values(Interval::Members(min, max))),
        })
    }

    fn ranks(&self, zset: &ZSet) -> Range<usize> {
        match *self {
            Self::Ranks(start, stop) => range_in((start, stop), zset.len()),
            Self::Values(interval) => zset.ranks_in(interval, End::Front, usize::MAX),
            Self::Nothing => 0..0,
        }
    }
}

pub(super) fn count(db: &mut Db, args: &[Arg<'_>], out: &mut Out<'_>, by: By) -> Outcome {
    let span = Span::read(db, by, args[1], args[2])?;
    out.reply(db.get_as::<ZSet>(args[0])?.map_or(0, |zset| span.ranks(zset).len()))
}

pub(super) fn remove(db: &mut Db, args: &[Arg<'_>], out: &mut Out<'_>, by: By) -> Outcome {
    let span = Span::read(db, by, args[1], args[2])?;
    // A range is often empty, and then a small set need not be copied out of its record.
    let ranks = db.get_as::<ZSet>(args[0])?.map_or(0..0, |zset| span.ranks(zset));
    if !ranks.is_empty() {
        db.update(args[0], |zset: &mut ZSet, _| Ok(zset.remove_range_by_rank(ranks.clone())))?;
    }
    out.reply(ranks.len())
}

/// The arguments of `ZRANGE` and its relatives.
struct Query<'a> {
    span: Span<'a>,
    order: Order,
    offset: i64,
    /// Whether a negative offset counts from the end on a skiplist, rather than matching nothing.
    offset_wraps: bool,
    take: usize,
    show: Show,
}

impl<'a> Query<'a> {
    /// Reads `min max [options]`. The older commands fix what `ZRANGE` takes options for, and
    /// `most_shown` rules out `WITHSCORES` where nothing is shown.
    fn read(
        db: &Db,
        args: &[Arg<'a>],
        fixed: Option<(By, Order)>,
        most_shown: Show,
    ) -> Outcome<Self> {
        const LIMIT_BY_RANK: Refusal = Refusal::new(
            "ERR syntax error, LIMIT is only supported in combination with either BYSCORE or BYLEX",
        );
        const SCORES_BY_LEX: Refusal =
            Refusal::new("ERR syntax error, WITHSCORES not supported in combination with BYLEX");
        let ((mut by, mut order), mut show, mut offset, mut count) =
            (fixed.unzip(), Show::Firsts, 0, -1);
        let mut options = Options(&args[2..]);
        while let Some(option) = options.next() {
            if option.is("withscores") && most_shown == Show::Both {
                show = Show::Both;
            } else if option.is("limit") {
                let (first, second) = (options.value()?, options.value()?);
                (offset, count) = (first.int()?, second.int()?);
            } else if option.is("rev") && order.is_none() {
                order = Some(Order::Descending);
            } else {
                by = Some(
                    option
                        .find(&[("byscore", By::Score), ("bylex", By::Lex)])
                        .filter(|_| by.is_none())
                        .ok_or(SYNTAX)?,
                );
            }
        }
        let (by, order) = (by.unwrap_or(By::Rank), order.unwrap_or(Order::Ascending));
        require(by != By::Rank || count == -1, LIMIT_BY_RANK)?;
        require(by != By::Lex || show == Show::Firsts, SCORES_BY_LEX)?;
        let (min, max) = if by != By::Rank && order == Order::Descending {
            (args[1], args[0])
        } else {
            (args[0], args[1])
        };
        Ok(Self {
            span: Span::read(db, by, min, max)?,
            order,
            offset: if by == By::Rank { 0 } else { offset },
            offset_wraps: Quirk::OffsetFromEnd.applies_to(db),
            take: if count < 0 { usize::MAX } else { magnitude(count) },
            show,
        })
    }

    fn run<'z>(&self, zset: &'z ZSet) -> impl Iterator<Item = (Value<'z>, f64)> + use<'z> {
        let mirror = |ranks: Range<usize>| zset.len() - ranks.end..zset.len() - ranks.start;
        let limit = |ranks: Range<usize>| {
            let counts =
                self.offset >= 0 || (self.offset_wraps && zset.encoding() == Encoding::Skiplist);
            let skip = index_in(self.offset, ranks.len()).filter(|_| counts).unwrap_or(usize::MAX);
            let start = ranks.start.saturating_add(skip).min(ranks.end);
            start..start.saturating_add(self.take).min(ranks.end)
        };
        let ranks = match (&self.span, usize::try_from(self.offset)) {
            (&Span::Values(interval), Ok(offset)) => {
                let from = if self.order == Order::Ascending { End::Front } else { End::Back };
                zset.ranks_in(interval, from, offset.saturating_add(self.take))
            }
            (span, _) => span.ranks(zset),
        };
        match (self.order, &self.span) {
            (Order::Ascending, _) => Either::Left(zset.range_by_rank(limit(ranks))),
            (Order::Descending, Span::Ranks(..)) => {
                Either::Right(zset.range_by_rank(mirror(ranks)).rev())
            }
            (Order::Descending, _) => {
                Either::Right(zset.range_by_rank(mirror(limit(mirror(ranks)))).rev())
            }
        }
    }
}

pub(super) fn range(
    db: &mut Db,
    args: &[Arg<'_>],
    out: &mut Out<'_>,
    fixed: Option<(By, Order)>,
) -> Outcome {
    let query = Query::read(db, &args[1..], fixed, Show::Both)?;
    let entries = or_empty(db.get_as::<ZSet>(args[0])?.map(|zset| query.run(zset)));
    out.reply(Pairs(scored(entries), query.show))
}

pub(super) fn zrangestore(db: &mut Db, args: &[Arg<'_>], out: &mut Out<'_>) -> Outcome {
    let (query, config) = (Query::read(db, &args[2..], None, Show::Firsts)?, db.config().clone());
    let entries = or_empty(db.get_as::<ZSet>(args[1])?.map(|zset| query.run(zset)));
    // A server knows the size of a range of ranks beforehand, and of no other.
    let known = if matches!(query.span, Span::Ranks(..)) { entries.size_hint().0 } else { 0 };
    let mut result = ZSet::for_count(known, &config);
    for (member, score) in entries {
        result.insert(member, score, &config)?;
    }
    let len = result.len();
    db.store(args[0], result.into(), None);
    out.reply(len)
}
