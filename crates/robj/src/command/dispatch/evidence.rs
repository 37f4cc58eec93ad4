//! Which writes count as changes, for `WATCH` and for a listener.

use crate::command::args::Arg;
use crate::command::facts::Command;
use crate::db::Evidence;

/// What shows that `command` has changed a value that it edited. Storing, removing and setting an
/// expiry always count, so only commands that edit in place are named here.
pub(super) fn of(command: &Command, args: &[Arg<'_>]) -> Evidence {
    match command.name() {
        "sadd" | "srem" | "smove" | "spop" | "hdel" | "hgetdel" | "hsetnx" | "linsert" | "lrem"
        | "lpop" | "rpop" | "lmpop" | "zrem" | "zremrangebyrank" | "zremrangebyscore"
        | "zremrangebylex" | "zpopmin" | "zpopmax" | "zmpop" | "xdel" | "xdelex" | "xackdel"
        | "xtrim" | "ltrim" => Evidence::Length,
        "zadd" | "zincrby" | "geoadd" | "hexpire" | "hpexpire" | "hexpireat" | "hpexpireat"
        | "hpersist" | "hgetex" => Evidence::Elements(args.iter().map(|&arg| arg.into()).collect()),
        "setbit" | "bitfield" => Evidence::Bits,
        "pfadd" | "pfcount" => Evidence::Bytes,
        // On a server, the state of a stream's groups is no part of its value.
        "xack" | "xclaim" | "xautoclaim" | "xreadgroup" | "xsetid" => Evidence::Ignored,
        name if name.starts_with("xgroup|") => Evidence::Ignored,
        // These may convert a sorted set that they only read.
        "sort" | "pfdebug" => Evidence::Ignored,
        _ if command.writes() => Evidence::Assumed,
        _ => Evidence::Ignored,
    }
}
