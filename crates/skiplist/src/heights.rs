//! The random heights of towers.

use crate::lane::LEVEL_BITS;

/// A small random generator: a counter whose value is scrambled by two multiplications.
#[derive(Clone)]
pub(crate) struct Heights {
    /// Odd once it is seeded, and 0 before.
    counter: u64,
}

impl Heights {
    /// Takes a seed at its first use. A list of one node never draws a height, so it needs none.
    pub(crate) const UNSEEDED: Self = Self { counter: 0 };

    pub(crate) const fn with_seed(seed: u64) -> Self {
        Self { counter: seed << 1 | 1 }
    }

    /// The generator for a list that is split from this one's.
    pub(crate) fn fork(&mut self) -> Self {
        if self.counter == 0 { Self::UNSEEDED } else { Self::with_seed(self.bits()) }
    }

    pub(crate) fn draw(&mut self) -> usize {
        1 + (self.bits().leading_zeros() / LEVEL_BITS) as usize
    }

    fn bits(&mut self) -> u64 {
        /// 2⁶⁴ divided by the golden ratio.
        const ODD: u64 = 0x9e37_79b9_7f4a_7c15;
        if self.counter == 0 {
            *self = Self::with_seed(fresh_seed());
        }
        self.counter = self.counter.wrapping_add(ODD << 1);
        let scramble = |bits: u64| (bits ^ bits >> 32).wrapping_mul(ODD);
        scramble(scramble(self.counter))
    }
}

#[cfg(feature = "std")]
fn fresh_seed() -> u64 {
    core::hash::BuildHasher::hash_one(&std::hash::RandomState::new(), ())
}

#[cfg(not(feature = "std"))]
fn fresh_seed() -> u64 {
    0
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_level_has_a_thirty_second_of_the_towers_of_the_one_below() {
        for mut heights in [Heights::with_seed(0), Heights::with_seed(1).fork(), Heights::UNSEEDED]
        {
            let mut reaching = [0_u32; 3];
            for _ in 0..1 << 20 {
                reaching.iter_mut().take(heights.draw()).for_each(|count| *count += 1);
            }
            assert!(reaching[1].abs_diff(1 << 15) < 1500, "{reaching:?}");
            assert!(reaching[2].abs_diff(1 << 10) < 250, "{reaching:?}");
        }
    }
}
