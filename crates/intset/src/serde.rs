//! `Serialize` and `Deserialize`, in the form that serde gives a `BTreeSet<i64>`.

use alloc::vec::Vec;
use core::fmt;

use serde::de::{Error, SeqAccess, Visitor};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::{IntSet, IntSetView, Width};

/// Writes a sequence of `i64`, in ascending order.
impl Serialize for IntSetView<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(*self)
    }
}

/// Writes a sequence of `i64`, in ascending order.
impl Serialize for IntSet {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.as_view().serialize(serializer)
    }
}

/// Reads a sequence of `i64` in any order. Repeats count once.
impl<'de> Deserialize<'de> for IntSet {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_seq(Members)
    }
}

struct Members;

impl<'de> Visitor<'de> for Members {
    type Value = IntSet;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a sequence of integers")
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut input: A) -> Result<IntSet, A::Error> {
        // The size hint comes from the input, so nothing is reserved for it.
        let mut members = Vec::new();
        while let Some(member) = input.next_element()? {
            members.push(member);
        }
        members.sort_unstable();
        members.dedup();
        IntSet::from_sorted(&members, Width::Bits16).map_err(A::Error::custom)
    }
}
