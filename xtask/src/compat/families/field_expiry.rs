//! The commands on field expiry.

use super::Family;

pub(super) struct FieldExpiry;

impl Family for FieldExpiry {
    fn templates(&self) -> &'static [(usize, &'static str)] {
        &[]
    }
}
