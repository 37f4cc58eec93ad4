//! The commands on streams.

use super::Family;

pub(super) struct Streams;

impl Family for Streams {
    fn templates(&self) -> &'static [(usize, &'static str)] {
        &[]
    }
}
