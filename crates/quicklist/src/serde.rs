//! Serialization. An item is always written as bytes, even if it is stored as an integer.

use core::fmt;

use sds::Sds;
use serde::de::{Deserialize, Deserializer, SeqAccess, Visitor};
use serde::ser::{Serialize, Serializer};

use crate::{Item, NodeFormat, OwnedItem, QuickList};

/// Writes a sequence of byte strings. The fill and the compress depth are not written.
impl<F: NodeFormat> Serialize for QuickList<F> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self)
    }
}

/// Writes bytes.
impl Serialize for Item<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.value().serialize(serializer)
    }
}

/// Writes bytes.
impl Serialize for OwnedItem {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_bytes(self)
    }
}

/// Reads bytes, a string, or a sequence of `u8`.
impl<'de> Deserialize<'de> for OwnedItem {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Sds::deserialize(deserializer).map(Self::holding)
    }
}

/// Reads a sequence of items into a list with the default options. Its claimed length is ignored.
impl<'de, F: NodeFormat> Deserialize<'de> for QuickList<F> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_seq(Filling(Self::default()))
    }
}

/// A list that is being read.
struct Filling<F>(QuickList<F>);

impl<'de, F: NodeFormat> Visitor<'de> for Filling<F> {
    type Value = QuickList<F>;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a sequence of byte strings")
    }

    fn visit_seq<A: SeqAccess<'de>>(mut self, mut input: A) -> Result<Self::Value, A::Error> {
        while let Some(item) = input.next_element::<Sds>()? {
            self.0.push_back(item);
        }
        Ok(self.0)
    }
}
