//! The work on positions on Earth.

use robj::geo::{Area, Position, Selection};
use robj::{Db, ZSet};

use super::Family;
use crate::data::Order::{InTurn, Random};
use crate::data::applications::{Data, data};
use crate::pipeline::typed::{Call, Weight, count};
use crate::pipeline::{Group, kind};

/// Vehicles in a region of 66 by 100 km.
#[rustfmt::skip]
const FLEET: Data = data("fleet", "one large geo index", 1, &[
    ("geoadd fleet 2.{int:100000-999999} 48.{int:100000-999999} {uuid}", InTurn, 1.0),
]);

#[rustfmt::skip]
pub(super) const FAMILY: Family = Family {
    groups: &[Group { data: FLEET, size: 300_000, kinds: &[
        kind("GEOSEARCH nearest 10 in 1 km", "GEOSEARCH fleet FROMLONLAT 2.{int:100000-999999} 48.{int:100000-999999} BYRADIUS 1 km ASC COUNT 10 WITHDIST", Random, 2000, Some(nearest)),
        kind("GEOSEARCH all in a 1 km box", "GEOSEARCH fleet FROMLONLAT 2.{int:100000-999999} 48.{int:100000-999999} BYBOX 1 1 km", Random, 3000, Some(in_box)),
        kind("GEOADD", "GEOADD fleet 2.{int:100000-999999} 48.{int:100000-999999} {uuid}", Random, 20_000, Some(geoadd)),
    ] }],
    memory: &[],
    fixtures: &[("GEO", "geoadd GEO (2.{int:100000-999999} 48.{int:100000-999999} member:{i})*$N", 1)],
    cases: &[
        "geoadd GEO 2.{int:100000-999999} 48.5 member:{n}",
        "del tmp; geoadd tmp (2.{int:100000-999999} 48.5 member:{i})*$N",
        "geodist GEO member:{n} member:{n} km",
        "geohash GEO member:{n}",
        "geopos GEO member:{n}",
        "geopos GEO (member:{i})*$N",
        "georadius GEO 2.5 48.5 200 km store tmp",
        "georadius_ro GEO 2.5 48.5 200 km withcoord withdist asc",
        "georadiusbymember GEO member:{n} 100 m",
        "georadiusbymember_ro GEO member:{n} 200 km count 3",
        "geosearch GEO fromlonlat 2.5 48.5 byradius 200 km count 3 any",
        "geosearch GEO fromlonlat 2.5 48.5 bybox 200 0.01 km",
        "geosearch GEO fromlonlat 100 0 byradius 1 km",
        "geosearchstore tmp GEO fromlonlat 2.5 48.5 bybox 200 200 km storedist",
    ],
    refusals: &["geoadd GEO (2 48 member:{i})*$N 2 90 pole"],
};

fn position(call: &Call<'_>) -> Result<Position, robj::Error> {
    Position::new(call.numbers[0], call.numbers[1])
}

fn search(db: &mut Db, call: &Call<'_>, area: &Area, selection: Selection) -> Weight {
    let profile = db.config().profile;
    Ok(db
        .get_as::<ZSet>(call.key())?
        .map_or(0, |zset| count(zset.search(area, selection, profile))))
}

fn nearest(db: &mut Db, call: &Call<'_>) -> Weight {
    // The reply has two strings for each member.
    Ok(2 * search(db, call, &Area::circle(position(call)?, 1000.0)?, Selection::ALL.first(10))?)
}

fn in_box(db: &mut Db, call: &Call<'_>) -> Weight {
    search(db, call, &Area::rectangle(position(call)?, 1000.0, 1000.0)?, Selection::ALL)
}

fn geoadd(db: &mut Db, call: &Call<'_>) -> Weight {
    let add = |zset: &mut ZSet, config: &_| {
        Ok(zset.insert_position(call.argv[4], position(call)?, config))
    };
    db.upsert(call.key(), ZSet::new, add).map(i64::from)
}
