//! The bytes-or-integer entry that the packed formats share.

use alloc::string::String;
use alloc::vec::Vec;
use core::cmp::Ordering;
use core::fmt::{self, Write};
use core::hash::{Hash, Hasher};
use core::ops::Deref;
use core::str::FromStr;

/// The length of `-9223372036854775808`.
const LONGEST_INT: usize = 20;

/// A byte string, borrowed, or held as the integer that prints as it.
///
/// Make one with `Value::from` and any text, bytes or `i64`.
///
/// The two forms are storage details of the same text: `Int(12)` equals `Bytes(b"12")`, hashes as
/// it does, and sorts before `Int(9)`.
#[derive(Clone, Copy)]
pub enum Value<'a> {
    /// Any bytes.
    Bytes(&'a [u8]),
    /// The decimal text of this integer.
    Int(i64),
}

impl<'a> Value<'a> {
    /// Returns the integer that prints as exactly this text, if there is one. `007`, `+1`, `-0` and
    /// numbers outside `i64` are not integers.
    #[inline]
    pub fn to_int(self) -> Option<i64> {
        match self {
            Self::Int(int) => Some(int),
            Self::Bytes(bytes @ [b'0'..=b'9' | b'-', ..]) => parse_int(bytes),
            Self::Bytes(_) => None,
        }
    }

    /// Reads the text as a `T`, such as `f64` or `u64`, or returns `None` if it is not one.
    ///
    /// ```
    /// # use sds::Value;
    /// assert_eq!(Value::from("2.5").parse(), Some(2.5));
    /// assert_eq!(Value::Int(-1).parse::<u8>(), None);
    /// ```
    pub fn parse<T: FromStr>(self) -> Option<T> {
        str::from_utf8(&self.to_text()).ok()?.parse().ok()
    }

    /// Returns the same text, as [`Int`](Self::Int) if it can be. This is the form that gets stored.
    ///
    /// ```
    /// # use sds::Value;
    /// assert!(matches!(Value::from("12").canonical(), Value::Int(12)));
    /// assert!(matches!(Value::from("012").canonical(), Value::Bytes(_)));
    /// ```
    #[inline]
    #[must_use]
    pub fn canonical(self) -> Self {
        self.to_int().map_or(self, Self::Int)
    }

    /// Returns the text. An integer is printed on the stack, so this never allocates.
    #[inline]
    pub fn to_text(self) -> Text<'a> {
        match self {
            Self::Bytes(bytes) => Text(Stored::Borrowed(bytes)),
            Self::Int(int) => Text::of_int(int),
        }
    }

    /// Returns a copy of the text.
    pub fn to_vec(self) -> Vec<u8> {
        self.to_text().to_vec()
    }

    /// Returns the length of the text.
    #[inline]
    pub fn len(self) -> usize {
        match self {
            Self::Bytes(bytes) => bytes.len(),
            Self::Int(int) => {
                let digits = int.unsigned_abs().checked_ilog10().unwrap_or(0) as usize + 1;
                digits + usize::from(int < 0)
            }
        }
    }

    /// Returns whether the text is empty.
    pub fn is_empty(self) -> bool {
        self.len() == 0
    }
}

fn parse_int(text: &[u8]) -> Option<i64> {
    let digits = text.strip_prefix(b"-").unwrap_or(text);
    if text == b"0" {
        return Some(0);
    }
    // Nineteen digits cannot overflow a `u64`.
    if !matches!(digits, [b'1'..=b'9', ..]) || digits.len() >= LONGEST_INT {
        return None;
    }
    let magnitude = digits.iter().try_fold(0_u64, |sum, digit| {
        digit.is_ascii_digit().then(|| sum * 10 + u64::from(digit - b'0'))
    })?;
    if digits.len() < text.len() {
        0_i64.checked_sub_unsigned(magnitude)
    } else {
        magnitude.try_into().ok()
    }
}

impl<'a, T: AsRef<[u8]> + ?Sized> From<&'a T> for Value<'a> {
    #[inline]
    fn from(bytes: &'a T) -> Self {
        Self::Bytes(bytes.as_ref())
    }
}

impl From<i64> for Value<'_> {
    #[inline]
    fn from(int: i64) -> Self {
        Self::Int(int)
    }
}

