//! The bits of an 80-bit float, and its arithmetic for ordinary numbers.
//!
//! Each operation is exact and then rounds half to even, as the processor does. What is subnormal,
//! infinite or NaN is left to `rustc_apfloat`.

use std::cmp::Ordering;

use rustc_apfloat::Float;
use rustc_apfloat::ieee::X87DoubleExtended;

use super::decimal::shift_rounding;
use super::plain::{Plain, Truncated};

/// What the stored exponent exceeds that of the significand's last bit by.
const BIAS: i32 = 16_383 + 63;

/// The stored exponent of the infinities and NaN.
const NOT_FINITE: u16 = 0x7fff;

#[derive(Clone, Copy)]
pub(super) struct Extended {
    pub(super) is_negative: bool,
    biased_exponent: u16,
    /// Unlike that of an `f64`, it includes its leading bit.
    pub(super) significand: u64,
}

impl Extended {
    const ZERO: Self = Self { is_negative: false, biased_exponent: 0, significand: 0 };

    /// The number `significand × 2^exponent`, if it is normal. The significand has 64 bits, or
    /// rounding has carried it to 2⁶⁴.
    #[inline]
    fn new(is_negative: bool, significand: u128, exponent: i32) -> Option<Self> {
        let carry = (significand >> 64) as i32;
        let biased_exponent = u16::try_from(exponent + carry + BIAS).ok()?;
        let significand = (significand >> carry) as u64;
        Some(Self { is_negative, biased_exponent, significand }).filter(|new| new.is_normal())
    }

    #[inline]
    pub(super) fn nearest_to(plain: Plain) -> Option<Self> {
        if plain.scaled == 0 {
            return Some(Self { is_negative: plain.is_negative, ..Self::ZERO });
        }
        let Truncated { significand, exponent, rest } = plain.to_binary();
        let rounds_up = match rest {
            Some(Ordering::Greater) => true,
            Some(Ordering::Equal) => significand % 2 == 1,
            Some(Ordering::Less) | None => false,
        };
        Self::new(plain.is_negative, u128::from(significand) + u128::from(rounds_up), exponent)
    }

    pub(super) fn is_finite(self) -> bool {
        self.biased_exponent != NOT_FINITE
    }

    fn is_normal(self) -> bool {
        (1..NOT_FINITE).contains(&self.biased_exponent)
    }

    /// The power of two of the significand's last bit.
    pub(super) fn exponent(self) -> i32 {
        i32::from(self.biased_exponent.max(1)) - BIAS
    }

    #[inline]
    pub(super) fn plus(self, other: Self) -> Self {
        self.ordinary_sum(other).unwrap_or_else(|| (self.to_soft() + other.to_soft()).value.into())
    }

    #[inline]
    fn ordinary_sum(self, other: Self) -> Option<Self> {
        let magnitude = |number: Self| (number.biased_exponent, number.significand);
        let (large, small) =
            if magnitude(self) < magnitude(other) { (other, self) } else { (self, other) };
        if !large.is_normal() {
            return None;
        }
        // There are 62 spare bits below each significand, and room for a carry above. Bits that are
        // shifted out even of those leave a mark in the lowest, which is all that rounding needs.
        const SPARE: u32 = 62;
        let gap = (large.exponent() - small.exponent()).min(127);
        let (wide, unshifted) =
            (u128::from(large.significand) << SPARE, u128::from(small.significand) << SPARE);
        let aligned = unshifted >> gap | u128::from(unshifted >> gap << gap != unshifted);
        let sum =
            if large.is_negative == small.is_negative { wide + aligned } else { wide - aligned };
        if sum == 0 {
            return Some(Self::ZERO);
        }
        let shift = sum.leading_zeros() - 1;
        let exponent = large.exponent() - (SPARE + shift) as i32 + 63;
        Self::new(large.is_negative, shift_rounding(sum << shift, 63), exponent)
    }

    pub(super) fn to_soft(self) -> X87DoubleExtended {
        let top = u128::from(self.is_negative) << 15 | u128::from(self.biased_exponent);
        X87DoubleExtended::from_bits(top << 64 | u128::from(self.significand))
    }
}

impl From<X87DoubleExtended> for Extended {
    fn from(soft: X87DoubleExtended) -> Self {
        let bits = soft.to_bits();
        let biased_exponent = (bits >> 64) as u16 & NOT_FINITE;
        Self { is_negative: soft.is_negative(), biased_exponent, significand: bits as u64 }
    }
}
