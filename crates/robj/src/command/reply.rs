//! What a command answers.

use std::borrow::Cow;
use std::io::{self, Write};

use sds::Sds;

use crate::resp;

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
