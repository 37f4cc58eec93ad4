//! Commands as lines of text, with the quoting of `redis-cli`.

use std::io::{self, BufRead};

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
pub(crate) fn split(mut line: &[u8]) -> Option<Vec<Vec<u8>>> {
    let mut argv = Vec::new();
    loop {
        line = line.trim_ascii_start();
        if line.is_empty() {
            return Some(argv);
        }
        let plain = line
            .iter()
            .take_while(|byte| !byte.is_ascii_whitespace() && !b"\"'".contains(byte))
            .count();
        let mut arg = line.split_off(..plain)?.to_vec();
        if let [quote @ (b'"' | b'\''), rest @ ..] = line {
            line = unquote(*quote, rest, &mut arg)
                .filter(|after| after.first().is_none_or(u8::is_ascii_whitespace))?;
        }
        argv.push(arg);
    }
}

/// Adds quoted text to `arg`, and returns what follows the closing quote.
fn unquote<'a>(quote: u8, mut text: &'a [u8], arg: &mut Vec<u8>) -> Option<&'a [u8]> {
    let digit = |byte: &u8| char::from(*byte).to_digit(16).unwrap_or(0) as u8;
    loop {
        let (byte, rest) = match (quote, text) {
            (_, []) => return None,
            (_, [byte, rest @ ..]) if *byte == quote => return Some(rest),
            (b'"', [b'\\', b'x', high, low, rest @ ..])
                if high.is_ascii_hexdigit() && low.is_ascii_hexdigit() =>
            {
                (digit(high) << 4 | digit(low), rest)
            }
            (b'"', [b'\\', letter, rest @ ..]) => (
                crate::print::ESCAPES
                    .iter()
                    .find(|(_, name)| name == letter)
                    .map_or(*letter, |(byte, _)| *byte),
                rest,
            ),
            (b'\'', [b'\\', byte @ b'\'', rest @ ..]) | (_, [byte, rest @ ..]) => (*byte, rest),
        };
        arg.push(byte);
        text = rest;
    }
}
