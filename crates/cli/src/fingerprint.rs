//! Hashes that stand in for keys and values.

use std::hash::{BuildHasher, Hasher, RandomState};

use robj::Value;
use siphasher::sip128::{Hasher128, SipHasher13};

/// A 128-bit SipHash in progress. Its key is random, so no file can be built to make two different
/// things collide. Hashes can be compared only if they are copies of one `new`.
#[derive(Clone, Copy)]
pub(crate) struct Fingerprint(SipHasher13);

impl Fingerprint {
    pub(crate) fn new() -> Self {
        let random = RandomState::new();
        Self(SipHasher13::new_with_keys(random.hash_one(0), random.hash_one(1)))
    }

    pub(crate) fn number(mut self, number: impl Into<i128>) -> Self {
        self.0.write_i128(number.into());
        self
    }

    /// Adds a string with its length, so that neighbours cannot trade bytes.
    pub(crate) fn bytes(mut self, bytes: &[u8]) -> Self {
        self.0.write_usize(bytes.len());
        self.0.write(bytes);
        self
    }

    pub(crate) fn value(self, value: Value<'_>) -> Self {
        self.bytes(&value.to_text())
    }

    /// Adds `parts` in a way that their order does not change.
    pub(crate) fn unordered(self, parts: impl Iterator<Item = Self>) -> Self {
        self.number(parts.map(Self::finish).fold(0, u128::wrapping_add).cast_signed())
    }

    pub(crate) fn finish(self) -> u128 {
        self.0.finish128().as_u128()
    }
}
