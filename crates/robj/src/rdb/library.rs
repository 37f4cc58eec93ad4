//! What can be told of a function library without running it.

use super::Extra;
use crate::dump::{Obstacle, Unsupported};
use crate::{OpaqueKind, Profile};

/// Function libraries came with this RDB version.
const FIRST_VERSION: u16 = 10;

/// The name in a first line such as `#!lua name=library`.
pub(crate) fn name(source: &[u8]) -> Option<&[u8]> {
    let first_line = source.strip_prefix(b"#!")?.split(|&byte| byte == b'\n').next()?;
    first_line.split(u8::is_ascii_whitespace).find_map(|word| {
        let (option, name) = word.split_at_checked("name=".len())?;
        let unquoted = if let [b'"' | b'\'', name @ .., _] = name { name } else { name };
        option.eq_ignore_ascii_case(b"name=").then_some(unquoted)
    })
}

/// Refuses a library that `profile`'s server would not start with. Module state always passes.
pub(super) fn check(extra: &Extra, profile: Profile) -> Result<(), Unsupported> {
    let obstacle = match extra.kind() {
        OpaqueKind::FunctionLibrary if profile.rules().version.number < FIRST_VERSION => {
            Obstacle::Format
        }
        OpaqueKind::FunctionLibrary
            if !profile.name().starts_with("valkey") && needs_server_global(extra.as_bytes()) =>
        {
            Obstacle::ValkeyGlobal
        }
        _ => return Ok(()),
    };
    Err(extra.left_out(profile, obstacle))
}

/// Whether the source takes members of a variable `server`, and does nothing else with that name.
/// Any other use of it declares or tests the variable, as portable libraries do.
fn needs_server_global(source: &[u8]) -> bool {
    let (mut tokens, mut previous, mut is_indexed) = (Tokens(source).peekable(), &b""[..], false);
    while let Some(token) = tokens.next() {
        if token == b"server" && !matches!(previous, b"." | b":") {
            if !matches!(tokens.peek(), Some(&(b"." | b"["))) {
                return false;
            }
            is_indexed = true;
        }
        previous = token;
    }
    is_indexed
}

/// The words and symbols of Lua, without its comments and strings.
struct Tokens<'a>(&'a [u8]);

impl<'a> Iterator for Tokens<'a> {
    type Item = &'a [u8];

    fn next(&mut self) -> Option<&'a [u8]> {
        let is_in_word = |byte: &u8| byte.is_ascii_alphanumeric() || *byte == b'_';
        loop {
            let text = self.0.trim_ascii_start();
            let after_line = || text.splitn(2, |&byte| byte == b'\n').nth(1).unwrap_or_default();
            let len = match text {
                [] => return None,
                [b'-', b'-', rest @ ..] => {
                    self.0 = after_long_bracket(rest).unwrap_or_else(after_line);
                    continue;
                }
                [quote @ (b'"' | b'\''), rest @ ..] => text.len() - after_quote(rest, *quote).len(),
                [b'.', b'.', ..] => 2,
                [first, ..] if is_in_word(first) => {
                    text.iter().take_while(|&byte| is_in_word(byte)).count()
                }
                _ => after_long_bracket(text).map_or(1, |rest| text.len() - rest.len()),
            };
            self.0 = &text[len..];
            return Some(&text[..len]);
        }
    }
}

fn after_quote(mut text: &[u8], quote: u8) -> &[u8] {
    loop {
        text = match text {
            [b'\\', _, rest @ ..] => rest,
            [byte, rest @ ..] if *byte == quote => return rest,
            [_, rest @ ..] => rest,
            [] => return text,
        };
    }
}

/// What follows the `[[..]]` or `[==[..]==]` at the start of `text`, if one is there.
fn after_long_bracket(text: &[u8]) -> Option<&[u8]> {
    let level_of = |text: &[u8]| text.iter().take_while(|&&byte| byte == b'=').count();
    let text = text.strip_prefix(b"[")?;
    let level = level_of(text);
    let mut rest = text[level..].strip_prefix(b"[")?;
    while let Some(at) = rest.iter().position(|&byte| byte == b']') {
        rest = &rest[at + 1..];
        if level_of(rest) == level && rest.get(level) == Some(&b']') {
            return Some(&rest[level + 1..]);
        }
    }
    Some(&[])
}

#[test]
fn only_a_use_of_the_global_counts() {
    for source in ["server.call('x')", "x = 'a' .. server['b'] -- server", "--[[\n]] server.f()"] {
        assert!(needs_server_global(source.as_bytes()), "{source}");
    }
    for source in [
        "redis.call('server.a', \"\\\" server.b\", [==[ ]] server.c ]==]) -- server.d",
        "local server = redis; server.call('x')",
        "local api = server or redis; if server then server.call('x') end",
        "config.server.port; myserver.x",
    ] {
        assert!(!needs_server_global(source.as_bytes()), "{source}");
    }
}
