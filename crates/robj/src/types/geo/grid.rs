//! The map as a grid, and the order in which scores run through it.

/// The finest grid has `2^FINEST` steps along each axis.
pub(super) const FINEST: u32 = 26;

/// The bits of a score that hold its column, and those that hold its row.
pub(super) const COLUMN_BITS: u64 = 0xaaaa_aaaa_aaaa_aaaa;
pub(super) const ROW_BITS: u64 = !COLUMN_BITS;

/// The degrees from `-limit` to `limit`.
#[derive(Clone, Copy)]
pub(super) struct Axis {
    pub(super) limit: f64,
}

pub(super) const LONGITUDE: Axis = Axis { limit: 180.0 };

/// The latitudes of the square Web Mercator map.
pub(super) const LATITUDE: Axis = Axis { limit: 85.051_128_78 };

impl Axis {
    pub(super) fn contains(self, degrees: f64) -> bool {
        degrees.abs() <= self.limit
    }

    /// The step that holds `degrees`, among `2^depth`. As on the server, the upper limit itself is
    /// one step past the last.
    #[inline]
    pub(super) fn step_of(self, degrees: f64, depth: u32) -> u32 {
        ((degrees + self.limit) / (2.0 * self.limit) * f64::from(1_u32 << depth)) as u32
    }

    /// The degrees at which `step` starts and ends.
    #[inline]
    pub(super) fn edges(self, step: u32, depth: u32) -> (f64, f64) {
        let edge = |step: f64| step / f64::from(1_u32 << depth) * (2.0 * self.limit) - self.limit;
        (edge(step.into()), edge(f64::from(step) + 1.0))
    }

    /// The middle of a step of the finest grid.
    #[inline]
    pub(super) fn middle(self, step: u32) -> f64 {
        let (start, end) = self.edges(step, FINEST);
        ((start + end) / 2.0).min(self.limit)
    }
}

/// A column and a row of a grid.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Cell {
    pub(super) column: u32,
    pub(super) row: u32,
}

/// Masks of alternating groups of 1, 2, 4, 8, 16 and 32 bits.
const GROUPS: [u64; 6] = [
    0x5555_5555_5555_5555,
    0x3333_3333_3333_3333,
    0x0f0f_0f0f_0f0f_0f0f,
    0x00ff_00ff_00ff_00ff,
    0x0000_ffff_0000_ffff,
    0x0000_0000_ffff_ffff,
];

impl Cell {
    /// The bits of the column and the row, interleaved.
    #[inline]
    pub(super) fn code(self) -> u64 {
        let spread = |step: u32| {
            (0..5).rfold(u64::from(step), |bits, size| (bits | bits << (1 << size)) & GROUPS[size])
        };
        spread(self.column) << 1 | spread(self.row)
    }

    #[inline]
    pub(super) fn of_code(code: u64) -> Self {
        let gather = |bits: u64| {
            (0..5)
                .fold(bits & ROW_BITS, |bits, size| (bits | bits >> (1 << size)) & GROUPS[size + 1])
        };
        Self { column: gather(code >> 1) as u32, row: gather(code) as u32 }
    }
}
