//! Versions of the format of payloads and files.

/// Whose format a payload or a file is in. Type bytes from 22 up, and some opcodes, mean different
/// things in Redis and in Valkey.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
#[cfg_attr(not(feature = "rdb"), expect(unreachable_pub, reason = "only `rdb` exports it"))]
pub enum Flavor {
    /// Versions up to 11, which both read.
    Shared,
    /// Redis, from version 12.
    Redis,
    /// Valkey, from version 80.
    Valkey,
}

/// An RDB version.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Version {
    pub(crate) number: u16,
    pub(crate) flavor: Flavor,
}

impl Version {
    pub(crate) const fn new(number: u16) -> Self {
        let flavor = match number {
            ..=11 => Flavor::Shared,
            12..80 => Flavor::Redis,
            80.. => Flavor::Valkey,
        };
        Self { number, flavor }
    }

    pub(crate) fn is_known(self) -> bool {
        matches!(self.number, 1..=15 | 80) && self == Self::new(self.number)
    }
}
