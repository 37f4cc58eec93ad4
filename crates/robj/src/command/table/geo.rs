//! The commands on positions on Earth.

use crate::command::facts::Access::{Grows, Reads};
use crate::command::facts::{ANY, Command, command};
use crate::command::geo::{self, Form, radius_keys};
use crate::command::places::{last_member, one_key, two_keys};

/// In order of name.
#[rustfmt::skip]
pub(super) static COMMANDS: &[Command] = &[
    command("geoadd", 4..=ANY, Grows, last_member, geo::geoadd),
    command("geodist", 3..=ANY, Reads, one_key, geo::geodist),
    command("geohash", 1..=ANY, Reads, last_member, geo::geohash),
    command("geopos", 1..=ANY, Reads, last_member, geo::geopos),
    command("georadius", 5..=ANY, Grows, radius_keys::<5>, |db, args, out| geo::search(db, args, out, Form::Radius(Grows))),
    command("georadius_ro", 5..=ANY, Reads, one_key, |db, args, out| geo::search(db, args, out, Form::Radius(Reads))),
    command("georadiusbymember", 4..=ANY, Grows, radius_keys::<4>, |db, args, out| geo::search(db, args, out, Form::RadiusByMember(Grows))),
    command("georadiusbymember_ro", 4..=ANY, Reads, one_key, |db, args, out| geo::search(db, args, out, Form::RadiusByMember(Reads))),
    command("geosearch", 6..=ANY, Reads, one_key, |db, args, out| geo::search(db, args, out, Form::Search)),
    command("geosearchstore", 7..=ANY, Grows, two_keys, |db, args, out| geo::search(db, args, out, Form::SearchStore)),
];
