//! The words of an inline request.
//!
//! A word may end in a quoted part, which white space or the end of the line must follow. Between
//! double quotes, a backslash starts `\n`, `\r`, `\t`, `\b`, `\a` or `\xHH`, and before any other
//! byte it stands for that byte. Between single quotes, the only escape is `\'`.

use super::parser::Span;

/// White space as C has it, which includes the vertical tab.
fn is_space(byte: u8) -> bool {
    matches!(byte, b' ' | b'\t'..=b'\r')
}

/// Where the next word starts, at or after `from`.
pub(super) fn next_word(line: &[u8], from: usize) -> Option<usize> {
    line[from..].iter().position(|&byte| !is_space(byte)).map(|skipped| from + skipped)
}

/// Reads the word at `start`, and returns its bytes and its end, or `None` if its quotes are wrong.
pub(super) fn read_word(line: &[u8], start: usize, scratch: &mut Vec<u8>) -> Option<(Span, usize)> {
    // On a server, a vertical tab or a form feed does not end a word that has begun.
    let is_plain = |byte: &&u8| !matches!(byte, b' ' | b'\t' | b'\r' | b'"' | b'\'');
    let open = start + line[start..].iter().take_while(is_plain).count();
    let [quote @ (b'"' | b'\''), ref quoted @ ..] = line[open..] else {
        return Some((Span::Input(start..open), open));
    };
    let literal = quoted.iter().position(|&byte| byte == quote || byte == b'\\')?;
    let (span, after) = if open == start && quoted[literal] == quote {
        (Span::Input(open + 1..open + 1 + literal), &quoted[literal + 1..])
    } else {
        let first = scratch.len();
        scratch.extend_from_slice(&line[start..open]);
        let after = unescape(quote, quoted, scratch)?;
        (Span::Unescaped(first..scratch.len()), after)
    };
    after.first().is_none_or(|&byte| is_space(byte)).then_some((span, line.len() - after.len()))
}

/// Adds the bytes that quoted `text` stands for to `word`, and returns what follows the closing quote.
fn unescape<'a>(quote: u8, mut text: &'a [u8], word: &mut Vec<u8>) -> Option<&'a [u8]> {
    let hex = |digit: &u8| char::from(*digit).to_digit(16).map(|value| value as u8);
    loop {
        let (byte, rest) = match (quote, text) {
            (_, []) => return None,
            (_, [byte, rest @ ..]) if *byte == quote => return Some(rest),
            (b'"', [b'\\', b'x', high, low, rest @ ..])
                if high.is_ascii_hexdigit() && low.is_ascii_hexdigit() =>
            {
                (hex(high)? << 4 | hex(low)?, rest)
            }
            (b'"', [b'\\', letter, rest @ ..]) => (escaped(*letter), rest),
            (b'\'', [b'\\', byte @ b'\'', rest @ ..]) | (_, [byte, rest @ ..]) => (*byte, rest),
        };
        word.push(byte);
        text = rest;
    }
}

fn escaped(letter: u8) -> u8 {
    match letter {
        b'n' => b'\n',
        b'r' => b'\r',
        b't' => b'\t',
        b'a' => 0x07,
        b'b' => 0x08,
        other => other,
    }
}
