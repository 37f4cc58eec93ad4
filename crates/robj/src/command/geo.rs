//! The commands on positions on Earth.

use super::refusal::Refusal;
use crate::error::GeoError;

impl From<GeoError> for Refusal {
    fn from(error: GeoError) -> Self {
        match error {}
    }
}
