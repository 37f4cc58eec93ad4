//! `LCS`.

use super::args::{Arg, Argument, Options, magnitude};
use super::out::Out;
use super::refusal::{Outcome, Refusal, SYNTAX, require};
use super::shapes::{Array, Shape};
use crate::lcs::Match;
use crate::resp::Aggregate;
use crate::{Db, Str};

const NOT_STRINGS: Refusal = Refusal::new("ERR The specified keys must contain string values");
const TOO_LONG: Refusal =
    Refusal::new("ERR Insufficient memory, transient memory for LCS exceeds proto-max-bulk-len");

/// The first and last offsets of a match in each string, and perhaps its length.
struct Ranges {
    of: Match,
    with_len: bool,
}

impl Shape for Ranges {
    fn write(self, out: &mut Out<'_>) {
        let Match { left, right, len } = self.of;
        out.nest(Aggregate::Array, 2 + usize::from(self.with_len), |out| {
            out.put((left, left + len - 1));
            out.put((right, right + len - 1));
            if self.with_len {
                out.put(len);
            }
        });
    }
}

pub(super) fn lcs(db: &mut Db, args: &[Arg<'_>], out: &mut Out<'_>) -> Outcome {
    let (objects, empty) = (db.get_many(&args[..2]), Str::new());
    let string = |index: usize| {
        objects[index].map_or(Ok(&empty), |object| object.downcast_ref().or(Err(NOT_STRINGS)))
    };
    let (left, right): (&Str, &Str) = (string(0)?, string(1)?);

    let (mut wants_len, mut wants_matches, mut with_len, mut least) = (false, false, false, 0);
    let mut options = Options(&args[2..]);
    while let Some(option) = options.next() {
        match option {
            _ if option.is("len") => wants_len = true,
            _ if option.is("idx") => wants_matches = true,
            _ if option.is("withmatchlen") => with_len = true,
            _ if option.is("minmatchlen") => least = magnitude(options.value()?.int()?.max(0)),
            _ => return Err(SYNTAX),
        }
    }
    require(
        !(wants_len && wants_matches),
        Refusal::new("ERR If you want both the length and indexes, please just use IDX."),
    )?;

    let common = left.common_subsequence(right).or(Err(TOO_LONG))?;
    if wants_len {
        return out.reply(common.bytes.len());
    }
    if !wants_matches {
        return out.reply(&common.bytes[..]);
    }
    let matches = common.matches.iter().rev().filter(|found| found.len >= least);
    Ok(out.nest(Aggregate::Map, 2, |out| {
        out.put("matches".as_bytes());
        out.put(Array(matches.map(|&of| Ranges { of, with_len })));
        out.put("len".as_bytes());
        out.put(common.bytes.len());
    }))
}
