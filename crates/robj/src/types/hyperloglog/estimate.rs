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

use super::element::MAX_RANK;
use super::sparse::Run;
use super::{REGISTERS, STALE};
use crate::types::simd;

const M: f64 = REGISTERS as f64;

/// How many registers have each value.
pub(super) struct Histogram([u32; 64]);

impl Histogram {
    pub(super) fn of_runs(runs: impl Iterator<Item = Run>) -> Self {
        let mut counts = [0; 64];
        for run in runs {
            counts[usize::from(run.value())] += run.len() as u32;
        }
        Self(counts)
    }

    fn of_registers(registers: &[u8; REGISTERS]) -> Self {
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
pub(super) fn of_registers(registers: &[u8; REGISTERS]) -> u64 {
    const EXACT_UP_TO: u8 = 39;
    const ONE: u64 = 1 << EXACT_UP_TO;
    let (greatest, zeros, sum) = simd::widest(
        #[inline(always)]
        || {
            let values = || registers.iter().copied();
            (
                values().fold(0, u8::max),
                values().map(|value| u16::from(value == 0)).sum::<u16>(),
                values().map(|value| ONE >> (value % 64)).sum::<u64>(),
            )
        },
    );
    if greatest > EXACT_UP_TO {
        return Histogram::of_registers(registers).estimate();
    }
    finish((sum - u64::from(zeros) * ONE) as f64 / ONE as f64, zeros.into())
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
        let registers = std::array::from_fn(|_| (least + draw.below(spread)) as u8);
        assert_eq!(of_registers(&registers), Histogram::of_registers(&registers).estimate());
    }
}
