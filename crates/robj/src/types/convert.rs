//! Between objects and Rust's own types: text, numbers, and the printed form.

use std::fmt;

use sds::{AsValue, Sds, Value};

use crate::{Error, Hash, List, Object, Set, Str, Stream, Typed, ZSet};

/// A number of any primitive type, as a value to store. Make one with `From`, and read it back with
/// [`Value::parse`].
///
/// An `i64` or an integer literal needs no wrapper. A float is stored as the shortest decimal that
/// reads back as the same float, with no exponent.
///
/// ```
/// use robj::{Config, Hash, Number};
///
/// let (mut item, config) = (Hash::new(), Config::default());
/// item.insert("price", Number::from(9.95), &config);
/// item.insert("serial", Number::from(u64::MAX), &config);
/// assert_eq!(item.get("price").unwrap(), "9.95");
/// assert_eq!(item.get("serial").unwrap().parse(), Some(u64::MAX));
/// ```
#[derive(Clone, Debug)]
pub struct Number(Digits);

#[derive(Clone, Debug)]
enum Digits {
    Int(i64),
    Text(String),
}

impl AsValue for Number {
    fn as_value(&self) -> Value<'_> {
        match &self.0 {
            Digits::Int(int) => Value::Int(*int),
            Digits::Text(text) => text.into(),
        }
    }
}

impl Number {
    fn of_int<T: TryInto<i64> + ToString + Copy>(int: T) -> Self {
        int.try_into().map_or_else(|_| Self::printed(int), |int| Self(Digits::Int(int)))
    }

    fn printed(number: impl ToString) -> Self {
        Self(Digits::Text(number.to_string()))
    }
}

macro_rules! from {
    ($Target:ty, $convert:expr; $($Source:ty),+) => {$(
        impl From<$Source> for $Target {
            fn from(source: $Source) -> Self {
                $convert(source)
            }
        }
    )+};
}

from!(Number, Number::of_int; i8, i16, i32, i64, i128, isize, u8, u16, u32, u64, u128, usize);
from!(Number, Number::printed; f32, f64);

fn string(value: impl AsValue) -> Object {
    Object::Str(value.into())
}

// These are listed, since a blanket impl would clash with a caller's own `From` for `Object`.
from!(Object, string; &str, String, &String, &[u8], Vec<u8>, &Vec<u8>, Sds, Value<'_>, i64, Number);

impl<const N: usize> From<&[u8; N]> for Object {
    fn from(bytes: &[u8; N]) -> Self {
        string(bytes)
    }
}

macro_rules! try_from_object {
    ($($T:ident),+) => {$(
        /// If the object has another type, it is dropped. [`Object::downcast_ref`] only borrows it.
        impl TryFrom<Object> for $T {
            type Error = Error;

            fn try_from(object: Object) -> Result<Self, Error> {
                match object {
                    Object::$T(inner) => Ok(inner),
                    other => Err(other.mismatch(Self::TYPE)),
                }
            }
        }
    )+};
}

try_from_object!(Str, List, Set, ZSet, Hash, Stream);

/// The text, escaped as that of a [`Value`] is.
impl fmt::Display for Str {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.value().fmt(f)
    }
}

/// A string's text, or a collection's elements in quotes. Control characters are escaped.
impl fmt::Display for Object {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Str(string) => string.fmt(f),
            Self::List(list) => fmt::Debug::fmt(list, f),
            Self::Set(set) => fmt::Debug::fmt(set, f),
            Self::ZSet(zset) => fmt::Debug::fmt(zset, f),
            Self::Hash(hash) => fmt::Debug::fmt(hash, f),
            Self::Stream(stream) => fmt::Debug::fmt(stream, f),
            Self::Opaque(opaque) => write!(f, "({})", opaque.kind()),
        }
    }
}
