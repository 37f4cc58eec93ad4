//! The framing of RESP2, for replies and for commands alike.

use std::io::{self, Write};

pub(crate) fn write_array_header(out: &mut (impl Write + ?Sized), len: usize) -> io::Result<()> {
    write!(out, "*{len}\r\n")
}

pub(crate) fn write_bulk(out: &mut (impl Write + ?Sized), bytes: &[u8]) -> io::Result<()> {
    write!(out, "${}\r\n", bytes.len())?;
    out.write_all(bytes)?;
    out.write_all(b"\r\n")
}
