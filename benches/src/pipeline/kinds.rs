//! The kinds of command that are timed, one on each line, under the data that they run on.

use super::typed::{self, Typed};
use super::{Group, Kind};
use crate::data::Order::{self, HalfAbsent, InTurn, Random, Scrambled};
use crate::data::applications::{
    COUNTERS, Data, FEEDS, ITEMS, SESSIONS, UUID_HASH, UUID_SET, UUID_ZSET,
};

pub(crate) const fn kind(
    name: &'static str,
    template: &'static str,
    order: Order,
    count: usize,
    typed: Option<Typed>,
) -> Kind {
    Kind { name, template, order, count, typed }
}

/// Packed sorted sets, each of about a dozen of twenty players.
const BOARDS: Data = Data {
    id: "boards",
    name: "small leaderboards",
    elements: 16,
    steps: &[("zadd board:{id:8} ({decimal:0-10000} player:{int:1000-1019})*16", InTurn, 1.0)],
};

/// Every group. A kind has a name, a [template](crate::data::Stream), the order of its subjects,
/// the commands in a round, and its typed twin.
#[rustfmt::skip]
pub const GROUPS: &[Group] = &[
    Group { data: SESSIONS, size: 500_000, kinds: &[
        kind("GET", "GET sess:{uuid}", Random, 60_000, Some(typed::get)),
        kind("MGET of 10", "MGET (sess:{uuid})*10", Random, 10_000, Some(typed::mget)),
        kind("SET with EX", "SET sess:{uuid} {json:60-260} EX {int:3600-86400}", Random, 60_000, Some(typed::set_ex)),
        kind("EXPIRE", "EXPIRE sess:{uuid} {int:3600-86400}", Random, 60_000, Some(typed::expire)),
        kind("DEL", "DEL sess:{uuid}", Scrambled, 50_000, Some(typed::del)),
    ] },
    Group { data: COUNTERS, size: 500_000, kinds: &[
        kind("INCR", "INCR rate:api:v2:client:{id:10}", Random, 60_000, Some(typed::incr)),
        kind("INCRBYFLOAT", "INCRBYFLOAT rate:api:v2:client:{id:10} {decimal:0-100}", Random, 40_000, Some(typed::incrbyfloat)),
    ] },
    Group { data: ITEMS, size: 2_000_000, kinds: &[
        kind("HGET small", "HGET item:{uuid} {one:title,price,stock,state,updated}", Random, 60_000, Some(typed::hget)),
        kind("HGETALL small", "HGETALL item:{uuid}", Random, 40_000, Some(typed::hgetall)),
        kind("HSET small", "HSET item:{uuid} title {words:10-30}", Random, 60_000, Some(typed::hset)),
        kind("HINCRBY small", "HINCRBY item:{uuid} stock {int:1-20}", Random, 60_000, Some(typed::hincrby)),
    ] },
    Group { data: UUID_HASH, size: 500_000, kinds: &[
        kind("HGET large", "HGET devices {uuid}", Random, 60_000, Some(typed::hget)),
        kind("HSET large", "HSET devices {uuid} {json:20-80}", Random, 60_000, Some(typed::hset)),
    ] },
    Group { data: UUID_SET, size: 800_000, kinds: &[
        kind("SISMEMBER", "SISMEMBER visitors {uuid}", HalfAbsent, 60_000, Some(typed::sismember)),
        kind("SADD", "SADD visitors {uuid}", HalfAbsent, 40_000, Some(typed::sadd)),
    ] },
    Group { data: BOARDS, size: 2_400_000, kinds: &[
        kind("ZADD small", "ZADD board:{id:8} {decimal:0-10000} player:{int:1000-1019}", Random, 40_000, Some(typed::zadd)),
        kind("ZUNIONSTORE of 2 small", "ZUNIONSTORE union:{int:0-999} 2 board:{id:8} board:{id:8}", Random, 5000, Some(typed::zunionstore)),
    ] },
    Group { data: UUID_ZSET, size: 500_000, kinds: &[
        kind("ZRANK", "ZRANK ranking {uuid}", Random, 30_000, Some(typed::zrank)),
        kind("ZRANGE of 10 WITHSCORES", "ZRANGE ranking {n} {last:9} WITHSCORES", Random, 15_000, Some(typed::zrange)),
        kind("ZADD large", "ZADD ranking {decimal:0-100000} {uuid}", Random, 20_000, Some(typed::zadd)),
        kind("ZINCRBY", "ZINCRBY ranking {decimal:0-100} {uuid}", Random, 20_000, Some(typed::zincrby)),
    ] },
    Group { data: FEEDS, size: 1_200_000, kinds: &[
        kind("LRANGE of 10", "LRANGE feed:user:{id:8} 0 9", Random, 30_000, Some(typed::lrange)),
        kind("LPUSH", "LPUSH feed:user:{id:8} {json:20-60}", Random, 60_000, Some(typed::lpush)),
        kind("RPOP", "RPOP feed:user:{id:8}", Random, 60_000, Some(typed::rpop)),
    ] },
];
