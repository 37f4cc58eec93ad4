//! Reading floats.

use rustc_apfloat::ieee::Double;
use rustc_apfloat::{Float, Round};

use super::plain::{Plain, short_decimal};
use crate::config::FloatSyntax;

/// The text of a number, checked against C's grammar but not yet converted. NaN is never one.
pub(super) struct Literal<'a> {
    text: &'a str,
    /// The part before the exponent, without sign or prefix.
    mantissa: &'a str,
    form: Form,
}

#[derive(PartialEq)]
enum Form {
    Infinity,
    Decimal,
    Hexadecimal,
}

/// An exponent past this overflows or underflows any float, whatever mantissa we accept with it.
const MAX_EXPONENT: i32 = 23_000;

/// Redis refuses a longer text as a `long double`. It also bounds the cost of software conversion.
pub(super) const MAX_SOFT_LEN: usize = 5 * 1024 - 1;

impl<'a> Literal<'a> {
    pub(super) fn new(text: &'a [u8], syntax: FloatSyntax) -> Option<Self> {
        let text = str::from_utf8(text).ok()?;
        let unsigned = |text: &'a str| text.strip_prefix(['+', '-']).unwrap_or(text);
        let body = unsigned(text);
        if body.eq_ignore_ascii_case("inf") || body.eq_ignore_ascii_case("infinity") {
            return Some(Self { text, mantissa: "", form: Form::Infinity });
        }
        let (body, form, radix, marker) = match body.split_at_checked(2) {
            Some(("0x" | "0X", rest)) if syntax == FloatSyntax::Strtod => {
                (rest, Form::Hexadecimal, 16, ['p', 'P'])
            }
            _ => (body, Form::Decimal, 10, ['e', 'E']),
        };
        let (mantissa, exponent) =
            body.split_once(marker).map_or((body, "0"), |(m, e)| (m, unsigned(e)));
        let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
        let digits = |text: &str, radix| text.chars().all(|c| c.is_digit(radix));
        let valid = digits(whole, radix) && digits(fraction, radix) && digits(exponent, 10);
        (valid && whole.len() + fraction.len() > 0 && !exponent.is_empty()).then_some(Self {
            text,
            mantissa,
            form,
        })
    }

    /// Whether a result that is zero or infinite only became so by rounding.
    pub(super) fn is_out_of_range(&self, is_zero: bool, is_infinite: bool) -> bool {
        let written_as_zero = || self.mantissa.chars().all(|c| matches!(c, '0' | '.'));
        (is_infinite && self.form != Form::Infinity) || (is_zero && !written_as_zero())
    }

    /// Converts in software, to any precision.
    pub(super) fn to_soft<F: Float>(&self) -> Option<F> {
        if self.text.len() > MAX_SOFT_LEN {
            return None;
        }
        let (prefix, marker) = if self.form == Form::Hexadecimal { ("0x", 'p') } else { ("", 'e') };
        let exponent =
            self.text.split_once([marker, marker.to_ascii_uppercase()]).map_or("0", |(_, e)| e);
        let magnitude = match self.form {
            Form::Infinity => F::INFINITY,
            _ => {
                let exponent =
                    (exponent.parse::<f64>().ok()? as i32).clamp(-MAX_EXPONENT, MAX_EXPONENT);
                let text = format!("{prefix}0{}{marker}{exponent}", self.mantissa);
                F::from_str_r(&text, Round::NearestTiesToEven).ok()?.value
            }
        };
        Some(if self.text.starts_with('-') { -magnitude } else { magnitude })
    }

    fn to_f64(&self) -> Option<f64> {
        match self.form {
            Form::Hexadecimal => {
                self.to_soft::<Double>().map(|soft| f64::from_bits(soft.to_bits() as u64))
            }
            _ => self.text.parse().ok(),
        }
    }
}

/// Reads a score argument, which must be in range.
#[inline]
pub(crate) fn parse_score(text: &[u8], syntax: FloatSyntax) -> Option<f64> {
    Plain::parse(text).map(Plain::to_f64).or_else(|| parse_any_score(text, syntax))
}

pub(super) fn parse_any_score(text: &[u8], syntax: FloatSyntax) -> Option<f64> {
    let literal = Literal::new(text, syntax)?;
    literal.to_f64().filter(|score| !literal.is_out_of_range(*score == 0.0, score.is_infinite()))
}

/// Reads a score from a packed sorted set or a file.
#[inline]
pub(crate) fn parse_stored_score(text: &[u8]) -> Option<f64> {
    short_decimal(text)
        .or_else(|| Plain::parse(text).map(Plain::to_f64))
        .or_else(|| parse_any_stored_score(text))
}

pub(super) fn parse_any_stored_score(text: &[u8]) -> Option<f64> {
    str::from_utf8(text).ok()?.parse().ok().filter(|score: &f64| !score.is_nan())
}

/// Reads one end of a score range. Servers are laxer here: the text ends at a NUL, it may be empty
/// or out of range, and `strtod` skips white space before it.
#[cfg(feature = "db")]
pub(crate) fn parse_bound(text: &[u8], syntax: FloatSyntax) -> Option<f64> {
    if let Some(plain) = Plain::parse(text) {
        return Some(plain.to_f64());
    }
    match text.split(|&byte| byte == 0).next() {
        None | Some([]) => Some(0.0),
        Some(text) if syntax == FloatSyntax::Strtod => {
            Literal::new(text.trim_ascii_start(), syntax)?.to_f64()
        }
        Some(text) => Literal::new(text, syntax)?.to_f64(),
    }
}
