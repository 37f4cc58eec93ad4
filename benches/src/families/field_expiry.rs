//! The work on field expiry.

use robj::hash::ExpireFlags;
use robj::{Db, Hash, UnixMillis};

use super::Family;
use crate::data::Order::{InTurn, Random};
use crate::data::applications::{Data, data};
use crate::pipeline::typed::{Call, Weight};
use crate::pipeline::{Group, kind};

/// Each user's sessions, one for each device, and a name that stays.
#[rustfmt::skip]
const LOGINS: Data = data("logins", "five-field hashes, four fields with an expiry", 5, &[
    ("hset logins:{uuid} name {words:8-20} web {token:32} phone {token:32} tablet {token:32} tv {token:32}", InTurn, 1.0),
    ("hexpire logins:{uuid} {int:3600-86400} fields 1 web", InTurn, 1.0),
    ("hexpire logins:{uuid} {int:3600-86400} fields 1 phone", InTurn, 1.0),
    ("hexpire logins:{uuid} {int:3600-86400} fields 2 tablet tv", InTurn, 1.0),
]);

/// A cache in one hash.
#[rustfmt::skip]
const TOKENS: Data = data("tokens", "one hash of UUID fields with an expiry", 1, &[
    ("hsetex tokens ex {int:3600-86400} fields 1 {uuid} {json:20-80}", InTurn, 1.0),
]);

/// Short fields, beside which the order of times weighs most.
#[rustfmt::skip]
const QUOTAS: Data = data("quotas", "one hash of counters that expire after a day", 1, &[
    ("hsetex quotas ex 86400 fields 1 {id:10} {int:1-5000}", InTurn, 1.0),
]);

#[rustfmt::skip]
pub(super) const FAMILY: Family = Family {
    groups: &[
        Group { data: LOGINS, size: 1_000_000, kinds: &[
            kind("HEXPIRE small", "HEXPIRE logins:{uuid} {int:3600-86400} FIELDS 1 {one:web,phone,tablet,tv}", Random, 40_000, Some(hexpire)),
            kind("HSETEX small", "HSETEX logins:{uuid} EX 86400 FIELDS 1 {one:web,phone,tablet,tv} {token:32}", Random, 40_000, None),
        ] },
        Group { data: TOKENS, size: 500_000, kinds: &[
            kind("HEXPIRE large", "HEXPIRE tokens {int:3600-86400} FIELDS 1 {uuid}", Random, 40_000, Some(hexpire)),
            kind("HGETEX large", "HGETEX tokens EX 86400 FIELDS 1 {uuid}", Random, 40_000, None),
        ] },
    ],
    memory: &[LOGINS, TOKENS, QUOTAS],
    fixtures: &[("TIMED", "hsetex TIMED ex 100000 fields $N (field:{i} {int:0-1000000})*$N", 1)],
    cases: &[
        "hexpire TIMED {int:1000-200000} fields 1 field:{n}",
        "hexpire TIMED 1000 fields $N (field:{i})*$N",
        "hexpire h 1000 fields $N (absent:{i})*$N",
        "copy HASH tmp replace; hexpire tmp 1000 fields 1 field:{n}",
        "copy TIMED tmp replace; hexpire tmp 0 fields $N (field:{i})*$N",
        "hexpireat TIMED 4000000000 gt fields 1 field:{n}",
        "hpexpire TIMED {int:1000000-200000000} fields 1 field:{n}",
        "hpexpireat TIMED 4000000000000 fields 1 field:{n}",
        "httl TIMED fields 1 field:{n}",
        "httl TIMED fields $N (field:{i})*$N",
        "hpttl TIMED fields 1 field:{n}",
        "hexpiretime TIMED fields 1 field:{n}",
        "hpexpiretime TIMED fields 1 field:{n}",
        "hexpire TIMED 1000 fields 1 field:{n}; hpersist TIMED fields 1 field:{n}",
        "copy TIMED tmp replace; hpersist tmp fields $N (field:{i})*$N",
        "hgetex TIMED ex 1000 fields 1 field:{n}",
        "hgetex TIMED fields $N (field:{i})*$N",
        "hsetex HASH ex 1000 fields 1 field:{n} x",
        "del tmp; hsetex tmp fnx ex 1000 fields $N (field:{i} x)*$N",
        "hset TIMED field:{n} 1; hgetdel TIMED fields 1 field:{n}",
        "copy TIMED tmp replace; hgetdel tmp fields $N (field:{i})*$N",
        "hget TIMED field:{n}",
        "hgetall TIMED",
        "hincrby TIMED field:{n} 1",
        "hrandfield TIMED -500",
        "del tmp; copy TIMED tmp",
        "dump TIMED",
        "del tmp; restore tmp 0 @TIMED",
    ],
    refusals: &["hexpire TIMED 1000 fields 2 field:{n}", "hsetex word ex 1000 fields 1 field x"],
};

fn hexpire(db: &mut Db, call: &Call<'_>) -> Weight {
    let now = db.now();
    let (field, time) = (call.argv[5], UnixMillis(now.0 + call.numbers[0] as i64 * 1000));
    let outcome = db.update(call.key(), |hash: &mut Hash, config| {
        hash.expire_at(field, time, ExpireFlags::empty(), now, config)
    })?;
    Ok((outcome == Some(robj::hash::Expired::Scheduled)).into())
}
