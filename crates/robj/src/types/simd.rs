//! Running a loop with the widest instructions that the processor has.
//!
//! A build for x86-64 may only assume SSE2. The loops over bitmaps and HyperLogLog registers are
//! plain safe code that the compiler vectorises, so this module has it compile them a second time
//! for AVX2, and chooses between the two at run time. `--cfg robj_portable` leaves the second out.

/// Runs `work`. Only what is inlined into it gets the wider instructions, so mark the closure and
/// the loops that it calls `#[inline(always)]`.
#[inline(always)]
#[allow(unsafe_code, reason = "only `unsafe` can call a function that needs more of the processor")]
pub(super) fn widest<R>(work: impl FnOnce() -> R) -> R {
    #[cfg(all(target_arch = "x86_64", not(robj_portable)))]
    if is_x86_feature_detected!("avx2") && is_x86_feature_detected!("popcnt") {
        #[target_feature(enable = "avx2,popcnt")]
        fn with_avx2<R>(work: impl FnOnce() -> R) -> R {
            work()
        }
        // SAFETY: the processor has both of the features that the function is compiled for.
        return unsafe { with_avx2(work) };
    }
    work()
}
