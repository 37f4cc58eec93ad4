//! The arithmetic of `INCRBYFLOAT` and `HINCRBYFLOAT`.

use std::fmt;
use std::str::FromStr;

use rustc_apfloat::ieee::{Double, X87DoubleExtended};
use rustc_apfloat::{Float, FloatConvert};
use sds::Value;

use super::parse::Literal;
use crate::Error;
use crate::config::FloatSyntax;

/// An 80-bit float, the `long double` of x86-64, in which servers add float increments. It is
/// computed in software, so results are the same on every machine.
///
/// Parse one from text to get the server's result: `0.1` as text is closer to a tenth than the `f64`.
///
/// ```
/// use robj::Str;
///
/// let mut total = Str::from("1000");
/// total.incr_by_float("1.8".parse()?)?;
/// assert_eq!(total.value(), "1001.79999999999999999");
/// # Ok::<(), robj::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub struct LongDouble(X87DoubleExtended);

/// Digits that are printed after the point, before trailing zeros are dropped.
const DECIMALS: usize = 17;

impl LongDouble {
    pub(crate) fn parse(text: &[u8]) -> Result<Self, Error> {
        let literal = Literal::new(text, FloatSyntax::Strtod).ok_or(Error::NotAFloat)?;
        let in_range = |value: &X87DoubleExtended| {
            !literal.is_out_of_range(value.is_zero(), value.is_infinite())
        };
        literal.to_soft().filter(in_range).map(Self).ok_or(Error::NotAFloat)
    }

    /// Whether this is neither infinite nor NaN.
    pub fn is_finite(self) -> bool {
        self.0.is_finite()
    }

    /// The sum of this and the number that `stored` spells.
    pub(crate) fn add_to(self, stored: Value<'_>) -> Result<Self, Error> {
        let sum = Self((Self::parse(&stored.to_text())?.0 + self.0).value);
        if sum.is_finite() { Ok(sum) } else { Err(Error::NotFinite) }
    }
}

/// The significand and binary exponent of a finite 80-bit float's magnitude.
pub(super) fn split(bits: u128) -> (u64, i32) {
    (bits as u64, ((bits >> 64) as i32 & 0x7fff).max(1) - 16_383 - 63)
}

impl FromStr for LongDouble {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        Self::parse(text.as_bytes())
    }
}

impl From<f64> for LongDouble {
    fn from(value: f64) -> Self {
        Self(Double::from_bits(value.to_bits().into()).convert(&mut false).value)
    }
}

/// Rounds to the nearest `f64`.
impl From<LongDouble> for f64 {
    fn from(value: LongDouble) -> Self {
        let double: Double = value.0.convert(&mut false).value;
        Self::from_bits(double.to_bits() as u64)
    }
}

/// As servers store it: rounded to 17 decimals, with no trailing zeros and no exponent.
impl fmt::Display for LongDouble {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if !self.is_finite() {
            return f64::from(*self).fmt(f);
        }
        let (significand, exponent) = split(self.0.to_bits());
        let magnitude = match u32::try_from(exponent) {
            Ok(doublings) => whole_number(significand, doublings),
            Err(_) => fraction(significand, exponent.unsigned_abs()),
        };
        write!(f, "{}{magnitude}", if self.0.is_negative() && magnitude != "0" { "-" } else { "" })
    }
}

/// The digits of `significand × 2^doublings`, of which there can be nearly five thousand.
fn whole_number(significand: u64, mut doublings: u32) -> String {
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

/// `significand / 2^halvings`, rounded half to even.
fn fraction(significand: u64, halvings: u32) -> String {
    const SCALE: u128 = 10_u128.pow(DECIMALS as u32);
    // The product has at most 121 bits, so any longer shift rounds it to zero as this one does.
    let (scaled, halvings) = (u128::from(significand) * SCALE, halvings.min(127));
    let odd = scaled >> halvings & 1;
    let rounded = (scaled + (1 << (halvings - 1)) - 1 + odd) >> halvings;
    let text = format!("{}.{:0DECIMALS$}", rounded / SCALE, rounded % SCALE);
    text.trim_end_matches('0').trim_end_matches('.').into()
}
