//! Finding requests in a buffer.
//!
//! A request is an array of bulk strings, or else a line of words, which is called inline.
//!
//! ```text
//! *2\r\n  $3\r\n GET\r\n  $5\r\n a key\r\n
//! GET "a key"\r\n
//! ```
//!
//! The parser notes where each argument lies, as offsets. So the caller may move its buffer between
//! two calls, and a request that is not whole yet is taken up again where it stopped.

use std::fmt;
use std::ops::Range;

use super::{Cause, ParseError, inline};

/// The parser keeps room for this many arguments after a request that had more.
const KEPT_ARGS: usize = 1 << 14;

/// A length with more digits than this is malformed. Any shorter one fits in a `u64`.
const MAX_DIGITS: usize = 19;

/// The largest request that a [`Parser`] accepts. Start from `Limits::default()`, which has a
/// server's limits, and set its fields. The limits are inclusive.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Limits {
    /// The most arguments, counting the command's name. The default is 2³¹ − 1.
    pub args: usize,
    /// The longest argument. The default is 512 MiB.
    #[doc(alias = "proto-max-bulk-len")]
    pub arg_bytes: usize,
    /// The longest request that is an array, with its framing. The default is 1 GiB.
    #[doc(alias = "client-query-buffer-limit")]
    pub array_bytes: usize,
    /// The longest inline request, with its line ending. The default is 64 KiB.
    pub inline_bytes: usize,
}

impl Default for Limits {
    fn default() -> Self {
        Self {
            args: i32::MAX as usize,
            arg_bytes: 512 << 20,
            array_bytes: 1 << 30,
            inline_bytes: 64 << 10,
        }
    }
}

/// Where the bytes of an argument are.
#[derive(Clone, Debug)]
pub(super) enum Span {
    Input(Range<usize>),
    /// In the parser's own buffer, since the argument is not spelled as it reads.
    Unescaped(Range<usize>),
}

/// How far a request that is not whole has been read.
#[derive(Clone, Copy, Debug, Default)]
enum Resume {
    #[default]
    Start,
    /// The next bulk string starts `at` this offset, and `left` are still to come.
    Array { at: usize, left: usize },
    /// There is no line ending before this offset.
    Inline { searched: usize },
}

/// Why reading stopped before the end of a request.
enum Halt {
    Incomplete(Resume),
    Invalid(Cause, usize),
}

/// An incremental parser for the requests of one connection. Make one with [`new`](Self::new) or
/// [`with_limits`](Self::with_limits). The [module](super) has an example.
///
/// Arguments are borrowed from your buffer. An inline argument is copied only if it has an escape
/// or an inner quote. The parser's memory grows with the arguments that have arrived, and never
/// with a length that a request claims.
#[derive(Clone, Debug, Default)]
pub struct Parser {
    limits: Limits,
    resume: Resume,
    spans: Vec<Span>,
    unescaped: Vec<u8>,
}

impl Parser {
    /// A parser with the default limits.
    pub fn new() -> Self {
        Self::default()
    }

    /// A parser with other limits.
    pub fn with_limits(limits: Limits) -> Self {
        Self { limits, ..Self::default() }
    }

    /// Returns the request at the start of `input`, or `None` if it has not all arrived yet.
    ///
    /// After a request, call this with the bytes that follow it. After `None`, call it again with
    /// the same bytes and the new ones after them. The parser continues where it stopped, so the
    /// total time is linear in the size of the request.
    ///
    /// ```
    /// use robj::resp::Parser;
    ///
    /// let (mut parser, mut input) = (Parser::new(), b"GET ke".to_vec());
    /// assert!(parser.parse(&input)?.is_none());
    ///
    /// input.extend_from_slice(b"y\r\nPING");
    /// let request = parser.parse(&input)?.unwrap();
    /// assert!(request.args().eq([b"GET", b"key"]));
    /// assert_eq!(&input[request.consumed()..], b"PING");
    /// # Ok::<(), robj::resp::ParseError>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the request is malformed or passes a limit. A length is checked as soon as it has
    /// arrived, without waiting for the bytes that it announces.
    pub fn parse<'a>(&'a mut self, input: &'a [u8]) -> Result<Option<Request<'a>>, ParseError> {
        let end = self.first(input)?;
        Ok(end.map(|end| Request { parser: self, bytes: &input[..end] }))
    }

