//! Commands as lines of text, with the quoting of `redis-cli`.

use std::io::{self, BufRead};

use robj::resp::{Limits, Parser};

/// The lines of UTF-8 input, without their endings or a byte-order mark.
pub(crate) struct Lines<R> {
    input: R,
    line: Vec<u8>,
    number: usize,
}

impl<R: BufRead> Lines<R> {
    pub(crate) fn new(input: R) -> Self {
        Self { input, line: Vec::new(), number: 0 }
    }

    pub(crate) fn next(&mut self) -> io::Result<Option<&[u8]>> {
        self.line.clear();
        if self.input.read_until(b'\n', &mut self.line)? == 0 {
            return Ok(None);
        }
        self.number += 1;
        // Files that were joined can have a mark on any line.
        let line = self.line.strip_prefix(b"\xef\xbb\xbf").unwrap_or(&self.line).trim_ascii_end();
        let problem = match line {
            [0xff, 0xfe, 0, 0, ..] | [0, 0, 0xfe, 0xff, ..] => {
                "is UTF-32; save the script as UTF-8"
            }
            [0xff, 0xfe, ..] | [0xfe, 0xff, ..] => "is UTF-16; save the script as UTF-8",
            _ if line.contains(&0) => {
                "has NUL bytes, as UTF-16 does; save the script as UTF-8, and write a NUL as \"\\x00\""
            }
            _ if line.contains(&b'\r') => {
                "has a lone carriage return; end lines with LF or CRLF, and write one as \"\\r\""
            }
            _ if str::from_utf8(line).is_err() => {
                "is not UTF-8; save the script as UTF-8, and write other bytes as in \"\\xe9\""
            }
            _ => return Ok(Some(line)),
        };
        Err(io::Error::new(io::ErrorKind::InvalidData, format!("line {} {problem}", self.number)))
    }
}

/// Splits a line into arguments, or returns `None` if its quotes are unbalanced.
pub(crate) fn split(line: &[u8]) -> Option<Vec<Vec<u8>>> {
    let mut limits = Limits::default();
    (limits.inline_bytes, limits.arg_bytes) = (usize::MAX, usize::MAX);
    // The space makes it an inline request, even if it starts with `*`.
    let (mut parser, request) = (Parser::with_limits(limits), [b" ", line, b"\n"].concat());
    Some(parser.parse(&request).ok()??.args().map(Vec::from).collect())
}
