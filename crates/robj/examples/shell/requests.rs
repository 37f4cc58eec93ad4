//! Commands as RESP arrays.

use std::io::{self, BufRead, ErrorKind, Read, Write};

/// Input that flushes the replies so far whenever it has to wait for more. Under a `BufReader` that
/// is when no further whole request is at hand, so a pipeline gets one write and a lone request is
/// never kept waiting.
pub(crate) struct FlushBeforeRead<R, W> {
    pub(crate) input: R,
    pub(crate) output: W,
}

impl<R: Read, W: Write> Read for FlushBeforeRead<R, W> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.output.flush()?;
        self.input.read(buffer)
    }
}

/// The next request, or `None` at the end of the input. Memory follows the bytes that arrive, never
/// a claimed length.
pub(crate) fn read(input: &mut impl BufRead) -> io::Result<Option<Vec<Vec<u8>>>> {
    let count = match input.fill_buf()? {
        [] => return Ok(None),
        // A blank line is an empty request, as on a server.
        [b'\r' | b'\n', ..] => {
            input.consume(1);
            0
        }
        _ => length(input, b'*', i32::MAX as usize)?,
    };
    let bulk = |_| {
        let (len, mut bytes) = (length(input, b'$', robj::Str::MAX_LEN)?, Vec::new());
        input.by_ref().take(len as u64 + 2).read_to_end(&mut bytes)?;
        match bytes.get(len..) {
            Some(b"\r\n") => Ok(bytes.drain(..len).collect()),
            _ => Err(invalid(format!("a string of {len} bytes is cut short or lacks its CRLF"))),
        }
    };
    (0..count).map(bulk).collect::<io::Result<_>>().map(Some)
}

fn length(input: &mut impl BufRead, marker: u8, max: usize) -> io::Result<usize> {
    let mut line = Vec::new();
    input.by_ref().take(32).read_until(b'\n', &mut line)?;
    let digits = line
        .strip_prefix(&[marker])
        .and_then(|rest| str::from_utf8(rest.strip_suffix(b"\r\n")?).ok());
    digits.and_then(|digits| digits.parse().ok()).filter(|&length| length <= max).ok_or_else(|| {
        invalid(format!(
            "expected '{}' and a length up to {max}, got \"{}\"",
            char::from(marker),
            line.escape_ascii()
        ))
    })
}

fn invalid(message: String) -> io::Error {
    io::Error::new(ErrorKind::InvalidData, message)
}
