//! The work on HyperLogLogs.

use robj::hyperloglog::{HyperLogLog, Union};
use robj::{Db, Str};

use super::Family;
use crate::data::Order::{InTurn, Random};
use crate::data::applications::{Data, data};
use crate::pipeline::typed::{Call, Weight};
use crate::pipeline::{Group, kind};

/// The visitors of pages that have a few hundred.
#[rustfmt::skip]
const PAGES: Data = data("page-visitors", "sparse HyperLogLogs", 300, &[
    ("pfadd visitors:page:{id:8} ({int:0-99999999})*50", InTurn, 6.0),
]);

/// The visitors of sites that have thousands.
#[rustfmt::skip]
const SITES: Data = data("site-visitors", "dense HyperLogLogs", 3000, &[
    ("pfadd visitors:site:{id:8} ({int:0-99999999})*500", InTurn, 6.0),
]);

#[rustfmt::skip]
pub(super) const FAMILY: Family = Family {
    groups: &[
        Group { data: PAGES, size: 1_500_000, kinds: &[
            kind("PFADD sparse", "PFADD visitors:page:{id:8} user:{int:0-99999999}", Random, 40_000, Some(pfadd)),
            kind("PFCOUNT of 2 sparse", "PFCOUNT (visitors:page:{id:8})*2", Random, 3000, Some(pfcount_union)),
        ] },
        Group { data: SITES, size: 1_500_000, kinds: &[
            kind("PFADD dense", "PFADD visitors:site:{id:8} user:{int:0-99999999}", Random, 60_000, Some(pfadd)),
            kind("PFCOUNT cached", "PFCOUNT visitors:site:{id:8}", Random, 60_000, Some(pfcount)),
            kind("PFCOUNT of 7 dense", "PFCOUNT (visitors:site:{id:8})*7", Random, 2000, Some(pfcount_union)),
        ] },
    ],
    memory: &[],
    fixtures: &[
        ("HLL", "pfadd HLL (member:{i})*$N", 1),
        ("HLL2", "pfadd HLL2 (other:{i})*$N", 1),
        ("hll", "pfadd hll a b c", 1),
    ],
    cases: &[
        "pfadd HLL member:{n}",
        "del tmp; pfadd tmp (member:{i})*$N",
        "pfadd hll {words:$N0}",
        "pfcount HLL",
        "pfmerge HLL; pfcount HLL",
        "pfcount HLL HLL2",
        "pfcount (hll)*$N",
        "pfdebug encoding HLL",
        "pfdebug getreg HLL",
        "pfmerge HLL hll",
        "del tmp; pfmerge tmp HLL HLL2",
        "pfselftest",
    ],
    refusals: &["pfadd TEXT x", "pfcount HLL TEXT"],
};

fn pfadd(db: &mut Db, call: &Call<'_>) -> Weight {
    let add =
        |string: &mut Str, config: &_| HyperLogLog::open(string)?.insert(call.argv[2], config);
    db.upsert(call.key(), || HyperLogLog::new().into(), add).map(i64::from)
}

fn pfcount(db: &mut Db, call: &Call<'_>) -> Weight {
    let count = |string: &mut Str, _: &_| HyperLogLog::open(string)?.count_and_cache();
    Ok(db.update(call.key(), count)?.unwrap_or(0) as i64)
}

fn pfcount_union(db: &mut Db, call: &Call<'_>) -> Weight {
    let mut union = Union::new();
    for object in db.get_many(&call.argv[1..]).into_iter().flatten() {
        union.add(&HyperLogLog::open(object.downcast_ref::<Str>()?)?)?;
    }
    Ok(union.count() as i64)
}
