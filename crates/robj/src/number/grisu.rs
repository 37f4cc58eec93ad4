//! Grisu2, from Florian Loitsch's "Printing Floating-Point Numbers Quickly and Accurately with
//! Integers" (2010).
//!
//! Its digits always read back as the same number, but about one time in 400 they are not the
//! shortest or nearest such digits. Servers store this text in listpacks, so equal bytes need this
//! very algorithm; the standard library and the `dtoa` crate each give other digits.

use std::sync::LazyLock;

use rustc_apfloat::Float;
use rustc_apfloat::ieee::X87DoubleExtended;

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
        let (significand, binary) = super::long_double::split(bits);
        Power { significand, binary, decimal }
    };
    (-348..=340).step_by(8).map(power).collect()
});

/// Returns `(digits, place)` such that `digits × 10^place` reads back as `value`, which is positive
/// and finite.
pub(super) fn digits(value: f64) -> (u128, i32) {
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
