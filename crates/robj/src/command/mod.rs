//! Redis's commands, run against a [`Db`](crate::Db).
//!
//! | call | takes | gives |
//! | --- | --- | --- |
//! | [`Db::execute`](crate::Db::execute) | one command's words | a [`Reply`] |
//! | [`Db::execute_into`](crate::Db::execute_into) | one command's words | RESP2 or RESP3 bytes |
//! | [`Pipeline::run`] | the bytes of many requests | RESP2 or RESP3 bytes |
//!
//! A [`Client`](crate::Client) has the same three, and adds transactions and the other commands that
//! need a connection.
//!
//! [`Command`] has the facts about each command. This layer reads arguments and shapes replies.
//! Everything that it does to data is a call of the typed API.

// A command is a row of `table`, and a handler in the file of its type. The handler reads its
// arguments with `args`, and ends with `out.reply` of one of the `shapes`, or with a `refusal`.
mod args;
mod bitmaps;
mod dispatch;
mod expiry;
mod facts;
mod field_expiry;
mod geo;
mod hashes;
mod hyperloglog;
mod keys;
mod lcs;
mod lists;
mod out;
mod overlap;
mod pipeline;
mod places;
mod print;
mod quirks;
mod random;
mod refusal;
mod reply;
mod scan;
mod scores;
mod series;
mod server;
mod sets;
mod shapes;
mod sort;
mod streams;
mod strings;
mod table;
mod zset_algebra;
mod zset_ranges;
mod zsets;

pub use self::facts::Command;
pub use self::pipeline::{Pipeline, Progress, Stop, Verdict};
pub use self::random::{MAX_RANDOM_BYTES, MAX_RANDOM_COUNT};
pub(crate) use self::refusal::quote;
pub use self::reply::Reply;
pub(crate) use self::series::Series;

/// The names of the commands, in lower case and in order.
pub fn names() -> impl Iterator<Item = &'static str> {
    let mut names = Vec::from_iter(table::FAMILIES.iter().copied().flatten().map(Command::name));
    names.sort_unstable();
    names.into_iter()
}
