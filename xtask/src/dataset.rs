//! Fixed data sets, as the commands that build them.

use robj::{Profile, UnixMillis};

pub(crate) type Command = Vec<Vec<u8>>;

pub(crate) const EXPIRING_KEY: &str = "string:expiring";
pub(crate) const EXPIRY: UnixMillis = UnixMillis(4_000_000_000_123);

/// One command for each line. See [`testkit::script`].
fn commands(script: &str) -> Vec<Command> {
    script.lines().filter(|line| !line.trim().is_empty()).map(testkit::script::parse).collect()
}

/// Every type in every encoding, in two databases. A string of 16,378 bytes makes the listpack entry
/// whose backlen the servers disagree on.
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

/// Data that only some servers have.
pub(crate) struct Feature {
    pub(crate) name: &'static str,
    pub(crate) exists_in: fn(Profile) -> bool,
    /// The commands that build it.
    pub(crate) script: fn() -> Vec<Command>,
    /// The commands that build what it becomes on a server that lacks it, or `None` if it cannot go
    /// there.
    pub(crate) stand_in: Option<fn() -> Vec<Command>>,
    /// Reads that show what a digest does not.
    pub(crate) probes: &'static [&'static str],
}

const PENDING: &str = "xadd released 1-1 f v\nxadd released 2-1 f v\nxadd released 3-1 f v
    xgroup create released group 0\nxreadgroup group group consumer streams released >";

const SIMILAR_HASHES: &str =
    "hset template:1 name ada born 1815 x 1\nhset template:2 name bob born 7 x y
    hset template:long name x*100 born 1 x 2\nhset template:wide field0..1200
    hset template:long-field y*100 1 b 2";

fn is_redis_8_10(profile: Profile) -> bool {
    profile == Profile::Redis810
}

pub(crate) const FEATURES: &[Feature] = &[
    Feature {
        name: "streams",
        exists_in: |_| true,
        script: || {
            commands(
                "xadd stream 1-1 f x*16378\nxadd stream 2-1 f v g w
            xgroup create stream group 0
            xreadgroup group group consumer count 1 streams stream >",
            )
        },
        stand_in: None,
        probes: &["xpending stream group"],
    },
    Feature {
        // Redis 8.10 builds this, but cannot load it. So this comes only from the other servers.
        name: "a node of deleted entries",
        exists_in: |profile| !is_redis_8_10(profile),
        script: || {
            commands(
                "config set stream-node-max-entries 2
            xadd spent 1 f v\nxadd spent 5 f v\nxadd spent 9 f v\nxdel spent 5\nxtrim spent minid 3
            config set stream-node-max-entries 100",
            )
        },
        stand_in: Some(|| commands("xadd spent 9 f v")),
        probes: &["xlen spent"],
    },
    Feature {
        name: "functions",
        exists_in: |profile| profile != Profile::Redis62,
        script: || {
            let code =
                "#!lua name=library\nredis.register_function('answer', function() return 42 end)";
            vec![["function", "load", code].map(Vec::from).into()]
        },
        stand_in: None,
        probes: &["fcall answer 0"],
    },
    Feature {
        name: "field expiry",
        exists_in: has_field_expiry,
        script: || {
            commands(
                "hset small a 1 b 2 c 3
            hpexpireat small 4000000000123 fields 1 a
            hpexpireat small 4000000000999 fields 1 c
            hset large a x*100 b 2
            hpexpireat large 4000000000456 fields 1 b
            config set hash-max-listpack-value 20000
            hset disputed a x*16378 b 2
            hpexpireat disputed 4000000000456 fields 1 a
            config set hash-max-listpack-value 64",
            )
        },
        stand_in: None,
        probes: &[
            "hpexpiretime small fields 3 a b c",
            "hpexpiretime large fields 2 a b",
            "hpexpiretime disputed fields 2 a b",
        ],
    },
    Feature {
        name: "released entries",
        exists_in: is_redis_8_10,
        script: || commands(&format!("{PENDING}\nxnack released group fail ids 2 3-1 1-1")),
        stand_in: Some(|| {
            commands(&format!("{PENDING}\nxclaim released group x*0 0 1-1 3-1 justid"))
        }),
        probes: &["xpending released group"],
    },
    Feature {
        name: "idempotence",
        exists_in: is_redis_8_10,
        // Each ID follows the last one, which is in the future.
        script: || {
            commands(
                "xadd once 4000000000000-0 f v\nxcfgset once idmp-maxsize 7
            xadd once idmp producer a * f v\nxadd once idmp producer a * f v
            xadd once idmp other 12 * f v",
            )
        },
        stand_in: Some(|| {
            commands("xadd once 4000000000000-0 f v\nxadd once * f v\nxadd once * f v")
        }),
        probes: &["xinfo stream once"],
    },
    Feature {
        name: "templates",
        exists_in: is_redis_8_10,
        script: || commands(&format!("config set hash-min-template-entries 2\n{SIMILAR_HASHES}")),
        stand_in: Some(|| commands(SIMILAR_HASHES)),
        probes: &[],
    },
    Feature {
        name: "arrays",
        exists_in: is_redis_8_10,
        script: || {
            commands(
                "arset array 0 short a*100 7 -9223372036854775808 1.5 2.0 -0.0 0.1 1e100 x*0
            arset array 100000 far
            arinsert array:cursor item0..5000
            ardel array:cursor 17",
            )
        },
        stand_in: None,
        probes: &["arscan array 0 100000", "arnext array:cursor"],
    },
];

pub(crate) fn has_field_expiry(profile: Profile) -> bool {
    matches!(profile, Profile::Redis82 | Profile::Redis810 | Profile::Valkey91)
}
