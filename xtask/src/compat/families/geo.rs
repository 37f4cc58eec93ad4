//! The commands on geo.

use super::Family;

pub(super) struct Geo;

impl Family for Geo {
    fn templates(&self) -> &'static [(usize, &'static str)] {
        &[]
    }
}
