//! A JSON writer that keeps bytes and numbers exact, and allocates nothing for an element.

use std::io::{self, Write};

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use robj::Value;

/// The buffer is written out once it holds this much.
const FULL: usize = 60 << 10;

/// A long string is taken in pieces of this size. As a multiple of 3, it needs no base64 padding.
const PIECE: usize = 3 << 12;

/// A reader that keeps numbers as doubles holds every integer up to this one exactly.
const MAX_EXACT: u64 = (1 << 53) - 1;

const ONES: u64 = u64::from_le_bytes([0x01; 8]);
const HIGH_BITS: u64 = u64::from_le_bytes([0x80; 8]);

/// The caller writes the punctuation. A failure of the sink is kept until [`Json::status`].
pub(crate) struct Json<'a> {
    buffer: Vec<u8>,
    sink: &'a mut dyn Write,
    failure: Option<io::Error>,
}

impl<'a> Json<'a> {
    pub(crate) fn new(sink: &'a mut dyn Write) -> Self {
        Self { buffer: Vec::with_capacity(2 * FULL), sink, failure: None }
    }

    /// Writes `text` as it is.
    #[inline(always)]
    pub(crate) fn raw(&mut self, text: &str) -> &mut Self {
        self.buffer.extend_from_slice(text.as_bytes());
        self
    }

    /// Writes a string if `bytes` are UTF-8, and `{"base64":".."}` if they are not.
    #[inline]
    pub(crate) fn bytes(&mut self, bytes: impl AsRef<[u8]>) -> &mut Self {
        let bytes = bytes.as_ref();
        if bytes.len() > PIECE || !is_plain(bytes) {
            return self.unusual(bytes);
        }
        self.buffer.push(b'"');
        self.buffer.extend_from_slice(bytes);
        self.buffer.push(b'"');
        self
    }

    #[inline(never)]
    fn unusual(&mut self, bytes: &[u8]) -> &mut Self {
        if bytes.len() <= PIECE && is_printable(bytes) {
            self.buffer.push(b'"');
            escape_printable(bytes, &mut self.buffer);
            return self.raw("\"");
        }
        if str::from_utf8(bytes).is_ok() { self.text(bytes) } else { self.base64(bytes) }
    }

    /// Writes a stored string. One that looks like a number is still a string.
    #[inline]
    pub(crate) fn value(&mut self, value: Value<'_>) -> &mut Self {
        match value {
            Value::Bytes(bytes) => self.bytes(bytes),
            Value::Int(int) => self.raw("\"").raw(itoa::Buffer::new().format(int)).raw("\""),
        }
    }

    fn text(&mut self, mut text: &[u8]) -> &mut Self {
        self.raw("\"");
        while !text.is_empty() {
            // The two bytes of a C1 control stay in one piece.
            let end = PIECE + usize::from(text.get(PIECE - 1) == Some(&0xc2));
            let (piece, rest) = text.split_at(end.min(text.len()));
            escape(piece, &mut self.buffer);
            self.drain_if_full();
            text = rest;
        }
        self.raw("\"")
    }

    pub(crate) fn base64(&mut self, bytes: &[u8]) -> &mut Self {
        self.raw("{\"base64\":\"");
        for piece in bytes.chunks(PIECE) {
            let start = self.buffer.len();
            self.buffer.resize(start + piece.len().div_ceil(3) * 4, 0);
            STANDARD.encode_slice(piece, &mut self.buffer[start..]).expect("there is room");
            self.drain_if_full();
        }
        self.raw("\"}")
    }

    /// Writes a number, or its digits as a string if a double could not hold it.
    #[inline]
    pub(crate) fn int(&mut self, int: impl Into<i128> + itoa::Integer) -> &mut Self {
        let mut digits = itoa::Buffer::new();
        if int.into().unsigned_abs() <= MAX_EXACT.into() {
            self.raw(digits.format(int))
        } else {
            self.raw("\"").raw(digits.format(int)).raw("\"")
        }
    }

    /// Writes the shortest number that reads back as `score`, or `"inf"` or `"-inf"`.
    #[inline]
    pub(crate) fn score(&mut self, score: f64) -> &mut Self {
        let whole = score as i64;
        if (whole as f64).to_bits() == score.to_bits() && whole.unsigned_abs() <= MAX_EXACT {
            self.int(whole)
        } else if score.is_finite() {
            self.raw(zmij::Buffer::new().format_finite(score))
        } else {
            self.raw(if score > 0.0 { "\"inf\"" } else { "\"-inf\"" })
        }
    }

    /// Writes `null` for `None`, and has `write` write anything else.
    pub(crate) fn optional<T>(
        &mut self,
        item: Option<T>,
        write: impl FnOnce(&mut Self, T) -> &mut Self,
    ) -> &mut Self {
        match item {
            Some(item) => write(self, item),
            None => self.raw("null"),
        }
    }

