//! `SORT` and `SORT_RO`.

use super::args::{Arg, Argument, Options, magnitude};
use super::facts::Access;
use super::out::Out;
use super::places::Places;
use super::refusal::{Outcome, Refusal, SYNTAX};
use crate::db::Sort;
use crate::resp::Aggregate;
use crate::{Db, Error};

/// Returns the options, and the key to store the result under.
fn read_options<'a>(args: &[Arg<'a>], access: Access) -> Outcome<(Sort<'a>, Option<Arg<'a>>)> {
    let (mut sort, mut destination, mut is_descending) = (Sort::new(), None, false);
    let mut options = Options(args);
    while let Some(option) = options.next() {
        if let Some(direction) = option.find(&[("asc", false), ("desc", true)]) {
            is_descending = direction;
        } else if option.is("alpha") {
            sort = sort.as_text();
        } else if option.is("limit") {
            let (offset, count) = (options.value()?, options.value()?);
            let (offset, count) = (offset.int()?.max(0), count.int()?);
            sort = sort.limit(magnitude(offset), count.try_into().unwrap_or(usize::MAX));
        } else if option.is("by") {
            sort = sort.by(options.value()?);
        } else if option.is("get") {
            sort = sort.get(options.value()?);
        } else if option.is("store") && access != Access::Reads {
            destination = Some(options.value()?);
        } else {
            return Err(SYNTAX);
        }
    }
    Ok((if is_descending { sort.descending() } else { sort }, destination))
}

fn refusal(error: Error) -> Refusal {
    match error {
        Error::NotAFloat => Refusal::new("ERR One or more scores can't be converted into double"),
        other => other.into(),
    }
}

pub(super) fn sort(db: &mut Db, args: &[Arg<'_>], out: &mut Out<'_>, access: Access) -> Outcome {
    match read_options(&args[1..], access)? {
        (sort, Some(destination)) => {
            out.reply(db.sort_into(args[0], &sort, destination).map_err(refusal)?)
        }
        (sort, None) => out.try_nest(Aggregate::Array, 0, |out| {
            db.sort_each(args[0], &sort, |value| _ = out.put(value)).map_err(refusal)
        }),
    }
}

/// `key ... [STORE destination] ...`, where the last `STORE` counts. The keys that patterns name
/// cannot be known beforehand.
pub(super) fn keys(args: &[Arg<'_>]) -> Places {
    const VALUES: &[(&str, usize)] = &[("limit", 2), ("by", 1), ("get", 1), ("store", 1)];
    let (mut at, mut destination) = (1, 0..0);
    while at + 1 < args.len() {
        if args[at].is("store") {
            destination = at + 1..at + 2;
        }
        at += 1 + args[at].find(VALUES).unwrap_or(0);
    }
    Places { lead: Some(0), ..Places::run(destination) }
}
