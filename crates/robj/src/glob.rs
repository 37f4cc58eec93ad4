//! Redis's glob patterns.

/// A pattern, as `KEYS` and the `SCAN` commands take it. Make one with [`new`](Self::new), or use
/// [`ANY`](Self::ANY).
///
/// `*` matches any bytes, and `?` matches one byte. `[abc]`, `[a-c]` and `[^a]` match one byte of a
/// class. A backslash makes the next byte literal. Every byte string is a valid pattern. Matching
/// takes O(pattern length × text length) time at worst.
///
/// ```
/// use robj::Glob;
///
/// assert!(Glob::new("user:[0-9]*").matches("user:42:name"));
/// assert!(!Glob::new("user:?").matches("user:42"));
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Glob<'a>(&'a [u8]);

impl<'a> Glob<'a> {
    /// The pattern `*`, which matches everything.
    pub const ANY: Self = Self(b"*");

    /// Wraps `pattern`.
    pub fn new(pattern: &'a (impl AsRef<[u8]> + ?Sized)) -> Self {
        Self(pattern.as_ref())
    }

    /// Whether the whole of `text` matches.
    pub fn matches(self, text: impl AsRef<[u8]>) -> bool {
        let (mut pattern, mut text) = (self.0, text.as_ref());
        if self == Self::ANY || text.is_empty() {
            // As on the server, `**` does not match the empty string.
            return self == Self::ANY || pattern.is_empty();
        }
        // Only the latest star is ever retried: whatever an earlier one could absorb, it can too.
        let mut retry = None;
        while let [byte, rest @ ..] = text {
            if let [b'*', after @ ..] = pattern {
                (pattern, retry) = (after, Some((after, text)));
            } else if let Some(after) = match_one(pattern, *byte) {
                (pattern, text) = (after, rest);
            } else if let Some((after, [_, later @ ..])) = retry {
                (pattern, text, retry) = (after, later, Some((after, later)));
            } else {
                return false;
            }
        }
        pattern.iter().all(|&byte| byte == b'*')
    }
}

/// If the first element of `pattern` matches `byte`, the rest of the pattern.
fn match_one(pattern: &[u8], byte: u8) -> Option<&[u8]> {
    let (matched, rest) = match pattern {
        [] => return None,
        [b'?', rest @ ..] => (true, rest),
        [b'[', b'^', class @ ..] => {
            let (matched, rest) = match_class(class, byte);
            (!matched, rest)
        }
        [b'[', class @ ..] => match_class(class, byte),
        [b'\\', literal, rest @ ..] | [literal, rest @ ..] => (*literal == byte, rest),
    };
    matched.then_some(rest)
}

/// Whether `byte` is in the class, and what follows the class. An unclosed one runs to the end.
fn match_class(mut class: &[u8], byte: u8) -> (bool, &[u8]) {
    let mut matched = false;
    loop {
        let (low, high, rest) = match class {
            [] => return (matched, class),
            [b']', rest @ ..] => return (matched, rest),
            [b'\\', literal, rest @ ..] => (literal, literal, rest),
            [a, b'-', b, rest @ ..] => (a, b, rest),
            [literal, rest @ ..] => (literal, literal, rest),
        };
        // The server compares C `char`s, which are signed on x86-64.
        let (a, b) = (low.cast_signed(), high.cast_signed());
        matched |= (a.min(b)..=a.max(b)).contains(&byte.cast_signed());
        class = rest;
    }
}
