//! The shapes that can be searched.

use std::f64::consts::FRAC_PI_2;

use super::grid::LATITUDE;
use super::sphere::{Origin, RADIUS, degrees, radians};
use super::{GeoError, Position};
use crate::Error;

/// A part of the map to [search](crate::ZSet::search). Make one with [`circle`](Self::circle),
/// [`rectangle`](Self::rectangle) or [`polygon`](Self::polygon). Distances are measured from its
/// centre.
#[derive(Clone, Debug, PartialEq)]
pub struct Area {
    center: Position,
    shape: Shape,
}

/// Lengths are in metres.
#[derive(Clone, Debug, PartialEq)]
enum Shape {
    Circle { radius: f64 },
    Rectangle { half_width: f64, half_height: f64 },
    Polygon { vertices: Vec<Position> },
}

/// Two longitudes and two latitudes, which may be off the map.
#[derive(Clone, Copy)]
pub(super) struct Bounds {
    pub(super) west: f64,
    pub(super) east: f64,
    pub(super) south: f64,
    pub(super) north: f64,
}

impl Bounds {
    fn around(center: Position, sideways: f64, upwards: f64) -> Self {
        let Position { longitude, latitude } = center;
        let (west, east) = (longitude - sideways, longitude + sideways);
        Self { west, east, south: latitude - upwards, north: latitude + upwards }
    }

    fn of_vertices(vertices: &[Position]) -> Self {
        let widen = |bounds: Self, vertex: &Position| Self {
            west: bounds.west.min(vertex.longitude),
            east: bounds.east.max(vertex.longitude),
            south: bounds.south.min(vertex.latitude),
            north: bounds.north.max(vertex.latitude),
        };
        vertices.iter().fold(Self::around(vertices[0], 0.0, 0.0), widen)
    }
}

fn length(meters: f64) -> Result<f64, Error> {
    if meters >= 0.0 { Ok(meters) } else { Err(GeoError::Length.into()) }
}

impl Area {
    /// The points within `radius` metres of `center`.
    ///
    /// # Errors
    ///
    /// If `radius` is negative or NaN.
    #[doc(alias = "BYRADIUS")]
    pub fn circle(center: Position, radius: f64) -> Result<Self, Error> {
        Ok(Self { center, shape: Shape::Circle { radius: length(radius)? } })
    }

    /// A rectangle around `center` that is `width` metres from west to east, and `height` metres
    /// from south to north.
    ///
    /// # Errors
    ///
    /// If either length is negative or NaN.
    #[doc(alias = "BYBOX")]
    pub fn rectangle(center: Position, width: f64, height: f64) -> Result<Self, Error> {
        let (half_width, half_height) = (length(width)? / 2.0, length(height)? / 2.0);
        Ok(Self { center, shape: Shape::Rectangle { half_width, half_height } })
    }

    /// The points inside a polygon. Its edges are straight lines on a map of longitude and
    /// latitude. Its centre is the mean of its vertices on the sphere.
    ///
    /// # Errors
    ///
    /// If there are fewer than three vertices.
    #[doc(alias = "BYPOLYGON")]
    pub fn polygon(vertices: impl IntoIterator<Item = Position>) -> Result<Self, Error> {
        let vertices = Vec::from_iter(vertices);
        if vertices.len() < 3 {
            return Err(GeoError::TooFewVertices { count: vertices.len() }.into());
        }
        let [x, y, z] = vertices.iter().fold([0.0; 3], |[x, y, z], vertex| {
            let (east, north) = (radians(vertex.longitude), radians(vertex.latitude));
            [x + north.cos() * east.cos(), y + north.cos() * east.sin(), z + north.sin()]
        });
        let (longitude, latitude) = (degrees(y.atan2(x)), degrees(z.atan2((x * x + y * y).sqrt())));
        let latitude = latitude.clamp(-LATITUDE.limit, LATITUDE.limit);
        Ok(Self { center: Position { longitude, latitude }, shape: Shape::Polygon { vertices } })
    }

    /// The position that distances are measured from.
    pub fn center(&self) -> Position {
        self.center
    }

    /// The metres from the centre, which is `origin`, to `position`, if that is inside.
    #[inline]
    pub(super) fn meters_if_inside(&self, origin: &Origin, position: Position) -> Option<f64> {
        match &self.shape {
            Shape::Circle { radius } => {
                Some(origin.meters_to(position)).filter(|way| way <= radius)
            }
            Shape::Rectangle { half_width, half_height } => {
                let offset = origin.offset_of(position);
                let is_inside = offset.meters_north_or_south() <= *half_height
                    && offset.meters_east_or_west() <= *half_width;
                is_inside.then(|| offset.meters())
            }
            Shape::Polygon { vertices } => {
                encloses(vertices, position).then(|| origin.meters_to(position))
            }
        }
    }

    /// The metres from the centre, which is `origin`, to the furthest corner.
    pub(super) fn reach(&self, origin: &Origin) -> f64 {
        match &self.shape {
            Shape::Circle { radius } => *radius,
            Shape::Rectangle { half_width, half_height } => half_width.hypot(*half_height),
            Shape::Polygon { vertices } => {
                let Bounds { west, east, south, north } = Bounds::of_vertices(vertices);
                let corners = [(west, north), (east, north), (west, south), (east, south)];
                let way =
                    |(longitude, latitude)| origin.meters_to(Position { longitude, latitude });
                corners.into_iter().map(way).fold(0.0, f64::max)
            }
        }
    }

    /// The bounds by which a server chooses its cells. They are too narrow near a pole.
    pub(super) fn rough_bounds(&self) -> Bounds {
        self.bounds_by(|angle, poleward| angle / radians(poleward).cos())
    }

    /// Bounds that no point of the area is outside, but for rounding.
    pub(super) fn sure_bounds(&self) -> Bounds {
        // By the haversine formula, the sine of half the way between two points is at least that of
        // half their difference in longitude, times the cosine of the higher latitude.
        self.bounds_by(|angle, poleward| {
            let sine = (angle / 2.0).min(FRAC_PI_2).sin() / radians(poleward.abs().min(90.0)).cos();
            if sine < 0.5 { 2.0 * sine.asin() } else { f64::INFINITY }
        })
    }

    /// `sideways` takes half the width as an angle, and the latitude of the edge nearer a pole. It
    /// gives the radians of longitude that this spans.
    fn bounds_by(&self, sideways: impl Fn(f64, f64) -> f64) -> Bounds {
        let (half_width, half_height) = match self.shape {
            Shape::Circle { radius } => (radius, radius),
            Shape::Rectangle { half_width, half_height } => (half_width, half_height),
            Shape::Polygon { ref vertices } => return Bounds::of_vertices(vertices),
        };
        let (latitude, upwards) = (self.center.latitude, degrees(half_height / RADIUS));
        let poleward = if latitude < 0.0 { latitude - upwards } else { latitude + upwards };
        Bounds::around(self.center, degrees(sideways(half_width / RADIUS, poleward)), upwards)
    }
}

/// Whether a ray eastwards from `point` crosses an odd number of the polygon's edges.
fn encloses(vertices: &[Position], point: Position) -> bool {
    let previous = vertices.last().into_iter().chain(vertices);
    let is_crossed = |(a, b): &(&Position, &Position)| {
        let (run, rise) = (b.longitude - a.longitude, b.latitude - a.latitude);
        (a.latitude > point.latitude) != (b.latitude > point.latitude)
            && point.longitude < run * (point.latitude - a.latitude) / rise + a.longitude
    };
    vertices.iter().zip(previous).filter(is_crossed).count() % 2 == 1
}
