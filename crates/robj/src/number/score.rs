//! Printing scores.

use std::io::Write;

use super::decimal::{Digits, FIVES, TENS, floor_log10_of_power_of_two, shift_rounding, split};
use super::grisu;
use super::text::NumberText;
use crate::config::ScoreText;

/// The digits that C's `%.17g` keeps.
const PRECISION: usize = 17;

/// The integer that servers treat `score` as, if it is whole and within ±2⁶².
#[inline]
pub(crate) fn whole_score(score: f64) -> Option<i64> {
    let whole = score as i64;
    (whole as f64 == score && whole.unsigned_abs() <= 1 << 62).then_some(whole)
}

/// The text of `score`, with no allocation.
pub(crate) fn score_text(score: f64, style: ScoreText) -> NumberText {
    let (mut text, magnitude) = (NumberText::EMPTY, score.abs());
    match (whole_score(magnitude), style) {
        (Some(whole), ScoreText::Short) | (Some(whole @ ..100_000_000_000_000_000), _) => {
            text.prepend_number(whole as u64, 1);
        }
        _ if score.is_nan() => text.prepend(b"nan"),
        _ if score.is_infinite() => text.prepend(b"inf"),
        (_, ScoreText::SeventeenDigits) => {
            let number = seventeen_digits(magnitude).trimmed();
            match number.exponent() {
                -4..17 => text.prepend_positional(number),
                _ => text.prepend_scientific(number, 2),
            }
        }
        // Since Redis 7.2: positional if that pads with at most seven zeros, needs at most six
        // decimals, or is a fraction within three powers of ten of 1.
        (None, ScoreText::Short) => {
            let number = grisu::digits(magnitude);
            match number.place {
                -6..=7 => text.prepend_positional(number),
                ..0 if number.exponent().abs() <= 3 => text.prepend_positional(number),
                _ => text.prepend_scientific(number, 1),
            }
        }
    }
    if score.is_sign_negative() && !score.is_nan() {
        text.prepend(b"-");
    }
    text
}

/// A positive, finite number, rounded half to even at its seventeenth digit.
fn seventeen_digits(magnitude: f64) -> Digits {
    let (significand, exponent) = split(magnitude);
    // The number times `10^decimals`, rounded. Five to that power must fit in 64 bits.
    let scaled = |decimals: i32| {
        let product = u128::from(significand) * u128::from(*FIVES.get(decimals as usize)?);
        let digits = match exponent + decimals {
            doublings @ 0.. => product << doublings,
            doublings => shift_rounding(product, doublings.unsigned_abs()),
        };
        Some(Digits { digits: digits as u64, place: -decimals })
    };
    // The first digit's place is that of the leading bit, or the next one up.
    let decimals = PRECISION as i32 - 1 - floor_log10_of_power_of_two(exponent + 52);
    match scaled(decimals) {
        Some(number) if number.digits > TENS[PRECISION] => scaled(decimals - 1),
        number => number,
    }
    .unwrap_or_else(|| seventeen_digits_of_extreme(magnitude))
}

/// As [`seventeen_digits`], for numbers from 10¹⁷ and below about 10⁻¹¹.
#[cold]
fn seventeen_digits_of_extreme(magnitude: f64) -> Digits {
    // Nanosecond timestamps are this large. Such a float is a multiple of 16, so it is never a tie.
    if (1e17..1e19).contains(&magnitude) {
        let place = if magnitude < 1e18 { 1 } else { 2 };
        let digits = (magnitude as u64 + TENS[place] / 2) / TENS[place];
        return Digits { digits, place: place as i32 };
    }
    let mut buffer = [b' '; 24];
    write!(&mut buffer[..], "{magnitude:.16e}").expect("the buffer has room");
    let (mantissa, exponent) = buffer.trim_ascii_end().split_at(PRECISION + 2);
    let value = |text: &[u8]| {
        let digits = text.iter().filter(|byte| byte.is_ascii_digit());
        digits.fold(0, |value, digit| value * 10 + u64::from(digit - b'0'))
    };
    let sign = if exponent.starts_with(b"-") { -1 } else { 1 };
    Digits {
        digits: value(mantissa),
        place: sign * value(exponent) as i32 - (PRECISION as i32 - 1),
    }
}
