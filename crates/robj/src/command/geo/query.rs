//! Reading the arguments of a search.

use super::dialect::{read_position, read_unit};
use crate::command::args::{Arg, Argument, Options, magnitude};
use crate::command::facts::Access;
use crate::command::places::Places;
use crate::command::quirks::Quirk;
use crate::command::refusal::{Outcome, Refusal, SYNTAX, require};
use crate::geo::{Area, Position, Selection};
use crate::{Profile, ZSet};

/// The commands that search.
#[derive(Clone, Copy, PartialEq)]
pub(in crate::command) enum Form {
    /// `key longitude latitude radius unit ...`
    Radius(Access),
    /// `key member radius unit ...`
    RadiusByMember(Access),
    /// `key ...`
    Search,
    /// `destination key ...`
    SearchStore,
}

bitflags::bitflags! {
    /// What a reply gives beside each member.
    #[derive(Clone, Copy)]
    pub(super) struct Details: u8 {
        const WITHDIST = 1;
        const WITHHASH = 1 << 1;
        const WITHCOORD = 1 << 2;
    }
}

/// What the scores of a stored result are.
#[derive(Clone, Copy)]
pub(super) enum Stored {
    Positions,
    Distances,
}

const STORES: &[(&str, Stored)] = &[("store", Stored::Positions), ("storedist", Stored::Distances)];

pub(super) enum Output<'a> {
    Reply(Details),
    Store(Arg<'a>, Stored),
}

pub(super) struct Query<'a> {
    /// It may be `None` if the key is absent, since a member then has no position.
    pub(super) area: Option<Area>,
    pub(super) selection: Selection,
    /// The metres in the unit of distance.
    pub(super) unit: f64,
    pub(super) output: Output<'a>,
}

enum Center {
    /// `None` if the key is absent.
    Member(Option<Position>),
    Point(Position),
}

/// Lengths are in the query's unit.
enum Extent {
    Radius(f64),
    Box(f64, f64),
    Polygon(Vec<Position>),
}

/// What has been read so far. An option may repeat, but may not contradict an earlier one.
struct Reader<'a, 'z> {
    form: Form,
    zset: Option<&'z ZSet>,
    profile: Profile,
    center: Option<Center>,
    extent: Option<Extent>,
    unit: f64,
    selection: Selection,
    count: Option<usize>,
    takes_any: bool,
    details: Details,
    store: Option<(Arg<'a>, Stored)>,
}

impl<'a> Query<'a> {
    pub(super) fn read(
        args: &[Arg<'a>],
        form: Form,
        zset: Option<&ZSet>,
        profile: Profile,
    ) -> Outcome<Self> {
        let mut reader = Reader {
            form,
            zset,
            profile,
            center: None,
            extent: None,
            unit: 1.0,
            selection: Selection::ALL,
            count: None,
            takes_any: false,
            details: Details::empty(),
            store: None,
        };
        let mut options = Options(&args[1..]);
        match form {
            Form::Radius(_) => {
                reader.read_point(&mut options)?;
                reader.read_radius(&mut options)?;
            }
            // With no key, a server does not look at the member or the radius.
            Form::RadiusByMember(_) if zset.is_none() => options = Options(&args[4..]),
            Form::RadiusByMember(_) => {
                reader.read_member(&mut options)?;
                reader.read_radius(&mut options)?;
            }
            Form::Search => {}
            Form::SearchStore => {
                reader.store = Some((args[0], Stored::Positions));
                options = Options(&args[2..]);
            }
        }
        while let Some(option) = options.next() {
            reader.read_option(option, &mut options)?;
        }
        reader.finish()
    }
}

impl<'a> Reader<'a, '_> {
    fn read_option(&mut self, option: Arg<'_>, options: &mut Options<'a, '_>) -> Outcome<()> {
        const DETAILS: &[(&str, Details)] = &[
            ("withdist", Details::WITHDIST),
            ("withhash", Details::WITHHASH),
            ("withcoord", Details::WITHCOORD),
        ];
        if let Some(detail) = option.find(DETAILS) {
            self.details |= detail;
        } else if option.is("asc") {
            self.selection = self.selection.nearest_first();
        } else if option.is("desc") {
            self.selection = self.selection.furthest_first();
        } else if option.is("any") {
            self.takes_any = true;
        } else if option.is("count") {
            let count = options.value()?.int()?;
            require(count > 0, Refusal::new("ERR COUNT must be > 0"))?;
            self.count = Some(magnitude(count));
        } else if let Form::Radius(access) | Form::RadiusByMember(access) = self.form {
            let stored = option.find(STORES).filter(|_| access != Access::Reads).ok_or(SYNTAX)?;
            self.store = Some((options.value()?, stored));
        } else if let Some((_, stored)) = self.store.as_mut().filter(|_| option.is("storedist")) {
            *stored = Stored::Distances;
        } else {
            self.read_area_option(option, options)?;
        }
        Ok(())
    }

    fn read_area_option(&mut self, option: Arg<'_>, options: &mut Options<'_, '_>) -> Outcome<()> {
        use {Center::*, Extent::*};
        let is_centered = !matches!(self.extent, Some(Polygon(_)));
        match (&self.center, &self.extent) {
            (None | Some(Member(_)), _) if is_centered && option.is("frommember") => {
                self.read_member(options)
            }
            (None | Some(Point(_)), _) if is_centered && option.is("fromlonlat") => {
                self.read_point(options)
            }
            (_, None | Some(Radius(_))) if option.is("byradius") => self.read_radius(options),
            (_, None | Some(Box(..))) if option.is("bybox") => self.read_box(options),
            (None, None | Some(Polygon(_)))
                if option.is("bypolygon") && Quirk::Polygons.is_of(self.profile) =>
            {
                self.read_polygon(options)
            }
            _ => Err(SYNTAX),
        }
    }

