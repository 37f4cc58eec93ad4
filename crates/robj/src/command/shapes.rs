//! The values that a command can reply with.
//!
//! | value | RESP3 | RESP2 |
//! | --- | --- | --- |
//! | `()`, [`Status`] | `OK`, a status | the same |
//! | `bool`, `i64`, `usize` | an integer | the same |
//! | bytes, [`Value`], [`Item`], [`Sds`] | a string | the same |
//! | [`Score`](super::scores::Score) | a double | a string |
//! | `None`, [`NullArray`] | null | a null string, a null array |
//! | a tuple, [`Array`] | an array | the same |
//! | [`Members`] | a set | an array |
//! | [`Map`] | a map | a flat array |
//! | [`Pairs`] | an array of pairs | a flat array |
//! | [`FlatPairs`] | a flat array | the same |
//!
//! The aggregates take any iterator, whether or not it knows its length.

use std::borrow::Cow;
use std::iter;

use sds::{Sds, Value};

use super::out::Out;
use crate::Item;
use crate::resp::{Aggregate, Protocol};
use crate::types::either::Either;

/// Something that is written as exactly one item of a reply.
pub(super) trait Shape {
    fn write(self, out: &mut Out<'_>);
}

pub(super) struct Status(pub(super) Cow<'static, str>);

pub(super) struct NullArray;

macro_rules! shapes {
    ($($type:ty: |$this:pat_param, $out:ident| $write:expr;)+) => {$(
        impl Shape for $type {
            #[inline]
            fn write(self, $out: &mut Out<'_>) {
                let $this = self;
                $write
            }
        }
    )+};
}

shapes! {
    (): |(), out| out.status("OK".into());
    Status: |Status(text), out| out.status(text);
    NullArray: |NullArray, out| out.null_array();
    bool: |yes, out| out.int(yes.into());
    i64: |int, out| out.int(int);
    usize: |count, out| out.int(count as i64);
    &[u8]: |bytes, out| out.bulk(Value::Bytes(bytes));
    String: |text, out| out.bulk(Value::Bytes(text.as_bytes()));
    Value<'_>: |value, out| out.bulk(value);
    Item<'_>: |item, out| out.bulk(item.value());
    Sds: |bytes, out| out.owned_bulk(bytes);
}

impl<T: Shape> Shape for Option<T> {
    #[inline]
    fn write(self, out: &mut Out<'_>) {
        match self {
            Some(shape) => shape.write(out),
            None => out.null(),
        }
    }
}

impl<A: Shape, B: Shape> Shape for (A, B) {
    #[inline]
    fn write(self, out: &mut Out<'_>) {
        out.nest(Aggregate::Array, 2, |out| {
            self.0.write(out);
            self.1.write(out);
        });
    }
}

pub(super) struct Array<I>(pub(super) I);

pub(super) const EMPTY: Array<[(); 0]> = Array([]);

impl<I: IntoIterator<Item: Shape>> Shape for Array<I> {
    fn write(self, out: &mut Out<'_>) {
        write_items(out, Aggregate::Array, self.0.into_iter());
    }
}

/// The members of a set.
pub(super) struct Members<I>(pub(super) I);

impl<I: IntoIterator<Item: Shape>> Shape for Members<I> {
    fn write(self, out: &mut Out<'_>) {
        write_items(out, Aggregate::Set, self.0.into_iter());
    }
}

pub(super) struct Map<I>(pub(super) I);

impl<I: IntoIterator<Item = (A, B)>, A: Shape, B: Shape> Shape for Map<I> {
    fn write(self, out: &mut Out<'_>) {
        let pairs = self.0.into_iter();
        out.nest(Aggregate::Map, pairs.size_hint().0, |out| write_halves(out, pairs, Show::Both));
    }
}

/// Whether a list of pairs is answered with the values or scores, or only the fields or members.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Show {
    Firsts,
    Both,
}

/// Pairs that are in an order or may repeat, and so are not a map.
pub(super) struct Pairs<I>(pub(super) I, pub(super) Show);

impl<I: IntoIterator<Item = (A, B)>, A: Shape, B: Shape> Shape for Pairs<I> {
    fn write(self, out: &mut Out<'_>) {
        match (self.1, out.protocol()) {
            (Show::Both, Protocol::Resp3) => Array(self.0).write(out),
            (show, _) => FlatPairs(self.0, show).write(out),
        }
    }
}

/// Pairs that are one flat array in every protocol.
pub(super) struct FlatPairs<I>(pub(super) I, pub(super) Show);

impl<I: IntoIterator<Item = (A, B)>, A: Shape, B: Shape> Shape for FlatPairs<I> {
    fn write(self, out: &mut Out<'_>) {
        let (pairs, show) = (self.0.into_iter(), self.1);
        let expected = pairs.size_hint().0 * if show == Show::Both { 2 } else { 1 };
        out.nest(Aggregate::Array, expected, |out| write_halves(out, pairs, show));
    }
}

fn write_items(out: &mut Out<'_>, aggregate: Aggregate, items: impl Iterator<Item: Shape>) {
    out.nest(aggregate, items.size_hint().0, |out| {
        for item in items {
            item.write(out);
        }
    });
}

fn write_halves(
    out: &mut Out<'_>,
    pairs: impl Iterator<Item = (impl Shape, impl Shape)>,
    show: Show,
) {
    for (first, second) in pairs {
        first.write(out);
        if show == Show::Both {
            second.write(out);
        }
    }
}

/// The items of a key that may be absent. Unlike `flatten`, this keeps their number known.
pub(super) fn or_empty<I: IntoIterator>(items: Option<I>) -> impl Iterator<Item = I::Item> {
    items.map_or(Either::Right(iter::empty()), |items| Either::Left(items.into_iter()))
}
