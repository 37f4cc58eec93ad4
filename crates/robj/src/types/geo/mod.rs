//! Geo: a [`ZSet`] whose scores are positions on the Earth.
//!
//! Longitude and latitude are each cut into 2²⁶ steps, of 0.6 m at most. A score interleaves the
//! bits of the two, longitude first, as an integer of 52 bits. So every cell of the map, at every
//! scale, is one range of scores, and a search reads at most nine such ranges.
//!
//! ```text
//! longitude 13.361389    1 0 0 0 1 0 0 1 ...
//! latitude  38.115556     1 0 1 1 1 0 0 1 ...
//! score                  1100010111000011 ...    0xc5c3..., which is 3479099956230698
//! ```
//!
//! ```
//! use robj::geo::{Area, Position, Selection};
//! use robj::{Config, ZSet};
//!
//! let (mut towns, config) = (ZSet::new(), Config::default());
//! towns.insert_position("Palermo", Position::new(13.361389, 38.115556)?, &config);
//! towns.insert_position("Catania", Position::new(15.087269, 37.502669)?, &config);
//!
//! let area = Area::circle(Position::new(15.0, 37.0)?, 100_000.0)?;
//! let found = towns.search(&area, Selection::ALL.nearest_first(), config.profile);
//! assert_eq!(found.len(), 1);
//! assert_eq!((found[0].member, found[0].meters.round()), ("Catania".into(), 56_441.0));
//! # Ok::<(), robj::Error>(())
//! ```

mod area;
mod cover;
mod grid;
mod position;
mod search;
mod sphere;

use sds::AsValue;

pub use self::area::Area;
pub use self::position::Position;
pub use self::search::{Found, Selection};
pub use crate::error::GeoError;
use crate::{Config, ZSet};

/// The sorted set as a [geo index](crate::geo).
impl ZSet {
    /// Sets the position of `member`, and tells whether the member is new. For the options of
    /// `GEOADD`, give [`Position::score`] to [`add`](Self::add).
    #[doc(alias = "GEOADD")]
    pub fn insert_position(
        &mut self,
        member: impl AsValue,
        position: Position,
        config: &Config,
    ) -> bool {
        // Only a score that is NaN is refused, and no position has one.
        self.insert(member, position.score(), config) == Ok(true)
    }

    /// Returns the position of `member`, which is within half a metre of the one that it was given.
    #[doc(alias = "GEOPOS")]
    pub fn position(&self, member: impl AsValue) -> Option<Position> {
        self.score(member).map(Position::from_score)
    }
}