    /// Forgets earlier requests, reads the one at the start of `input`, and returns its end.
    pub(crate) fn first(&mut self, input: &[u8]) -> Result<Option<usize>, ParseError> {
        let read = match std::mem::take(&mut self.resume) {
            Resume::Array { at, left } if at <= input.len() => self.bulks(input, 0, at, left),
            Resume::Inline { searched } if searched <= input.len() => {
                self.inline(input, 0, searched)
            }
            _ => {
                self.spans.clear();
                self.spans.shrink_to(KEPT_ARGS);
                self.unescaped.clear();
                self.request(input, 0)
            }
        };
        match read {
            Ok(end) => Ok(Some(end)),
            Err(Halt::Incomplete(resume)) => {
                self.resume = resume;
                Ok(None)
            }
            Err(Halt::Invalid(cause, offset)) => Err(ParseError::new(cause, offset)),
        }
    }

    /// Reads one more request from `start`, if it is whole and sound, and returns its end. Its
    /// arguments are added to those that have been read since [`first`](Self::first).
    #[cfg(feature = "command")]
    #[inline]
    pub(crate) fn following(&mut self, input: &[u8], start: usize) -> Option<usize> {
        let before = self.spans.len();
        let end = self.request(input, start).ok();
        if end.is_none() {
            self.spans.truncate(before);
        }
        end
    }

    /// The arguments that have been read from `input`.
    #[inline]
    pub(crate) fn args<'a>(
        &'a self,
        input: &'a [u8],
    ) -> impl ExactSizeIterator<Item = &'a [u8]> + Clone {
        self.spans.iter().map(move |span| match span {
            Span::Input(range) => &input[range.clone()],
            Span::Unescaped(range) => &self.unescaped[range.clone()],
        })
    }

    #[inline]
    fn request(&mut self, input: &[u8], start: usize) -> Result<usize, Halt> {
        let (count, at) = match input[start..] {
            [] => return Err(Halt::Incomplete(Resume::Start)),
            // A server skips an array of negative length.
            [b'*', b'-', ..] => number(input, start + 2).map(|(_, at)| (0, at)),
            [b'*', ..] => number(input, start + 1),
            _ => return self.inline(input, start, start),
        }
        .map_err(|flaw| flaw.halt(Resume::Start, Cause::BadCount, start))?;
        if count > self.limits.args {
            return Err(Halt::Invalid(Cause::TooManyArgs { limit: self.limits.args }, start));
        }
        self.bulks(input, start, at, count)
    }

    /// Reads `count` bulk strings from `at`, for the request that began at `start`.
    #[inline]
    fn bulks(
        &mut self,
        input: &[u8],
        start: usize,
        mut at: usize,
        count: usize,
    ) -> Result<usize, Halt> {
        let Limits { arg_bytes, array_bytes, .. } = self.limits;
        for left in (0..count).rev() {
            let resume = Resume::Array { at, left: left + 1 };
            let (len, body) = match input.get(at) {
                Some(b'$') => {
                    number(input, at + 1).map_err(|flaw| flaw.halt(resume, Cause::BadLength, at))?
                }
                Some(&found) => return Err(Halt::Invalid(Cause::NotBulk { found }, at)),
                None => return Err(Halt::Incomplete(resume)),
            };
            if len > arg_bytes {
                return Err(Halt::Invalid(Cause::ArgTooLong { limit: arg_bytes }, at));
            }
            let next = (body + 2).saturating_add(len);
            if next - start > array_bytes {
                return Err(Halt::Invalid(Cause::RequestTooLong { limit: array_bytes }, at));
            }
            match input.get(next - 2..next) {
                Some(b"\r\n") => self.spans.push(Span::Input(body..next - 2)),
                Some(_) => return Err(Halt::Invalid(Cause::MissingCrlf, next - 2)),
                None => return Err(Halt::Incomplete(resume)),
            }
            at = next;
        }
        Ok(at)
    }

    /// Reads the line that begins at `start`, and has no ending before `searched`.
    fn inline(&mut self, input: &[u8], start: usize, searched: usize) -> Result<usize, Halt> {
        let Limits { args, arg_bytes, inline_bytes, .. } = self.limits;
        let bound = start.saturating_add(inline_bytes);
        let unsearched = &input[searched..input.len().min(bound)];
        let Some(newline) = unsearched.iter().position(|&byte| byte == b'\n') else {
            return Err(if input.len() < bound {
                Halt::Incomplete(Resume::Inline { searched: input.len() })
            } else {
                Halt::Invalid(Cause::RequestTooLong { limit: inline_bytes }, bound)
            });
        };
        let (line, mut at, before) = (&input[..searched + newline], start, self.spans.len());
        while let Some(word) = inline::next_word(line, at) {
            let (span, end) = inline::read_word(line, word, &mut self.unescaped)
                .ok_or(Halt::Invalid(Cause::UnbalancedQuotes, word))?;
            let (Span::Input(range) | Span::Unescaped(range)) = &span;
            if range.len() > arg_bytes {
                return Err(Halt::Invalid(Cause::ArgTooLong { limit: arg_bytes }, word));
            }
            if self.spans.len() - before == args {
                return Err(Halt::Invalid(Cause::TooManyArgs { limit: args }, word));
            }
            self.spans.push(span);
            at = end;
        }
        Ok(line.len() + 1)
    }
}

