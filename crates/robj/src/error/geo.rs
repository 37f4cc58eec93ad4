//! Why an operation on positions on Earth was refused.

/// Why an operation on positions on Earth was refused.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum GeoError {
    /// A longitude is off the map, or NaN.
    #[error("the longitude is not between -180 and 180")]
    Longitude,
    /// A latitude is off the map, or NaN.
    #[error("the latitude is not between -85.05112878 and 85.05112878")]
    Latitude,
    /// A radius, a width or a height is negative or NaN.
    #[error("a length is negative or not a number")]
    Length,
    /// A polygon has fewer than three vertices.
    #[error("a polygon needs at least 3 vertices, and this has {count}")]
    #[non_exhaustive]
    TooFewVertices {
        /// How many it has.
        count: usize,
    },
}
