//! Finding a member without unpredictable branches.
//!
//! A textbook binary search branches on each comparison, and the processor guesses half of them
//! wrong. The standard library's picks each half with a conditional move instead, and ranks use that.
//!
//! A membership test goes further. It narrows the search to a window whose size is a power of two.
//! From there every size is a constant, so a step is three instructions with no loop and no bounds
//! check. It stops at 32 bytes and compares those all at once, which compiles to vector instructions.

use core::hint::select_unpredictable;

use crate::Width;

/// Calls `$search` with the members as fixed-size cells, their decoder and the narrowed target.
macro_rules! at_width {
    ($width:expr, $members:expr, $target:expr, $search:ident, $too_wide:expr) => {
        match $width {
            Width::Bits16 => match i16::try_from($target) {
                Ok(target) => $search($members.as_chunks().0, i16::from_le_bytes, target),
                Err(_) => $too_wide,
            },
            Width::Bits32 => match i32::try_from($target) {
                Ok(target) => $search($members.as_chunks().0, i32::from_le_bytes, target),
                Err(_) => $too_wide,
            },
            Width::Bits64 => $search($members.as_chunks().0, i64::from_le_bytes, $target),
        }
    };
}

#[inline]
pub(crate) fn contains(width: Width, members: &[u8], target: i64) -> bool {
    at_width!(width, members, target, halve_then_scan, false)
}

/// The index of `target`, or the index at which it belongs.
#[inline]
pub(crate) fn position(width: Width, members: &[u8], target: i64) -> Result<usize, usize> {
    let outside = Err(if target < 0 { 0 } else { members.len() / width.size() });
    at_width!(width, members, target, halve, outside)
}

#[inline(always)]
fn halve<C: Copy, T: Ord>(cells: &[C], decode: impl Fn(C) -> T, target: T) -> Result<usize, usize> {
    cells.binary_search_by(|&cell| decode(cell).cmp(&target))
}

#[inline(always)]
fn halve_then_scan<C: Copy, T: Ord + Copy>(
    mut cells: &[C],
    decode: impl Fn(C) -> T + Copy,
    target: T,
) -> bool {
    while cells.len() >= 1024 {
        cells = window(cells, cells.len().div_ceil(2), decode, target);
    }
    match cells.len() {
        512.. => within_512(fixed(window(cells, 512, decode, target)), decode, target),
        256.. => within_256(fixed(window(cells, 256, decode, target)), decode, target),
        128.. => within_128(fixed(window(cells, 128, decode, target)), decode, target),
        64.. => within_64(fixed(window(cells, 64, decode, target)), decode, target),
        32.. => within_32(fixed(window(cells, 32, decode, target)), decode, target),
        16.. => within_16(fixed(window(cells, 16, decode, target)), decode, target),
        _ => halve(cells, decode, target).is_ok(),
    }
}

/// The first or the last `len` cells, whichever would hold `target`. `len` is at least half of them.
#[inline(always)]
fn window<C: Copy, T: Ord>(cells: &[C], len: usize, decode: impl Fn(C) -> T, target: T) -> &[C] {
    let (first, last) = (&cells[..len], &cells[cells.len() - len..]);
    &select_unpredictable(decode(last[0]) <= target, last, first)[..len]
}

#[inline(always)]
fn fixed<C, const N: usize>(cells: &[C]) -> &[C; N] {
    cells.first_chunk().expect("the window has this size")
}

#[inline(always)]
fn scan<C: Copy, T: Ord>(cells: &[C], decode: impl Fn(C) -> T, target: T) -> bool {
    cells.iter().fold(false, |found, &cell| found | (decode(cell) == target))
}

/// Defines the search of a window of each size, in terms of the search of half that size.
macro_rules! windows {
    ($($name:ident($size:literal) -> $half:ident;)+) => {$(
        #[inline(always)]
        fn $name<C: Copy, T: Ord + Copy>(cells: &[C; $size], decode: impl Fn(C) -> T + Copy, target: T) -> bool {
            // SSE2 cannot compare 64-bit lanes, so those are halved further.
            if size_of_val(cells) <= 32 && size_of::<C>() < 8 {
                return scan(cells, decode, target);
            }
            $half(fixed::<C, { $size / 2 }>(window(cells, $size / 2, decode, target)), decode, target)
        }
    )+};
}

windows! {
    within_512(512) -> within_256;
    within_256(256) -> within_128;
    within_128(128) -> within_64;
    within_64(64) -> within_32;
    within_32(32) -> within_16;
    within_16(16) -> within_8;
    within_8(8) -> within_4;
    within_4(4) -> scan;
}
