//! The scores that a search has to read.
//!
//! A server takes a grid whose cells are about as large as the area, and reads the cell of the centre
//! and up to eight around it. That decides the order of unsorted results, so the same cells are read
//! here in the same order. But most of their members are far outside the area. So each cell is cut
//! down to a [`Window`] around the area, which rules those out with no trigonometry.

use std::ops::Range;

use super::area::{Area, Bounds};
use super::grid::{Axis, COLUMN_BITS, Cell, FINEST, LATITUDE, LONGITUDE, ROW_BITS};
use super::sphere::Origin;

/// Steps east and north from the middle cell, in the order of reading.
const AROUND: [(i32, i32); 9] =
    [(0, 0), (0, 1), (0, -1), (1, 0), (-1, 0), (1, 1), (-1, 1), (1, -1), (-1, -1)];

/// A rectangle of the finest grid, as the codes of its south-west and north-east cells.
pub(super) struct Window {
    first: u64,
    last: u64,
}

impl Window {
    /// A range that has the score of every cell in the window, and others.
    pub(super) fn scores(&self) -> Range<f64> {
        // Codes on the map's upper edges are past 2⁵³, where a float cannot hold each integer.
        self.first as f64..((self.last + 1) as f64).max((self.last as f64).next_up())
    }

    /// Interleaving keeps the order within each axis, so a score need not be taken apart.
    #[inline]
    pub(super) fn contains(&self, score: f64) -> bool {
        let code = score as i64 as u64;
        let is_within = |bits: u64| {
            (code & bits).wrapping_sub(self.first & bits)
                <= (self.last & bits) - (self.first & bits)
        };
        is_within(COLUMN_BITS) & is_within(ROW_BITS)
    }
}

/// The windows to read for `area`, whose centre is `origin`, in order.
pub(super) fn windows(area: &Area, origin: &Origin) -> impl Iterator<Item = Window> {
    let (center, rough) = (area.center(), area.rough_bounds());
    let mut depth = depth_for(area.reach(origin), center.latitude);
    if depth > 1 && !neighbours_reach(center.cell(depth), depth, rough) {
        depth -= 1;
    }
    let middle = center.cell(depth);
    let is_needed = move |&(east, north): &(i32, i32)| match depth {
        // With two steps along each axis, the neighbours on both sides are the same cell.
        1 => east >= 0 && north >= 0,
        _ => {
            !ends_short(LONGITUDE.edges(middle.column, depth), east, (rough.west, rough.east))
                && !ends_short(LATITUDE.edges(middle.row, depth), north, (rough.south, rough.north))
        }
    };

    let sure = area.sure_bounds();
    let crosses_the_date_line = sure.west < -LONGITUDE.limit || sure.east > LONGITUDE.limit;
    let columns =
        if crosses_the_date_line { (0, u32::MAX) } else { steps(LONGITUDE, sure.west, sure.east) };
    let rows = steps(LATITUDE, sure.south, sure.north);
    AROUND.into_iter().filter(is_needed).filter_map(move |(east, north)| {
        let (west, east) = overlap(moved(middle.column, east, depth), depth, columns)?;
        let (south, north) = overlap(moved(middle.row, north, depth), depth, rows)?;
        let (first, last) = (Cell { column: west, row: south }, Cell { column: east, row: north });
        Some(Window { first: first.code(), last: last.code() })
    })
}

/// The depth of the grid that a server first tries for an area that reaches this far.
fn depth_for(meters: f64, latitude: f64) -> u32 {
    const HALF_THE_EQUATOR: f64 = 20_037_726.37;
    if meters == 0.0 {
        return FINEST;
    }
    let doublings = (0..31).take_while(|&times| meters * f64::from(1 << times) < HALF_THE_EQUATOR);
    // Cells are narrower near the poles.
    let coarser = 1 + [66.0, 80.0].into_iter().filter(|&limit| latitude.abs() > limit).count();
    (doublings.count().saturating_sub(coarser) as u32).clamp(1, FINEST)
}

/// The step that is `by` from `step`. The grid wraps round along both axes.
fn moved(step: u32, by: i32, depth: u32) -> u32 {
    if by == 0 { step } else { step.wrapping_add_signed(by) % (1 << depth) }
}

/// Whether the cells around `middle` reach to `bounds` on every side.
fn neighbours_reach(middle: Cell, depth: u32, bounds: Bounds) -> bool {
    let falls_short = |axis: Axis, step, (low, high): (f64, f64)| {
        axis.edges(moved(step, -1, depth), depth).0 > low
            || axis.edges(moved(step, 1, depth), depth).1 < high
    };
    !falls_short(LONGITUDE, middle.column, (bounds.west, bounds.east))
        && !falls_short(LATITUDE, middle.row, (bounds.south, bounds.north))
}

/// Whether the bounds end within the middle cell's `edges`, on the side of its neighbour `by`.
fn ends_short(edges: (f64, f64), by: i32, (low, high): (f64, f64)) -> bool {
    (by < 0 && edges.0 < low) || (by > 0 && edges.1 > high)
}

/// The first and last steps of the finest grid from `low` to `high`, with one more for rounding.
fn steps(axis: Axis, low: f64, high: f64) -> (u32, u32) {
    let last = axis.step_of(high, FINEST).saturating_add(1);
    // Every step past the grid is read as its upper edge.
    let last = if last >> FINEST == 0 { last } else { u32::MAX };
    (axis.step_of(low, FINEST).saturating_sub(1), last)
}

/// The first and last of the steps from `first` to `last` that are within a coarser `step`.
fn overlap(step: u32, depth: u32, (first, last): (u32, u32)) -> Option<(u32, u32)> {
    let size = 1 << (FINEST - depth);
    let (first, last) = (first.max(step * size), last.min(step * size + size - 1));
    (first <= last).then_some((first, last))
}
