//! `Serialize` and `Deserialize`. A list is written as its values, and not as its stored bytes.

use core::fmt;

use sds::Sds;
use serde::de::{Error, SeqAccess, Visitor};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::{Listpack, ListpackView};

/// Writes a sequence of byte strings.
impl Serialize for ListpackView<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(*self)
    }
}

/// Writes a sequence of byte strings.
impl Serialize for Listpack {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.as_view().serialize(serializer)
    }
}

/// Reads a sequence of whatever [`Sds`] reads.
impl<'de> Deserialize<'de> for Listpack {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_seq(Values)
    }
}

struct Values;

impl<'de> Visitor<'de> for Values {
    type Value = Listpack;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a sequence of byte strings")
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut values: A) -> Result<Listpack, A::Error> {
        // The size hint comes from the input, so nothing is reserved for it.
        let mut list = Listpack::new();
        while let Some(value) = values.next_element::<Sds>()? {
            list.push_back(value).map_err(A::Error::custom)?;
        }
        list.shrink_to_fit();
        Ok(list)
    }
}
