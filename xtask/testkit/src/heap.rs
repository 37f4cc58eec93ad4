//! An allocator that counts, per thread, what the system allocator is asked for.
#![allow(unsafe_code, reason = "`GlobalAlloc` is an unsafe trait")]

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;

/// Install with `#[global_allocator]`, then call [`measure`].
#[derive(Debug)]
pub struct Counting;

/// What a piece of code did to the heap.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Usage {
    /// Bytes allocated less bytes freed.
    pub net: isize,
    /// The highest that `net` has been.
    pub peak: isize,
    /// Calls to allocate or reallocate.
    pub calls: usize,
}

thread_local! {
    static USAGE: Cell<Usage> = const { Cell::new(Usage { net: 0, peak: 0, calls: 0 }) };
}

fn record(bytes: isize, calls: usize) {
    let old = USAGE.get();
    let net = old.net.wrapping_add(bytes);
    USAGE.set(Usage { net, peak: old.peak.max(net), calls: old.calls.wrapping_add(calls) });
}

// SAFETY: every call is passed unchanged to the system allocator, and nothing here unwinds or
// allocates.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's contract is the system allocator's.
        let ptr = unsafe { System.alloc(layout) };
        record(if ptr.is_null() { 0 } else { layout.size() as isize }, 1);
        ptr
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: as above.
        let ptr = unsafe { System.alloc_zeroed(layout) };
        record(if ptr.is_null() { 0 } else { layout.size() as isize }, 1);
        ptr
    }

    unsafe fn dealloc(&self, ptr: *mut u8, layout: Layout) {
        record(-(layout.size() as isize), 0);
        // SAFETY: as above.
        unsafe { System.dealloc(ptr, layout) }
    }

    unsafe fn realloc(&self, ptr: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        // SAFETY: as above.
        let ptr = unsafe { System.realloc(ptr, layout, size) };
        record(if ptr.is_null() { 0 } else { size as isize - layout.size() as isize }, 1);
        ptr
    }
}

/// Runs `work` and reports what it did to the heap. Calls do not nest.
pub fn measure<T>(work: impl FnOnce() -> T) -> (T, Usage) {
    USAGE.set(Usage::default());
    drop(std::hint::black_box(Box::new(0_u8)));
    assert_eq!(USAGE.replace(Usage::default()).calls, 1, "`Counting` is not the global allocator");
    let result = work();
    (result, USAGE.get())
}

/// Asserts that dropping `value` frees exactly the bytes that `heap_bytes` reports.
pub fn assert_heap_bytes<T>(value: T, heap_bytes: impl FnOnce(&T) -> usize) {
    let reported = heap_bytes(&value) as isize;
    assert_eq!(-measure(|| drop(value)).1.net, reported, "bytes freed against `heap_bytes`");
}
