//! The work on hyperloglog.

use super::Family;

pub(super) const FAMILY: Family =
    Family { groups: &[], memory: &[], fixtures: &[], cases: &[], refusals: &[] };
