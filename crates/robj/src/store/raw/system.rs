//! Telling the operating system that memory is no longer needed.

/// Lets the system take back the physical memory of `bytes`, whose contents become unspecified.
#[cfg(target_os = "linux")]
pub(crate) fn discard(bytes: &mut [u8]) {
    use std::ffi::{c_int, c_void};

    const MADV_DONTNEED: c_int = 4;

    // SAFETY: these are the signatures in every C library for Linux, and std links one.
    unsafe extern "C" {
        safe fn getpagesize() -> c_int;
        fn madvise(start: *mut c_void, len: usize, advice: c_int) -> c_int;
    }

    let page = getpagesize() as usize;
    let before_first = bytes.as_ptr().addr().wrapping_neg() % page;
    let Some(pages) = bytes.get_mut(before_first..).filter(|rest| rest.len() >= page) else {
        return;
    };
    // SAFETY: the range is whole pages within `bytes`, which we may overwrite, and any bytes that
    // they read as afterwards are valid. If the call fails, the memory just stays resident.
    unsafe { madvise(pages.as_mut_ptr().cast(), pages.len() / page * page, MADV_DONTNEED) };
}

/// Does nothing. Other systems' allocators give freed memory back by themselves.
#[cfg(not(target_os = "linux"))]
pub(crate) fn discard(_: &mut [u8]) {}
