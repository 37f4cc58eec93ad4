//! An allocator that can be told to refuse.

use std::alloc::{GlobalAlloc, Layout};
use std::cell::Cell;
use std::ptr;

use testkit::heap::Counting;

thread_local!(static GRANTS: Cell<Option<usize>> = const { Cell::new(None) });

/// Runs `work` with every request of this thread refused, after the first `grants`.
pub(crate) fn granting<T>(grants: usize, work: impl FnOnce() -> T) -> T {
    GRANTS.set(Some(grants));
    let result = work();
    GRANTS.set(None);
    result
}

pub(crate) struct Refusing;

// SAFETY: every block comes from `Counting` and goes back to it, and a refusal is a null pointer.
unsafe impl GlobalAlloc for Refusing {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        if GRANTS.get() == Some(0) {
            return ptr::null_mut();
        }
        GRANTS.set(GRANTS.get().map(|grants| grants - 1));
        // SAFETY: the caller's promises are passed on.
        unsafe { Counting.alloc(layout) }
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        // SAFETY: as for `alloc`.
        unsafe { Counting.dealloc(block, layout) }
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        // SAFETY: as for `alloc`.
        unsafe { Counting.realloc(block, layout, size) }
    }
}
