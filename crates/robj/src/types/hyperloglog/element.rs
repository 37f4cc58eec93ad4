//! What an element says about the registers.

use super::REGISTERS;

/// The greatest value that an element can give a register.
pub(super) const MAX_RANK: u8 = 51;

/// A register, and the least value that it is to have.
#[derive(Clone, Copy)]
pub(super) struct Observation {
    pub(super) index: usize,
    pub(super) rank: u8,
}

impl Observation {
    /// The low 14 bits of the hash pick the register. The rank is the place of the lowest 1 among
    /// the other 50, counting from 1.
    #[inline]
    pub(super) fn of(element: &[u8]) -> Self {
        let hash = murmur(element);
        let zeros = (hash / REGISTERS as u64).trailing_zeros() as u8;
        Self { index: hash as usize % REGISTERS, rank: MAX_RANK.min(zeros + 1) }
    }
}

/// Austin Appleby's MurmurHash64A, with the seed that the servers use.
#[inline]
fn murmur(bytes: &[u8]) -> u64 {
    const SEED: u64 = 0xadc8_3b19;
    const FACTOR: u64 = 0xc6a4_a793_5bd1_e995;
    let times = |word: u64| word.wrapping_mul(FACTOR);
    let stir = |word: u64| word ^ word >> 47;

    let (words, tail) = bytes.as_chunks();
    let mut hash = SEED ^ times(bytes.len() as u64);
    for &word in words {
        hash = times(hash ^ times(stir(times(u64::from_le_bytes(word)))));
    }
    if !tail.is_empty() {
        hash = times(hash ^ tail.iter().rfold(0, |word, &byte| word << 8 | u64::from(byte)));
    }
    stir(times(stir(hash)))
}
