//! Replies as `redis-cli` prints them on a terminal.

use robj::Reply;

/// The bytes that have a short escape, and the character that follows its backslash.
const ESCAPES: [(u8, u8); 7] = [
    (b'\n', b'n'),
    (b'\r', b'r'),
    (b'\t', b't'),
    (7, b'a'),
    (8, b'b'),
    (b'"', b'"'),
    (b'\\', b'\\'),
];

/// The reply's lines, each with its line ending.
pub(crate) fn reply(reply: &Reply) -> String {
    match reply {
        Reply::Status(text) => format!("{}\n", harmless(text)),
        Reply::Error(text) => format!("(error) {}\n", harmless(text)),
        Reply::Int(int) => format!("(integer) {int}\n"),
        Reply::Bulk(bytes) => {
            format!("\"{}\"\n", bytes.iter().map(|&byte| escape(byte)).collect::<String>())
        }
        Reply::Array(items) if items.is_empty() => "(empty array)\n".into(),
        Reply::Array(items) => {
            let (width, mut text) = (items.len().to_string().len(), String::new());
            for (index, item) in items.iter().enumerate() {
                let mut label = format!("{:>width$})", index + 1);
                for line in self::reply(item).lines() {
                    text += &format!("{:<1$} {line}\n", std::mem::take(&mut label), width + 1);
                }
            }
            text
        }
        _ => "(nil)\n".into(),
    }
}

fn escape(byte: u8) -> String {
    match ESCAPES.iter().find(|(escaped, _)| *escaped == byte) {
        Some(&(_, name)) => format!("\\{}", char::from(name)),
        None if (b' '..=b'~').contains(&byte) => char::from(byte).into(),
        None => format!("\\x{byte:02x}"),
    }
}

/// An error can echo input, which must not reach the terminal as control characters.
fn harmless(text: &str) -> String {
    text.chars()
        .map(|c| if c.is_control() { c.escape_default().to_string() } else { c.into() })
        .collect()
}
