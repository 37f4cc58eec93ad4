//! What a read returns.

use core::fmt;

use sds::{AsValue, Sds, Value};

use crate::OwnedItem;

/// An item read from a list: borrowed from it, or copied out of a compressed node. It compares
/// equal to its text, and [`value`](Self::value) reads it.
#[derive(Clone)]
pub struct Item<'a>(Held<'a>);

#[derive(Clone)]
enum Held<'a> {
    Borrowed(Value<'a>),
    Copied(Sds),
}

impl Item<'_> {
    /// Returns the item's value.
    #[inline]
    pub fn value(&self) -> Value<'_> {
        match &self.0 {
            Held::Borrowed(value) => *value,
            Held::Copied(text) => text.into(),
        }
    }
}

impl AsValue for Item<'_> {
    fn as_value(&self) -> Value<'_> {
        self.value()
    }
}

impl<'a> From<Value<'a>> for Item<'a> {
    #[inline]
    fn from(value: Value<'a>) -> Self {
        Self(Held::Borrowed(value))
    }
}

impl From<Sds> for Item<'_> {
    fn from(text: Sds) -> Self {
        Self(Held::Copied(text))
    }
}

impl From<Item<'_>> for Sds {
    fn from(item: Item<'_>) -> Self {
        match item.0 {
            Held::Borrowed(value) => value.into(),
            Held::Copied(text) => text,
        }
    }
}

impl From<Item<'_>> for OwnedItem {
    fn from(item: Item<'_>) -> Self {
        match item.0 {
            Held::Borrowed(value) => value.into(),
            Held::Copied(text) => Self::holding(text),
        }
    }
}

impl PartialEq for Item<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.value() == other.value()
    }
}

impl Eq for Item<'_> {}

impl<T: AsRef<[u8]> + ?Sized> PartialEq<&T> for Item<'_> {
    fn eq(&self, other: &&T) -> bool {
        self.value() == *other
    }
}

impl fmt::Debug for Item<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.value().fmt(f)
    }
}
