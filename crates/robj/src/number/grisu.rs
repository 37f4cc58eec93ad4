//! Grisu2, from Florian Loitsch's "Printing Floating-Point Numbers Quickly and Accurately with
//! Integers" (2010).
//!
//! Its digits always read back as the same number, but about one time in 400 they are not the
//! shortest or nearest such digits. Servers store this text in listpacks, so equal bytes need this
//! very algorithm; the standard library and the `dtoa` crate each give other digits.

use super::decimal::{Digits, floor_log10_of_power_of_two, split};

/// A power of ten, rounded to `significand × 2^binary` with 64 significant bits.
#[derive(Clone, Copy)]
pub(super) struct Power {
    pub(super) significand: u64,
    pub(super) binary: i32,
}

pub(super) const LEAST_POWER: i32 = -348;
pub(super) const POWER_STEP: i32 = 8;

/// Every eighth power of ten.
pub(super) static POWERS: [Power; 87] = {
    let (mut powers, mut index) = ([Power::of(0); 87], 0);
    while index < powers.len() {
        powers[index] = Power::of(LEAST_POWER + POWER_STEP * index as i32);
        index += 1;
    }
    powers
};

impl Power {
    /// Computes `10^decimal` with 124 bits, so that the errors stay far below the 64 that are kept.
    const fn of(mut decimal: i32) -> Self {
        let (mut wide, mut binary) = (1_u128 << 123, -123);
        while decimal != 0 {
            (wide, binary) =
                if decimal > 0 { (wide * 10, binary) } else { ((wide << 4) / 10, binary - 4) };
            let excess = 4 - wide.leading_zeros() as i32;
            (wide, binary) = (wide >> excess, binary + excess);
            decimal -= decimal.signum();
        }
        Self { significand: ((wide + (1 << 59)) >> 60) as u64, binary: binary + 60 }
    }
}

/// Returns digits that read back as `value`, which is positive and finite.
#[inline]
pub(super) fn digits(value: f64) -> Digits {
    thousandths(value).unwrap_or_else(|| search(value))
}

/// The digits of a value below 10¹¹ that is the nearest float to a whole number of thousandths.
///
/// They are those that [`search`] finds. Counted in halves of the float's last place, such a decimal
/// is an even number divided by 125, and the midpoints to the float's neighbours are odd. So it is at
/// least 1/125 of a half inside them. A half is at least 512 of the search's units, and the search
/// gives up at most two. No other multiple of a thousandth is nearly as close.
#[inline]
fn thousandths(value: f64) -> Option<Digits> {
    let count = (value * 1000.0 + 0.5) as i64;
    (value < 1e11 && count as f64 / 1000.0 == value)
        .then(|| Digits { digits: count as u64, place: -3 }.trimmed())
}

fn search(value: f64) -> Digits {
    // In quarters of the last place: the value, and the midpoints to its two neighbours. The lower
    // neighbour of a power of two is half as far.
    let (significand, exponent) = split(value);
    let exact = 4 * significand;
    let (low, high) = (exact - if significand == 1 << 52 { 1 } else { 2 }, exact + 2);
    let shift = high.leading_zeros();
    let binary = exponent - 2 - shift as i32;

    // Scale by the least power in the table that leaves at most 60 bits after the binary point.
    let least = -floor_log10_of_power_of_two(binary + 61);
    let index = (least - LEAST_POWER + POWER_STEP - 1) / POWER_STEP;
    let power = POWERS[index as usize];
    let point = -(binary + power.binary + 64);
    let scale = |n: u64| {
        ((u128::from(n << shift) * u128::from(power.significand) + (1 << 63)) >> 64) as u64
    };
    // Scaling may be off by one, so the interval is narrowed by one at each end.
    let (low, exact, high) = (scale(low) + 1, scale(exact), scale(high) - 1);

    // Find the coarsest decimal place with a multiple in the interval. `unit` is that place, and
    // `digits` of it make the highest such multiple. The other three are distances down from `high`:
    // to that multiple, to the value, and to the other end.
    let (mut unit, mut place) = (1_u64 << point, -(LEAST_POWER + POWER_STEP * index));
    let mut digits = high >> point;
    let (mut rest, mut target, mut width) = (high & (unit - 1), high - exact, high - low);
    if rest <= width {
        while digits >= 10 && rest + digits % 10 * unit <= width {
            (rest, unit) = (rest + digits % 10 * unit, unit * 10);
            (digits, place) = (digits / 10, place + 1);
        }
    } else {
        while rest >= width {
            (rest, target, width) = (rest * 10, target * 10, width * 10);
            (digits, place) = (digits * 10 + (rest >> point), place - 1);
            rest &= unit - 1;
        }
    }

    // Of the multiples in the interval, take the nearest to the value.
    while rest < target && width - rest >= unit && target.abs_diff(rest + unit) < target - rest {
        (digits, rest) = (digits - 1, rest + unit);
    }
    Digits { digits, place }
}
