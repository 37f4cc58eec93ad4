//! `Dict` against hashbrown, each with its default hasher.

use super::Suite;
use crate::figures::Figures;
use crate::rows::Row;

pub(super) fn suites() -> Vec<Suite> {
    Vec::new()
}

/// Every row for which both sides were measured.
pub fn rows(_: &Figures) -> Vec<Row> {
    Vec::new()
}
