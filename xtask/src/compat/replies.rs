//! Whether two replies agree.

use std::collections::BTreeSet;

use robj::{Db, Encoding, Object, Profile, Reply, Value};

use super::Line;
use super::families::FAMILIES;
use super::generate::FIXED_TIMES;

/// How far apart the two sides' clocks may have been when they ran a command, in milliseconds.
const CLOCK_SLACK: u64 = 20_000;

/// `before` is what the first argument held before the command, for the commands that need it.
pub(super) fn agree(
    db: &mut Db,
    line: &Line<'_>,
    before: Option<&Object>,
    ours: &Reply,
    theirs: &Reply,
) -> bool {
    let profile = db.config().profile;
    let is_table = before.is_some_and(|object| object.encoding() == Encoding::Hashtable);
    match (&*line.name, ours, theirs) {
        (
            "spop" | "srandmember" | "hrandfield" | "zrandmember",
            Reply::Bulk(_) | Reply::Array(_),
            Reply::Bulk(_) | Reply::Array(_),
        ) => {
            let shape = |reply: &Reply| {
                if let Reply::Array(items) = reply { Some(items.len()) } else { None }
            };
            shape(ours) == shape(theirs)
                && [ours, theirs].iter().all(|reply| is_a_fair_pick(profile, line, before, reply))
        }
        _ if ours == theirs => true,
        _ if FAMILIES.iter().any(|family| family.agree(db, line, ours, theirs)) => true,
        (_, Reply::Error(ours), Reply::Error(theirs)) => {
            profile != Profile::Redis82 && ours.split(' ').next() == theirs.split(' ').next()
        }
        ("keys" | "sinter" | "sunion" | "sdiff", ..) => same_groups(ours, theirs, 1),
        ("smembers" | "hkeys" | "hvals", ..) => is_table && same_groups(ours, theirs, 1),
        ("hgetall", ..) => is_table && same_groups(ours, theirs, 2),
        // robj has no hash templates, and so no settings for them.
        ("config", _, Reply::Array(theirs)) => {
            let is_known =
                |pair: &&[Reply]| pair[0] != Reply::Bulk("hash-max-template-entries".into());
            same_groups(
                ours,
                &Reply::Array(theirs.chunks(2).filter(is_known).flatten().cloned().collect()),
                2,
            )
        }
        ("randomkey", Reply::Bulk(ours), Reply::Bulk(theirs)) => {
            db.contains_key(ours) && db.contains_key(theirs)
        }
        ("memory", Reply::Int(ours), Reply::Int(_)) => *ours > 0,
        ("ttl", Reply::Int(ours), Reply::Int(theirs)) => close_in_time(*ours, *theirs, 1000),
        ("pttl", Reply::Int(ours), Reply::Int(theirs)) => close_in_time(*ours, *theirs, 1),
        ("expiretime", Reply::Int(ours), Reply::Int(theirs)) => {
            !FIXED_TIMES.contains(&theirs.saturating_mul(1000))
                && close_in_time(*ours, *theirs, 1000)
        }
        ("pexpiretime", Reply::Int(ours), Reply::Int(theirs)) => {
            !FIXED_TIMES.contains(theirs) && close_in_time(*ours, *theirs, 1)
        }
        // The key's encoding and payload are compared after every command, these two included.
        ("dump" | "object", Reply::Bulk(_), Reply::Bulk(_)) => {
            let again: Vec<&[u8]> = [line.name.as_bytes()]
                .into_iter()
                .chain(line.args.iter().map(Vec::as_slice))
                .collect();
            *ours == db.execute(&again)
                && line.args.last().is_some_and(|key| key.starts_with(b"key:"))
        }
        _ => false,
    }
}

pub(super) fn close_in_time(ours: i64, theirs: i64, unit_millis: u64) -> bool {
    ours == theirs
        || (ours >= 0 && theirs >= 0 && ours.abs_diff(theirs) <= CLOCK_SLACK / unit_millis)
}

/// Whether two arrays hold the same groups of `width` replies, in any order.
fn same_groups(ours: &Reply, theirs: &Reply, width: usize) -> bool {
    let (Reply::Array(ours), Reply::Array(theirs)) = (ours, theirs) else { return false };
    let sorted = |items: &'_ [Reply]| {
        let mut groups: Vec<Vec<Reply>> = items.chunks(width).map(<[Reply]>::to_vec).collect();
        groups.sort();
        groups
    };
    sorted(ours) == sorted(theirs)
}

/// Whether every element of a random reply was in the key, with its own value or score, and none
/// repeats unless the count allowed it.
fn is_a_fair_pick(
    profile: Profile,
    line: &Line<'_>,
    before: Option<&Object>,
    reply: &Reply,
) -> bool {
    let items = if let Reply::Array(items) = reply { items } else { std::slice::from_ref(reply) };
    let picks = items.chunks(if line.args.len() == 3 { 2 } else { 1 });
    let may_repeat = line.args.get(1).is_some_and(|count| count.starts_with(b"-"));
    let is_present = |pick: &[Reply]| {
        let Reply::Bulk(name) = &pick[0] else { return false };
        let second = match before {
            Some(Object::Set(set)) => set.contains(name).then(Vec::new),
            Some(Object::Hash(hash)) => hash.get(name).map(Value::to_vec),
            Some(Object::ZSet(zset)) => {
                zset.score(name).map(|score| profile.format_score(score).into())
            }
            _ => None,
        };
        second.is_some_and(|second| {
            pick.get(1).is_none_or(|given| *given == Reply::Bulk(second.into()))
        })
    };
    picks.clone().all(is_present)
        && (may_repeat || picks.clone().collect::<BTreeSet<_>>().len() == picks.len())
}
