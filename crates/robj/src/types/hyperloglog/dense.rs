//! The dense form: six bits for each register, starting from the least significant bit.
//!
//! Every three bytes hold four registers, `a` to `d`:
//!
//! ```text
//! bbaaaaaa ccccbbbb ddddddcc
//! 81       30       10          the registers 1, 2, 3 and 4
//! ```

use super::REGISTERS;
use super::element::Observation;
use crate::types::simd;

/// The bytes of all the registers.
pub(super) const LEN: usize = REGISTERS / 4 * 3;

const MASK: u8 = 0x3f;

/// Raises a register, and tells whether it was lower.
#[inline]
pub(super) fn raise(packed: &mut [u8], Observation { index, rank }: Observation) -> bool {
    let (group, shift) = (&mut packed.as_chunks_mut::<3>().0[index / 4], 6 * (index % 4));
    let word = u32::from_le_bytes([group[0], group[1], group[2], 0]);
    let old = (word >> shift) as u8 & MASK;
    if old < rank {
        let [a, b, c, _] = (word ^ u32::from(old ^ rank) << shift).to_le_bytes();
        *group = [a, b, c];
    }
    old < rank
}

/// Raises each of `registers` to its value in `packed`.
pub(super) fn unpack_greater(packed: &[u8; LEN], registers: &mut [u8; REGISTERS]) {
    simd::widest(
        #[inline(always)]
        || {
            for (four, &[x, y, z]) in
                registers.as_chunks_mut().0.iter_mut().zip(packed.as_chunks().0)
            {
                let [a, b, c, d] = *four;
                *four = [
                    a.max(x & MASK),
                    b.max((x >> 6 | y << 2) & MASK),
                    c.max((y >> 4 | z << 4) & MASK),
                    d.max(z >> 2),
                ];
            }
        },
    );
}

/// Writes all of `registers` into `packed`.
pub(super) fn pack(registers: &[u8; REGISTERS], packed: &mut [u8]) {
    simd::widest(
        #[inline(always)]
        || {
            for (group, &[a, b, c, d]) in
                packed.as_chunks_mut().0.iter_mut().zip(registers.as_chunks().0)
            {
                *group = [a | b << 6, b >> 2 | c << 4, c >> 4 | d << 2];
            }
        },
    );
}
