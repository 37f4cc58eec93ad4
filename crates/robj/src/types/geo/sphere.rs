//! Distances, by the haversine formula.
//!
//! `STOREDIST` keeps every digit of one, so the steps are rounded in the servers' order.

use std::f64::consts::PI;

use super::Position;
use crate::Profile;

/// The radius that the servers give the Earth, in metres.
pub(super) const RADIUS: f64 = 6_372_797.560_856;

const RADIANS_PER_DEGREE: f64 = PI / 180.0;

#[inline]
pub(super) fn radians(degrees: f64) -> f64 {
    degrees * RADIANS_PER_DEGREE
}

#[inline]
pub(super) fn degrees(radians: f64) -> f64 {
    radians / RADIANS_PER_DEGREE
}

/// A server measures along the meridian if the sine of half the difference in longitude is at most
/// this. That changes the last digits.
fn meridian_tolerance(profile: Profile) -> Option<f64> {
    match profile {
        Profile::Redis62 => None,
        Profile::Redis70 | Profile::Redis82 | Profile::Redis810 => Some(0.0),
        Profile::Valkey81 | Profile::Valkey91 => Some(1e-15),
    }
}

/// A position that many distances are measured from.
#[derive(Clone, Copy)]
pub(super) struct Origin {
    /// The longitude and the latitude, in radians.
    east: f64,
    north: f64,
    cos_north: f64,
    meridian_tolerance: Option<f64>,
}

/// How a position lies from an [`Origin`].
pub(super) struct Offset<'a> {
    origin: &'a Origin,
    /// The difference in latitude, in radians.
    northwards: f64,
    cos_north: f64,
    /// The sine of half the difference in longitude.
    sideways: f64,
}

impl Origin {
    pub(super) fn new(position: Position, profile: Profile) -> Self {
        let (east, north) = (radians(position.longitude), radians(position.latitude));
        let meridian_tolerance = meridian_tolerance(profile);
        Self { east, north, cos_north: north.cos(), meridian_tolerance }
    }

    #[inline]
    pub(super) fn offset_of(&self, position: Position) -> Offset<'_> {
        let (east, north) = (radians(position.longitude), radians(position.latitude));
        let sideways = ((east - self.east) / 2.0).sin();
        Offset { origin: self, northwards: north - self.north, cos_north: north.cos(), sideways }
    }

    #[inline]
    pub(super) fn meters_to(&self, position: Position) -> f64 {
        self.offset_of(position).meters()
    }
}

/// The length of the arc that has this haversine.
#[inline]
fn arc(haversine: f64) -> f64 {
    2.0 * RADIUS * haversine.sqrt().min(1.0).asin()
}

impl Offset<'_> {
    #[inline]
    pub(super) fn meters(&self) -> f64 {
        if self.origin.meridian_tolerance.is_some_and(|most| self.sideways.abs() <= most) {
            return self.meters_north_or_south();
        }
        let upwards = (self.northwards / 2.0).sin();
        let across = self.origin.cos_north * self.cos_north * self.sideways * self.sideways;
        arc(upwards * upwards + across)
    }

    #[inline]
    pub(super) fn meters_north_or_south(&self) -> f64 {
        RADIUS * self.northwards.abs()
    }

    /// The way to the point that has the position's latitude and the origin's longitude.
    #[inline]
    pub(super) fn meters_east_or_west(&self) -> f64 {
        arc(self.cos_north * self.cos_north * self.sideways * self.sideways)
    }
}
