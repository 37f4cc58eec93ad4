//! The work on each family of commands beyond the five basic types. Their rows have targets of
//! their own, and are not in the means.

mod bitmaps;
mod field_expiry;
mod geo;
mod hyperloglog;
mod streams;

use crate::data::applications::Data;
use crate::pipeline::Group;

/// What is measured of one family.
#[derive(Clone, Copy, Debug)]
pub struct Family {
    /// Commands whose speed is measured.
    pub groups: &'static [Group],
    /// Data whose memory is measured.
    pub memory: &'static [Data],
    /// Its fixtures, cases and refused cases for `--costs`, written as in `costs/cases.rs`.
    pub(crate) fixtures: &'static [(&'static str, &'static str, usize)],
    pub(crate) cases: &'static [&'static str],
    pub(crate) refusals: &'static [&'static str],
}

/// Every family.
pub static ALL: [Family; 5] =
    [bitmaps::FAMILY, field_expiry::FAMILY, geo::FAMILY, hyperloglog::FAMILY, streams::FAMILY];

/// The groups of commands of every family.
pub fn groups() -> impl Iterator<Item = &'static Group> {
    ALL.iter().flat_map(|family| family.groups)
}

/// The data of every family whose memory is measured.
pub fn memory() -> impl Iterator<Item = &'static Data> {
    ALL.iter().flat_map(|family| family.memory)
}
