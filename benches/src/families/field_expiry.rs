//! The work on field expiry.

use super::Family;

pub(super) const FAMILY: Family =
    Family { groups: &[], memory: &[], fixtures: &[], cases: &[], refusals: &[] };
