//! What a command answers.

use std::borrow::Cow;
use std::io::{self, Write};

use sds::{Sds, Value};

use crate::{Item, resp};

/// A command's answer, in the shapes of RESP2.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Reply {
    /// A status, such as `OK`.
    Status(Cow<'static, str>),
    /// An error. Its first word, such as `ERR` or `WRONGTYPE`, is its code.
    Error(Cow<'static, str>),
    /// A number.
    Int(i64),
    /// A binary-safe string.
    Bulk(Sds),
    /// No string.
    Nil,
    /// A list of replies.
    Array(Vec<Reply>),
    /// No list.
    NilArray,
}

impl Reply {
    /// The status `OK`.
    pub const OK: Self = Self::Status(Cow::Borrowed("OK"));

    /// Writes the reply as RESP2. Line breaks in a status or an error become spaces, so that echoed
    /// input cannot pass for another reply.
    ///
    /// # Errors
    ///
    /// If `out` fails.
    pub fn write_resp(&self, out: &mut (impl Write + ?Sized)) -> io::Result<()> {
        let one_line = |text: &str| text.replace(['\r', '\n'], " ");
        match self {
            Self::Status(text) => write!(out, "+{}\r\n", one_line(text)),
            Self::Error(text) => write!(out, "-{}\r\n", one_line(text)),
            Self::Int(int) => write!(out, ":{int}\r\n"),
            Self::Bulk(bytes) => resp::write_bulk(out, bytes),
            Self::Nil => out.write_all(b"$-1\r\n"),
            Self::Array(items) => {
                resp::write_array_header(out, items.len())?;
                items.iter().try_for_each(|item| item.write_resp(out))
            }
            Self::NilArray => out.write_all(b"*-1\r\n"),
        }
    }
}

/// How the results of typed operations become replies.
pub(super) trait IntoReply {
    fn into_reply(self) -> Reply;
}

macro_rules! into_reply {
    ($($from:ty => $convert:expr;)+) => {$(
        impl IntoReply for $from {
            fn into_reply(self) -> Reply {
                let convert: fn(Self) -> Reply = $convert;
                convert(self)
            }
        }
    )+};
}

into_reply! {
    Reply => |reply| reply;
    () => |()| Reply::OK;
    bool => |yes| Reply::Int(yes.into());
    i64 => Reply::Int;
    usize => |count| Reply::Int(count as i64);
    Sds => Reply::Bulk;
    String => |text| Reply::Bulk(text.into());
    &[u8] => |bytes| Reply::Bulk(bytes.into());
    Value<'_> => |value| Reply::Bulk(value.into());
    Item<'_> => |item| Reply::Bulk(item.into());
}

impl<T: IntoReply> IntoReply for Option<T> {
    fn into_reply(self) -> Reply {
        self.map_or(Reply::Nil, T::into_reply)
    }
}

impl<A: IntoReply, B: IntoReply> IntoReply for (A, B) {
    fn into_reply(self) -> Reply {
        Reply::Array(vec![self.0.into_reply(), self.1.into_reply()])
    }
}

pub(super) fn array(items: impl IntoIterator<Item: IntoReply>) -> Reply {
    Reply::Array(items.into_iter().map(IntoReply::into_reply).collect())
}

/// Whether a list of pairs is answered with the values or scores, or only the fields or members.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Show {
    Firsts,
    Both,
}

/// Pairs as one flat array. `second` is called only if the second halves are shown.
pub(super) fn pairs<A: IntoReply, B, C: IntoReply>(
    pairs: impl IntoIterator<Item = (A, B)>,
    show: Show,
    second: impl Fn(B) -> C,
) -> Reply {
    let halves = |(a, b): (A, B)| {
        [Some(a.into_reply()), (show == Show::Both).then(|| second(b).into_reply())]
    };
    Reply::Array(pairs.into_iter().flat_map(halves).flatten().collect())
}
