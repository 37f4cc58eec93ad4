//! Finding a member without unpredictable branches.
//!
//! A textbook binary search branches on each comparison, and the processor guesses half of them
//! wrong. Here each step picks its half with a conditional move. A membership test also stops
//! halving early and compares what is left all at once, which compiles to vector instructions.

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
fn halve_then_scan<C: Copy, T: Ord>(cells: &[C], decode: impl Fn(C) -> T, target: T) -> bool {
    const WINDOW: usize = 16;
    let Some(last_window) = cells.len().checked_sub(WINDOW) else {
        return halve(cells, decode, target).is_ok();
    };
    // If the target is present, it is in `cells[start..start + len]`.
    let (mut start, mut len) = (0, cells.len());
    while len > WINDOW {
        let middle = start + len / 2;
        start = select_unpredictable(decode(cells[middle]) <= target, middle, start);
        len -= len / 2;
    }
    let window = &cells[start.min(last_window)..][..WINDOW];
    window.iter().fold(false, |found, &cell| found | (decode(cell) == target))
}
