//! Errors in the words of Redis 8.2.

use std::borrow::Cow;

use super::out::Replied;
use crate::Error;

/// The text of an error reply. A fixed text costs no allocation.
pub(super) struct Refusal(pub(super) Cow<'static, str>);

/// What a handler returns. On a refusal, whatever it has written is thrown away.
pub(super) type Outcome<T = Replied> = Result<T, Refusal>;

pub(super) const SYNTAX: Refusal = Refusal::new("ERR syntax error");
pub(super) const NOT_AN_INTEGER: Refusal =
    Refusal::new("ERR value is not an integer or out of range");
pub(super) const NOT_A_FLOAT: Refusal = Refusal::new("ERR value is not a valid float");
pub(super) const NO_SUCH_KEY: Refusal = Refusal::new("ERR no such key");
pub(super) const INDEX_OUT_OF_RANGE: Refusal = Refusal::new("ERR index out of range");
pub(super) const NO_SUCH_DATABASE: Refusal = Refusal::new("ERR DB index is out of range");

impl Refusal {
    pub(super) const fn new(text: &'static str) -> Self {
        Self(Cow::Borrowed(text))
    }

    #[cold]
    pub(super) fn err(text: impl std::fmt::Display) -> Self {
        Self(format!("ERR {text}").into())
    }

    #[cold]
    pub(super) fn arity(command: &str) -> Self {
        Self::err(format_args!("wrong number of arguments for '{command}' command"))
    }
}

/// A user's bytes for an error message: at most `limit` of them, up to any NUL, on one line.
pub(crate) fn quote(bytes: &[u8], limit: usize) -> String {
    let shown: Vec<u8> = bytes.iter().copied().take(limit).take_while(|&byte| byte != 0).collect();
    String::from_utf8_lossy(&shown).replace(['\r', '\n'], " ")
}

/// Fails with `refusal` unless `allowed`.
#[inline]
pub(super) fn require(allowed: bool, refusal: Refusal) -> Outcome<()> {
    if allowed { Ok(()) } else { Err(refusal) }
}

impl From<Error> for Refusal {
    #[cold]
    fn from(error: Error) -> Self {
        match error {
            Error::WrongType { .. } | Error::Opaque { .. } => {
                Self::new("WRONGTYPE Operation against a key holding the wrong kind of value")
            }
            Error::NotAnInteger => NOT_AN_INTEGER,
            Error::NotAFloat => NOT_A_FLOAT,
            Error::Overflow => Self::new("ERR increment or decrement would overflow"),
            Error::NotFinite => Self::new("ERR increment would produce NaN or Infinity"),
            Error::NanScore => Self::new("ERR resulting score is not a number (NaN)"),
            Error::StringTooLong => {
                Self::new("ERR string exceeds maximum allowed size (proto-max-bulk-len)")
            }
            Error::OutOfRange { .. } => INDEX_OUT_OF_RANGE,
            Error::NoSuchDatabase { .. } => NO_SUCH_DATABASE,
            Error::OutOfMemory => {
                Self::new("OOM command not allowed when used memory > 'maxmemory'.")
            }
            Error::Damaged { .. } | Error::AllocationFailed { .. } => Self::err(error),
            Error::Bitmap(error) => error.into(),
            Error::FieldExpiry(error) => error.into(),
            Error::Geo(error) => error.into(),
            Error::HyperLogLog(error) => error.into(),
            Error::Stream(error) => error.into(),
        }
    }
}
