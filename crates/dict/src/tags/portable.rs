//! The portable back end: eight bytes at a time in an integer.

/// A mask with bit `i` set where `bytes[i]` is the byte that `target` repeats.
#[inline(always)]
pub(super) fn equal_bytes(bytes: &[u8; 16], target: u32) -> u32 {
    const LOW_BITS: u64 = u64::from_ne_bytes([0x7f; 8]);
    let half = |word: u64| {
        let difference = word ^ (u64::from(target) << 32 | u64::from(target));
        // Adding 0x7f carries into a byte's top bit if any lower bit is set, and never beyond it.
        let top_bit_if_zero = !(((difference & LOW_BITS) + LOW_BITS) | difference | LOW_BITS);
        // The product gathers the eight top bits into its top byte.
        ((top_bit_if_zero >> 7).wrapping_mul(0x0102_0408_1020_4080) >> 56) as u32
    };
    let wide = u128::from_le_bytes(*bytes);
    half(wide as u64) | half((wide >> 64) as u64) << 8
}

/// Does nothing: there is no portable prefetch.
#[inline(always)]
pub(crate) fn prefetch<T>(_: &T) {}
