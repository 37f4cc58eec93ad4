//! The plain way to do what each fast path does: wide integers, `fmt` and strings.

use std::sync::LazyLock;

use rustc_apfloat::Float;
use rustc_apfloat::ieee::X87DoubleExtended;

use crate::config::ScoreText;
use crate::number::long_double::whole_number;

/// The power of ten `10^decimal`, rounded to `significand × 2^binary` with 64 significant bits.
struct Power {
    significand: u64,
    binary: i32,
    decimal: i32,
}

/// Every eighth power of ten. An 80-bit float has exactly the precision that they need.
static POWERS: LazyLock<Vec<Power>> = LazyLock::new(|| {
    let power = |decimal: i32| {
        let bits =
            format!("1e{decimal}").parse::<X87DoubleExtended>().expect("a valid literal").to_bits();
        let (significand, binary) = split(bits);
        Power { significand, binary, decimal }
    };
    (-348..=340).step_by(8).map(power).collect()
});

/// Returns `(digits, place)` such that `digits × 10^place` reads back as `value`, which is positive
/// and finite.
fn grisu(value: f64) -> (u128, i32) {
    const HIDDEN_BIT: u64 = 1 << 52;
    let (fraction, biased) = (value.to_bits() % HIDDEN_BIT, (value.to_bits() / HIDDEN_BIT) as i32);
    let significand = if biased == 0 { fraction } else { fraction + HIDDEN_BIT };

    // In quarters of the last place: the value, and the midpoints to its two neighbours. The lower
    // neighbour of a power of two is half as far.
    let exact = 4 * significand;
    let (low, high) = (exact - if significand == HIDDEN_BIT { 1 } else { 2 }, exact + 2);
    let shift = high.leading_zeros();
    let binary = biased.max(1) - 1075 - 2 - shift as i32;

    // Scale by the least power of ten that leaves at most 60 bits after the binary point.
    let point = |power: &Power| -(binary + power.binary + 64);
    let power = &POWERS[POWERS.partition_point(|power| point(power) > 60)];
    let scale = |n: u64| (u128::from(n << shift) * u128::from(power.significand) + (1 << 63)) >> 64;
    // Scaling may be off by one, so the interval is narrowed by one at each end.
    let (mut low, mut exact, mut high) = (scale(low) + 1, scale(exact), scale(high) - 1);

    // Find the coarsest decimal place with a multiple in the interval. `unit` is that place.
    let one = 1_u128 << point(power);
    let mut place = (high / one).ilog10() as i32;
    let mut unit = one * 10_u128.pow(place as u32);
    while high / unit * unit + u128::from(place >= 0) <= low {
        if place > 0 {
            unit /= 10;
        } else {
            (low, exact, high) = (low * 10, exact * 10, high * 10);
        }
        place -= 1;
    }

    // Of the multiples in the interval, take the nearest to the value.
    let mut best = high / unit * unit;
    while best > exact && best - unit >= low && exact.abs_diff(best - unit) < best - exact {
        best -= unit;
    }
    (best / unit, place - power.decimal)
}

/// The integer that servers treat `score` as, if it is whole and within ±2⁶².
pub(super) fn whole_score(score: f64) -> Option<i64> {
    (score.abs() <= (1_i64 << 62) as f64 && score.fract() == 0.0).then_some(score as i64)
}

pub(super) fn format_score(score: f64, style: ScoreText) -> String {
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
    let (digits, last_place) = grisu(magnitude);
    let digits = digits.to_string();
    let number = Digits { exponent: last_place + digits.len() as i32 - 1, digits: &digits };
    if (-6..=7).contains(&last_place) || (last_place < 0 && number.exponent.abs() <= 3) {
        number.positional()
    } else {
        number.scientific(1)
    }
}

/// The significand and binary exponent of a finite 80-bit float's magnitude.
fn split(bits: u128) -> (u64, i32) {
    (bits as u64, ((bits >> 64) as i32 & 0x7fff).max(1) - 16_383 - 63)
}

/// A finite 80-bit float, rounded to 17 decimals.
pub(super) fn format_long_double(value: X87DoubleExtended) -> String {
    let (significand, exponent) = split(value.to_bits());
    let magnitude = match u32::try_from(exponent) {
        Ok(doublings) => whole_number(significand, doublings),
        Err(_) => fraction(significand, exponent.unsigned_abs()),
    };
    format!("{}{magnitude}", if value.is_negative() && magnitude != "0" { "-" } else { "" })
}

/// `significand / 2^halvings`, rounded half to even.
fn fraction(significand: u64, halvings: u32) -> String {
    const DECIMALS: usize = 17;
    const SCALE: u128 = 10_u128.pow(DECIMALS as u32);
    // The product has at most 121 bits, so any longer shift rounds it to zero as this one does.
    let (scaled, halvings) = (u128::from(significand) * SCALE, halvings.min(127));
    let odd = scaled >> halvings & 1;
    let rounded = (scaled + (1 << (halvings - 1)) - 1 + odd) >> halvings;
    let text = format!("{}.{:0DECIMALS$}", rounded / SCALE, rounded % SCALE);
    text.trim_end_matches('0').trim_end_matches('.').into()
}
