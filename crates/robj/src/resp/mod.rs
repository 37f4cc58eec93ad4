//! RESP, the protocol of Redis: a [`Parser`] for requests and a [`Writer`] for replies.
//!
//! Both work on buffers that the caller owns, and do no I/O.
//!
//! ```
//! use robj::resp::{Parser, Protocol, Writer};
//!
//! let (mut parser, mut output) = (Parser::new(), Vec::new());
//! let input = b"*2\r\n$4\r\nECHO\r\n$2\r\nhi\r\n*1\r\n$4\r\nPI";
//!
//! let request = parser.parse(input)?.expect("the first request is whole");
//! let (words, used) = (Vec::from_iter(request.args()), request.consumed());
//! assert_eq!(words, [&b"ECHO"[..], b"hi"]);
//! Writer::new(&mut output, Protocol::Resp2).bulk(words[1]);
//! assert_eq!(output, b"$2\r\nhi\r\n");
//!
//! assert!(parser.parse(&input[used..])?.is_none());
//! # Ok::<(), robj::resp::ParseError>(())
//! ```

mod error;
mod inline;
mod parser;
#[cfg(any(feature = "command", feature = "rdb"))]
mod stream;
mod writer;

pub use self::error::{Cause, ParseError};
pub use self::parser::{Limits, Parser, Request};
#[cfg(any(feature = "command", feature = "rdb"))]
pub(crate) use self::stream::{write_array_header, write_bulk};
#[cfg(feature = "command")]
pub(crate) use self::writer::Aggregate;
pub use self::writer::{Protocol, Writer};
