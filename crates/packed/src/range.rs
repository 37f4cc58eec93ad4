//! Turning any kind of range into indexes.

use core::ops::{Bound, Range, RangeBounds};

fn bounds(range: impl RangeBounds<usize>, len: usize) -> (usize, usize) {
    let start = match range.start_bound() {
        Bound::Included(&start) => start,
        Bound::Excluded(&start) => start.saturating_add(1),
        Bound::Unbounded => 0,
    };
    let end = match range.end_bound() {
        Bound::Included(&last) => last.saturating_add(1),
        Bound::Excluded(&end) => end,
        Bound::Unbounded => len,
    };
    (start, end)
}

/// The indexes of `range`, which must lie within `0..len`.
///
/// # Errors
///
/// The index that is out of range.
pub fn resolve(range: impl RangeBounds<usize>, len: usize) -> Result<Range<usize>, usize> {
    match bounds(range, len) {
        (_, end) if end > len => Err(end),
        (start, end) if start > end => Err(start),
        (start, end) => Ok(start..end),
    }
}

/// The indexes of `range` that lie within `0..len`.
pub fn clamp(range: impl RangeBounds<usize>, len: usize) -> Range<usize> {
    let (start, end) = bounds(range, len);
    start.min(end).min(len)..end.min(len)
}
