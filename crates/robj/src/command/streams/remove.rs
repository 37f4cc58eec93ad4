//! Acknowledging and removing entries by ID.

use std::iter;

use super::{find_group, ids, stream};
use crate::command::args::{Arg, Argument, Options};
use crate::command::out::Out;
use crate::command::refusal::{Outcome, Refusal, SYNTAX, require};
use crate::command::shapes::{Array, Shape};
use crate::resp::Aggregate;
use crate::stream::{References, Removal, StreamId};
use crate::{Db, Error, Stream};

pub(super) const REFERENCES: &[(&str, References)] = &[
    ("keepref", References::Keep),
    ("delref", References::Delete),
    ("acked", References::Acknowledged),
];

impl Shape for Removal {
    fn write(self, out: &mut Out<'_>) {
        out.int(match self {
            Self::Missing => -1,
            Self::Removed => 1,
            Self::Referenced => 2,
        });
    }
}

pub(in crate::command) fn xack(db: &mut Db, args: &[Arg<'_>], out: &mut Out<'_>) -> Outcome {
    if find_group(db, args)?.is_none() {
        return out.reply(0_usize);
    }
    let ids = ids::all(&args[2..])?;
    out.reply(db.update(args[0], |stream: &mut Stream, _| stream.acknowledge(args[1], ids))?)
}

pub(in crate::command) fn xdel(db: &mut Db, args: &[Arg<'_>], out: &mut Out<'_>) -> Outcome {
    if stream(db, args[0])?.is_none() {
        return out.reply(0_usize);
    }
    let ids = ids::all(&args[1..])?;
    out.reply(db.update(args[0], |stream: &mut Stream, _| {
        let mut removed = 0;
        for id in ids {
            removed += usize::from(stream.remove(id));
        }
        Ok(removed)
    })?)
}

/// Reads `[KEEPREF | DELREF | ACKED] IDS count id...`, in either order.
fn references_and_ids<'a, 'b>(args: &'b [Arg<'a>]) -> Outcome<(References, &'b [Arg<'a>])> {
    const TOO_FEW: Refusal =
        Refusal::new("ERR The `numids` parameter must match the number of arguments");
    let (mut options, mut references, mut ids) = (Options(args), None, None);
    while let Some(option) = options.next() {
        if option.is("ids") {
            let count = options.value()?.at_least(1, "Number of IDs must be a positive integer")?;
            ids = Some(options.0.split_off(..count).ok_or(TOO_FEW)?);
        } else {
            require(references.is_none(), SYNTAX)?;
            references = Some(option.find(REFERENCES).ok_or(SYNTAX)?);
        }
    }
    Ok((references.unwrap_or_default(), ids.ok_or(Refusal::new("ERR IDS option is required"))?))
}

/// Replies with what `remove` does to each of `ids`. If there is no `key`, they are not even read.
fn remove_each(
    db: &mut Db,
    key: Option<Arg<'_>>,
    ids: &[Arg<'_>],
    out: &mut Out<'_>,
    remove: impl Fn(&mut Stream, StreamId) -> Result<Removal, Error>,
) -> Outcome {
    let Some(key) = key else {
        return out.reply(Array(iter::repeat_n(Removal::Missing, ids.len())));
    };
    let ids = ids::all(ids)?;
    out.try_nest(Aggregate::Array, ids.len(), |out| {
        db.update(key, |stream: &mut Stream, _| {
            for id in ids {
                out.put(remove(stream, id)?);
            }
            Ok(())
        })?;
        Ok(())
    })
}

pub(in crate::command) fn xdelex(db: &mut Db, args: &[Arg<'_>], out: &mut Out<'_>) -> Outcome {
    let key = stream(db, args[0])?.map(|_| args[0]);
    let (references, ids) = references_and_ids(&args[1..])?;
    remove_each(db, key, ids, out, |stream, id| Ok(stream.remove_with(id, references)))
}

pub(in crate::command) fn xackdel(db: &mut Db, args: &[Arg<'_>], out: &mut Out<'_>) -> Outcome {
    let key = find_group(db, args)?.map(|_| args[0]);
    let (references, ids) = references_and_ids(&args[2..])?;
    remove_each(db, key, ids, out, |stream, id| {
        stream.acknowledge_and_remove(args[1], id, references)
    })
}
