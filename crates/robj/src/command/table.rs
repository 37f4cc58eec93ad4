//! Every command: its name, how many arguments it takes, and what runs it.

use std::ops::RangeInclusive;

use super::args::Arg;
use super::expiry::Time;
use super::refusal::{Outcome, reply};
use super::zset_algebra::Op;
use super::zset_ranges::By;
use super::zsets::Order::{Ascending, Descending};
use super::{
    Reply, expiry, hashes, keys, lists, random, scan, server, sets, strings, zset_algebra,
    zset_ranges, zsets,
};
use crate::list::End::{Back, Front};
use crate::zset::AddFlags;
use crate::{Db, Set};

/// Runs a command on the arguments after its name, whose number is within its arity.
type Handler = fn(&mut Db, &[Arg<'_>]) -> Outcome;

pub(super) struct Command {
    pub(super) name: &'static str,
    pub(super) arity: RangeInclusive<usize>,
    pub(super) run: Handler,
}

const fn command(name: &'static str, arity: RangeInclusive<usize>, run: Handler) -> Command {
    Command { name, arity, run }
}

const ANY: usize = usize::MAX;

pub(super) fn find(name: &[u8]) -> Option<&'static Command> {
    let lower = name.iter().map(u8::to_ascii_lowercase);
    COMMANDS
        .binary_search_by(|command| command.name.bytes().cmp(lower.clone()))
        .ok()
        .map(|index| &COMMANDS[index])
}

/// In order of name.
#[rustfmt::skip]
pub(super) static COMMANDS: &[Command] = &[
    command("append", 2..=2, strings::append),
    command("config", 1..=ANY, server::config),
    command("copy", 2..=ANY, keys::copy),
    command("dbsize", 0..=0, |db, _| reply(db.len())),
    command("decr", 1..=1, |db, args| strings::incr_by(db, args[0], -1)),
    command("decrby", 2..=2, strings::decrby),
    command("del", 1..=ANY, keys::del),
    command("dump", 1..=1, keys::dump),
    command("exists", 1..=ANY, keys::exists),
    command("expire", 2..=ANY, |db, args| expiry::expire(db, args, Time::SECONDS, "expire")),
    command("expireat", 2..=ANY, |db, args| expiry::expire(db, args, Time::UNIX_SECONDS, "expireat")),
    command("expiretime", 1..=1, |db, args| expiry::ttl(db, args[0], Time::UNIX_SECONDS)),
    command("flushall", 0..=ANY, |db, args| server::flush(db, args, Db::clear_all)),
    command("flushdb", 0..=ANY, |db, args| server::flush(db, args, Db::clear)),
    command("get", 1..=1, |db, args| strings::get(db, args[0])),
    command("getdel", 1..=1, strings::getdel),
    command("getex", 1..=ANY, strings::getex),
    command("getrange", 3..=3, strings::getrange),
    command("getset", 2..=2, strings::getset),
    command("hdel", 2..=ANY, hashes::hdel),
    command("hexists", 2..=2, hashes::hexists),
    command("hget", 2..=2, hashes::hget),
    command("hgetall", 1..=1, hashes::hgetall),
    command("hincrby", 3..=3, hashes::hincrby),
    command("hincrbyfloat", 3..=3, hashes::hincrbyfloat),
    command("hkeys", 1..=1, hashes::hkeys),
    command("hlen", 1..=1, hashes::hlen),
    command("hmget", 2..=ANY, hashes::hmget),
    command("hmset", 3..=ANY, |db, args| hashes::hset(db, args, "hmset").map(|_| Reply::OK)),
    command("hrandfield", 1..=ANY, random::hrandfield),
    command("hscan", 2..=ANY, scan::hscan),
    command("hset", 3..=ANY, |db, args| hashes::hset(db, args, "hset")),
    command("hsetnx", 3..=3, hashes::hsetnx),
    command("hstrlen", 2..=2, hashes::hstrlen),
    command("hvals", 1..=1, hashes::hvals),
    command("incr", 1..=1, |db, args| strings::incr_by(db, args[0], 1)),
    command("incrby", 2..=2, |db, args| strings::incr_by(db, args[0], args[1].int()?)),
    command("incrbyfloat", 2..=2, strings::incrbyfloat),
    command("keys", 1..=1, scan::keys),
    command("lindex", 2..=2, lists::lindex),
    command("linsert", 4..=4, lists::linsert),
    command("llen", 1..=1, lists::llen),
    command("lmove", 4..=4, lists::lmove),
    command("lmpop", 3..=ANY, lists::lmpop),
    command("lpop", 1..=2, |db, args| lists::pop(db, args, Front)),
    command("lpos", 2..=ANY, lists::lpos),
    command("lpush", 2..=ANY, |db, args| lists::push(db, args, Front)),
    command("lpushx", 2..=ANY, |db, args| lists::pushx(db, args, Front)),
    command("lrange", 3..=3, lists::lrange),
    command("lrem", 3..=3, lists::lrem),
    command("lset", 3..=3, lists::lset),
    command("ltrim", 3..=3, lists::ltrim),
    command("memory", 1..=ANY, server::memory),
    command("mget", 1..=ANY, strings::mget),
    command("mset", 2..=ANY, strings::mset),
    command("msetnx", 2..=ANY, strings::msetnx),
    command("object", 1..=ANY, server::object),
    command("persist", 1..=1, |db, args| reply(db.persist(args[0]))),
    command("pexpire", 2..=ANY, |db, args| expiry::expire(db, args, Time::MILLIS, "pexpire")),
    command("pexpireat", 2..=ANY, |db, args| expiry::expire(db, args, Time::UNIX_MILLIS, "pexpireat")),
    command("pexpiretime", 1..=1, |db, args| expiry::ttl(db, args[0], Time::UNIX_MILLIS)),
    command("ping", 0..=1, server::ping),
    command("psetex", 3..=3, |db, args| strings::setex(db, args, Time::MILLIS, "psetex")),
    command("pttl", 1..=1, |db, args| expiry::ttl(db, args[0], Time::MILLIS)),
    command("randomkey", 0..=0, |db, _| reply(db.random_key())),
    command("rename", 2..=2, keys::rename),
    command("renamenx", 2..=2, keys::renamenx),
    command("restore", 3..=ANY, keys::restore),
    command("rpop", 1..=2, |db, args| lists::pop(db, args, Back)),
    command("rpoplpush", 2..=2, |db, args| lists::transfer(db, args, Back, Front)),
    command("rpush", 2..=ANY, |db, args| lists::push(db, args, Back)),
    command("rpushx", 2..=ANY, |db, args| lists::pushx(db, args, Back)),
    command("sadd", 2..=ANY, sets::sadd),
    command("scan", 1..=ANY, scan::scan),
    command("scard", 1..=1, sets::scard),
    command("sdiff", 1..=ANY, |db, args| sets::combine(db, args, sets::difference)),
    command("sdiffstore", 2..=ANY, |db, args| sets::store(db, args, sets::difference)),
    command("select", 1..=1, server::select),
    command("set", 2..=ANY, strings::set),
    command("setex", 3..=3, |db, args| strings::setex(db, args, Time::SECONDS, "setex")),
    command("setnx", 2..=2, strings::setnx),
    command("setrange", 3..=3, strings::setrange),
    command("sinter", 1..=ANY, sets::sinter),
    command("sintercard", 2..=ANY, sets::sintercard),
    command("sinterstore", 2..=ANY, |db, args| sets::store(db, args, Set::intersection)),
    command("sismember", 2..=2, sets::sismember),
    command("smembers", 1..=1, sets::sinter),
    command("smismember", 2..=ANY, sets::smismember),
    command("smove", 3..=3, sets::smove),
    command("spop", 1..=ANY, random::spop),
    command("srandmember", 1..=ANY, random::srandmember),
    command("srem", 2..=ANY, sets::srem),
    command("sscan", 2..=ANY, scan::sscan),
    command("strlen", 1..=1, strings::strlen),
    command("sunion", 1..=ANY, |db, args| sets::combine(db, args, Set::union)),
    command("sunionstore", 2..=ANY, |db, args| sets::store(db, args, Set::union)),
    command("ttl", 1..=1, |db, args| expiry::ttl(db, args[0], Time::SECONDS)),
    command("type", 1..=1, keys::type_of),
    command("unlink", 1..=ANY, keys::del),
    command("zadd", 3..=ANY, |db, args| zsets::zadd(db, args, AddFlags::empty())),
    command("zcard", 1..=1, zsets::zcard),
    command("zcount", 3..=3, |db, args| zset_ranges::count(db, args, By::Score)),
    command("zdiff", 2..=ANY, |db, args| zset_algebra::combine(db, args, Op::Difference, "zdiff")),
    command("zdiffstore", 3..=ANY, |db, args| zset_algebra::store(db, args, Op::Difference, "zdiffstore")),
    command("zincrby", 3..=3, |db, args| zsets::zadd(db, args, AddFlags::INCR)),
    command("zinter", 2..=ANY, |db, args| zset_algebra::combine(db, args, Op::Intersection, "zinter")),
    command("zintercard", 2..=ANY, zset_algebra::zintercard),
    command("zinterstore", 3..=ANY, |db, args| zset_algebra::store(db, args, Op::Intersection, "zinterstore")),
    command("zlexcount", 3..=3, |db, args| zset_ranges::count(db, args, By::Lex)),
    command("zmpop", 3..=ANY, zsets::zmpop),
    command("zmscore", 2..=ANY, zsets::zmscore),
    command("zpopmax", 1..=ANY, |db, args| zsets::zpop(db, args, Descending)),
    command("zpopmin", 1..=ANY, |db, args| zsets::zpop(db, args, Ascending)),
    command("zrandmember", 1..=ANY, random::zrandmember),
    command("zrange", 3..=ANY, |db, args| zset_ranges::range(db, args, None)),
    command("zrangebylex", 3..=ANY, |db, args| zset_ranges::range(db, args, Some((By::Lex, Ascending)))),
    command("zrangebyscore", 3..=ANY, |db, args| zset_ranges::range(db, args, Some((By::Score, Ascending)))),
    command("zrangestore", 4..=ANY, zset_ranges::zrangestore),
    command("zrank", 2..=3, |db, args| zsets::zrank(db, args, Ascending)),
    command("zrem", 2..=ANY, zsets::zrem),
    command("zremrangebylex", 3..=3, |db, args| zset_ranges::remove(db, args, By::Lex)),
    command("zremrangebyrank", 3..=3, |db, args| zset_ranges::remove(db, args, By::Rank)),
    command("zremrangebyscore", 3..=3, |db, args| zset_ranges::remove(db, args, By::Score)),
    command("zrevrange", 3..=ANY, |db, args| zset_ranges::range(db, args, Some((By::Rank, Descending)))),
    command("zrevrangebylex", 3..=ANY, |db, args| zset_ranges::range(db, args, Some((By::Lex, Descending)))),
    command("zrevrangebyscore", 3..=ANY, |db, args| zset_ranges::range(db, args, Some((By::Score, Descending)))),
    command("zrevrank", 2..=3, |db, args| zsets::zrank(db, args, Descending)),
    command("zscan", 2..=ANY, scan::zscan),
    command("zscore", 2..=2, zsets::zscore),
    command("zunion", 2..=ANY, |db, args| zset_algebra::combine(db, args, Op::Union, "zunion")),
    command("zunionstore", 3..=ANY, |db, args| zset_algebra::store(db, args, Op::Union, "zunionstore")),
];
