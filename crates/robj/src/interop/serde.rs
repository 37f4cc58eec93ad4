//! `Serialize` and `Deserialize`.
//!
//! Strings are written as bytes. Many formats allow only text as the key of a map, so hashes and
//! sorted sets are sequences of tuples. A stream or an opaque value is written as its DUMP payload.
//! No size that the input claims is used to reserve memory.

use std::fmt;
use std::marker::PhantomData;

use sds::{AsValue, Sds};
use serde::de::{EnumAccess, Error, SeqAccess, Unexpected, VariantAccess, Visitor};
use serde::ser::Error as _;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::dump::encode::layout_for;
use crate::hash::ExpireFlags;
use crate::list::End;
use crate::{
    Config, Hash, Item, List, Object, Opaque, Profile, Set, Str, Stream, UnixMillis, ZSet,
};

/// Writes bytes.
impl Serialize for Str {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.value().serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for Str {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Sds::deserialize(deserializer).map(Self::from)
    }
}

/// Writes a sequence of byte strings.
impl Serialize for List {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self.iter().map(ListItem))
    }
}

struct ListItem<'a>(Item<'a>);

impl Serialize for ListItem<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.0.as_value().serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for List {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_seq(Elements(|list: &mut Self, value: Sds, config| {
            list.push(End::Back, value, config);
            Ok(())
        }))
    }
}

/// Writes a sequence of byte strings.
impl Serialize for Set {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self)
    }
}

/// Repeated members count once.
impl<'de> Deserialize<'de> for Set {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_seq(Elements(|set: &mut Self, member: Sds, config| {
            set.insert(member, config);
            Ok(())
        }))
    }
}

/// Writes a sequence of `(member, score)`. In a human-readable format, an infinite score is the
/// string `inf` or `-inf`.
impl Serialize for ZSet {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self.iter().map(|(member, score)| (member, Score(score))))
    }
}

/// A repeated member takes its last score. A score of NaN is an error.
impl<'de> Deserialize<'de> for ZSet {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_seq(Elements(
            |zset: &mut Self, (member, Score(score)): (Sds, _), config| {
                zset.insert(member, score, config).map(drop)
            },
        ))
    }
}

/// Writes a sequence of `(field, value, expiry)`. The expiry is an optional `i64` of milliseconds
/// since 1970.
impl Serialize for Hash {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self.iter_with_expiry())
    }
}

/// A repeated field takes its last value and expiry. Fields whose time has passed are kept.
/// A time that is not positive may come back as 1, as it may from [`Hash::expire_at`].
impl<'de> Deserialize<'de> for Hash {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_seq(Elements(add_field))
    }
}

fn add_field(
    hash: &mut Hash,
    (field, value, time): (Sds, Sds, Option<UnixMillis>),
    config: &Config,
) -> Result<(), crate::Error> {
    hash.insert(&field, value, config);
    if let Some(time) = time {
        let (flags, now) = (ExpireFlags::empty(), UnixMillis(i64::MIN));
        // Valkey allows later times than Redis does.
        hash.expire_at(&field, time, flags, now, config).or_else(|_| {
            hash.expire_at(&field, time, flags, now, &Config::new(Profile::Valkey91))
        })?;
    }
    Ok(())
}

/// Writes an `i64`.
impl Serialize for UnixMillis {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_i64(self.0)
    }
}

impl<'de> Deserialize<'de> for UnixMillis {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        i64::deserialize(deserializer).map(Self)
    }
}

/// Writes the bytes of its DUMP payload for Redis 8.10, whose layout holds all that a stream has.
impl Serialize for Stream {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        write_payload(&self.clone().into(), Profile::Redis810, serializer)
    }
}

/// Reads and validates the DUMP payload of a stream from any known server.
impl<'de> Deserialize<'de> for Stream {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        match Opaque::deserialize(deserializer)?
            .decode(&Config::default())
            .map_err(D::Error::custom)?
        {
            Object::Stream(stream) => Ok(stream),
            _ => Err(D::Error::custom("the payload is not that of a stream")),
        }
    }
}

/// Writes the bytes of its DUMP payload, in the layout that it was read in.
impl Serialize for Opaque {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let object = Object::Opaque(self.clone());
        let keeps_layout =
            |&profile: &Profile| layout_for(&object, profile).is_ok_and(|to| to == self.layout());
        let holds = |&profile: &Profile| layout_for(&object, profile).is_ok();
        let profiles = || Profile::ALL.iter().copied();
        let profile = profiles().find(keeps_layout).or_else(|| profiles().find(holds));
        write_payload(&object, profile.unwrap_or_default(), serializer)
    }
}

/// Reads a DUMP payload as [`Object::restore`] does.
impl<'de> Deserialize<'de> for Opaque {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let payload = Sds::deserialize(deserializer)?;
        match Object::restore(&payload, &Config::default()).map_err(D::Error::custom)? {
            Object::Opaque(opaque) => Ok(opaque),
            other => {
                Err(D::Error::custom(format_args!("unexpected payload of a {}", other.type_of())))
            }
        }
    }
}

fn write_payload<S: Serializer>(
    object: &Object,
    profile: Profile,
    serializer: S,
) -> Result<S::Ok, S::Error> {
    serializer.serialize_bytes(&object.dump(&Config::new(profile)).map_err(S::Error::custom)?)
}