    fn read_member(&mut self, options: &mut Options<'_, '_>) -> Outcome<()> {
        const NO_MEMBER: Refusal = Refusal::new("ERR could not decode requested zset member");
        let member = options.value()?;
        let position = self.zset.map(|zset| zset.position(member).ok_or(NO_MEMBER));
        self.center = Some(Center::Member(position.transpose()?));
        Ok(())
    }

    fn read_point(&mut self, options: &mut Options<'_, '_>) -> Outcome<()> {
        let position = read_position(options.value()?, options.value()?, self.profile)?;
        self.center = Some(Center::Point(position));
        Ok(())
    }

    fn length(&self, arg: Arg<'_>, name: &str) -> Outcome<f64> {
        self.profile
            .parse_score(arg)
            .ok_or_else(|| Refusal::err(format_args!("need numeric {name}")))
    }

    fn read_radius(&mut self, options: &mut Options<'_, '_>) -> Outcome<()> {
        let (radius, unit) = (options.value()?, options.value()?);
        let radius = self.length(radius, "radius")?;
        require(radius >= 0.0, Refusal::new("ERR radius cannot be negative"))?;
        (self.extent, self.unit) = (Some(Extent::Radius(radius)), read_unit(unit)?);
        Ok(())
    }

    fn read_box(&mut self, options: &mut Options<'_, '_>) -> Outcome<()> {
        let (width, height, unit) = (options.value()?, options.value()?, options.value()?);
        let (width, height) = (self.length(width, "width")?, self.length(height, "height")?);
        require(width.min(height) >= 0.0, Refusal::new("ERR height or width cannot be negative"))?;
        (self.extent, self.unit) = (Some(Extent::Box(width, height)), read_unit(unit)?);
        Ok(())
    }

    fn read_polygon(&mut self, options: &mut Options<'_, '_>) -> Outcome<()> {
        const TOO_FEW: Refusal =
            Refusal::new("ERR GEOSEARCH BYPOLYGON must have at least 3 vertices");
        require(options.0.len() >= 2, SYNTAX)?;
        let count = options.value()?.int_between(i32::MIN.into(), i32::MAX.into());
        let count = count.or(Err(Refusal::new("ERR invalid number of vertices")))?;
        require(count >= 3 && magnitude(count) <= options.0.len() / 2, TOO_FEW)?;
        let vertices =
            (0..count).map(|_| read_position(options.value()?, options.value()?, self.profile));
        self.extent = Some(Extent::Polygon(vertices.collect::<Outcome<_>>()?));
        Ok(())
    }

    fn finish(self) -> Outcome<Query<'a>> {
        let (name, store_name) = match self.form {
            Form::SearchStore => (Some("geosearchstore"), "GEOSEARCHSTORE"),
            form => ((form == Form::Search).then_some("geosearch"), "STORE option in GEORADIUS"),
        };
        if self.store.is_some() && !self.details.is_empty() {
            return Err(Refusal::err(format_args!(
                "{store_name} is not compatible with WITHDIST, WITHHASH and WITHCOORD options"
            )));
        }
        let missing = match (&self.center, &self.extent) {
            (None, None | Some(Extent::Radius(_) | Extent::Box(..))) => {
                Some("FROMMEMBER or FROMLONLAT")
            }
            (_, None) => Some("BYRADIUS and BYBOX"),
            _ => None,
        };
        if let Some((options, name)) = missing.zip(name) {
            return Err(Refusal::err(format_args!(
                "exactly one of {options} can be specified for {name}"
            )));
        }
        let selection = match (self.count, self.takes_any) {
            (None, true) => {
                return Err(Refusal::new("ERR the ANY argument requires COUNT argument"));
            }
            (None, false) => self.selection,
            (Some(count), true) => self.selection.any(count),
            (Some(count), false) => self.selection.first(count),
        };

        let center = self.center.and_then(|center| match center {
            Center::Member(position) => position,
            Center::Point(position) => Some(position),
        });
        let unit = self.unit;
        let area = match (center, self.extent) {
            (_, Some(Extent::Polygon(vertices))) => Some(Area::polygon(vertices)?),
            (Some(center), Some(Extent::Radius(radius))) => {
                Some(Area::circle(center, radius * unit)?)
            }
            (Some(center), Some(Extent::Box(width, height))) => {
                Some(Area::rectangle(center, width * unit, height * unit)?)
            }
            _ => None,
        };
        let output = match self.store {
            Some((destination, stored)) => Output::Store(destination, stored),
            None => Output::Reply(self.details),
        };
        Ok(Query { area, selection, unit, output })
    }
}

/// `key ... [STORE destination | STOREDIST destination] ...`, where the last of those counts. The
/// options start at index `OPTIONS`.
pub(in crate::command) fn radius_keys<const OPTIONS: usize>(args: &[Arg<'_>]) -> Places {
    let (mut at, mut destination) = (OPTIONS, 0..0);
    while at + 1 < args.len() {
        if args[at].find(STORES).is_some() {
            at += 1;
            destination = at..at + 1;
        }
        at += 1;
    }
    Places { lead: Some(0), ..Places::run(destination) }
}
