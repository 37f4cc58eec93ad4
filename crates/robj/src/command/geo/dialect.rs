//! Reading and printing positions and distances, as each server does.

use crate::command::args::{Arg, Argument};
use crate::command::out::Out;
use crate::command::quirks::Quirk;
use crate::command::refusal::{NOT_A_FLOAT, Outcome, Refusal};
use crate::command::scores::Score;
use crate::command::shapes::Shape;
use crate::geo::Position;
use crate::{LongDouble, Profile};

pub(super) fn read_position(
    longitude: Arg<'_>,
    latitude: Arg<'_>,
    profile: Profile,
) -> Outcome<Position> {
    let degrees = |arg| profile.parse_score(arg).ok_or(NOT_A_FLOAT);
    let (longitude, latitude) = (degrees(longitude)?, degrees(latitude)?);
    Position::new(longitude, latitude).map_err(|_| {
        Refusal::err(format_args!("invalid longitude,latitude pair {longitude:.6},{latitude:.6}"))
    })
}

/// Reads a unit of distance, as the metres in it.
pub(super) fn read_unit(arg: Arg<'_>) -> Outcome<f64> {
    const UNITS: &[(&str, f64)] = &[("m", 1.0), ("km", 1000.0), ("ft", 0.3048), ("mi", 1609.34)];
    arg.find(UNITS).ok_or(Refusal::new("ERR unsupported unit provided. please use M, KM, FT, MI"))
}

/// A longitude and a latitude, as two doubles.
pub(super) struct Coordinates(pub(super) Position);

impl Shape for Coordinates {
    fn write(self, out: &mut Out<'_>) {
        (Degrees(self.0.longitude()), Degrees(self.0.latitude())).write(out);
    }
}

struct Degrees(f64);

impl Shape for Degrees {
    fn write(self, out: &mut Out<'_>) {
        if Quirk::LongCoordinates.is_of(out.profile()) {
            out.double(&LongDouble::from(self.0).to_text());
        } else {
            Score(self.0).write(out);
        }
    }
}

/// A distance, as a string with four decimals in every protocol.
pub(super) struct Distance(pub(super) f64);

impl Shape for Distance {
    fn write(self, out: &mut Out<'_>) {
        if Quirk::ExactDistanceRounding.is_of(out.profile()) {
            return format!("{:.4}", self.0).write(out);
        }
        // No distance on the Earth has more than eight digits before the point, even in feet.
        let (mut text, mut rest) = (*b"000000000.0000", (self.0 * 1e4).round_ties_even() as u64);
        for digit in text.iter_mut().rev().filter(|byte| **byte != b'.') {
            *digit += (rest % 10) as u8;
            rest /= 10;
        }
        let padding = text[..8].iter().take_while(|&&digit| digit == b'0').count();
        text[padding..].write(out);
    }
}
