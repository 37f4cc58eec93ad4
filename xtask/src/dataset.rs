//! Fixed data sets, as the commands that build them.

use robj::UnixMillis;

pub(crate) type Command = Vec<Vec<u8>>;

pub(crate) const EXPIRING_KEY: &str = "string:expiring";
pub(crate) const EXPIRY: UnixMillis = UnixMillis(4_000_000_000_123);

/// One command for each line. See [`testkit::script`].
fn commands(script: &str) -> Vec<Command> {
    script.lines().filter(|line| !line.trim().is_empty()).map(testkit::script::parse).collect()
}

/// Every type in every encoding, in two databases. A string of 16,378 bytes makes the listpack entry
/// whose backlen Redis and Valkey disagree on.
pub(crate) fn every_encoding() -> Vec<Command> {
    commands(&format!(
        "mset string:int -70000 string:wide 5000000000 string:short hello string:long ab*500 string:empty x*0
        set {EXPIRING_KEY} v pxat {}
        rpush list:small a 1 -5000 007
        rpush list:long item0..3000
        rpush list:oversized a x*16378 y*70000 b
        sadd set:16 1 2 -3
        sadd set:32 1 70000
        sadd set:64 1 -5000000000
        sadd set:text a b 3
        sadd set:many-ints 0..600
        sadd set:large member0..300
        hset hash:small name ada born 1815
        hset hash:long-value f x*65
        hset hash:large field0..1200
        zadd zset:small 0.1 a -1.5 b inf c -inf d 1e17 e 3 f
        zadd zset:large 0..400
        zadd zset:long-member 0.1 x*65 inf y
        config set hash-max-ziplist-value 20000
        hset hash:disputed f x*16378 g h
        config set hash-max-ziplist-value 64
        select 9
        set elsewhere 1",
        EXPIRY.0
    ))
}

/// A stream with a consumer group, a function library, and hashes with field expiry.
pub(crate) fn unmodelled() -> Vec<Command> {
    let mut all = commands(
        "xadd stream 1-1 f x*16378
        xadd stream 2-1 f v g w
        xgroup create stream group 0
        xreadgroup group group consumer count 1 streams stream >
        hset small a 1 b 2 c 3
        hpexpireat small 4000000000123 fields 1 a
        hpexpireat small 4000000000999 fields 1 c
        hset large a x*100 b 2
        hpexpireat large 4000000000456 fields 1 b",
    );
    let library = "#!lua name=library\nredis.register_function('answer', function() return 42 end)";
    all.push(["function", "load", library].map(Vec::from).into());
    all
}

/// Reads that show what a digest does not of [`unmodelled`].
pub(crate) const UNMODELLED_PROBES: [&str; 4] = [
    "xpending stream group",
    "hpexpiretime small fields 3 a b c",
    "hpexpiretime large fields 2 a b",
    "fcall answer 0",
];
