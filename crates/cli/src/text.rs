//! Users' bytes and large numbers, as text for people.

use std::fmt::{self, Display, Formatter, Write};

use robj::OpaqueKind;
use robj::rdb::Extra;

/// A key in a message or a table is cut to this many bytes.
const SHOWN_KEY: usize = 100;

/// Whether `c` would act on a terminal, reorder the text around it, or not be seen.
pub(crate) fn is_hidden(c: char) -> bool {
    c.is_control()
        || matches!(c, '\u{ad}' | '\u{61c}' | '\u{200b}' | '\u{200e}' | '\u{200f}' | '\u{feff}')
        || matches!(c, '\u{2028}'..='\u{202e}' | '\u{2060}'..='\u{2069}')
}

/// Writes `bytes` as text. Each byte of a hidden character, of one that `escapes` picks, or outside
/// UTF-8 becomes `\xHH`. The characters in `backslashed` get a backslash.
pub(crate) fn write_escaped(
    out: &mut impl Write,
    bytes: &[u8],
    backslashed: &[char],
    mut escapes: impl FnMut(char) -> bool,
) -> fmt::Result {
    for chunk in bytes.utf8_chunks() {
        for c in chunk.valid().chars() {
            if escapes(c) || is_hidden(c) {
                write_hex(out, c.encode_utf8(&mut [0; 4]).as_bytes())?;
                continue;
            }
            if backslashed.contains(&c) {
                out.write_char('\\')?;
            }
            out.write_char(c)?;
        }
        write_hex(out, chunk.invalid())?;
    }
    Ok(())
}

fn write_hex(out: &mut impl Write, bytes: &[u8]) -> fmt::Result {
    bytes.iter().try_for_each(|byte| write!(out, "\\x{byte:02x}"))
}

/// Text that is safe to print, without quotes.
pub(crate) struct Printable<'a>(pub(crate) &'a [u8]);

impl Display for Printable<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        write_escaped(f, self.0, &[], |_| false)
    }
}

/// Bytes in double quotes, in the form that the shell and `redis-cli` read back.
pub(crate) struct Quoted<'a>(pub(crate) &'a [u8]);

impl Display for Quoted<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        f.write_char('"')?;
        write_escaped(f, self.0, &['"', '\\'], |_| false)?;
        f.write_char('"')
    }
}

/// As [`Quoted`], but cut short if it is long.
pub(crate) struct Brief<'a>(pub(crate) &'a [u8]);

impl Display for Brief<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        if self.0.len() <= SHOWN_KEY {
            return Quoted(self.0).fmt(f);
        }
        let starts_a_character = |&index: &usize| self.0[index] & 0xc0 != 0x80;
        let end = (SHOWN_KEY - 3..=SHOWN_KEY).rfind(starts_a_character).unwrap_or(SHOWN_KEY);
        write!(f, "{}... ({} bytes)", Quoted(&self.0[..end]), self.0.len())
    }
}

/// Names a function library or a module's state, as in `function library "cart"`.
pub(crate) fn describe(extra: &Extra) -> String {
    let name = extra.name().unwrap_or_default();
    match extra.kind() {
        OpaqueKind::FunctionLibrary => format!("function library {}", Brief(name.as_bytes())),
        _ => format!("the state of module {}", Brief(name.as_bytes())),
    }
}

/// A number with commas between its thousands.
pub(crate) struct Grouped(pub(crate) u64);

impl Display for Grouped {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let mut text = self.0.to_string();
        for index in (1..text.len().saturating_sub(2)).rev().step_by(3) {
            text.insert(index, ',');
        }
        f.pad(&text)
    }
}

/// A number and its noun, as in `1 key` and `2,000 keys`.
pub(crate) fn counted(count: u64, noun: &str) -> String {
    match (count, noun.strip_suffix("ry")) {
        (1, _) => format!("1 {noun}"),
        (_, Some(stem)) => format!("{} {stem}ries", Grouped(count)),
        (_, None) => format!("{} {noun}s", Grouped(count)),
    }
}

/// A number of bytes, rounded to a binary unit.
pub(crate) struct Size(pub(crate) u64);

impl Display for Size {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        const UNITS: [&str; 7] = ["B", "KiB", "MiB", "GiB", "TiB", "PiB", "EiB"];
        let power = self.0.checked_ilog2().unwrap_or(0) / 10;
        let (number, decimals) = (self.0 as f64 / (1_u64 << (10 * power)) as f64, power.min(1));
        f.pad(&format!("{number:.*} {}", decimals as usize, UNITS[power as usize]))
    }
}

/// Reads a number of bytes, with the units of `redis.conf` or those that [`Size`] prints.
pub(crate) fn parse_size(text: &str) -> Result<u64, String> {
    let unit = text.trim_start_matches(|c: char| c.is_ascii_digit());
    let scale: Option<u64> = match unit.trim().to_ascii_lowercase().as_str() {
        "" | "b" => Some(1),
        "k" => Some(1000),
        "m" => Some(1000_u64.pow(2)),
        "g" => Some(1000_u64.pow(3)),
        "kb" | "kib" => Some(1 << 10),
        "mb" | "mib" => Some(1 << 20),
        "gb" | "gib" => Some(1 << 30),
        "tb" | "tib" => Some(1 << 40),
        _ => None,
    };
    let number = text[..text.len() - unit.len()].parse::<u64>().ok();
    let size = number.zip(scale).and_then(|(number, scale)| number.checked_mul(scale));
    size.ok_or_else(|| "expected a whole number of bytes, such as 4096, 512mb or 4GiB".into())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn quoted_text_keeps_letters_and_escapes_what_a_terminal_would_act_on() {
        let key = ["é日\"\\\x1b[2J\u{9b}\u{202e}".as_bytes(), b"\xff"].concat();
        assert_eq!(Quoted(&key).to_string(), r#""é日\"\\\x1b[2J\xc2\x9b\xe2\x80\xae\xff""#);
    }

    #[test]
    fn a_long_key_is_cut_between_characters() {
        let shown = Brief("日".repeat(40).as_bytes()).to_string();
        assert_eq!(shown, format!("\"{}\"... (120 bytes)", "日".repeat(33)));
    }

    #[test]
    fn numbers_are_grouped_and_rounded() {
        let grouped = [0, 999, 1000, 123_456, 1_234_567].map(|n| Grouped(n).to_string());
        assert_eq!(grouped, ["0", "999", "1,000", "123,456", "1,234,567"]);
        let sizes = [0, 1023, 1536, u64::MAX].map(|n| Size(n).to_string());
        assert_eq!(sizes, ["0 B", "1023 B", "1.5 KiB", "16.0 EiB"]);
    }

    #[test]
    fn sizes_take_the_units_of_the_server() {
        assert_eq!(["7", "1k", "1KB", "2 GiB"].map(parse_size), [7, 1000, 1024, 2 << 30].map(Ok));
        for bad in ["", "mb", "1.5gb", "-1", "99999999999gb"] {
            assert!(parse_size(bad).is_err(), "{bad}");
        }
    }
}
