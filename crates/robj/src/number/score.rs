//! Printing scores.

use super::grisu;
use crate::config::ScoreText;

/// The integer that servers treat `score` as, if it is whole and within ±2⁶².
pub(crate) fn whole_score(score: f64) -> Option<i64> {
    (score.abs() <= (1_i64 << 62) as f64 && score.fract() == 0.0).then_some(score as i64)
}

pub(crate) fn format_score(score: f64, style: ScoreText) -> String {
    let (sign, magnitude) = (if score.is_sign_negative() { "-" } else { "" }, score.abs());
    let body = match (whole_score(magnitude), style) {
        _ if score.is_nan() => return "nan".into(),
        _ if score.is_infinite() => "inf".into(),
        (Some(whole), ScoreText::Short) | (Some(whole @ ..100_000_000_000_000_000), _) => {
            whole.to_string()
        }
        (_, ScoreText::SeventeenDigits) => seventeen_digits(magnitude),
        (None, ScoreText::Short) => short(magnitude),
    };
    [sign, &body].concat()
}

/// A positive number: its significant digits, and the power of ten of the first.
struct Digits<'a> {
    digits: &'a str,
    exponent: i32,
}

impl Digits<'_> {
    fn positional(&self) -> String {
        let (digits, whole) = (self.digits, self.exponent + 1);
        match usize::try_from(whole) {
            Ok(whole) if whole >= digits.len() => format!("{digits:0<whole$}"),
            Ok(whole @ 1..) => format!("{}.{}", &digits[..whole], &digits[whole..]),
            _ => format!("0.{}{digits}", "0".repeat(whole.unsigned_abs() as usize)),
        }
    }

    fn scientific(&self, exponent_digits: usize) -> String {
        let (first, rest) = self.digits.split_at(1);
        let (point, width) = (if rest.is_empty() { "" } else { "." }, exponent_digits + 1);
        format!("{first}{point}{rest}e{:+0width$}", self.exponent)
    }
}

/// C's `%.17g`.
fn seventeen_digits(magnitude: f64) -> String {
    let text = format!("{magnitude:.16e}").replace('.', "");
    let (digits, exponent) = text.split_once('e').unwrap_or_default();
    let number =
        Digits { digits: digits.trim_end_matches('0'), exponent: exponent.parse().unwrap_or(0) };
    if (-4..17).contains(&number.exponent) { number.positional() } else { number.scientific(2) }
}

/// Since Redis 7.2: positional if that pads with at most seven zeros, needs at most six decimals,
/// or is a fraction within three powers of ten of 1.
fn short(magnitude: f64) -> String {
    let (digits, last_place) = grisu::digits(magnitude);
    let digits = digits.to_string();
    let number = Digits { exponent: last_place + digits.len() as i32 - 1, digits: &digits };
    if (-6..=7).contains(&last_place) || (last_place < 0 && number.exponent.abs() <= 3) {
        number.positional()
    } else {
        number.scientific(1)
    }
}
