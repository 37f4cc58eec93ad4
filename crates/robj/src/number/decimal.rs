//! Decimal numbers held in integers, and the arithmetic that reading and printing share.

/// The powers of `base`, from the zeroth.
const fn powers<const N: usize>(base: u64) -> [u64; N] {
    let (mut powers, mut exponent) = ([1; N], 1);
    while exponent < N {
        powers[exponent] = powers[exponent - 1] * base;
        exponent += 1;
    }
    powers
}

/// The powers of five that fit in 64 bits.
pub(super) const FIVES: [u64; 28] = powers(5);

/// The powers of ten that fit in 64 bits.
pub(super) const TENS: [u64; 20] = powers(10);

/// `⌊log₁₀ 2^exponent⌋`, for any exponent that an `f64` can have.
#[inline]
pub(super) fn floor_log10_of_power_of_two(exponent: i32) -> i32 {
    (exponent * 78_913) >> 18
}

/// The significand and exponent such that `value`, which is positive, is `significand × 2^exponent`.
#[inline]
pub(super) fn split(value: f64) -> (u64, i32) {
    const HIDDEN_BIT: u64 = 1 << 52;
    let (fraction, biased) = (value.to_bits() % HIDDEN_BIT, (value.to_bits() / HIDDEN_BIT) as i32);
    (if biased == 0 { fraction } else { fraction + HIDDEN_BIT }, biased.max(1) - 1075)
}

/// `number / 2^shift`, rounded half to even. `number` is below 2¹²⁷, and `shift` is from 1 to 127.
#[inline]
pub(super) fn shift_rounding(number: u128, shift: u32) -> u128 {
    let odd = number >> shift & 1;
    (number + (1 << (shift - 1)) - 1 + odd) >> shift
}

/// The number `digits × 10^place`.
#[derive(Clone, Copy)]
pub(super) struct Digits {
    pub(super) digits: u64,
    pub(super) place: i32,
}

impl Digits {
    /// The same number with no zero at the end of its digits, which are not 0.
    #[inline]
    pub(super) fn trimmed(mut self) -> Self {
        if self.digits.is_multiple_of(10) {
            for zeros in [16, 8, 4, 2, 1] {
                if self.digits.is_multiple_of(TENS[zeros]) {
                    self = Self {
                        digits: self.digits / TENS[zeros],
                        place: self.place + zeros as i32,
                    };
                }
            }
        }
        self
    }

    /// The power of ten of the first digit.
    #[inline]
    pub(super) fn exponent(self) -> i32 {
        self.place + self.digits.ilog10() as i32
    }
}