    /// Writes an array, with `write` called for each item.
    #[inline]
    pub(crate) fn array<T>(
        &mut self,
        items: impl IntoIterator<Item = T>,
        mut write: impl FnMut(&mut Self, T) -> &mut Self,
    ) -> &mut Self {
        self.raw("[");
        let mut is_first = true;
        for item in items {
            if !std::mem::take(&mut is_first) {
                self.buffer.push(b',');
            }
            write(self, item).drain_if_full();
        }
        self.raw("]")
    }

    #[inline]
    fn drain_if_full(&mut self) {
        if self.buffer.len() >= FULL {
            self.drain();
        }
    }

    fn drain(&mut self) {
        if self.failure.is_none() {
            self.failure = self.sink.write_all(&self.buffer).err();
        }
        self.buffer.clear();
    }

    /// Ends a line, and returns any failure since the last one.
    #[inline]
    pub(crate) fn end_line(&mut self) -> io::Result<()> {
        self.raw("\n").drain_if_full();
        self.status()
    }

    #[inline]
    fn status(&mut self) -> io::Result<()> {
        self.failure.take().map_or(Ok(()), Err)
    }

    pub(crate) fn finish(mut self) -> io::Result<()> {
        self.drain();
        self.status()
    }
}

/// Sets the high bit of each byte of `word` that is below `bound`. A borrow can also set it in a
/// later byte, so only the first mark is certain.
#[inline]
fn below(word: u64, bound: u8) -> u64 {
    word.wrapping_sub(ONES * u64::from(bound)) & !word & HIGH_BITS
}

#[inline]
fn equal(word: u64, byte: u8) -> u64 {
    below(word ^ (ONES * u64::from(byte)), 1)
}

/// Marks the ASCII bytes that need an escape.
#[inline]
fn escapes(word: u64) -> u64 {
    below(word, b' ') | equal(word, b'"') | equal(word, b'\\') | equal(word, 0x7f)
}

/// Whether `bytes` are ASCII that needs no escape.
#[inline(always)]
fn is_plain(bytes: &[u8]) -> bool {
    let is_plain_word = |word: u64| escapes(word) | word & HIGH_BITS == 0;
    let is_odd = |byte: u8| !(b' '..0x7f).contains(&byte) | (byte == b'"') | (byte == b'\\');
    // With no branch inside it, a block compiles to vector instructions.
    let is_plain_block = |block: &[u8; 16]| !block.iter().fold(false, |any, &b| any | is_odd(b));
    // The two ends of a string cover it, overlapping if they must.
    if let Some(last) = bytes.last_chunk() {
        bytes.as_chunks().0.iter().all(is_plain_block) && is_plain_block(last)
    } else if let Some((first, last)) = bytes.first_chunk().zip(bytes.last_chunk()) {
        is_plain_word(u64::from_le_bytes(*first)) & is_plain_word(u64::from_le_bytes(*last))
    } else if let Some((first, last)) = bytes.first_chunk().zip(bytes.last_chunk()) {
        let [low, high] = [first, last].map(|half| u64::from(u32::from_le_bytes(*half)));
        is_plain_word(low | high << 32)
    } else {
        !bytes.iter().any(|&byte| is_odd(byte))
    }
}

/// Whether `bytes` are ASCII with no controls.
fn is_printable(bytes: &[u8]) -> bool {
    let is_odd = |byte: u8| !(b' '..0x7f).contains(&byte);
    let is_printable_block =
        |block: &[u8; 16]| !block.iter().fold(false, |any, &b| any | is_odd(b));
    match bytes.last_chunk() {
        Some(last) => {
            bytes.as_chunks().0.iter().all(is_printable_block) && is_printable_block(last)
        }
        None => !bytes.iter().any(|&byte| is_odd(byte)),
    }
}

/// Appends printable ASCII, with escapes for quotes and backslashes.
///
/// Stored JSON is full of those, at places that cannot be predicted, so no branch here depends on a
/// byte. The output is filled with backslashes, and each byte is written to its place among them. One
/// multiplication sums the widths of a word's bytes, which gives their places.
fn escape_printable(text: &[u8], out: &mut Vec<u8>) {
    let (words, tail) = text.as_chunks();
    let (mut last, mut at) = ([0; 8], out.len());
    last[..tail.len()].copy_from_slice(tail);
    out.resize(at + 2 * (text.len() + last.len()), b'\\');
    for word in words.iter().chain([&last]) {
        // No byte has its high bit set, so no sum carries into the next byte.
        let differs =
            |byte: u8| (u64::from_le_bytes(*word) ^ (ONES * u64::from(byte))) + !HIGH_BITS;
        let widths = (!(differs(b'"') & differs(b'\\')) >> 7 & ONES) + ONES;
        let places = (widths.wrapping_mul(ONES) - ONES).to_le_bytes();
        let room = &mut out[at..][..16];
        for (place, byte) in places.into_iter().zip(word) {
            room[usize::from(place % 16)] = *byte;
        }
        at += usize::from(places[7]) + 1;
    }
    out.truncate(at - (last.len() - tail.len()));
}

