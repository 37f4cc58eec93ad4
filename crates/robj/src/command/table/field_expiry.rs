//! The commands on the expiry of hash fields.

use crate::command::args::Arg;
use crate::command::expiry::Time;
use crate::command::facts::Access::{Edits, Grows, Reads};
use crate::command::facts::{ANY, Command, command};
use crate::command::field_expiry::{hexpire, hgetdel, hgetex, hpersist, hsetex, httl};
use crate::command::places::{Places, last_member, one_key};

/// In order of name.
#[rustfmt::skip]
pub(super) static COMMANDS: &[Command] = &[
    command("hexpire", 5..=ANY, Edits, last_member, |db, args, out| hexpire(db, args, out, Time::SECONDS, "hexpire")),
    command("hexpireat", 5..=ANY, Edits, last_member, |db, args, out| hexpire(db, args, out, Time::UNIX_SECONDS, "hexpireat")),
    command("hexpiretime", 4..=ANY, Reads, last_member, |db, args, out| httl(db, args, out, Time::UNIX_SECONDS)),
    command("hgetdel", 4..=ANY, Edits, last_member, hgetdel),
    command("hgetex", 4..=ANY, Edits, last_member, hgetex),
    command("hpersist", 4..=ANY, Edits, last_member, hpersist),
    command("hpexpire", 5..=ANY, Edits, last_member, |db, args, out| hexpire(db, args, out, Time::MILLIS, "hpexpire")),
    command("hpexpireat", 5..=ANY, Edits, last_member, |db, args, out| hexpire(db, args, out, Time::UNIX_MILLIS, "hpexpireat")),
    command("hpexpiretime", 4..=ANY, Reads, last_member, |db, args, out| httl(db, args, out, Time::UNIX_MILLIS)),
    command("hpttl", 4..=ANY, Reads, last_member, |db, args, out| httl(db, args, out, Time::MILLIS)),
    command("hsetex", 5..=ANY, Grows, last_pair, hsetex),
    command("httl", 4..=ANY, Reads, last_member, |db, args, out| httl(db, args, out, Time::SECONDS)),
];

/// `key ... field value`
fn last_pair(args: &[Arg<'_>]) -> Places {
    Places { member: Some(args.len() - 2), ..one_key(args) }
}