/// Why there is no number.
enum Flaw {
    CutShort,
    Malformed,
}

impl Flaw {
    fn halt(self, resume: Resume, cause: Cause, offset: usize) -> Halt {
        match self {
            Self::CutShort => Halt::Incomplete(resume),
            Self::Malformed => Halt::Invalid(cause, offset),
        }
    }
}

/// Reads digits and CRLF from `at`, and returns the number and the offset after them.
#[inline]
fn number(input: &[u8], at: usize) -> Result<(usize, usize), Flaw> {
    let digit = |byte: u8| usize::from(byte - b'0');
    match input[at..] {
        [ones @ b'0'..=b'9', b'\r', b'\n', ..] => Ok((digit(ones), at + 3)),
        [tens @ b'1'..=b'9', ones @ b'0'..=b'9', b'\r', b'\n', ..] => {
            Ok((10 * digit(tens) + digit(ones), at + 4))
        }
        _ => any_number(input, at),
    }
}

fn any_number(input: &[u8], at: usize) -> Result<(usize, usize), Flaw> {
    let text = &input[at..];
    let len = text.iter().take(MAX_DIGITS).take_while(|byte| byte.is_ascii_digit()).count();
    match text.split_at(len) {
        ([b'0', _, ..], _) | ([], [_, ..]) => Err(Flaw::Malformed),
        (_, [] | [b'\r']) => Err(Flaw::CutShort),
        (digits, [b'\r', b'\n', ..]) => {
            let value = digits.iter().fold(0, |sum, digit| sum * 10 + u64::from(digit - b'0'));
            Ok((value.try_into().unwrap_or(usize::MAX), at + len + 2))
        }
        _ => Err(Flaw::Malformed),
    }
}

/// One whole request.
#[derive(Clone, Copy)]
pub struct Request<'a> {
    parser: &'a Parser,
    bytes: &'a [u8],
}

impl<'a> Request<'a> {
    /// The command's name, and then its arguments. A blank line or an empty array has none, and a
    /// server does not answer it.
    #[inline]
    pub fn args(&self) -> impl ExactSizeIterator<Item = &'a [u8]> + Clone + use<'a> {
        self.parser.args(self.bytes)
    }

    /// How many bytes of the input the request took.
    pub fn consumed(&self) -> usize {
        self.bytes.len()
    }
}

impl fmt::Debug for Request<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.args().map(sds::Value::Bytes)).finish()
    }
}
