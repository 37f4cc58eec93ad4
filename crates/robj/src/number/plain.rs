//! Reading the decimals that nearly every number is written as, in integer arithmetic.

use std::cmp::Ordering;

use super::decimal::{FIVES, TENS};

/// The most digits on either side of the point.
const MAX_DIGITS: usize = TENS.len() - 1;

/// A number with no exponent, and at most 19 digits on each side of its point.
#[derive(Clone, Copy)]
pub(super) struct Plain {
    pub(super) is_negative: bool,
    /// The magnitude, times ten for each decimal. It is below 2¹²⁷.
    pub(super) scaled: u128,
    decimals: usize,
}

/// The first 64 bits of a number, which is about `significand × 2^exponent`.
pub(super) struct Truncated {
    pub(super) significand: u64,
    pub(super) exponent: i32,
    /// How what was cut off compares with half of the last bit, or `None` if nothing was.
    pub(super) rest: Option<Ordering>,
}

impl Plain {
    /// Returns `None` for any other text, whether or not that is a number.
    #[inline]
    pub(super) fn parse(text: &[u8]) -> Option<Self> {
        let (is_negative, text) = match text {
            [b'-', rest @ ..] => (true, rest),
            _ => (false, text),
        };
        let (mut whole, mut len) = (0, 0);
        while let Some(digit) = text.get(len).copied().and_then(digit).filter(|_| len < MAX_DIGITS)
        {
            (whole, len) = (whole * 10 + digit, len + 1);
        }
        let fraction = match &text[len..] {
            _ if len == 0 => return None,
            [] => &[],
            [b'.', fraction @ ..] if fraction.len() <= MAX_DIGITS => fraction,
            _ => return None,
        };
        let decimals = fraction.len();
        let scaled = u128::from(whole) * u128::from(TENS[decimals]) + u128::from(number(fraction)?);
        Some(Self { is_negative, scaled, decimals })
    }

    pub(super) fn of_int(int: i64) -> Self {
        Self { is_negative: int < 0, scaled: int.unsigned_abs().into(), decimals: 0 }
    }

    /// The magnitude in binary. It must not be 0.
    #[inline]
    pub(super) fn to_binary(self) -> Truncated {
        // Dividing by ten is dividing by five and lowering the exponent. Both numbers are shifted up
        // so that the quotient has exactly 64 bits.
        let divisor_shift = FIVES[self.decimals].leading_zeros();
        let divisor = u128::from(FIVES[self.decimals] << divisor_shift);
        let mut shift = self.scaled.leading_zeros();
        shift -= u32::from(self.scaled << shift >> 64 >= divisor);
        let dividend = self.scaled << shift;
        let quotient = (dividend / divisor) as u64;
        let remainder = dividend - u128::from(quotient) * divisor;
        Truncated {
            significand: quotient,
            exponent: divisor_shift as i32 - shift as i32 - self.decimals as i32,
            rest: (remainder != 0).then(|| (2 * remainder).cmp(&divisor)),
        }
    }

    /// The nearest `f64`.
    #[inline]
    pub(super) fn to_f64(self) -> f64 {
        let magnitude = if self.scaled <= 1 << f64::MANTISSA_DIGITS {
            // Both are exact as floats, so the division is the only rounding.
            self.scaled as i64 as f64 / TENS[self.decimals] as f64
        } else {
            // The conversion drops eleven bits. The lowest stands for all that was cut off before.
            let Truncated { significand, exponent, rest } = self.to_binary();
            let power = f64::from_bits(((exponent + 1023) as u64) << 52);
            (significand | u64::from(rest.is_some())) as f64 * power
        };
        if self.is_negative { -magnitude } else { magnitude }
    }
}

#[inline]
fn digit(byte: u8) -> Option<u64> {
    byte.is_ascii_digit().then(|| u64::from(byte - b'0'))
}

/// The value of at most 19 digits.
#[inline]
fn number(digits: &[u8]) -> Option<u64> {
    let (blocks, tail) = digits.as_chunks();
    let mut value = 0;
    for &block in blocks {
        value = value * TENS[8] + eight_digits(block)?;
    }
    for &byte in tail {
        value = value * 10 + digit(byte)?;
    }
    Some(value)
}

/// The value of eight digits, worked out side by side in one word.
#[inline]
fn eight_digits(block: [u8; 8]) -> Option<u64> {
    const EACH: u64 = u64::from_ne_bytes([1; 8]);
    let ones = u64::from_le_bytes(block) ^ (EACH * u64::from(b'0'));
    // A byte above 9 has a high bit set already, or gains one when 6 is added.
    if (ones | ones.wrapping_add(EACH * 6)) & (EACH * 0xf0) != 0 {
        return None;
    }
    let twos = (ones * 10 + (ones >> 8)) & 0x00ff_00ff_00ff_00ff;
    let fours = (twos * 100 + (twos >> 16)) & 0x0000_ffff_0000_ffff;
    Some((fours & 0xffff) * 10_000 + (fours >> 32))
}

/// Reads up to 15 digits with a point among them. Their number and the power of ten are both exact in
/// an `f64`, so one division rounds correctly.
#[inline]
pub(super) fn short_decimal(text: &[u8]) -> Option<f64> {
    if text.len() > 16 {
        return None;
    }
    let point = text.iter().position(|&byte| byte == b'.').filter(|&point| point > 0)?;
    let mut scaled = 0;
    for &byte in text[..point].iter().chain(&text[point + 1..]) {
        scaled = scaled * 10 + digit(byte)? as i64;
    }
    Some(scaled as f64 / TENS[text.len() - 1 - point] as i64 as f64)
}
