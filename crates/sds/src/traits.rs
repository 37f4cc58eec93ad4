//! The standard traits. Comparison and hashing are those of `[u8]`.

use alloc::string::String;
use alloc::vec::Vec;
use core::borrow::Borrow;
use core::cmp::Ordering;
use core::fmt;
use core::hash::{Hash, Hasher};
use core::ops::{Deref, DerefMut};

use crate::{Sds, Value};

impl Default for Sds {
    fn default() -> Self {
        Self::new()
    }
}

impl Clone for Sds {
    fn clone(&self) -> Self {
        Self::copy_of(self)
    }
}

impl Deref for Sds {
    type Target = [u8];

    #[inline]
    fn deref(&self) -> &[u8] {
        self.as_bytes()
    }
}

impl DerefMut for Sds {
    #[inline]
    fn deref_mut(&mut self) -> &mut [u8] {
        self.as_bytes_mut()
    }
}

impl AsRef<[u8]> for Sds {
    #[inline]
    fn as_ref(&self) -> &[u8] {
        self
    }
}

impl AsMut<[u8]> for Sds {
    fn as_mut(&mut self) -> &mut [u8] {
        self
    }
}

impl Borrow<[u8]> for Sds {
    #[inline]
    fn borrow(&self) -> &[u8] {
        self
    }
}

impl<T: AsRef<[u8]> + ?Sized> PartialEq<T> for Sds {
    #[inline]
    fn eq(&self, other: &T) -> bool {
        self.as_bytes() == other.as_ref()
    }
}

impl Eq for Sds {}

impl Ord for Sds {
    #[inline]
    fn cmp(&self, other: &Self) -> Ordering {
        self.as_bytes().cmp(other)
    }
}

impl PartialOrd for Sds {
    #[inline]
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Hash for Sds {
    #[inline]
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.as_bytes().hash(state);
    }
}

/// The text, escaped as that of a [`Value`] is.
impl fmt::Display for Sds {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(&Value::Bytes(self), f)
    }
}

impl fmt::Debug for Sds {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        Value::Bytes(self).fmt(f)
    }
}

impl<T: AsRef<[u8]> + ?Sized> From<&T> for Sds {
    #[inline]
    fn from(bytes: &T) -> Self {
        Self::copy_of(bytes.as_ref())
    }
}

impl From<Vec<u8>> for Sds {
    fn from(bytes: Vec<u8>) -> Self {
        Self::copy_of(&bytes)
    }
}

impl<const N: usize> From<[u8; N]> for Sds {
    fn from(bytes: [u8; N]) -> Self {
        Self::copy_of(&bytes)
    }
}

impl From<String> for Sds {
    fn from(text: String) -> Self {
        Self::copy_of(text.as_bytes())
    }
}

impl From<Value<'_>> for Sds {
    #[inline(always)]
    fn from(value: Value<'_>) -> Self {
        #[inline(never)]
        fn print(int: i64) -> Sds {
            Sds::copy_of(&Value::Int(int).to_text())
        }
        match value {
            Value::Bytes(bytes) => Self::copy_of(bytes),
            Value::Int(int) => print(int),
        }
    }
}

impl From<Sds> for Vec<u8> {
    fn from(string: Sds) -> Self {
        string.to_vec()
    }
}

impl fmt::Write for Sds {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        self.extend_from_slice(text.as_bytes());
        Ok(())
    }
}

#[cfg(feature = "std")]
impl std::io::Write for Sds {
    fn write(&mut self, bytes: &[u8]) -> std::io::Result<usize> {
        self.extend_from_slice(bytes);
        Ok(bytes.len())
    }

    fn flush(&mut self) -> std::io::Result<()> {
        Ok(())
    }
}
