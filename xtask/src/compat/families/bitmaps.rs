//! The commands on bitmaps.

use super::Family;

pub(super) struct Bitmaps;

impl Family for Bitmaps {
    fn templates(&self) -> &'static [(usize, &'static str)] {
        &[]
    }
}
