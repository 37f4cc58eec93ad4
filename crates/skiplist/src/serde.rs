//! Serialization, in the forms that `BTreeSet` and `BTreeMap` have.
//!
//! Input is inserted an element at a time, so neither its claimed length nor its order is trusted.

use core::fmt;

use serde::de::{Deserialize, Deserializer, MapAccess, SeqAccess, Visitor};
use serde::ser::{Serialize, Serializer};

use crate::{SkipList, SkipMap};

/// Writes a sequence of the elements, in ascending order.
impl<T: Serialize> Serialize for SkipList<T> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self)
    }
}

/// Writes a map, in ascending order of key.
impl<K: Serialize, V: Serialize> Serialize for SkipMap<K, V> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self)
    }
}

/// Reads a sequence in any order. Of equal elements, the first stays.
impl<'de, T: Deserialize<'de> + Ord> Deserialize<'de> for SkipList<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_seq(Filling(Self::new()))
    }
}

/// Reads a map in any order. A repeated key gets its last value.
impl<'de, K: Deserialize<'de> + Ord, V: Deserialize<'de>> Deserialize<'de> for SkipMap<K, V> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_map(Filling(Self::new()))
    }
}

/// A collection that is being read.
struct Filling<C>(C);

impl<'de, T: Deserialize<'de> + Ord> Visitor<'de> for Filling<SkipList<T>> {
    type Value = SkipList<T>;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a sequence")
    }

    fn visit_seq<A: SeqAccess<'de>>(mut self, mut input: A) -> Result<Self::Value, A::Error> {
        while let Some(element) = input.next_element()? {
            self.0.insert(element);
        }
        Ok(self.0)
    }
}

impl<'de, K: Deserialize<'de> + Ord, V: Deserialize<'de>> Visitor<'de> for Filling<SkipMap<K, V>> {
    type Value = SkipMap<K, V>;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a map")
    }

    fn visit_map<A: MapAccess<'de>>(mut self, mut input: A) -> Result<Self::Value, A::Error> {
        while let Some((key, value)) = input.next_entry()? {
            self.0.insert(key, value);
        }
        Ok(self.0)
    }
}
