//! The string type.

use std::fmt;

use sds::{AsValue, Sds, Value};

use super::member::{INLINE, Inline};
use crate::{Encoding, Error, LongDouble};

/// The longest `embstr`.
pub(crate) const MAX_EMBEDDED: usize = 44;

/// A binary-safe string: `int` if it is an integer, `embstr` up to 44 bytes, else `raw`.
///
/// An edit in place makes it `raw`, with spare room for the next.
///
/// ```
/// use robj::{Encoding, Str};
///
/// let mut hits = Str::from("41");
/// assert_eq!((hits.incr_by(1)?, hits.encoding()), (42, Encoding::Int));
/// hits.append("!")?;
/// assert_eq!((hits.value().to_vec(), hits.encoding()), (b"42!".to_vec(), Encoding::Raw));
/// # Ok::<(), robj::Error>(())
/// ```
#[derive(Clone)]
pub struct Str(Repr);

#[derive(Clone)]
enum Repr {
    Int(i64),
    /// An `embstr` that needs no allocation.
    Inline(Inline<INLINE>),
    Embedded(Sds),
    Raw(Sds),
}

impl Str {
    /// The length past which [`append`](Self::append) and [`write_at`](Self::write_at) refuse to
    /// grow a string: 512 MiB, as on the server.
    pub const MAX_LEN: usize = 512 << 20;

    /// An empty string.
    pub fn new() -> Self {
        Self::text(b"")
    }

    /// Holds `bytes` as text, even if they spell an integer.
    #[inline]
    fn text(bytes: &[u8]) -> Self {
        Self(match Inline::new(bytes, &[]) {
            Some(inline) => Repr::Inline(inline),
            None if bytes.len() <= MAX_EMBEDDED => Repr::Embedded(bytes.into()),
            None => Repr::Raw(bytes.into()),
        })
    }

    /// The contents.
    #[inline]
    pub fn value(&self) -> Value<'_> {
        match &self.0 {
            Repr::Int(int) => Value::Int(*int),
            Repr::Inline(inline) => Value::Bytes(inline.as_bytes()),
            Repr::Embedded(text) | Repr::Raw(text) => text.into(),
        }
    }

    /// The length in bytes.
    pub fn len(&self) -> usize {
        self.value().len()
    }

    /// Whether there are no bytes.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// How the string is held.
    pub fn encoding(&self) -> Encoding {
        match self.0 {
            Repr::Int(_) => Encoding::Int,
            Repr::Inline(_) | Repr::Embedded(_) => Encoding::Embstr,
            Repr::Raw(_) => Encoding::Raw,
        }
    }

    /// The bytes allocated. An integer or a string of up to 22 bytes takes none.
    pub fn heap_bytes(&self) -> usize {
        match &self.0 {
            Repr::Int(_) | Repr::Inline(_) => 0,
            Repr::Embedded(text) | Repr::Raw(text) => text.heap_bytes(),
        }
    }

    /// Adds `bytes` at the end, and returns the new length.
    ///
    /// # Errors
    ///
    /// If that would pass [`MAX_LEN`](Self::MAX_LEN).
    pub fn append(&mut self, bytes: impl AsRef<[u8]>) -> Result<usize, Error> {
        self.write_at(self.len(), bytes)
    }

    /// Overwrites the string from `offset` with `bytes`, padding it with zeros if it is shorter than
    /// that, and returns the new length.
    ///
    /// # Errors
    ///
    /// If the write would end past [`MAX_LEN`](Self::MAX_LEN).
    pub fn write_at(&mut self, offset: usize, bytes: impl AsRef<[u8]>) -> Result<usize, Error> {
        let bytes = bytes.as_ref();
        if offset.saturating_add(bytes.len()) > Self::MAX_LEN {
            return Err(Error::StringTooLong);
        }
        let write = |text: &mut Sds| text.write_at(offset, bytes).map_err(|_| Error::StringTooLong);
        if let Repr::Raw(text) = &mut self.0 {
            write(text)?;
        } else {
            let mut text = self.value().into();
            write(&mut text)?;
            self.0 = Repr::Raw(text);
        }
        Ok(self.len())
    }

    /// Adds `delta` to the integer that the string spells, and returns the sum.
    ///
    /// # Errors
    ///
    /// If it is not an integer, or the sum overflows.
    pub fn incr_by(&mut self, delta: i64) -> Result<i64, Error> {
        let sum = add_to_int(self.value(), delta)?;
        self.0 = Repr::Int(sum);
        Ok(sum)
    }

    /// Adds `delta` to the number that the string spells, and returns the sum, which is stored as it
    /// prints.
    ///
    /// # Errors
    ///
    /// If it is not a number, or the sum is not finite.
    pub fn incr_by_float(&mut self, delta: LongDouble) -> Result<LongDouble, Error> {
        let sum = delta.add_to(self.value())?;
        *self = Self::text(sum.to_string().as_bytes());
        Ok(sum)
    }

    /// Checks the representation, for tests.
    ///
    /// # Panics
    ///
    /// If it is broken, which is a bug in this crate.
    pub fn check_invariants(&self) {
        if let Repr::Embedded(text) | Repr::Raw(text) = &self.0 {
            text.check_invariants();
        }
        assert!(
            self.encoding() == Encoding::Raw || self.len() <= MAX_EMBEDDED,
            "a long string is raw"
        );
    }
}

pub(super) fn add_to_int(stored: Value<'_>, delta: i64) -> Result<i64, Error> {
    stored.to_int().ok_or(Error::NotAnInteger)?.checked_add(delta).ok_or(Error::Overflow)
}

impl<V: AsValue> From<V> for Str {
    #[inline]
    fn from(value: V) -> Self {
        match value.as_value().canonical() {
            Value::Int(int) => Self(Repr::Int(int)),
            Value::Bytes(bytes) => Self::text(bytes),
        }
    }
}

impl Default for Str {
    fn default() -> Self {
        Self::new()
    }
}

/// Strings are equal if their text is, whatever their encodings.
impl PartialEq for Str {
    fn eq(&self, other: &Self) -> bool {
        self.value() == other.value()
    }
}

impl Eq for Str {}

impl fmt::Debug for Str {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.value().fmt(f)
    }
}
