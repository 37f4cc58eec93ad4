//! The pattern that a key shares with others of its kind: `user:4071:cart` has `user:*:cart`.

/// A longer part is taken to be an identifier.
const LONGEST_NAME: usize = 40;

/// A part of this length with several digits in it is taken to be one too.
const SHORTEST_CODE: usize = 8;

/// The classes of bytes. Their sum over a part counts its digits, unless it has an odd byte.
const LETTER: u32 = 0;
const DIGIT: u32 = 1;
/// What names do not have, but addresses and binary identifiers do.
const ODD: u32 = 1 << 16;
const SEPARATOR: u32 = u32::MAX;

pub(super) struct Patterns {
    classes: [u32; 256],
    depth: usize,
}

impl Patterns {
    pub(super) fn new(separators: &[u8], depth: usize) -> Self {
        let classes = std::array::from_fn(|index| match index as u8 {
            byte if separators.contains(&byte) => SEPARATOR,
            b'0'..=b'9' => DIGIT,
            ..b' ' | 0x7f | b'@' => ODD,
            _ => LETTER,
        });
        Self { classes, depth }
    }

    #[inline]
    pub(super) fn is_separator(&self, byte: &u8) -> bool {
        self.classes[usize::from(*byte)] == SEPARATOR
    }

    /// Replaces `pattern` with the first parts of `key` and their separators, with `*` in place of
    /// each identifier.
    #[inline]
    pub(super) fn write(&self, mut key: &[u8], pattern: &mut Vec<u8>) {
        pattern.clear();
        for _ in 0..self.depth {
            let (mut len, mut sum) = (0, 0);
            for class in key.iter().map(|&byte| self.classes[usize::from(byte)]) {
                if class == SEPARATOR {
                    break;
                }
                (len, sum) = (len + 1, sum + u64::from(class));
            }
            let (part, rest) = key.split_at(len);
            match name_before_identifier(part, sum) {
                None => pattern.extend_from_slice(part),
                Some([]) => pattern.push(b'*'),
                Some(name) => {
                    pattern.extend_from_slice(name);
                    pattern.push(b'*');
                }
            }
            let [separator, rest @ ..] = rest else { return };
            pattern.push(*separator);
            key = rest;
        }
    }

    /// The pattern without its last part.
    pub(super) fn parent<'a>(&self, pattern: &'a [u8]) -> &'a [u8] {
        let body = &pattern[..pattern.len().saturating_sub(1)];
        &body[..body.iter().rposition(|byte| self.is_separator(byte)).map_or(0, |at| at + 1)]
    }
}

/// If `part` is or ends in an identifier, returns what comes before that. `sum` is that of its classes.
#[inline]
fn name_before_identifier(part: &[u8], sum: u64) -> Option<&[u8]> {
    let least_digits = if part.len() < SHORTEST_CODE { 3 } else { 2 };
    match part {
        _ if sum == 0 && part.len() <= LONGEST_NAME => None,
        _ if sum >= ODD.into() || sum == part.len() as u64 => Some(&[]),
        _ if sum >= least_digits || part.len() > LONGEST_NAME => Some(leading_name(part)),
        [.., b'_' | b'-' | b'.', b'0'..=b'9'] => Some(&part[..part.len() - 1]),
        [.., b'_' | b'-' | b'.', b'0'..=b'9', b'0'..=b'9'] => Some(&part[..part.len() - 2]),
        _ => None,
    }
}

/// The word before an identifier, as in `order_8f3k2m9x` or `key123456`, or nothing.
#[inline]
fn leading_name(part: &[u8]) -> &[u8] {
    let (lead, rest) =
        part.split_at(part.iter().position(u8::is_ascii_digit).unwrap_or(part.len()));
    let name = if !rest.is_empty() && rest.iter().all(u8::is_ascii_digit) {
        lead
    } else {
        &lead[..lead.iter().rposition(|b| matches!(b, b'_' | b'-' | b'.')).map_or(0, |at| at + 1)]
    };
    // Hexadecimal identifiers often start with a few letters.
    let is_word = name.iter().any(|byte| byte.is_ascii_alphabetic() && !byte.is_ascii_hexdigit());
    if is_word && name.len() <= LONGEST_NAME { name } else { &[] }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn identifiers_become_stars_and_names_stay() {
        let cases = [
            ("", ""),
            ("config", "config"),
            ("user:4071:cart", "user:*:cart"),
            ("a:b:c:d:e", "a:b:c:"),
            ("api/v2/oauth2", "api/v2/oauth2"),
            ("s3::x", "s3::x"),
            ("session:9f86d081884c7d65", "session:*"),
            ("job:abcdefab-1234-5678-9abc-def012345678", "job:*"),
            ("mail:ada@example.org", "mail:*"),
            ("order_8f3k2m9x", "order_*"),
            ("key123456", "key*"),
            ("shard_7:shard_12", "shard_*:shard_*"),
            ("ip:10.0.0.1", "ip:*"),
            ("день:2026-01-01", "день:*"),
        ];
        let (patterns, mut pattern) = (Patterns::new(b":/", 3), Vec::new());
        for (key, expected) in cases {
            patterns.write(key.as_bytes(), &mut pattern);
            assert_eq!(str::from_utf8(&pattern), Ok(expected));
        }
    }

    #[test]
    fn a_parent_has_one_part_fewer() {
        let patterns = Patterns::new(b":", 3);
        for (pattern, parent) in
            [("a:b:c", "a:b:"), ("a:b:", "a:"), ("a::", "a:"), ("a:", ""), ("", "")]
        {
            assert_eq!(patterns.parent(pattern.as_bytes()), parent.as_bytes());
        }
    }
}
