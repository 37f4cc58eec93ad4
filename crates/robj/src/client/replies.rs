//! The replies and refusals that the client's own commands share.

use std::borrow::Cow;

use super::session::Turn;
use crate::command::quote;
use crate::resp::Protocol;
use crate::{Reply, Value};

/// The text of an error reply.
pub(super) type Refusal = Cow<'static, str>;

pub(super) type Outcome<T = ()> = Result<T, Refusal>;

pub(super) const SYNTAX: &str = "ERR syntax error";

/// A user's word, as an error repeats it.
pub(super) fn shown(word: &[u8]) -> String {
    quote(word, 128)
}

pub(super) fn arity_error(name: &str) -> Refusal {
    format!("ERR wrong number of arguments for '{name}' command").into()
}

pub(super) fn unknown_subcommand(container: &str, word: &[u8]) -> Refusal {
    let container = container.to_ascii_uppercase();
    format!("ERR unknown subcommand '{}'. Try {container} HELP.", shown(word)).into()
}

/// These end a handler, which could have failed.
#[allow(clippy::unnecessary_wraps)]
impl Turn<'_, '_> {
    pub(super) fn ok(&mut self) -> Outcome {
        self.out.status("OK");
        Ok(())
    }

    pub(super) fn lines(&mut self, lines: &[&str]) -> Outcome {
        self.out.array(lines.len());
        for line in lines {
            self.out.status(line);
        }
        Ok(())
    }

    /// Replies with text for people, which RESP3 marks as a verbatim string.
    pub(super) fn text(&mut self, text: &str) -> Outcome {
        if self.out.protocol() == Protocol::Resp2 {
            self.out.bulk(text);
        } else {
            let framed = format!("={}\r\ntxt:{text}\r\n", "txt:".len() + text.len());
            self.out.buffer().extend_from_slice(framed.as_bytes());
        }
        Ok(())
    }
}

/// The reply that a [`Writer`](crate::resp::Writer) has put in `wire` as RESP2.
pub(super) fn read_back(mut wire: &[u8]) -> Reply {
    read_one(&mut wire).expect("a writer gives whole replies")
}

fn read_one(wire: &mut &[u8]) -> Option<Reply> {
    let line = wire.split_off(..=wire.iter().position(|&byte| byte == b'\n')?)?;
    let (marker, text) = line.strip_suffix(b"\r\n")?.split_first()?;
    let owned = || String::from_utf8_lossy(text).into_owned().into();
    Some(match (marker, Value::Bytes(text).to_int()) {
        (b'+', _) => Reply::Status(owned()),
        (b'-', _) => Reply::Error(owned()),
        (b':', Some(int)) => Reply::Int(int),
        (b'$', Some(-1)) => Reply::Nil,
        (b'*', Some(-1)) => Reply::NilArray,
        (b'$', Some(len)) => {
            let framed = wire.split_off(..usize::try_from(len).ok()? + "\r\n".len())?;
            Reply::Bulk(framed.strip_suffix(b"\r\n")?.into())
        }
        (b'*', Some(len)) => Reply::Array((0..len).map(|_| read_one(wire)).collect::<Option<_>>()?),
        _ => return None,
    })
}
