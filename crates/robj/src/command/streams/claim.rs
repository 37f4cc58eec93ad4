//! `XCLAIM` and `XAUTOCLAIM`.

use std::time::Duration;

use super::quirks::Quirk;
use super::{find_group, ids, no_key_or_group};
use crate::command::args::{Arg, Argument, Options, magnitude};
use crate::command::out::{Out, Replied};
use crate::command::refusal::{Outcome, Refusal, SYNTAX, quote, require};
use crate::command::shapes::Array;
use crate::resp::Aggregate;
use crate::stream::{Claim, StreamId};
use crate::types::stream::rules::Rules;
use crate::{Db, Stream, UnixMillis};

/// What a claim replies with.
#[derive(Clone, Copy, PartialEq)]
enum Answer {
    Entries,
    JustIds,
}

impl Answer {
    fn put(self, out: &mut Out<'_>, stream: &Stream, ids: Vec<StreamId>) -> Replied {
        match self {
            Self::Entries => out.put(Array(ids.into_iter().map(|id| stream.get(id)))),
            Self::JustIds => out.put(ids),
        }
    }
}

fn int_for(arg: Arg<'_>, what: &str, command: &str) -> Outcome<i64> {
    arg.int().map_err(|_| Refusal::err(format_args!("Invalid {what} argument for {command}")))
}

/// Reads `key group consumer min-idle-time`.
fn basic_claim<'a>(db: &Db, args: &[Arg<'a>], command: &str) -> Outcome<Claim<'a>> {
    let min_idle = int_for(args[3], "min-idle-time", command)?;
    Ok(Claim::new(args[2], db.now())
        .min_idle(Duration::from_millis(min_idle.try_into().unwrap_or(0))))
}

pub(in crate::command) fn xclaim(db: &mut Db, args: &[Arg<'_>], out: &mut Out<'_>) -> Outcome {
    let missing = || no_key_or_group(args[0], args[1], "");
    find_group(db, args)?.ok_or_else(missing)?;
    let mut claim = basic_claim(db, args, "XCLAIM")?;
    let ids = Vec::from_iter(args[4..].iter().map_while(|arg| ids::exact(arg).ok()));
    let (mut options, mut answer, mut deliveries) =
        (Options(&args[4 + ids.len()..]), Answer::Entries, None);
    while let Some(option) = options.next() {
        let has_value = !options.0.is_empty();
        let mut int = |what| int_for(options.value()?, what, "XCLAIM");
        if option.is("force") {
            claim = claim.force();
        } else if option.is("justid") {
            (claim, answer) = (claim.keep_deliveries(), Answer::JustIds);
        } else if has_value && option.is("idle") {
            claim = claim.delivered_at(UnixMillis(db.now().0.saturating_sub(int("IDLE option")?)));
        } else if has_value && option.is("time") {
            claim = claim.delivered_at(UnixMillis(int("TIME option")?));
        } else if has_value && option.is("retrycount") {
            deliveries = int("RETRYCOUNT option")?.try_into().ok();
        } else if has_value && option.is("lastid") {
            claim = claim.last_delivered_id(ids::exact(options.value()?)?);
        } else {
            let option = quote(option, usize::MAX);
            return Err(Refusal::err(format_args!("Unrecognized XCLAIM option '{option}'")));
        }
    }
    let claim = deliveries.map_or(claim, |count| claim.deliveries(count));
    let replied = db.update(args[0], |stream: &mut Stream, config| {
        let claimed = stream.claim(args[1], claim, ids, config)?;
        Ok(answer.put(out, stream, claimed))
    })?;
    replied.ok_or_else(missing)
}

pub(in crate::command) fn xautoclaim(db: &mut Db, args: &[Arg<'_>], out: &mut Out<'_>) -> Outcome {
    const DEFAULT_COUNT: usize = 100;
    const MAX_COUNT: i64 = i64::MAX / 16;
    const BAD_COUNT: Refusal = Refusal::new("ERR COUNT must be > 0");
    let (mut claim, start) = (basic_claim(db, args, "XAUTOCLAIM")?, ids::start(args[4])?);
    let (mut options, mut answer, mut count) =
        (Options(&args[5..]), Answer::Entries, DEFAULT_COUNT);
    while let Some(option) = options.next() {
        if option.is("count") {
            let most = if Quirk::AnyClaimCount.applies_to(db) { i64::MAX } else { MAX_COUNT };
            let given = options.value()?.int().ok().filter(|count| (1..=most).contains(count));
            count = magnitude(given.ok_or(BAD_COUNT)?);
        } else {
            require(option.is("justid"), SYNTAX)?;
            (claim, answer) = (claim.keep_deliveries(), Answer::JustIds);
        }
    }
    let missing = || no_key_or_group(args[0], args[1], "");
    find_group(db, args)?.ok_or_else(missing)?;
    let replied = db.update(args[0], |stream: &mut Stream, config| {
        let done = stream.auto_claim(args[1], claim, start, count, config)?;
        Ok(out.nest(Aggregate::Array, 3, |out| {
            out.put(done.next.unwrap_or(StreamId::MIN));
            answer.put(out, stream, done.claimed);
            if Rules::of(config.profile).claims_drop_deleted {
                out.put(done.dropped);
            }
        }))
    })?;
    replied.ok_or_else(missing)
}
