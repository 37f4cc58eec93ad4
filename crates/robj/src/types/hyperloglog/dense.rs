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

/// A byte for each register: all the `a`, then all the `b`, `c` and `d`. In that order, vector
/// instructions need not shuffle them together.
pub(super) type Planes = [[u8; REGISTERS / 4]; 4];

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

/// Raises each register of `planes` to its value in `packed`.
pub(super) fn unpack_greater(packed: &[u8; LEN], planes: &mut Planes) {
    simd::widest(
        #[inline(always)]
        || {
            let [a, b, c, d] = planes;
            for (group, &[x, y, z]) in packed.as_chunks().0.iter().enumerate() {
                a[group] = a[group].max(x & MASK);
                b[group] = b[group].max((x >> 6 | y << 2) & MASK);
                c[group] = c[group].max((y >> 4 | z << 4) & MASK);
                d[group] = d[group].max(z >> 2);
            }
        },
    );
}

/// Writes every register of `planes` into `packed`.
pub(super) fn pack(planes: &Planes, packed: &mut [u8]) {
    simd::widest(
        #[inline(always)]
        || {
            for (group, bytes) in packed[..LEN].as_chunks_mut().0.iter_mut().enumerate() {
                let (a, b, c, d) =
                    (planes[0][group], planes[1][group], planes[2][group], planes[3][group]);
                *bytes = [a | b << 6, b >> 2 | c << 4, c >> 4 | d << 2];
            }
        },
    );
}
