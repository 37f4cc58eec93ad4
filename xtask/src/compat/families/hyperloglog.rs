//! The commands on hyperloglog.

use super::Family;

pub(super) struct HyperLogLog;

impl Family for HyperLogLog {
    fn templates(&self) -> &'static [(usize, &'static str)] {
        &[]
    }
}
