//! The commands on bitmaps.

use super::refusal::Refusal;
use crate::error::BitmapError;

impl From<BitmapError> for Refusal {
    fn from(error: BitmapError) -> Self {
        match error {}
    }
}