/// The variants of [`Object`]. Compact formats store the position, so new names go at the end.
const VARIANTS: &[&str] = &["string", "list", "set", "zset", "hash", "stream", "opaque"];

/// Writes an enum with the variants `string`, `list`, `set`, `zset`, `hash`, `stream` and `opaque`.
///
/// ```
/// use robj::{Hash, Object};
///
/// let object: Object = serde_json::from_str(r#"{"hash": [["name", "ada", null]]}"#)?;
/// assert_eq!(object, Hash::from_iter([("name", "ada")]).into());
/// assert_eq!(serde_json::from_str::<Object>(&serde_json::to_string(&object)?)?, object);
/// # Ok::<(), serde_json::Error>(())
/// ```
impl Serialize for Object {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        fn variant<S: Serializer>(
            serializer: S,
            index: u32,
            inner: &impl Serialize,
        ) -> Result<S::Ok, S::Error> {
            serializer.serialize_newtype_variant("Object", index, VARIANTS[index as usize], inner)
        }
        match self {
            Self::Str(string) => variant(serializer, 0, string),
            Self::List(list) => variant(serializer, 1, list),
            Self::Set(set) => variant(serializer, 2, set),
            Self::ZSet(zset) => variant(serializer, 3, zset),
            Self::Hash(hash) => variant(serializer, 4, hash),
            Self::Stream(stream) => variant(serializer, 5, stream),
            Self::Opaque(opaque) => variant(serializer, 6, opaque),
        }
    }
}

impl<'de> Deserialize<'de> for Object {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_enum("Object", VARIANTS, Reader::<Self>(PhantomData))
    }
}

/// The visitor that makes a `T`.
struct Reader<T>(PhantomData<T>);

impl<'de> Visitor<'de> for Reader<Object> {
    type Value = Object;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("an object")
    }

    fn visit_enum<A: EnumAccess<'de>>(self, input: A) -> Result<Object, A::Error> {
        let (Variant(index), inner) = input.variant()?;
        match index {
            0 => inner.newtype_variant().map(Object::Str),
            1 => inner.newtype_variant().map(Object::List),
            2 => inner.newtype_variant().map(Object::Set),
            3 => inner.newtype_variant().map(Object::ZSet),
            4 => inner.newtype_variant().map(Object::Hash),
            5 => inner.newtype_variant().map(Object::Stream),
            _ => inner.newtype_variant().map(Object::Opaque),
        }
    }
}

/// A position in [`VARIANTS`].
struct Variant(usize);

impl<'de> Deserialize<'de> for Variant {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_identifier(Reader::<Self>(PhantomData))
    }
}

impl Visitor<'_> for Reader<Variant> {
    type Value = Variant;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("the type of an object")
    }

    fn visit_u64<E: Error>(self, index: u64) -> Result<Variant, E> {
        let known = usize::try_from(index).ok().filter(|&index| index < VARIANTS.len());
        known.map(Variant).ok_or_else(|| E::invalid_value(Unexpected::Unsigned(index), &self))
    }

    fn visit_str<E: Error>(self, name: &str) -> Result<Variant, E> {
        self.visit_bytes(name.as_bytes())
    }

    fn visit_bytes<E: Error>(self, name: &[u8]) -> Result<Variant, E> {
        let index = VARIANTS.iter().position(|known| known.as_bytes() == name);
        index
            .map(Variant)
            .ok_or_else(|| E::unknown_variant(&name.escape_ascii().to_string(), VARIANTS))
    }
}

/// A score. JSON has no number for infinity, and would turn it into `null`.
struct Score(f64);

impl Serialize for Score {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        if self.0.is_infinite() && serializer.is_human_readable() {
            serializer.serialize_str(if self.0 > 0.0 { "inf" } else { "-inf" })
        } else {
            serializer.serialize_f64(self.0)
        }
    }
}

impl<'de> Deserialize<'de> for Score {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        if deserializer.is_human_readable() {
            deserializer.deserialize_any(Reader::<Self>(PhantomData))
        } else {
            f64::deserialize(deserializer).map(Self)
        }
    }
}

impl Visitor<'_> for Reader<Score> {
    type Value = Score;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a number, \"inf\" or \"-inf\"")
    }

    fn visit_f64<E: Error>(self, score: f64) -> Result<Score, E> {
        Ok(Score(score))
    }

    fn visit_i64<E: Error>(self, score: i64) -> Result<Score, E> {
        Ok(Score(score as f64))
    }

    fn visit_u64<E: Error>(self, score: u64) -> Result<Score, E> {
        Ok(Score(score as f64))
    }

    fn visit_str<E: Error>(self, text: &str) -> Result<Score, E> {
        match text {
            "inf" => Ok(Score(f64::INFINITY)),
            "-inf" => Ok(Score(f64::NEG_INFINITY)),
            _ => Err(E::invalid_value(Unexpected::Str(text), &self)),
        }
    }
}

/// The visitor that builds a collection `C` by giving each element `T` to a function.
struct Elements<C, T>(fn(&mut C, T, &Config) -> Result<(), crate::Error>);

impl<'de, C: Default, T: Deserialize<'de>> Visitor<'de> for Elements<C, T> {
    type Value = C;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a sequence")
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut input: A) -> Result<C, A::Error> {
        let (mut collection, config) = (C::default(), Config::default());
        while let Some(element) = input.next_element()? {
            (self.0)(&mut collection, element, &config).map_err(A::Error::custom)?;
        }
        Ok(collection)
    }
}
