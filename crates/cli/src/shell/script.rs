//! Commands as lines of text, with the quoting of `redis-cli`.

use std::io::{self, BufRead, Cursor};

use robj::resp::{Limits, Parser};

/// The lines of a script in UTF-8, without their endings or a byte-order mark. A script may be in
/// UTF-8, or in UTF-16 with a mark.
pub(super) struct Lines<'a> {
    input: Box<dyn BufRead + 'a>,
    line: Vec<u8>,
    number: usize,
}

impl<'a> Lines<'a> {
    pub(super) fn new(mut input: impl BufRead + 'a) -> io::Result<Self> {
        // No UTF-8 starts with the first byte of either mark of UTF-16.
        let input: Box<dyn BufRead> = if let [0xfe | 0xff, ..] = input.fill_buf()? {
            let mut bytes = Vec::new();
            input.read_to_end(&mut bytes)?;
            Box::new(Cursor::new(from_utf16(bytes)?))
        } else {
            Box::new(input)
        };
        Ok(Self { input, line: Vec::new(), number: 0 })
    }

    /// The next line, after its number.
    pub(super) fn next(&mut self) -> io::Result<Option<(usize, &[u8])>> {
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
            [0xff, 0xfe, ..] | [0xfe, 0xff, ..] => {
                "is UTF-16, unlike the lines before it; save the script as UTF-8"
            }
            _ if line.contains(&0) => {
                "has NUL bytes, as UTF-16 does; save the script as UTF-8, and write a NUL as \"\\x00\""
            }
            _ if line.contains(&b'\r') => {
                "has a lone carriage return; end lines with LF or CRLF, and write one as \"\\r\""
            }
            _ if str::from_utf8(line).is_err() => {
                "is not UTF-8; save the script as UTF-8, and write other bytes as in \"\\xe9\""
            }
            _ => return Ok(Some((self.number, line))),
        };
        Err(invalid(format!("line {} {problem}", self.number)))
    }
}

/// Converts `bytes` to UTF-8 if they start with a mark of UTF-16.
fn from_utf16(bytes: Vec<u8>) -> io::Result<Vec<u8>> {
    let unit = match bytes[..] {
        [0xff, 0xfe, 0, 0, ..] => return Ok(bytes),
        [0xff, 0xfe, ..] => u16::from_le_bytes,
        [0xfe, 0xff, ..] => u16::from_be_bytes,
        _ => return Ok(bytes),
    };
    let ((pairs, odd_byte), mut text) = (bytes.as_chunks(), String::new());
    let damaged =
        |text: &str| invalid(format!("line {} is not valid UTF-16", text.split('\n').count()));
    for c in char::decode_utf16(pairs.iter().copied().map(unit)) {
        text.push(c.map_err(|_| damaged(&text))?);
    }
    if odd_byte.is_empty() { Ok(text.into_bytes()) } else { Err(damaged(&text)) }
}

/// Splits a line into arguments. An error gives the column and the cause.
pub(super) fn split(line: &[u8]) -> io::Result<Vec<Vec<u8>>> {
    let mut limits = Limits::default();
    (limits.inline_bytes, limits.arg_bytes) = (usize::MAX, usize::MAX);
    // The space makes it an inline request, even if it starts with `*`.
    let (mut parser, request) = (Parser::with_limits(limits), [b" ", line, b"\n"].concat());
    match parser.parse(&request) {
        Ok(request) => {
            Ok(request.iter().flat_map(|request| request.args()).map(Vec::from).collect())
        }
        Err(error) => {
            let flaw = flaw_in_quotes(line, error.offset().saturating_sub(1));
            Err(invalid(flaw.unwrap_or_else(|| error.cause().to_string())))
        }
    }
}

/// Says what is wrong with the quotes of the word at `start`.
fn flaw_in_quotes(line: &[u8], start: usize) -> Option<String> {
    let (before, word) = str::from_utf8(line).ok()?.split_at_checked(start)?;
    let mut rest = (before.chars().count() + 1..).zip(word.chars()).peekable();
    let (column, quote) = rest.find(|(_, c)| matches!(c, '"' | '\''))?;
    loop {
        match rest.next() {
            None => return Some(format!("the quote at column {column} is never closed")),
            Some((_, '\\')) => _ = rest.next_if(|&(_, c)| quote == '"' || c == quote),
            Some((_, c)) if c == quote => break,
            Some(_) => {}
        }
    }
    let (column, found) = rest.next().filter(|(_, c)| !c.is_ascii_whitespace())?;
    let name = match found {
        '\u{a0}' | '\u{202f}' => "a no-break space".into(),
        _ => format!("{found:?}"),
    };
    Some(format!(
        "a space must follow a closing quote, but column {column} has {name} (U+{:04X})",
        u32::from(found)
    ))
}

fn invalid(message: String) -> io::Error {
    io::Error::new(io::ErrorKind::InvalidData, message)
}
