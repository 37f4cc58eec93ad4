//! The arithmetic of `INCRBYFLOAT` and `HINCRBYFLOAT`.

use std::cmp::Ordering;
use std::fmt;
use std::ops::Deref;
use std::str::FromStr;

use rustc_apfloat::ieee::{Double, X87DoubleExtended};
use rustc_apfloat::{Float, FloatConvert};
use sds::Value;

use super::decimal::{Digits, TENS, shift_rounding};
use super::extended::Extended;
use super::parse::{Literal, MAX_SOFT_LEN};
use super::plain::Plain;
use super::text::NumberText;
use crate::Error;
use crate::config::FloatSyntax;

/// An 80-bit float, which is the `long double` of x86-64. Servers use it for `INCRBYFLOAT` and
/// `HINCRBYFLOAT`. robj computes it in software, so results are the same on every machine.
///
/// Make one by parsing text, or with `From<f64>`. Only parsing gives the server's result, since an
/// `f64` has already lost digits of a number such as 0.1.
///
/// ```
/// use robj::Str;
///
/// let mut total = Str::from("1000");
/// total.incr_by_float("1.8".parse()?)?;
/// assert_eq!(total.value(), "1001.79999999999999999");
/// # Ok::<(), robj::Error>(())
/// ```
#[derive(Clone, Copy)]
pub struct LongDouble(Extended);

/// Digits that are printed after the point, before trailing zeros are dropped.
const DECIMALS: usize = 17;

/// The text of a [`LongDouble`]. It dereferences to `[u8]`.
#[derive(Debug)]
pub(crate) enum LongDoubleText {
    /// The text of a number below 2⁶⁴.
    Inline(NumberText),
    Allocated(String),
}

impl LongDoubleText {
    pub(crate) fn as_str(&self) -> &str {
        match self {
            Self::Inline(text) => text.as_str(),
            Self::Allocated(text) => text,
        }
    }
}

impl Deref for LongDoubleText {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        match self {
            Self::Inline(text) => text,
            Self::Allocated(text) => text.as_bytes(),
        }
    }
}

impl LongDouble {
    pub(crate) fn parse(text: &[u8]) -> Result<Self, Error> {
        let plain = Plain::parse(text).and_then(Extended::nearest_to);
        plain.or_else(|| parse_soft(text).map(Extended::from)).map(Self).ok_or(Error::NotAFloat)
    }

    /// Whether this is neither infinite nor NaN.
    pub fn is_finite(self) -> bool {
        self.0.is_finite()
    }

    /// The sum of this and the number that `stored` spells.
    pub(crate) fn add_to(self, stored: Value<'_>) -> Result<Self, Error> {
        let stored = match stored {
            Value::Int(int) => Extended::nearest_to(Plain::of_int(int)).ok_or(Error::NotAFloat)?,
            Value::Bytes(text) => Self::parse(text)?.0,
        };
        let sum = Self(stored.plus(self.0));
        if sum.is_finite() { Ok(sum) } else { Err(Error::NotFinite) }
    }

    /// The text that servers store. It allocates only from 2⁶⁴ up.
    pub(crate) fn to_text(self) -> LongDoubleText {
        let sign = if self.0.is_negative { "-" } else { "" };
        match self.0.exponent() {
            _ if !self.is_finite() => LongDoubleText::Allocated(f64::from(self).to_string()),
            doublings @ 1.. => {
                let digits = whole_number(self.0.significand, doublings.unsigned_abs());
                LongDoubleText::Allocated([sign, &digits].concat())
            }
            exponent => LongDoubleText::Inline(self.rounded_text(exponent.unsigned_abs())),
        }
    }

    /// The text of a number that is its significand over `2^halvings`.
    fn rounded_text(self, halvings: u32) -> NumberText {
        // The product below has at most 121 bits, so any longer shift rounds it to zero as 127 does.
        let (significand, halvings) = (u128::from(self.0.significand), halvings.min(127));
        let (whole, fraction) = (significand >> halvings, significand & ((1 << halvings) - 1));
        let decimals =
            shift_rounding(fraction * u128::from(TENS[DECIMALS]), halvings.max(1)) as u64;
        let (whole, decimals) =
            (whole as u64 + decimals / TENS[DECIMALS], decimals % TENS[DECIMALS]);

        let mut text = NumberText::EMPTY;
        if decimals > 0 {
            let decimals = Digits { digits: decimals, place: -(DECIMALS as i32) }.trimmed();
            text.prepend_number(decimals.digits, decimals.place.unsigned_abs());
            text.prepend(b".");
        }
        text.prepend_number(whole, 1);
        if self.0.is_negative && (whole, decimals) != (0, 0) {
            text.prepend(b"-");
        }
        text
    }

    #[cfg(test)]
    pub(super) fn to_soft(self) -> X87DoubleExtended {
        self.0.to_soft()
    }
}

/// Reads any text that C's `strtold` reads, if its value is in range.
pub(super) fn parse_soft(text: &[u8]) -> Option<X87DoubleExtended> {
    // A stored string can be very long, and is refused without being read.
    if text.len() > MAX_SOFT_LEN {
        return None;
    }
    let literal = Literal::new(text, FloatSyntax::Strtod)?;
    let value: X87DoubleExtended = literal.to_soft()?;
    (!literal.is_out_of_range(value.is_zero(), value.is_infinite())).then_some(value)
}

impl PartialEq for LongDouble {
    fn eq(&self, other: &Self) -> bool {
        self.0.to_soft() == other.0.to_soft()
    }
}

impl PartialOrd for LongDouble {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        self.0.to_soft().partial_cmp(&other.0.to_soft())
    }
}

impl fmt::Debug for LongDouble {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("LongDouble").field(&self.0.to_soft()).finish()
    }
}

impl FromStr for LongDouble {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        Self::parse(text.as_bytes())
    }
}

impl From<f64> for LongDouble {
    fn from(value: f64) -> Self {
        let soft: X87DoubleExtended =
            Double::from_bits(value.to_bits().into()).convert(&mut false).value;
        Self(soft.into())
    }
}

/// Rounds to the nearest `f64`.
impl From<LongDouble> for f64 {
    fn from(value: LongDouble) -> Self {
        let double: Double = value.0.to_soft().convert(&mut false).value;
        Self::from_bits(double.to_bits() as u64)
    }
}

/// As servers store it: rounded to 17 decimals, with no trailing zeros and no exponent.
impl fmt::Display for LongDouble {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if !self.is_finite() {
            return f64::from(*self).fmt(f);
        }
        f.write_str(self.to_text().as_str())
    }
}

/// The digits of `significand × 2^doublings`, of which there can be nearly five thousand.
pub(super) fn whole_number(significand: u64, mut doublings: u32) -> String {
    const LIMB: u128 = 10_u128.pow(18);
    let mut limbs = vec![u128::from(significand) % LIMB, u128::from(significand) / LIMB];
    while doublings > 0 {
        let (shift, mut carry) = (doublings.min(59), 0);
        for limb in &mut limbs {
            let product = (*limb << shift) + carry;
            (*limb, carry) = (product % LIMB, product / LIMB);
        }
        limbs.push(carry);
        doublings -= shift;
    }
    let digits: String = limbs.iter().rev().map(|limb| format!("{limb:018}")).collect();
    digits.trim_start_matches('0').into()
}
