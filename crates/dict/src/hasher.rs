//! The default hasher.

use core::fmt;
use core::hash::{BuildHasher, Hasher};

use xxhash_rust::xxh3::xxh3_64_with_seed;

/// Builds XXH3 hashers that share one seed.
///
/// XXH3 is fast and is not cryptographic. A secret seed stops collisions that happen by accident or
/// are copied from another table, but keys can be crafted that collide under any seed.
#[derive(Clone)]
pub struct Xxh3State {
    seed: u64,
}

impl Xxh3State {
    /// A state with a fresh random seed.
    ///
    /// Without the `std` feature there is no source of randomness, and the seed is only a stack
    /// address. Use [`with_seed`](Self::with_seed) there.
    pub fn new() -> Self {
        #[cfg(feature = "std")]
        let seed = std::hash::RandomState::new().hash_one(());
        #[cfg(not(feature = "std"))]
        let seed = {
            let local = 0_u8;
            xxh3_64_with_seed(&(&raw const local).addr().to_le_bytes(), 0)
        };
        Self { seed }
    }

    /// A state with the given seed. Hashes may still differ between releases and platforms.
    pub const fn with_seed(seed: u64) -> Self {
        Self { seed }
    }
}

impl Default for Xxh3State {
    fn default() -> Self {
        Self::new()
    }
}

impl BuildHasher for Xxh3State {
    type Hasher = Xxh3Hasher;

    #[inline]
    fn build_hasher(&self) -> Xxh3Hasher {
        Xxh3Hasher { state: self.seed, held: None }
    }
}

/// The hasher that [`Xxh3State`] builds.
///
/// Each write is one call of one-shot XXH3, seeded by the result of the last. XXH3's streaming form
/// would set up 576 bytes of state for every key.
#[derive(Clone)]
pub struct Xxh3Hasher {
    state: u64,
    /// A `usize` not yet hashed. It is usually the length that a slice writes before its bytes, and
    /// then it is mixed into their seed, which saves a call.
    held: Option<usize>,
}

impl Hasher for Xxh3Hasher {
    #[inline(always)]
    fn write(&mut self, bytes: &[u8]) {
        if let Some(word) = self.held.take() {
            let product = u128::from(self.state ^ word as u64) * 0x9e37_79b9_7f4a_7c15;
            self.state = product as u64 ^ (product >> 64) as u64;
        }
        self.state = xxh3_64_with_seed(bytes, self.state);
    }

    #[inline(always)]
    fn write_u64(&mut self, word: u64) {
        self.write(&word.to_ne_bytes());
    }

    #[inline(always)]
    fn write_usize(&mut self, word: usize) {
        self.state = self.finish();
        self.held = Some(word);
    }

    #[inline(always)]
    fn finish(&self) -> u64 {
        match self.held {
            Some(word) => xxh3_64_with_seed(&word.to_ne_bytes(), self.state),
            None => self.state,
        }
    }
}

/// The seed is a secret, so it is not shown.
impl fmt::Debug for Xxh3State {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Xxh3State").finish_non_exhaustive()
    }
}

impl fmt::Debug for Xxh3Hasher {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Xxh3Hasher").finish_non_exhaustive()
    }
}
