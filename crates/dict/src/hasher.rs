//! The default hasher.

use core::fmt;
use core::hash::{BuildHasher, Hash, Hasher};

use xxhash_rust::xxh3::xxh3_64_with_seed;

/// The default hasher's seed. Make one with [`new`](Self::new), or with
/// [`with_seed`](Self::with_seed) to supply the seed yourself.
///
/// Strings and other bytes are hashed with XXH3, and integers by multiplication. Both are fast and
/// neither is cryptographic. A secret seed stops collisions that happen by accident or are copied
/// from another table, but keys can be crafted that collide under any seed.
#[derive(Clone)]
pub struct Xxh3State {
    seed: u64,
}

impl Xxh3State {
    /// A state with a fresh random seed.
    ///
    /// There is no source of randomness without the `std` feature, and std has none on
    /// `wasm32-unknown-unknown`. There, every run of a program may get the same seeds, so pass a
    /// random number from the host to [`with_seed`](Self::with_seed).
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
        Xxh3Hasher { state: self.seed, after_bytes: false }
    }

    /// The provided method does the same, but is seldom inlined for strings.
    #[allow(clippy::manual_hash_one, reason = "this is `hash_one`")]
    #[inline(always)]
    fn hash_one<T: Hash>(&self, key: T) -> u64 {
        let mut hasher = self.build_hasher();
        key.hash(&mut hasher);
        hasher.finish()
    }
}

/// The hasher that [`Xxh3State`] builds.
///
/// Each write of bytes is one call of one-shot XXH3, seeded by what came before. XXH3's streaming
/// form would set up 576 bytes of state for every key. Each integer takes one multiplication, and
/// a key that ends with an integer takes one more.
#[derive(Clone)]
pub struct Xxh3Hasher {
    state: u64,
    /// Whether the last write was of bytes. The compiler works it out for most keys.
    after_bytes: bool,
}

/// 2⁶⁴ over the golden ratio, whose multiples spread most evenly.
const MULTIPLIER: u64 = 0x9e37_79b9_7f4a_7c15;

impl Hasher for Xxh3Hasher {
    #[inline(always)]
    fn write(&mut self, bytes: &[u8]) {
        (self.state, self.after_bytes) = (xxh3_64_with_seed(bytes, self.state), true);
    }

    #[inline(always)]
    fn write_u8(&mut self, word: u8) {
        // A `str` ends with this byte to mark its length, which XXH3 has hashed already.
        if !(self.after_bytes && word == 0xff) {
            self.write_u64(word.into());
        }
    }

    #[inline(always)]
    fn write_u16(&mut self, word: u16) {
        self.write_u64(word.into());
    }

    #[inline(always)]
    fn write_u32(&mut self, word: u32) {
        self.write_u64(word.into());
    }

    /// The low half of a product carries each bit of `word` upwards, and the high half carries it
    /// downwards.
    #[inline(always)]
    fn write_u64(&mut self, word: u64) {
        let product = u128::from(self.state ^ word) * u128::from(MULTIPLIER);
        (self.state, self.after_bytes) = (product as u64 ^ (product >> 64) as u64, false);
    }

    #[inline(always)]
    fn write_u128(&mut self, word: u128) {
        self.write_u64(word as u64);
        self.write_u64((word >> 64) as u64);
    }

    #[inline(always)]
    fn write_usize(&mut self, word: usize) {
        self.write_u64(word as u64);
    }

    /// After one multiplication, keys such as the multiples of a large power of two can still crowd
    /// a few chains. The top of a second product depends on every bit, so the rotation brings that
    /// down to the bottom, which picks the chain.
    #[inline(always)]
    fn finish(&self) -> u64 {
        if self.after_bytes {
            self.state
        } else {
            self.state.wrapping_mul(MULTIPLIER).rotate_left(26)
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
