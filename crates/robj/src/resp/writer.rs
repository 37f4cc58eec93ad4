//! Writing replies.

use sds::{AsValue, Value};

/// A version of the protocol. A connection starts in RESP2, and `HELLO` changes that.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Protocol {
    /// Statuses, errors, integers, strings and arrays.
    #[default]
    Resp2,
    /// Also maps, sets, doubles, and one null for every type.
    Resp3,
}

/// A reply that holds others.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Aggregate {
    Array,
    Set,
    /// Its length counts pairs.
    Map,
}

/// Appends replies to a buffer. Make one with [`new`](Self::new).
///
/// Write each reply with the types of RESP3. Under RESP2, the writer uses the shape that a server
/// would. For an array, a set or a map, write the header and then each item.
///
/// ```
/// use robj::resp::{Protocol, Writer};
///
/// let scores = |protocol| {
///     let mut buffer = Vec::new();
///     let mut writer = Writer::new(&mut buffer, protocol);
///     writer.map(1);
///     writer.bulk("ada");
///     writer.double("9.5");
///     buffer
/// };
/// assert_eq!(scores(Protocol::Resp2), b"*2\r\n$3\r\nada\r\n$3\r\n9.5\r\n");
/// assert_eq!(scores(Protocol::Resp3), b"%1\r\n$3\r\nada\r\n,9.5\r\n");
/// ```
#[derive(Debug)]
pub struct Writer<'a> {
    buffer: &'a mut Vec<u8>,
    protocol: Protocol,
}

impl<'a> Writer<'a> {
    /// A writer that keeps what is in `buffer`, and adds to it.
    #[inline]
    pub fn new(buffer: &'a mut Vec<u8>, protocol: Protocol) -> Self {
        Self { buffer, protocol }
    }

    /// The protocol that replies are written in.
    #[inline]
    pub fn protocol(&self) -> Protocol {
        self.protocol
    }

    /// Writes later replies in `protocol`.
    #[doc(alias = "HELLO")]
    pub fn set_protocol(&mut self, protocol: Protocol) {
        self.protocol = protocol;
    }

    /// Returns the buffer, so that you can send it or append bytes that are RESP already.
    #[inline]
    pub fn buffer(&mut self) -> &mut Vec<u8> {
        self.buffer
    }

    /// Writes a status, such as `OK`. Line breaks become spaces, so that echoed input cannot pass
    /// for another reply.
    #[inline]
    pub fn status(&mut self, text: &str) {
        self.line(b'+', text.as_bytes());
    }

    /// Writes an error, whose first word is a code such as `ERR`. Line breaks become spaces.
    pub fn error(&mut self, text: &str) {
        self.line(b'-', text.as_bytes());
    }

    /// Writes an integer.
    #[inline]
    pub fn int(&mut self, int: i64) {
        match usize::try_from(int) {
            Ok(number) => self.number(b':', number),
            Err(_) => self.framed(b':', itoa::Buffer::new().format(int).as_bytes()),
        }
    }

    /// Writes a binary-safe string. An integer is written as its text.
    #[inline]
    pub fn bulk(&mut self, value: impl AsValue) {
        match value.as_value() {
            Value::Bytes(bytes) => self.bulk_bytes(bytes),
            Value::Int(int) => self.bulk_bytes(itoa::Buffer::new().format(int).as_bytes()),
        }
    }

    /// Writes a double, which is a string under RESP2. It takes the number as text, because servers
    /// differ in the digits that they print.
    #[inline]
    pub fn double(&mut self, text: impl AsRef<[u8]>) {
        match self.protocol {
            Protocol::Resp2 => self.bulk_bytes(text.as_ref()),
            Protocol::Resp3 => self.line(b',', text.as_ref()),
        }
    }

    /// Writes the null that stands for a missing string.
    #[inline]
    pub fn null(&mut self) {
        match self.protocol {
            Protocol::Resp2 => self.buffer.extend_from_slice(b"$-1\r\n"),
            Protocol::Resp3 => self.buffer.extend_from_slice(b"_\r\n"),
        }
    }

    /// Writes the null that stands for a missing array.
    pub fn null_array(&mut self) {
        match self.protocol {
            Protocol::Resp2 => self.buffer.extend_from_slice(b"*-1\r\n"),
            Protocol::Resp3 => self.null(),
        }
    }

    /// Starts an array of `len` items.
    #[inline]
    pub fn array(&mut self, len: usize) {
        self.header(Aggregate::Array, len);
    }

    /// Starts a set of `len` items, which is an array under RESP2.
    #[inline]
    pub fn set(&mut self, len: usize) {
        self.header(Aggregate::Set, len);
    }

    /// Starts a map of `len` keys, each followed by its value. It is a flat array under RESP2.
    #[inline]
    pub fn map(&mut self, len: usize) {
        self.header(Aggregate::Map, len);
    }

    #[inline]
    pub(crate) fn header(&mut self, aggregate: Aggregate, len: usize) {
        let (marker, len) = match (aggregate, self.protocol) {
            (Aggregate::Array, _) | (Aggregate::Set, Protocol::Resp2) => (b'*', len),
            (Aggregate::Map, Protocol::Resp2) => (b'*', len.saturating_mul(2)),
            (Aggregate::Set, Protocol::Resp3) => (b'~', len),
            (Aggregate::Map, Protocol::Resp3) => (b'%', len),
        };
        self.number(marker, len);
    }

    /// Replaces the header at `old`, and moves what follows if the new one has another size.
    #[cfg(feature = "command")]
    pub(crate) fn amend(&mut self, old: std::ops::Range<usize>, aggregate: Aggregate, len: usize) {
        const LONGEST_HEADER: usize = "*18446744073709551615\r\n".len();
        let (end, mut header) = (self.buffer.len(), [0; LONGEST_HEADER]);
        self.header(aggregate, len);
        let header = &mut header[..self.buffer.len() - end];
        header.copy_from_slice(&self.buffer[end..]);
        self.buffer.truncate(end);
        self.buffer.splice(old, header.iter().copied());
    }

    #[inline]
    fn bulk_bytes(&mut self, bytes: &[u8]) {
        self.number(b'$', bytes.len());
        self.buffer.extend_from_slice(bytes);
        self.buffer.extend_from_slice(b"\r\n");
    }

    /// Most numbers are short, and a copy of a fixed size needs no call.
    #[inline]
    fn number(&mut self, marker: u8, number: usize) {
        let digit = |place: usize| b'0' + (number / place % 10) as u8;
        match number {
            0..10 => self.buffer.extend_from_slice(&[marker, digit(1), b'\r', b'\n']),
            10..100 => self.buffer.extend_from_slice(&[marker, digit(10), digit(1), b'\r', b'\n']),
            _ => self.long_number(marker, number),
        }
    }

    fn long_number(&mut self, marker: u8, number: usize) {
        self.framed(marker, itoa::Buffer::new().format(number).as_bytes());
    }

    #[inline]
    fn line(&mut self, marker: u8, text: &[u8]) {
        let one_line = |&byte: &u8| if matches!(byte, b'\r' | b'\n') { b' ' } else { byte };
        self.buffer.push(marker);
        self.buffer.extend(text.iter().map(one_line));
        self.buffer.extend_from_slice(b"\r\n");
    }

    fn framed(&mut self, marker: u8, text: &[u8]) {
        self.buffer.push(marker);
        self.buffer.extend_from_slice(text);
        self.buffer.extend_from_slice(b"\r\n");
    }
}
