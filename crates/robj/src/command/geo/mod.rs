//! The commands on positions on Earth.

mod dialect;
mod query;

use self::dialect::{Coordinates, Distance, read_position, read_unit};
use self::query::{Details, Output, Query, Stored};
pub(super) use self::query::{Form, radius_keys};
use super::args::{Arg, Argument};
use super::out::Out;
use super::overlap::member_runs;
use super::refusal::{Outcome, Refusal, SYNTAX, require};
use super::shapes::{Array, NullArray, Shape};
use crate::geo::{Found, GeoError, Position};
use crate::resp::Aggregate;
use crate::zset::{AddFlags, Added};
use crate::{Db, ZSet};

impl From<GeoError> for Refusal {
    fn from(error: GeoError) -> Self {
        Self::err(error)
    }
}

pub(super) fn geoadd(db: &mut Db, args: &[Arg<'_>], out: &mut Out<'_>) -> Outcome {
    let (mut rest, mut flags, mut counts_updates) = (&args[1..], AddFlags::empty(), false);
    while let [option, later @ ..] = rest {
        match option.find(&[("nx", AddFlags::NX), ("xx", AddFlags::XX)]) {
            Some(flag) => flags |= flag,
            None if option.is("ch") => counts_updates = true,
            None => break,
        }
        rest = later;
    }
    let (entries @ [_, ..], []) = rest.as_chunks() else { return Err(SYNTAX) };
    require(!flags.contains(AddFlags::NX | AddFlags::XX), SYNTAX)?;
    let profile = db.config().profile;
    let read = |&[longitude, latitude, member]: &[_; 3]| {
        Ok((member, read_position(longitude, latitude, profile)?.score()))
    };
    let entries = entries.iter().map(read).collect::<Outcome<Vec<_>>>()?;

    let (mut inserted, mut updated) = (0_usize, 0);
    let mut note = |added| match added {
        Added::Inserted(_) => inserted += 1,
        Added::Updated(_) => updated += 1,
        _ => {}
    };
    let add = |db: &mut Db, run: &[(Arg<'_>, f64)]| {
        let edit = |zset: &mut ZSet, config: &_| {
            zset.add_each(run.iter().copied(), flags, config, &mut note)
        };
        Ok(db.upsert(args[0], ZSet::new, edit)?)
    };
    member_runs(db, args[0], &entries, |&(member, _)| member, add)?;
    db.trip_watches(args[0], updated > 0);
    out.reply(if counts_updates { inserted + updated } else { inserted })
}

/// Replies with what `answer` puts for the position of each member.
fn each_position(
    db: &mut Db,
    args: &[Arg<'_>],
    out: &mut Out<'_>,
    answer: fn(Option<Position>, &mut Out<'_>),
) -> Outcome {
    let (key, members) = (args[0], &args[1..]);
    out.try_nest(Aggregate::Array, members.len(), |out| {
        let answer_run = |db: &mut Db, run: &[Arg<'_>]| {
            let zset = db.get_as::<ZSet>(key)?;
            for &member in run {
                answer(zset.and_then(|zset| zset.position(member)), out);
            }
            Ok(())
        };
        member_runs(db, key, members, |member| member, answer_run)
    })
}

pub(super) fn geopos(db: &mut Db, args: &[Arg<'_>], out: &mut Out<'_>) -> Outcome {
    each_position(db, args, out, |position, out| match position {
        Some(position) => Coordinates(position).write(out),
        None => NullArray.write(out),
    })
}

pub(super) fn geohash(db: &mut Db, args: &[Arg<'_>], out: &mut Out<'_>) -> Outcome {
    each_position(db, args, out, |position, out| {
        position.map(Position::geohash_bytes).as_ref().map(|text| &text[..]).write(out);
    })
}

pub(super) fn geodist(db: &mut Db, args: &[Arg<'_>], out: &mut Out<'_>) -> Outcome {
    require(args.len() <= 4, SYNTAX)?;
    let (unit, profile) =
        (args.get(3).map_or(Ok(1.0), |unit| read_unit(unit))?, db.config().profile);
    let meters = db
        .get_as::<ZSet>(args[0])?
        .and_then(|zset| Some(zset.position(args[1])?.meters_to(zset.position(args[2])?, profile)));
    out.reply(meters.map(|meters| Distance(meters / unit)))
}

/// A member that a search found, with the details that were asked for.
struct Described<'a> {
    found: Found<'a>,
    details: Details,
    /// The metres in the unit of distance.
    unit: f64,
}

impl Shape for Described<'_> {
    fn write(self, out: &mut Out<'_>) {
        let Self { found, details, unit } = self;
        if details.is_empty() {
            return found.member.write(out);
        }
        out.nest(Aggregate::Array, 1 + details.bits().count_ones() as usize, |out| {
            out.put(found.member);
            if details.contains(Details::WITHDIST) {
                out.put(Distance(found.meters / unit));
            }
            if details.contains(Details::WITHHASH) {
                out.put(found.score as i64);
            }
            if details.contains(Details::WITHCOORD) {
                out.put(Coordinates(found.position()));
            }
        });
    }
}

/// `GEOSEARCH`, `GEOSEARCHSTORE` and the `GEORADIUS` family.
pub(super) fn search(db: &mut Db, args: &[Arg<'_>], out: &mut Out<'_>, form: Form) -> Outcome {
    let (config, key) = (db.config().clone(), args[usize::from(form == Form::SearchStore)]);
    let zset = db.get_as::<ZSet>(key)?;
    let Query { area, selection, unit, output } = Query::read(args, form, zset, config.profile)?;
    let found = match (zset, area) {
        (Some(zset), Some(area)) => zset.search(&area, selection, config.profile),
        _ => Vec::new(),
    };
    match output {
        Output::Reply(details) => {
            out.reply(Array(found.into_iter().map(|found| Described { found, details, unit })))
        }
        Output::Store(destination, stored) => {
            let score = |found: &Found<'_>| match stored {
                Stored::Positions => found.score,
                Stored::Distances => found.meters / unit,
            };
            let mut entries =
                Vec::from_iter(found.iter().map(|found| (found.member, score(found))));
            let result = ZSet::from_distinct(&mut entries, &config);
            let len = result.len();
            db.store(destination, result.into(), None);
            out.reply(len)
        }
    }
}
