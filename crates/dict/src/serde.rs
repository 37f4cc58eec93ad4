//! A map is a serde map and a set is a sequence, as std's are.
//!
//! The length that an input claims is never used. A table grows without pausing, so there is little
//! to gain from it, and memory then follows the entries that do arrive.

use core::fmt;
use core::hash::{BuildHasher, Hash};
use core::marker::PhantomData;

use serde::de::{MapAccess, SeqAccess, Visitor};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::{Dict, DictSet};

impl<K: Serialize, V: Serialize, S> Serialize for Dict<K, V, S> {
    fn serialize<Out: Serializer>(&self, serializer: Out) -> Result<Out::Ok, Out::Error> {
        serializer.collect_map(self)
    }
}

impl<T: Serialize, S> Serialize for DictSet<T, S> {
    fn serialize<Out: Serializer>(&self, serializer: Out) -> Result<Out::Ok, Out::Error> {
        serializer.collect_seq(self)
    }
}

/// If a key is repeated, its last value is kept.
impl<'de, K, V, S> Deserialize<'de> for Dict<K, V, S>
where
    K: Deserialize<'de> + Hash + Eq,
    V: Deserialize<'de>,
    S: BuildHasher + Default,
{
    fn deserialize<In: Deserializer<'de>>(deserializer: In) -> Result<Self, In::Error> {
        deserializer.deserialize_map(Building::<Self>(PhantomData))
    }
}

/// If a member is repeated, the first is kept.
impl<'de, T, S> Deserialize<'de> for DictSet<T, S>
where
    T: Deserialize<'de> + Hash + Eq,
    S: BuildHasher + Default,
{
    fn deserialize<In: Deserializer<'de>>(deserializer: In) -> Result<Self, In::Error> {
        deserializer.deserialize_seq(Building::<Self>(PhantomData))
    }
}

struct Building<C>(PhantomData<C>);

impl<'de, K, V, S> Visitor<'de> for Building<Dict<K, V, S>>
where
    K: Deserialize<'de> + Hash + Eq,
    V: Deserialize<'de>,
    S: BuildHasher + Default,
{
    type Value = Dict<K, V, S>;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a map")
    }

    fn visit_map<A: MapAccess<'de>>(self, mut entries: A) -> Result<Self::Value, A::Error> {
        let mut map = Dict::default();
        while let Some((key, value)) = entries.next_entry()? {
            map.insert(key, value);
        }
        // The map may only be read from now on, and reads do not carry a rehash on.
        map.finish_rehash();
        Ok(map)
    }
}

impl<'de, T, S> Visitor<'de> for Building<DictSet<T, S>>
where
    T: Deserialize<'de> + Hash + Eq,
    S: BuildHasher + Default,
{
    type Value = DictSet<T, S>;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a sequence")
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut members: A) -> Result<Self::Value, A::Error> {
        let mut set = DictSet::default();
        while let Some(member) = members.next_element()? {
            set.insert(member);
        }
        set.finish_rehash();
        Ok(set)
    }
}
