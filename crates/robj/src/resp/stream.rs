//! The framing of RESP2, written straight to a stream so that a large string is not copied first.

use std::io::{self, Write};

fn write_header(out: &mut (impl Write + ?Sized), marker: u8, len: usize) -> io::Result<()> {
    out.write_all(&[marker])?;
    out.write_all(itoa::Buffer::new().format(len).as_bytes())?;
    out.write_all(b"\r\n")
}

pub(crate) fn write_array_header(out: &mut (impl Write + ?Sized), len: usize) -> io::Result<()> {
    write_header(out, b'*', len)
}

pub(crate) fn write_bulk(out: &mut (impl Write + ?Sized), bytes: &[u8]) -> io::Result<()> {
    write_header(out, b'$', bytes.len())?;
    out.write_all(bytes)?;
    out.write_all(b"\r\n")
}
