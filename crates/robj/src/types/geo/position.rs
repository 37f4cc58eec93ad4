//! A point on the map.

use super::GeoError;
use super::grid::{Axis, Cell, FINEST, LATITUDE, LONGITUDE};
use super::sphere::Origin;
use crate::{Error, Profile};

/// A longitude and a latitude, in degrees. Make one with [`new`](Self::new), or read one with
/// [`ZSet::position`](crate::ZSet::position).
///
/// ```
/// use robj::geo::Position;
///
/// let palermo = Position::new(13.361389, 38.115556)?;
/// assert_eq!(palermo.score(), 3_479_099_956_230_698.0);
/// assert_eq!(Position::from_score(palermo.score()).geohash(), "sqc8b49rny0");
/// # Ok::<(), robj::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Position {
    pub(super) longitude: f64,
    pub(super) latitude: f64,
}

impl Position {
    /// The position with these coordinates.
    ///
    /// # Errors
    ///
    /// Unless the longitude is within ±180 and the latitude within ±85.05112878.
    pub fn new(longitude: f64, latitude: f64) -> Result<Self, Error> {
        match (LONGITUDE.contains(longitude), LATITUDE.contains(latitude)) {
            (true, true) => Ok(Self { longitude, latitude }),
            (false, _) => Err(GeoError::Longitude.into()),
            (_, false) => Err(GeoError::Latitude.into()),
        }
    }

    /// Decodes the score of a member into the middle of its cell. As on the server, any score gives
    /// some position.
    #[inline]
    pub fn from_score(score: f64) -> Self {
        // This is what converting to an unsigned integer gives on x86-64.
        let code = match score {
            ..0.0 => (score as i64).cast_unsigned(),
            _ if score < u64::MAX as f64 => score as u64,
            _ => 0,
        };
        let Cell { column, row } = Cell::of_code(code);
        Self { longitude: LONGITUDE.middle(column), latitude: LATITUDE.middle(row) }
    }

    /// The degrees east of Greenwich.
    pub fn longitude(self) -> f64 {
        self.longitude
    }

    /// The degrees north of the equator.
    pub fn latitude(self) -> f64 {
        self.latitude
    }

    /// The score under which a sorted set keeps this position.
    #[inline]
    pub fn score(self) -> f64 {
        self.cell(FINEST).code() as f64
    }

    /// Returns the standard geohash, in 11 characters. A score has the bits for only ten, so the
    /// last is always `0`.
    #[doc(alias = "GEOHASH")]
    pub fn geohash(self) -> String {
        self.geohash_bytes().into_iter().map(char::from).collect()
    }

    pub(crate) fn geohash_bytes(self) -> [u8; 11] {
        const DIGITS: &[u8; 32] = b"0123456789bcdefghjkmnpqrstuvwxyz";
        const POLE_TO_POLE: Axis = Axis { limit: 90.0 };
        let row = POLE_TO_POLE.step_of(self.latitude, FINEST);
        let code = Cell { row, ..self.cell(FINEST) }.code();
        let mut text = [b'0'; 11];
        for (digit, place) in text.iter_mut().zip(1..=10) {
            *digit = DIGITS[(code >> (2 * FINEST - 5 * place)) as usize % DIGITS.len()];
        }
        text
    }

    /// Returns the distance to `other` in metres. The Earth is taken as a sphere, which is right to
    /// within 0.5%. Servers differ in the last digits, so `profile` says which to follow.
    ///
    /// ```
    /// use robj::geo::Position;
    /// use robj::Profile;
    ///
    /// let palermo = Position::new(13.361389, 38.115556)?;
    /// let catania = Position::new(15.087269, 37.502669)?;
    /// assert_eq!(palermo.meters_to(catania, Profile::Redis82).round(), 166_274.0);
    /// # Ok::<(), robj::Error>(())
    /// ```
    #[doc(alias = "GEODIST")]
    pub fn meters_to(self, other: Self, profile: Profile) -> f64 {
        Origin::new(self, profile).meters_to(other)
    }

    /// The cell that holds this, in the grid of `2^depth` steps.
    #[inline]
    pub(super) fn cell(self, depth: u32) -> Cell {
        Cell {
            column: LONGITUDE.step_of(self.longitude, depth),
            row: LATITUDE.step_of(self.latitude, depth),
        }
    }
}
