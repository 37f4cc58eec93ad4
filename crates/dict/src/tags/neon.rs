//! The NEON back end.
//!
//! # Invariant
//!
//! This module is compiled only for little-endian targets that have NEON.

use core::arch::aarch64::{
    vaddvq_u16, vandq_u8, vceqq_u8, vdupq_n_u32, vdupq_n_u64, vextq_u8, vld1q_u8,
    vreinterpretq_u8_u32, vreinterpretq_u8_u64, vreinterpretq_u16_u8, vzip1q_u8,
};

/// A mask with bit `i` set where `bytes[i]` is the byte that `target` repeats.
///
/// NEON has no instruction that gathers a bit from each byte. So each equal byte keeps the bit for
/// its place in its half, the halves are interleaved into 16-bit lanes, and the lanes are added.
#[inline(always)]
pub(super) fn equal_bytes(bytes: &[u8; 16], target: u32) -> u32 {
    // SAFETY: NEON is present, and the load reads the 16 bytes of `bytes` at any alignment.
    unsafe {
        let equal = vceqq_u8(vld1q_u8(bytes.as_ptr()), vreinterpretq_u8_u32(vdupq_n_u32(target)));
        let bits = vandq_u8(equal, vreinterpretq_u8_u64(vdupq_n_u64(0x8040_2010_0804_0201)));
        vaddvq_u16(vreinterpretq_u16_u8(vzip1q_u8(bits, vextq_u8::<8>(bits, bits)))).into()
    }
}

/// Starts loading the cache line that holds `place`.
#[inline(always)]
pub(crate) fn prefetch<T>(place: &T) {
    // SAFETY: a prefetch neither faults nor changes memory.
    unsafe {
        core::arch::asm!(
            "prfm pldl1keep, [{place}]",
            place = in(reg) core::ptr::from_ref(place),
            options(nostack, preserves_flags, readonly),
        );
    }
}
