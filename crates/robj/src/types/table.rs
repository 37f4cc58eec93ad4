//! The hash table behind large objects and the keyspace.

use std::hash::{BuildHasher, DefaultHasher, Hasher, RandomState};
use std::ops::{Deref, DerefMut};

use dict::{Dict, Xxh3Hasher, Xxh3State};

use crate::{Config, HasherKind};

pub(crate) type Table<K, V> = Dict<K, V, KeyState>;

/// The most room that a count from outside may reserve. A table that is larger than its contents
/// costs up to ten bytes for each unit of capacity.
pub(crate) const MAX_TRUSTED_COUNT: usize = 1 << 20;

/// A table for about `expected` entries.
pub(crate) fn new_table<K, V>(expected: usize, config: &Config) -> Table<K, V> {
    let state = match config.hasher {
        HasherKind::Xxh3 => KeyState::Xxh3(Xxh3State::new()),
        HasherKind::SipHash => KeyState::SipHash(RandomState::new()),
    };
    Dict::with_capacity_and_hasher(expected.min(MAX_TRUSTED_COUNT), state)
}

/// The hasher that a [`Config`] chose.
#[derive(Clone)]
pub(crate) enum KeyState {
    Xxh3(Xxh3State),
    SipHash(RandomState),
}

pub(crate) enum KeyHasher {
    Xxh3(Xxh3Hasher),
    SipHash(DefaultHasher),
}

impl BuildHasher for KeyState {
    type Hasher = KeyHasher;

    fn build_hasher(&self) -> KeyHasher {
        match self {
            Self::Xxh3(state) => KeyHasher::Xxh3(state.build_hasher()),
            Self::SipHash(state) => KeyHasher::SipHash(state.build_hasher()),
        }
    }

    /// Tables call only this, which chooses once for each key rather than at each write.
    #[inline]
    fn hash_one<T: std::hash::Hash>(&self, key: T) -> u64 {
        match self {
            Self::Xxh3(state) => state.hash_one(key),
            Self::SipHash(state) => state.hash_one(key),
        }
    }
}

impl Hasher for KeyHasher {
    fn write(&mut self, bytes: &[u8]) {
        match self {
            Self::Xxh3(hasher) => hasher.write(bytes),
            Self::SipHash(hasher) => hasher.write(bytes),
        }
    }

    fn write_usize(&mut self, word: usize) {
        match self {
            Self::Xxh3(hasher) => hasher.write_usize(word),
            Self::SipHash(hasher) => hasher.write_usize(word),
        }
    }

    fn finish(&self) -> u64 {
        match self {
            Self::Xxh3(hasher) => hasher.finish(),
            Self::SipHash(hasher) => hasher.finish(),
        }
    }
}

/// A `Box` with no alignment of its own. The packed lists have none either, which lets each
/// collection type fit in 23 bytes and so an [`Object`](crate::Object) in 24.
#[repr(Rust, packed)]
pub(crate) struct Boxed<T>(Box<T>);

impl<T> Boxed<T> {
    pub(crate) fn new(inner: T) -> Self {
        Self(Box::new(inner))
    }

    pub(crate) fn into_inner(self) -> T {
        *self.0
    }
}

impl<T> Deref for Boxed<T> {
    type Target = T;

    #[inline]
    fn deref(&self) -> &T {
        &*self.0
    }
}

impl<T> DerefMut for Boxed<T> {
    #[inline]
    fn deref_mut(&mut self) -> &mut T {
        &mut *self.0
    }
}

impl<T: Clone> Clone for Boxed<T> {
    fn clone(&self) -> Self {
        Self::new(T::clone(self))
    }
}
