//! `XADD` and `XTRIM`, which share their options, and `XSETID`.

use super::quirks::Quirk;
use super::remove::REFERENCES;
use super::{ids, stream};
use crate::command::args::{Arg, Argument, Options, magnitude, zero_is_unlimited};
use crate::command::out::Out;
use crate::command::refusal::{NO_SUCH_KEY, Outcome, Refusal, SYNTAX, require};
use crate::stream::{NewId, References, StreamId, Trim};
use crate::{Config, Db, Stream};

/// The options of trimming, as they are read.
#[derive(Default)]
struct Trimming {
    goal: Option<Trim>,
    is_approximate: bool,
    limit: Option<usize>,
    references: Option<References>,
}

impl Trimming {
    /// Reads `option` and its arguments, and tells whether it was one of these.
    fn read(&mut self, option: Arg<'_>, options: &mut Options<'_, '_>) -> Outcome<bool> {
        const TWO_GOALS: Refusal = Refusal::new(
            "ERR syntax error, MAXLEN and MINID options at the same time are not compatible",
        );
        let count = |arg: Arg<'_>, name: &str| match arg.int()? {
            ..0 => Err(Refusal::err(format_args!("The {name} argument must be >= 0."))),
            count => Ok(magnitude(count)),
        };
        let has_value = !options.0.is_empty();
        if has_value && (option.is("maxlen") || option.is("minid")) {
            require(self.goal.is_none(), TWO_GOALS)?;
            if let [b"~" | b"=", _, ..] = options.0 {
                self.is_approximate = options.value()? == b"~";
            }
            self.goal = Some(match options.value()? {
                len if option.is("maxlen") => Trim::max_len(count(len, "MAXLEN")?),
                id => Trim::min_id(ids::exact(id)?),
            });
        } else if has_value && option.is("limit") {
            self.limit = Some(count(options.value()?, "LIMIT")?);
        } else if let (None, Some(references)) = (self.references, option.find(REFERENCES)) {
            self.references = Some(references);
        } else {
            return Ok(false);
        }
        Ok(true)
    }

    /// The trim that was asked for, if any. `XTRIM` gives its refusal for when there is none.
    #[inline]
    fn finish(mut self, db: &Db, required: Option<Refusal>) -> Outcome<Option<Trim>> {
        const NO_GOAL: Refusal = Refusal::new(
            "ERR syntax error, LIMIT cannot be used without specifying a trimming strategy",
        );
        const NOT_APPROXIMATE: Refusal =
            Refusal::new("ERR syntax error, LIMIT cannot be used without the special ~ option");
        require(self.goal.is_some() || self.limit.unwrap_or(0) == 0, NO_GOAL)?;
        if let (None, Some(refusal)) = (self.goal, required) {
            return Err(refusal);
        }
        // A server logs an approximate trim as an exact one, with a limit that no longer counts.
        if db.is_replaying && !self.is_approximate {
            self.limit = None;
        }
        require(self.is_approximate || self.limit.is_none(), NOT_APPROXIMATE)?;
        let goal = self.goal.map(|goal| goal.references(self.references.unwrap_or_default()));
        Ok(goal.map(|goal| match self.limit {
            Some(limit) => goal.approximate_up_to(zero_is_unlimited(limit)),
            None if self.is_approximate => goal.approximate(),
            None => goal,
        }))
    }
}

pub(in crate::command) fn xadd(db: &mut Db, args: &[Arg<'_>], out: &mut Out<'_>) -> Outcome {
    const ZERO: Refusal = Refusal::new("ERR The ID specified in XADD must be greater than 0-0");
    let (mut options, mut trimming, mut may_create) =
        (Options(&args[1..]), Trimming::default(), true);
    let id = loop {
        match options.next() {
            None => break None,
            Some(b"*") => break Some(NewId::Now(db.now())),
            Some(option) if option.is("nomkstream") => may_create = false,
            Some(option) if trimming.read(option, &mut options)? => {}
            Some(id) => break Some(ids::new(id)?),
        }
    };
    let trim = trimming.finish(db, None)?;
    let (Some(id), (pairs @ [_, ..], [])) = (id, options.0.as_chunks()) else {
        return Err(Refusal::arity("xadd"));
    };
    require(id != NewId::Exact(StreamId::MIN), ZERO)?;
    let add = |stream: &mut Stream, config: &Config| {
        let id = stream.add(id, pairs.iter().map(|&[field, value]| (field, value)), config)?;
        if let Some(trim) = trim {
            stream.trim(trim, config);
        }
        Ok(id)
    };
    if may_create {
        out.reply(db.upsert(args[0], Stream::new, add)?)
    } else {
        out.reply(db.update(args[0], add)?)
    }
}

pub(in crate::command) fn xtrim(db: &mut Db, args: &[Arg<'_>], out: &mut Out<'_>) -> Outcome {
    const NO_GOAL: Refusal =
        Refusal::new("ERR syntax error, XTRIM must be called with a trimming strategy");
    let (mut options, mut trimming) = (Options(&args[1..]), Trimming::default());
    while let Some(option) = options.next() {
        require(trimming.read(option, &mut options)?, SYNTAX)?;
    }
    let trim = trimming.finish(db, Some(NO_GOAL))?.ok_or(NO_GOAL)?;
    let removed =
        db.update(args[0], |stream: &mut Stream, config| Ok(stream.trim(trim, config)))?;
    out.reply(removed.unwrap_or(0))
}

pub(in crate::command) fn xsetid(db: &mut Db, args: &[Arg<'_>], out: &mut Out<'_>) -> Outcome {
    const NEGATIVE: Refusal = Refusal::new("ERR entries_added must be positive");
    const BELOW_DELETED: Refusal = Refusal::new(
        "ERR The ID specified in XSETID is smaller than the provided max_deleted_entry_id",
    );
    if Quirk::KeyBeforeId.applies_to(db) {
        stream(db, args[0])?;
    }
    let (id, mut options) = (ids::exact(args[1])?, Options(&args[2..]));
    let (mut added, mut deleted) = (None, StreamId::MIN);
    while let Some(option) = options.next() {
        if option.is("entriesadded") {
            added = Some(options.value()?.int()?.try_into().map_err(|_| NEGATIVE)?);
        } else {
            require(option.is("maxdeletedid"), SYNTAX)?;
            deleted = ids::exact(options.value()?)?;
            require(deleted <= id, BELOW_DELETED)?;
        }
    }
    let deleted = Some(deleted).filter(|&deleted| deleted != StreamId::MIN);
    let set = |stream: &mut Stream, config: &Config| stream.set_last_id(id, added, deleted, config);
    out.reply(db.update(args[0], set)?.ok_or(NO_SUCH_KEY)?)
}