/// Anything that can be stored as a [`Value`]: an integer, or text that is borrowed or owned.
pub trait AsValue {
    /// The value, borrowed from this.
    fn as_value(&self) -> Value<'_>;
}

impl<T: AsRef<[u8]> + ?Sized> AsValue for &T {
    #[inline]
    fn as_value(&self) -> Value<'_> {
        Value::from(*self)
    }
}

macro_rules! as_value {
    ($($type:ty: $this:ident => $value:expr;)+) => {$(
        impl AsValue for $type {
            #[inline]
            fn as_value(&self) -> Value<'_> {
                let $this = self;
                $value
            }
        }
    )+};
}

as_value! {
    Value<'_>: value => *value;
    i64: int => Value::Int(*int);
    Text<'_>: text => text.into();
    crate::Sds: text => text.into();
    String: text => text.into();
    Vec<u8>: bytes => bytes.into();
}

impl PartialEq for Value<'_> {
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        match (*self, *other) {
            (Self::Bytes(a), Self::Bytes(b)) => a == b,
            (Self::Int(int), value) | (value, Self::Int(int)) => value.to_int() == Some(int),
        }
    }
}

impl<T: AsRef<[u8]> + ?Sized> PartialEq<&T> for Value<'_> {
    fn eq(&self, other: &&T) -> bool {
        *self == Value::Bytes((*other).as_ref())
    }
}

impl Eq for Value<'_> {}

impl Ord for Value<'_> {
    #[inline]
    fn cmp(&self, other: &Self) -> Ordering {
        self.to_text()[..].cmp(&other.to_text())
    }
}

impl PartialOrd for Value<'_> {
    #[inline]
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Hash for Value<'_> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.to_text()[..].hash(state);
    }
}

/// An integer bare; bytes in quotes, with anything but printable ASCII escaped.
impl fmt::Debug for Value<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Bytes(bytes) => write!(f, "\"{}\"", bytes.escape_ascii()),
            Self::Int(int) => write!(f, "{int}"),
        }
    }
}

/// The text, for people to read. Bytes that are not UTF-8, backslashes, and characters that control
/// a terminal or the direction of writing are escaped, as in `\n` and `\x1b`.
impl fmt::Display for Value<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut shown = String::new();
        for chunk in self.to_text().utf8_chunks() {
            for c in chunk.valid().chars() {
                if needs_escape(c) {
                    write!(shown, "{}", c.encode_utf8(&mut [0; 4]).as_bytes().escape_ascii())?;
                } else {
                    shown.push(c);
                }
            }
            write!(shown, "{}", chunk.invalid().escape_ascii())?;
        }
        f.pad(&shown)
    }
}

fn needs_escape(c: char) -> bool {
    let breaks_or_turns_the_line = matches!(
        c,
        '\u{61c}' | '\u{200e}' | '\u{200f}' | '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}'
    );
    c == '\\' || c.is_control() || breaks_or_turns_the_line
}

/// The text of a [`Value`]. It dereferences to `[u8]`.
#[derive(Clone, Copy)]
pub struct Text<'a>(Stored<'a>);

#[derive(Clone, Copy)]
enum Stored<'a> {
    Borrowed(&'a [u8]),
    Digits { len: u8, bytes: [u8; LONGEST_INT] },
}

impl Text<'_> {
    fn of_int(int: i64) -> Self {
        let mut buffer = itoa::Buffer::new();
        let digits = buffer.format(int).as_bytes();
        let mut bytes = [0; LONGEST_INT];
        bytes[..digits.len()].copy_from_slice(digits);
        Self(Stored::Digits { len: digits.len() as u8, bytes })
    }
}

impl Deref for Text<'_> {
    type Target = [u8];

    #[inline]
    fn deref(&self) -> &[u8] {
        match &self.0 {
            Stored::Borrowed(bytes) => bytes,
            Stored::Digits { len, bytes } => &bytes[..usize::from(*len)],
        }
    }
}

impl AsRef<[u8]> for Text<'_> {
    #[inline]
    fn as_ref(&self) -> &[u8] {
        self
    }
}

impl fmt::Debug for Text<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        Value::Bytes(self).fmt(f)
    }
}
