//! The SSE2 back end.
//!
//! # Invariant
//!
//! This module is compiled only for targets that have SSE2.

#[cfg(target_arch = "x86")]
use core::arch::x86 as arch;
#[cfg(target_arch = "x86_64")]
use core::arch::x86_64 as arch;

use arch::{
    _MM_HINT_T0, _mm_cmpeq_epi8, _mm_loadu_si128, _mm_movemask_epi8, _mm_prefetch, _mm_set1_epi32,
};

/// A mask with bit `i` set where `bytes[i]` is the byte that `target` repeats.
#[inline(always)]
pub(super) fn equal_bytes(bytes: &[u8; 16], target: u32) -> u32 {
    // SAFETY: SSE2 is present, and the load reads the 16 bytes of `bytes` at any alignment.
    unsafe {
        let bytes = _mm_loadu_si128(bytes.as_ptr().cast());
        _mm_movemask_epi8(_mm_cmpeq_epi8(bytes, _mm_set1_epi32(target as i32))) as u32
    }
}

/// Starts loading the cache line that holds `place`.
#[inline(always)]
pub(crate) fn prefetch<T>(place: &T) {
    // SAFETY: SSE is present, and a prefetch neither faults nor changes memory.
    unsafe { _mm_prefetch::<_MM_HINT_T0>(core::ptr::from_ref(place).cast()) }
}
