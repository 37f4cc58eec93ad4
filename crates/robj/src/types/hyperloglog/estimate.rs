//! From registers to a count.
//!
//! The estimator is from Otmar Ertl, "New cardinality estimation algorithms for HyperLogLog
//! sketches" (2017). With `m` registers, of which `C[k]` have the value `k`, the count is
//!
//! ```text
//!                           m² / (2 ln 2)
//! -------------------------------------------------------------------
//! m σ(C[0] / m)  +  Σ C[k] / 2^k  +  m τ(1 - C[51] / m) / 2^50          k from 1 to 50
//! ```
//!
//! The floating-point steps are taken in the servers' order, so that each rounding is theirs.

use std::iter::Sum;

use super::element::MAX_RANK;
use super::{REGISTERS, STALE, sparse};
use crate::Error;
use crate::types::simd;

const M: f64 = REGISTERS as f64;

/// How many registers have each value.
pub(super) struct Histogram([u32; 64]);

impl Histogram {
    pub(super) fn of_runs(runs: &[u8]) -> Result<Self, Error> {
        let mut counts = [0; 64];
        sparse::each_value(runs, |_, value| counts[usize::from(value % 64)] += 1)?;
        counts[0] = REGISTERS as u32 - counts[1..].iter().sum::<u32>();
        Ok(Self(counts))
    }

    fn of_registers(registers: &[u8]) -> Self {
        let mut counts = [0; 64];
        for &value in registers {
            counts[usize::from(value)] += 1;
        }
        Self(counts)
    }

    pub(super) fn estimate(&self) -> u64 {
        let full = f64::from(self.0[usize::from(MAX_RANK)]);
        let counts = self.0[1..usize::from(MAX_RANK)].iter();
        let sum =
            counts.rfold(M * tau((M - full) / M), |sum, &count| (sum + f64::from(count)) * 0.5);
        finish(sum, self.0[0])
    }
}

/// Estimates from all the registers.
///
/// A histogram has to be counted one register at a time. But while no register is above 39, which
/// takes hundreds of billions of elements, every partial sum is exact in an `f64`. The order of the
/// additions then does not matter, and they can be done on integers, side by side.
pub(super) fn of_registers(registers: &[u8]) -> u64 {
    const EXACT_UP_TO: u8 = 39;
    simd::widest(
        #[inline(always)]
        || {
            let greatest = registers.iter().copied().fold(0, u8::max);
            if greatest > EXACT_UP_TO {
                return Histogram::of_registers(registers).estimate();
            }
            let zeros = sum_of(registers, |value| u8::from(value == 0));
            let high = if greatest > SPAN { sum_of_span(registers, SPAN) } else { 0.0 };
            finish(sum_of_span(registers, 0) + high, zeros as u32)
        },
    )
}

/// Adds up a `term` of each register. Sums of 128 terms fit in the narrow lanes of `T`.
#[inline(always)]
fn sum_of<T: Sum + Into<u64>>(registers: &[u8], term: impl Fn(u8) -> T) -> u64 {
    let mut total = 0;
    for group in registers.as_chunks::<128>().0 {
        total += group.iter().map(|&value| term(value)).sum::<T>().into();
    }
    total
}

/// How many values have powers of two that can be added in 32 bits, 128 at a time.
const SPAN: u8 = 25;

/// `Σ 1 / 2^value`, over the registers whose values are among the [`SPAN`] after `before`.
#[inline(always)]
fn sum_of_span(registers: &[u8], before: u8) -> f64 {
    let term = |value: u8| 1_u32 << (SPAN - 1) >> value.wrapping_sub(before + 1).min(SPAN);
    sum_of(registers, term) as f64 / (1_u64 << (before + SPAN)) as f64
}

/// Takes all of the denominator but the term for the registers that are 0.
fn finish(sum: f64, zeros: u32) -> u64 {
    const ALPHA: f64 = 0.5 / std::f64::consts::LN_2;
    let count = ALPHA * M * M / (sum + M * sigma(f64::from(zeros) / M));
    // Only forged registers give more. A server's conversion gives this for them too.
    (count.round() as u64).min(STALE)
}

/// `x + Σ x^(2^k) 2^(k-1)`, for k from 1, until it stops changing.
fn sigma(x: f64) -> f64 {
    if x == 1.0 {
        return f64::INFINITY;
    }
    let (mut sum, mut power, mut weight) = (x, x * x, 1.0);
    while sum + power * weight != sum {
        (sum, power, weight) = (sum + power * weight, power * power, 2.0 * weight);
    }
    sum
}

/// `(1 - x - Σ (1 - x^(2^-k))² / 2^k) / 3`, for k from 1, until it stops changing.
fn tau(x: f64) -> f64 {
    if x == 0.0 {
        return 0.0;
    }
    let (mut sum, mut root, mut weight) = (1.0 - x, x.sqrt(), 0.5);
    loop {
        let next = sum - (1.0 - root) * (1.0 - root) * weight;
        if next == sum {
            return sum / 3.0;
        }
        (sum, root, weight) = (next, root.sqrt(), 0.5 * weight);
    }
}

#[test]
fn the_integer_sum_gives_the_estimate_of_the_histogram() {
    let mut draw = testkit::Draw::new(1);
    for least in 0..45 {
        let spread = 1 + draw.below(20);
        let registers: [_; REGISTERS] = std::array::from_fn(|_| (least + draw.below(spread)) as u8);
        assert_eq!(of_registers(&registers), Histogram::of_registers(&registers).estimate());
    }
}
