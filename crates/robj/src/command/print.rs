//! Replies as `redis-cli` prints them on a terminal.

use std::fmt::{self, Write};

use super::Reply;

/// The reply as `redis-cli` shows it, with no line ending after the last line. Nothing that a user
/// stored or sent reaches the terminal as a control character.
///
/// ```
/// let mut db = robj::Db::new();
/// db.execute(&["RPUSH", "log", "up", "\x1b[2J"]);
/// let reply = db.execute(&["LRANGE", "log", "0", "-1"]);
/// assert_eq!(reply.to_string(), "1) \"up\"\n2) \"\\x1b[2J\"");
/// ```
impl fmt::Display for Reply {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write_reply(f, self, 0)
    }
}

/// Lines after the first start with `indent` spaces.
fn write_reply(f: &mut fmt::Formatter<'_>, reply: &Reply, indent: usize) -> fmt::Result {
    match reply {
        Reply::Status(text) => write_text(f, text),
        Reply::Error(text) => {
            f.write_str("(error) ")?;
            write_text(f, text)
        }
        Reply::Int(int) => write!(f, "(integer) {int}"),
        Reply::Bulk(bytes) => write_quoted(f, bytes),
        Reply::Nil | Reply::NilArray => f.write_str("(nil)"),
        Reply::Array(items) if items.is_empty() => f.write_str("(empty array)"),
        Reply::Array(items) => {
            let width = items.len().ilog10() as usize + 1;
            for (number, item) in (1_usize..).zip(items) {
                if number > 1 {
                    write!(f, "\n{:indent$}", "")?;
                }
                write!(f, "{number:>width$}) ")?;
                write_reply(f, item, indent + width + ") ".len())?;
            }
            Ok(())
        }
    }
}

fn write_quoted(f: &mut fmt::Formatter<'_>, bytes: &[u8]) -> fmt::Result {
    f.write_char('"')?;
    for &byte in bytes {
        match byte {
            7 => f.write_str("\\a")?,
            8 => f.write_str("\\b")?,
            b'\'' => f.write_char('\'')?,
            _ => write!(f, "{}", byte.escape_ascii())?,
        }
    }
    f.write_char('"')
}

/// An error can echo input.
fn write_text(f: &mut fmt::Formatter<'_>, text: &str) -> fmt::Result {
    for c in text.chars() {
        match c {
            '\'' | '"' | '\\' => f.write_char(c)?,
            _ => write!(f, "{}", c.escape_debug())?,
        }
    }
    Ok(())
}
