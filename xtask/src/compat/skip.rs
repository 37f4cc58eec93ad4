//! Commands that cannot be compared, and so are neither sent nor counted.

use robj::{Db, Profile, Value, ZSet};

use super::Line;
use super::families::FAMILIES;

/// Whether `line` uses a command, an option or a setting that this server lacks.
pub(super) fn server_lacks(profile: Profile, line: &Line<'_>) -> bool {
    if FAMILIES.iter().any(|family| family.server_lacks(profile, line)) {
        return true;
    }
    let mentions = |text: &str| {
        line.name == "config"
            && line.args.iter().any(|arg| String::from_utf8_lossy(arg).contains(text))
    };
    let before_7_2 = match &*line.name {
        "zrank" | "zrevrank" => line.args.len() == 3,
        "hscan" => line.has("novalues"),
        _ => line.has("set-max-listpack-value") || line.has("set-max-listpack-entries"),
    };
    let before_7_0 = match &*line.name {
        "lmpop" | "zmpop" | "sintercard" | "zintercard" | "expiretime" | "pexpiretime" => true,
        "expire" | "pexpire" | "expireat" | "pexpireat" => line.args.len() > 2,
        "set" => line.has("nx") && line.has("get"),
        "config" => mentions("listpack") || line.args.len() > if line.is(0, "get") { 2 } else { 3 },
        _ => false,
    };
    match profile {
        Profile::Redis62 => before_7_0 || before_7_2,
        Profile::Redis70 => before_7_2,
        _ => false,
    }
}

/// Whether the right result depends on timing, is unspecified, or is too large to ask a server for.
pub(super) fn has_no_single_answer(db: &mut Db, line: &Line<'_>) -> bool {
    if FAMILIES.iter().any(|family| family.has_no_single_answer(db, line)) {
        return true;
    }
    let int = |index: usize| line.args.get(index).and_then(|arg| Value::from(arg).to_int());
    let soon = |index: usize| int(index).is_some_and(|time| (1..10_000_000).contains(&time));
    let mut scores_differ = |index: usize| {
        let zset = line.args.get(index).and_then(|key| db.get_as::<ZSet>(key).ok().flatten());
        zset.is_some_and(|zset| {
            zset.iter().next().map(|entry| entry.1) != zset.iter().next_back().map(|entry| entry.1)
        })
    };
    match &*line.name {
        "zlexcount" | "zremrangebylex" | "zrangebylex" | "zrevrangebylex" => scores_differ(0),
        "zrange" => line.has("bylex") && scores_differ(0),
        "zrangestore" => line.has("bylex") && scores_differ(1),
        "srandmember" | "hrandfield" | "zrandmember" => {
            int(1).is_some_and(|count| (-i64::MAX..-10_000).contains(&count))
        }
        "set" | "getex" => (1..line.args.len())
            .any(|index| (line.is(index, "ex") || line.is(index, "px")) && soon(index + 1)),
        "setex" | "psetex" => soon(1),
        // A server's sum of the time to live and the present time can overflow.
        "restore" => {
            let overflows = |ttl: i64| ttl.checked_add(db.now().0).is_none();
            soon(1) || (!line.has("absttl") && int(1).is_some_and(overflows))
        }
        "expire" | "pexpire" => {
            let millis =
                int(1).unwrap_or(0).saturating_mul(if line.name == "expire" { 1000 } else { 1 });
            let left =
                line.args.first().and_then(|key| db.expiry(key)).map(|time| time.0 - db.now().0);
            soon(1)
                || (line.args.len() > 2 && left.is_some_and(|left| left.abs_diff(millis) < 60_000))
        }
        _ => false,
    }
}
