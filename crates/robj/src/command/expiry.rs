//! The `EXPIRE` and `TTL` families, and the times that other commands take.

use super::args::{Arg, Argument};
use super::out::Out;
use super::refusal::{Outcome, Refusal, quote, require};
use crate::{Db, UnixMillis};

/// How a command counts time.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Time {
    unit_millis: i64,
    since: Since,
}

#[derive(Clone, Copy, PartialEq)]
enum Since {
    Now,
    Epoch,
}

#[derive(Clone, Copy)]
pub(super) enum Rounding {
    Nearest,
    Up,
}

impl Time {
    pub(super) const SECONDS: Self = Self { unit_millis: 1000, since: Since::Now };
    pub(super) const MILLIS: Self = Self { unit_millis: 1, since: Since::Now };
    pub(super) const UNIX_SECONDS: Self = Self { unit_millis: 1000, since: Since::Epoch };
    pub(super) const UNIX_MILLIS: Self = Self { unit_millis: 1, since: Since::Epoch };

    /// The units from the origin to `time`, or 0 if it is earlier.
    pub(super) fn until(self, time: UnixMillis, origin: i64, rounding: Rounding) -> i64 {
        let millis = time.0.saturating_sub(origin).max(0);
        let (units, rest) = (millis / self.unit_millis, millis % self.unit_millis);
        units
            + i64::from(match rounding {
                Rounding::Nearest => 2 * rest >= self.unit_millis,
                Rounding::Up => rest > 0,
            })
    }

    pub(super) fn origin(self, db: &Db) -> i64 {
        if self.since == Since::Now { db.now().0 } else { 0 }
    }

    /// Reads a time of at least `min` units.
    pub(super) fn read(
        self,
        db: &Db,
        arg: Arg<'_>,
        min: i64,
        command: &str,
    ) -> Outcome<UnixMillis> {
        let units = Some(arg.int()?).filter(|&units| units >= min);
        let millis = units
            .and_then(|units| units.checked_mul(self.unit_millis)?.checked_add(self.origin(db)));
        millis.map(UnixMillis).ok_or_else(|| invalid_time(command))
    }
}

#[cold]
pub(super) fn invalid_time(command: &str) -> Refusal {
    Refusal::err(format_args!("invalid expire time in '{command}' command"))
}

/// Reads the options of `EXPIRE`, and tells which of `NX`, `XX`, `GT` and `LT` are among them.
pub(super) fn conditions(options: &[Arg<'_>]) -> Outcome<[bool; 4]> {
    const OPTIONS: [&str; 4] = ["nx", "xx", "gt", "lt"];
    if let Some(other) = options.iter().find(|arg| !OPTIONS.iter().any(|option| arg.is(option))) {
        return Err(Refusal::err(format_args!("Unsupported option {}", quote(other, usize::MAX))));
    }
    let [nx, xx, gt, lt] = OPTIONS.map(|option| options.iter().any(|arg| arg.is(option)));
    require(
        !(nx && (xx || gt || lt)),
        Refusal::new("ERR NX and XX, GT or LT options at the same time are not compatible"),
    )?;
    require(
        !(gt && lt),
        Refusal::new("ERR GT and LT options at the same time are not compatible"),
    )?;
    Ok([nx, xx, gt, lt])
}

pub(super) fn expire(
    db: &mut Db,
    args: &[Arg<'_>],
    out: &mut Out<'_>,
    time: Time,
    command: &str,
) -> Outcome {
    if let [key, amount] = args {
        let new = time.read(db, amount, i64::MIN, command)?;
        return out.reply(db.expire_at(key, new));
    }
    let [nx, xx, gt, lt] = conditions(&args[2..])?;
    let new = time.read(db, args[1], i64::MIN, command)?;
    // No expiry counts as later than any.
    let ruled_out = match db.expiry(args[0]) {
        Some(old) => nx || (gt && new <= old) || (lt && new >= old),
        None => xx || gt,
    };
    out.reply(!ruled_out && db.expire_at(args[0], new))
}

pub(super) fn ttl(db: &mut Db, args: &[Arg<'_>], out: &mut Out<'_>, time: Time) -> Outcome {
    out.reply(match db.expiry(args[0]) {
        Some(expiry) => time.until(expiry, time.origin(db), Rounding::Nearest),
        None if db.contains_key(args[0]) => -1,
        None => -2_i64,
    })
}
