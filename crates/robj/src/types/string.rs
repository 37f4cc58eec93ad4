//! The string type.

use std::fmt;

use sds::{AsValue, Sds, Value};

use super::label;
use crate::store::{Contents, Handle, Label, MAX_EMBEDDED_BYTES};
use crate::{Encoding, Error, LongDouble};

/// The longest `embstr`.
pub(crate) const MAX_EMBSTR: usize = 44;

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
pub struct Str(pub(super) Handle<Sds>);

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
        Self(match Self::label_for(bytes) {
            Some(label) => Handle::bytes(label, bytes),
            None => Handle::boxed(bytes.into()),
        })
    }

    /// The label of a string of `text`, or `None` if it is long enough to be an `Sds` from the start.
    #[inline]
    pub(crate) fn label_for(text: &[u8]) -> Option<Label> {
        let label = if text.len() <= MAX_EMBSTR { label::EMBSTR } else { label::RAW };
        (text.len() <= MAX_EMBEDDED_BYTES).then_some(label)
    }

    /// The contents.
    #[doc(alias = "GET", alias = "GETRANGE")]
    #[inline]
    pub fn value(&self) -> Value<'_> {
        match self.0.contents() {
            Contents::Int(int) => Value::Int(int),
            Contents::Bytes(_, text) => Value::Bytes(text),
            Contents::Boxed(text) => text.into(),
        }
    }

    /// The length in bytes.
    #[doc(alias = "STRLEN")]
    pub fn len(&self) -> usize {
        self.value().len()
    }

    /// Whether there are no bytes.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// How the string is held.
    pub fn encoding(&self) -> Encoding {
        match self.0.contents() {
            Contents::Int(_) => Encoding::Int,
            Contents::Bytes(label::EMBSTR, _) => Encoding::Embstr,
            _ => Encoding::Raw,
        }
    }

    /// The bytes allocated. An integer, or up to 22 bytes that have not been edited, take none.
    pub fn heap_bytes(&self) -> usize {
        self.0.heap_bytes(Sds::heap_bytes)
    }

    /// Adds `bytes` at the end, and returns the new length.
    ///
    /// # Errors
    ///
    /// If that would pass [`MAX_LEN`](Self::MAX_LEN), or memory runs out.
    #[doc(alias = "APPEND")]
    pub fn append(&mut self, bytes: impl AsRef<[u8]>) -> Result<usize, Error> {
        self.write_at(self.len(), bytes)
    }

    /// Overwrites the string from `offset` with `bytes`, padding it with zeros if it is shorter than
    /// that, and returns the new length.
    ///
    /// ```
    /// let mut text = robj::Str::from("ab");
    /// assert_eq!(text.write_at(3, "d")?, 4);
    /// assert_eq!(text.value(), "ab\0d");
    /// # Ok::<(), robj::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the write would end past [`MAX_LEN`](Self::MAX_LEN), or memory runs out.
    #[doc(alias = "SETRANGE")]
    pub fn write_at(&mut self, offset: usize, bytes: impl AsRef<[u8]>) -> Result<usize, Error> {
        let bytes = bytes.as_ref();
        let end = offset.saturating_add(bytes.len());
        if end > Self::MAX_LEN {
            return Err(Error::StringTooLong);
        }
        self.open().write_at(offset, bytes).map_err(|_| Error::AllocationFailed { bytes: end })?;
        Ok(self.len())
    }

    /// Takes over `text` as a `raw` string.
    pub(super) fn raw(text: Sds) -> Self {
        Self(Handle::boxed(text))
    }

    /// Makes the string `raw`, and returns it to edit in place.
    #[inline]
    pub(super) fn open(&mut self) -> &mut Sds {
        if self.0.boxed_mut().is_none() {
            *self = Self::raw(self.value().into());
        }
        self.0.boxed_mut().expect("it was just boxed")
    }

    /// Adds `delta` to the integer that the string spells, and returns the sum.
    ///
    /// # Errors
    ///
    /// If it is not an integer, or the sum overflows.
    #[doc(alias = "INCRBY", alias = "INCR", alias = "DECRBY", alias = "DECR")]
    pub fn incr_by(&mut self, delta: i64) -> Result<i64, Error> {
        let sum = add_to_int(self.value(), delta)?;
        self.0 = Handle::int(sum);
        Ok(sum)
    }

    /// Adds `delta` to the number that the string spells, and returns the sum, which is stored as it
    /// prints.
    ///
    /// # Errors
    ///
    /// If it is not a number, or the sum is not finite.
    #[doc(alias = "INCRBYFLOAT")]
    pub fn incr_by_float(&mut self, delta: LongDouble) -> Result<LongDouble, Error> {
        let sum = delta.add_to(self.value())?;
        *self = Self::text(&sum.to_text());
        Ok(sum)
    }

    /// Checks the representation, for tests.
    ///
    /// # Panics
    ///
    /// If it is broken, which is a bug in this crate.
    pub fn check_invariants(&self) {
        if let Contents::Boxed(text) = self.0.contents() {
            text.check_invariants();
        }
        assert!(
            self.encoding() == Encoding::Raw || self.len() <= MAX_EMBSTR,
            "a long string is raw"
        );
    }
}

/// As the methods of [`Object`](crate::Object) with these names.
#[cfg(feature = "db")]
impl Str {
    #[inline]
    pub(super) fn as_labelled(&self) -> Option<(Label, &[u8])> {
        match self.0.contents() {
            Contents::Int(_) => None,
            Contents::Bytes(label, text) => Some((label, text)),
            Contents::Boxed(text) => Some((label::RAW, text)),
        }
    }

    #[inline]
    pub(super) fn to_editable(&self) -> Self {
        match self.0.contents() {
            Contents::Bytes(label::RAW, text) => {
                let mut copy = Sds::with_capacity(text.len() + super::packed::SPARE);
                copy.extend_from_slice(text);
                Self(Handle::boxed(copy))
            }
            _ => self.clone(),
        }
    }

    pub(super) fn release_some(&mut self) -> usize {
        let Some(text) = self.0.boxed_mut() else { return 0 };
        let released = super::discard_tail(text.as_bytes_mut());
        text.truncate(text.len() - released);
        released
    }
}

pub(super) fn add_to_int(stored: Value<'_>, delta: i64) -> Result<i64, Error> {
    stored.to_int().ok_or(Error::NotAnInteger)?.checked_add(delta).ok_or(Error::Overflow)
}

impl<V: AsValue> From<V> for Str {
    #[inline]
    fn from(value: V) -> Self {
        match value.as_value().canonical() {
            Value::Int(int) => Self(Handle::int(int)),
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
