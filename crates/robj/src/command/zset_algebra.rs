//! The sorted-set commands on several keys.

use super::args::{Arg, Argument, Options, magnitude};
use super::out::Out;
use super::refusal::{Outcome, Refusal, SYNTAX, require};
use super::scores::scored;
use super::shapes::{Pairs, Show};
use crate::zset::{Aggregate, Input};
use crate::{Db, Object, Set, Value, ZSet};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Op {
    Union,
    Intersection,
    Difference,
}

/// What becomes of the result, which decides the options that are allowed.
#[derive(Clone, Copy, PartialEq)]
enum Form {
    Reply,
    Store,
    Count,
}

struct Query<'a> {
    inputs: Vec<Input<'a>>,
    aggregate: Aggregate,
    show: Show,
    limit: usize,
}

impl<'a> Query<'a> {
    /// Reads `numkeys key... [options]`. An absent key stands as `empty`.
    fn read(
        db: &'a mut Db,
        empty: &'a Set,
        args: &[Arg<'_>],
        (op, form): (Op, Form),
        command: &str,
    ) -> Outcome<Self> {
        const AGGREGATES: &[(&str, Aggregate)] =
            &[("sum", Aggregate::Sum), ("min", Aggregate::Min), ("max", Aggregate::Max)];
        let (numkeys, profile) = (args[0].int()?, db.config().profile);
        if numkeys < 1 {
            return Err(Refusal::err(format_args!(
                "at least 1 input key is needed for '{command}' command"
            )));
        }
        let (keys, rest) = args[1..].split_at_checked(magnitude(numkeys)).ok_or(SYNTAX)?;
        let inputs = db.get_many(keys).into_iter().map(|object| match object {
            None => Ok(empty.into()),
            Some(Object::Set(set)) => Ok(set.into()),
            Some(other) => other.downcast_ref::<ZSet>().map(Input::from),
        });
        let inputs = inputs.collect::<Result<_, _>>()?;
        let mut query =
            Self { inputs, aggregate: Aggregate::Sum, show: Show::Firsts, limit: usize::MAX };
        let (mut options, combines_scores) =
            (Options(rest), op != Op::Difference && form != Form::Count);
        while let Some(option) = options.next() {
            if option.is("weights") && combines_scores && options.0.len() >= keys.len() {
                for input in &mut query.inputs {
                    let weight = profile.parse_score(options.value()?);
                    *input = input.with_weight(
                        weight.ok_or(Refusal::new("ERR weight value is not a float"))?,
                    );
                }
            } else if option.is("aggregate") && combines_scores {
                query.aggregate = options.value()?.find(AGGREGATES).ok_or(SYNTAX)?;
            } else if option.is("withscores") && form == Form::Reply {
                query.show = Show::Both;
            } else {
                require(option.is("limit") && form == Form::Count, SYNTAX)?;
                query.limit = options.value()?.limit()?;
            }
        }
        Ok(query)
    }

    fn run(&self, op: Op) -> Vec<(Value<'a>, f64)> {
        match op {
            Op::Union => ZSet::union(&self.inputs, self.aggregate),
            Op::Intersection => ZSet::intersection(&self.inputs, self.aggregate),
            Op::Difference => ZSet::difference(self.inputs[0], &self.inputs[1..]),
        }
    }
}

pub(super) fn combine(
    db: &mut Db,
    args: &[Arg<'_>],
    out: &mut Out<'_>,
    op: Op,
    command: &str,
) -> Outcome {
    let empty = Set::new();
    let query = Query::read(db, &empty, args, (op, Form::Reply), command)?;
    out.reply(Pairs(scored(query.run(op)), query.show))
}

pub(super) fn store(
    db: &mut Db,
    args: &[Arg<'_>],
    out: &mut Out<'_>,
    op: Op,
    command: &str,
) -> Outcome {
    let (empty, config) = (Set::new(), db.config().clone());
    let mut entries = Query::read(db, &empty, &args[1..], (op, Form::Store), command)?.run(op);
    let result = ZSet::from_distinct(&mut entries, &config);
    let len = result.len();
    db.store(args[0], result.into(), None);
    out.reply(len)
}

pub(super) fn zintercard(db: &mut Db, args: &[Arg<'_>], out: &mut Out<'_>) -> Outcome {
    let empty = Set::new();
    let query = Query::read(db, &empty, args, (Op::Intersection, Form::Count), "zintercard")?;
    out.reply(ZSet::common(&query.inputs, query.aggregate).take(query.limit).count())
}
