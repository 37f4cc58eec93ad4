//! Replies as they are on the wire, in RESP2 or RESP3, and a connection that reads them.

use std::fmt;
use std::io::{BufRead, BufReader, Write};
use std::os::unix::net::UnixStream;
use std::time::Duration;

use anyhow::{Result, bail, ensure};
use oracle::Server;
use robj::Reply;

use super::Command;

/// A reply, with the byte that gave its type.
#[derive(Clone, Debug)]
pub(super) struct Frame {
    marker: char,
    body: Body,
}

#[derive(Clone, Debug)]
enum Body {
    Single(Reply),
    Items(Vec<Frame>),
}

impl Frame {
    pub(super) fn read(input: &mut impl BufRead) -> Result<Self> {
        let mut line = Vec::new();
        input.read_until(b'\n', &mut line)?;
        let [marker, ref text @ .., b'\r', b'\n'] = line[..] else {
            bail!("a reply is cut short: {}", line.escape_ascii())
        };
        let (marker, text) = (char::from(marker), String::from_utf8_lossy(text).into_owned());
        let single = match (marker, text.as_str()) {
            ('+', _) => Reply::Status(text.into()),
            ('-', _) => Reply::Error(text.into()),
            (':', _) => Reply::Int(text.parse()?),
            (',', _) => Reply::Bulk(text.into()),
            ('_', "") | ('$', "-1") => Reply::Nil,
            ('*', "-1") => Reply::NilArray,
            ('$' | '=', _) => {
                let mut bytes = vec![0; text.parse::<usize>()? + 2];
                input.read_exact(&mut bytes)?;
                let Some(bytes) = bytes.strip_suffix(b"\r\n") else { bail!("a string lacks CRLF") };
                Reply::Bulk(bytes.into())
            }
            ('*' | '~' | '%', _) => {
                let len = text.parse::<usize>()? * if marker == '%' { 2 } else { 1 };
                let items = (0..len).map(|_| Self::read(input)).collect::<Result<_>>()?;
                return Ok(Self { marker, body: Body::Items(items) });
            }
            _ => bail!("not RESP: {}", line.escape_ascii()),
        };
        Ok(Self { marker, body: Body::Single(single) })
    }

    /// Reads `bytes`, which must be exactly one reply.
    pub(super) fn only(mut bytes: &[u8]) -> Result<Self> {
        let frame = Self::read(&mut bytes)?;
        ensure!(bytes.is_empty(), "bytes follow a reply: {}", bytes.escape_ascii());
        Ok(frame)
    }

    /// Whether the two have the same types at every depth. Contents and lengths are not compared.
    pub(super) fn has_shape_of(&self, other: &Self) -> bool {
        self.marker == other.marker
            && match (&self.body, &other.body) {
                (Body::Items(ours), Body::Items(theirs)) => {
                    ours.iter().zip(theirs).all(|(ours, theirs)| ours.has_shape_of(theirs))
                }
                _ => true,
            }
    }

    /// The elements, if it is an aggregate.
    pub(super) fn items(&self) -> Option<&[Self]> {
        if let Body::Items(items) = &self.body { Some(items) } else { None }
    }

    /// As [`into_reply`](Self::into_reply), from a copy.
    pub(super) fn to_reply(&self) -> Reply {
        self.clone().into_reply()
    }

    /// The contents, with maps and sets as arrays and doubles as strings.
    pub(super) fn into_reply(self) -> Reply {
        match self.body {
            Body::Single(reply) => reply,
            Body::Items(items) => Reply::Array(items.into_iter().map(Self::into_reply).collect()),
        }
    }
}

impl fmt::Display for Frame {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.body {
            Body::Single(reply) => write!(f, "{}{reply:?}", self.marker),
            Body::Items(items) => {
                let items = Vec::from_iter(items.iter().map(Self::to_string));
                write!(f, "{}[{}]", self.marker, items.join(", "))
            }
        }
    }
}

/// `command` as an array of bulk strings.
pub(crate) fn as_array(command: &Command) -> Vec<u8> {
    let mut bytes = format!("*{}\r\n", command.len()).into_bytes();
    for arg in command {
        bytes.extend([format!("${}\r\n", arg.len()).as_bytes(), arg, b"\r\n"].concat());
    }
    bytes
}

/// `command` as a line that a server, the shell example and `redis-cli` read.
pub(crate) fn as_line(command: &Command) -> String {
    let quote = |arg: &Vec<u8>| match arg.escape_ascii().to_string() {
        plain if !plain.is_empty() && !plain.contains([' ', '\\']) => plain,
        escaped => format!("\"{escaped}\""),
    };
    command.iter().map(quote).collect::<Vec<_>>().join(" ")
}

/// A connection that sends bytes as they are.
pub(super) struct Connection(BufReader<UnixStream>);

impl Connection {
    pub(super) fn to(server: &Server) -> Result<Self> {
        let stream = UnixStream::connect(server.socket())?;
        stream.set_read_timeout(Some(Duration::from_secs(120)))?;
        Ok(Self(BufReader::new(stream)))
    }

    pub(super) fn call(&mut self, request: &[u8]) -> Result<Frame> {
        self.0.get_mut().write_all(request)?;
        Frame::read(&mut self.0)
    }
}
