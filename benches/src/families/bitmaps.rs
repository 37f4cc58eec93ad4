//! The work on bitmaps.

use robj::bitmap::Operation;
use robj::{Db, Object, Str};

use super::Family;
use crate::data::Order::{InTurn, Random};
use crate::data::applications::{Data, data};
use crate::pipeline::typed::{Call, Weight};
use crate::pipeline::{Group, kind};

/// For each user, a bit for each day of a year.
#[rustfmt::skip]
const CALENDARS: Data = data("calendars", "bitmaps of 365 days", 1, &[
    ("bitfield seen:user:{id:8} set u1 364 1 (set u32 #{i} {int:0-4294967295})*11", InTurn, 1.0),
]);

/// For each day, a bit for each of a million users.
#[rustfmt::skip]
const ACTIVE_USERS: Data = data("active-users", "bitmaps of a million users", 1000, &[
    ("setbit active:{id:8} 999999 1", InTurn, 1.0),
    ("bitfield active:{id:8} (set u32 #{int:0-31249} {int:0-4294967295})*50", InTurn, 20.0),
]);

#[rustfmt::skip]
pub(super) const FAMILY: Family = Family {
    groups: &[
        Group { data: CALENDARS, size: 300_000, kinds: &[
            kind("BITCOUNT of 46 bytes", "BITCOUNT seen:user:{id:8}", Random, 60_000, Some(bitcount)),
            kind("SETBIT in 46 bytes", "SETBIT seen:user:{id:8} {int:0-364} 1", Random, 60_000, Some(setbit)),
        ] },
        Group { data: ACTIVE_USERS, size: 365_000, kinds: &[
            kind("BITCOUNT of 125 kB", "BITCOUNT active:{id:8}", Random, 4000, Some(bitcount)),
            kind("BITOP AND of 2 of 125 kB", "BITOP AND both active:{id:8} active:{id:8}", Random, 2000, Some(bitop)),
            kind("BITOP OR of 7 of 125 kB", "BITOP OR week (active:{id:8})*7", Random, 600, Some(bitop)),
        ] },
    ],
    memory: &[],
    fixtures: &[("ZEROS", "setbit ZEROS $N00 1", 1)],
    cases: &[
        "bitcount TEXT",
        "bitcount TEXT 5 20 bit",
        "bitfield TEXT incrby u8 #5 1",
        "bitfield word (set u8 #{i} 1)*$N",
        "bitfield_ro TEXT get u8 #5",
        "bitfield_ro TEXT (get i64 {i})*$N",
        "bitop and tmp TEXT ZEROS",
        "bitop or tmp TEXT (word)*$N",
        "bitop not tmp TEXT",
        "bitop one tmp TEXT ZEROS TEXT",
        "bitop diff1 tmp TEXT ZEROS TEXT",
        "bitpos TEXT 1",
        "bitpos ZEROS 1",
        "getbit TEXT {int:0-$N}",
        "setbit TEXT {int:0-$N} {int:0-1}",
        "del tmp; setbit tmp $N00 1",
    ],
    refusals: &["bitop or tmp TEXT h", "bitfield TEXT (set u8 0 1)*$N get u64 0"],
};

fn bitcount(db: &mut Db, call: &Call<'_>) -> Weight {
    Ok(db.get_as::<Str>(call.key())?.map_or(0, |bitmap| bitmap.count_ones(..) as i64))
}

fn setbit(db: &mut Db, call: &Call<'_>) -> Weight {
    let set = |bitmap: &mut Str, _: &_| bitmap.set_bit(call.numbers[0] as u64, true);
    db.upsert(call.key(), Str::new, set).map(i64::from)
}

fn bitop(db: &mut Db, call: &Call<'_>) -> Weight {
    let operation = if call.argv[1] == b"AND" { Operation::And } else { Operation::Or };
    let sources = db.get_many(&call.argv[3..]).into_iter().flatten().map(Object::downcast_ref);
    let result = Str::combine(operation, &sources.collect::<Result<Vec<_>, _>>()?);
    let len = result.len();
    db.insert(call.argv[2], result);
    Ok(len as i64)
}