/// Appends UTF-8 `text`, with escapes for quotes, backslashes and the C0, DEL and C1 controls.
fn escape(mut text: &[u8], out: &mut Vec<u8>) {
    loop {
        while let Some((word, rest)) = text.split_first_chunk::<8>() {
            let number = u64::from_le_bytes(*word);
            let marks = escapes(number) | equal(number, 0xc2);
            out.extend_from_slice(word);
            if marks != 0 {
                let clean = marks.trailing_zeros() as usize / 8;
                out.truncate(out.len() - word.len() + clean);
                text = &text[clean..];
                break;
            }
            text = rest;
        }
        text = match text {
            [] => return,
            [byte @ (b'"' | b'\\'), rest @ ..] => {
                out.extend_from_slice(&[b'\\', *byte]);
                rest
            }
            [0xc2, code @ 0x80..0xa0, rest @ ..] | [code @ (..b' ' | 0x7f), rest @ ..] => {
                escape_control(*code, out);
                rest
            }
            [byte, rest @ ..] => {
                out.push(*byte);
                rest
            }
        };
    }
}

fn escape_control(code: u8, out: &mut Vec<u8>) {
    let digit = |nibble: u8| b"0123456789abcdef"[usize::from(nibble)];
    match code {
        b'\n' => out.extend_from_slice(b"\\n"),
        b'\r' => out.extend_from_slice(b"\\r"),
        b'\t' => out.extend_from_slice(b"\\t"),
        _ => out.extend_from_slice(&[b'\\', b'u', b'0', b'0', digit(code >> 4), digit(code & 15)]),
    }
}

#[cfg(test)]
mod tests {
    use testkit::Draw;

    use super::*;

    fn written(write: impl for<'a, 'b> FnOnce(&'a mut Json<'b>) -> &'a mut Json<'b>) -> String {
        let mut out = Vec::new();
        let mut json = Json::new(&mut out);
        write(&mut json);
        json.finish().unwrap();
        String::from_utf8(out).unwrap()
    }

    fn assert_reads_back(bytes: &[u8]) {
        let text = written(|json| json.bytes(bytes));
        assert!(!text.contains(char::is_control), "{text:?}");
        let parsed: serde_json::Value = serde_json::from_str(&text).unwrap();
        match str::from_utf8(bytes) {
            Ok(original) => assert_eq!(parsed, original),
            Err(_) => {
                assert_eq!(STANDARD.decode(parsed["base64"].as_str().unwrap()).unwrap(), bytes)
            }
        }
    }

    #[test]
    fn any_byte_at_any_place_reads_back() {
        for len in [1, 3, 4, 7, 8, 9, 15, 16, 17, 33] {
            for (place, byte) in (0..len).flat_map(|place| (0..=255).map(move |b| (place, b))) {
                let mut bytes = vec![b'a'; len];
                bytes[place] = byte;
                assert_reads_back(&bytes);
            }
        }
    }

    #[test]
    fn mixed_text_reads_back_and_keeps_its_letters() {
        let parts = ["a", "plain words ", "\"", "\\", "\n", "\0", "\x7f", "\u{9b}", "£", "日", "!"];
        let mut draw = Draw::new(1);
        for _ in 0..2000 {
            let text: String = (0..draw.below(12)).map(|_| draw.pick(&parts)).collect();
            assert_reads_back(text.as_bytes());
        }
        assert_eq!(written(|json| json.bytes("£ 日本 😀")), "\"£ 日本 😀\"");
    }

    #[test]
    fn strings_longer_than_a_piece_read_back() {
        for lead in PIECE - 2..=PIECE {
            assert_reads_back(format!("{}{}", "a".repeat(lead), "\u{85}".repeat(FULL)).as_bytes());
            assert_reads_back(&vec![0xff; 7 * lead]);
        }
    }

    #[test]
    fn numbers_stay_exact() {
        let ints = [0, -5, (1 << 53) - 1, 1 << 53, i64::MIN];
        assert_eq!(
            written(|json| json.array(ints, Json::int)),
            r#"[0,-5,9007199254740991,"9007199254740992","-9223372036854775808"]"#
        );
        let scores = [3.0, -0.0, 0.1, f64::INFINITY, f64::NEG_INFINITY];
        assert_eq!(written(|json| json.array(scores, Json::score)), r#"[3,-0.0,0.1,"inf","-inf"]"#);
        for score in [5e-324, f64::MAX, 9_007_199_254_740_994.0, 2_f64.powi(63), 1.0 / 3.0] {
            assert_eq!(written(|json| json.score(score)).parse(), Ok(score));
        }
    }
}
