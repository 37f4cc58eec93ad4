//! The longest common subsequence of two strings.
//!
//! The plain algorithm fills a table with the length of the answer for each pair of prefixes, and
//! walks back through it. Along a row, each length is the one before or one more. So here a row is
//! one bit for each length, and an addition makes 64 of the next row at once (Crochemore, Iliopoulos,
//! Pinzon and Reid, 2001). That takes 1/32 of the memory of the plain table.
//!
//! ```
//! use robj::Str;
//!
//! let common = Str::from("ohmytext").common_subsequence(&Str::from("mynewtext"))?;
//! assert_eq!(common.bytes, b"mytext");
//! assert_eq!((common.matches[1].left, common.matches[1].right, common.matches[1].len), (4, 5, 4));
//! # Ok::<(), robj::lcs::TooLong>(())
//! ```

use crate::Str;

/// The limit on `(left.len() + 1) * (right.len() + 1)`. It is 2²⁷, as on a server with default
/// settings. Two strings of 11,584 bytes are within it, and need under 33 MiB.
pub const MAX_PAIRS: u64 = 1 << 27;

/// The error for two strings whose lengths are over [`MAX_PAIRS`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("strings of {left} and {right} bytes are too long to compare")]
#[non_exhaustive]
pub struct TooLong {
    /// The length of the first string.
    pub left: usize,
    /// The length of the second string.
    pub right: usize,
}

/// The result of [`Str::common_subsequence`]: the longest sequence of bytes that both strings have
/// in order, perhaps with gaps.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Subsequence {
    /// Its bytes.
    pub bytes: Vec<u8>,
    /// Its parts that have no gap in either string, in order.
    pub matches: Vec<Match>,
}

/// A run of bytes that both strings have, with no gap.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Match {
    /// The offset in the first string.
    pub left: usize,
    /// The offset in the second string.
    pub right: usize,
    /// The number of bytes.
    pub len: usize,
}

/// A row for each prefix of the shorter string, with a bit for each byte of the longer. A bit is 0
/// where that byte makes the subsequence longer.
struct Table {
    words: Vec<u64>,
    row_len: usize,
}

impl Table {
    fn new(short: &[u8], long: &[u8]) -> Self {
        let row_len = long.len().div_ceil(64);
        // For each byte that the shorter string has, the bits of its places in the longer.
        let mut places: [Vec<u64>; 256] = [const { Vec::new() }; 256];
        for &byte in short {
            places[usize::from(byte)].resize(row_len, 0);
        }
        for (at, &byte) in long.iter().enumerate() {
            if let Some(word) = places[usize::from(byte)].get_mut(at / 64) {
                *word |= 1 << (at % 64);
            }
        }

        let mut words = vec![u64::MAX; (short.len() + 1) * row_len];
        for (row, &byte) in short.iter().enumerate() {
            let (above, below) = words[row * row_len..].split_at_mut(row_len);
            let mut carry = false;
            for ((new, &old), &equal) in
                below.iter_mut().zip(&*above).zip(&places[usize::from(byte)])
            {
                let sum;
                let wide = u128::from(old) + u128::from(old & equal) + u128::from(carry);
                (sum, carry) = (wide as u64, wide >> u64::BITS != 0);
                *new = sum | (old & !equal);
            }
        }
        Self { words, row_len }
    }

    /// Whether the length at `column`, which is not 0, is more than the one before it.
    fn rises(&self, row: usize, column: usize) -> bool {
        self.words[row * self.row_len + (column - 1) / 64] >> ((column - 1) % 64) & 1 == 0
    }

    /// The length of the subsequence of `row` bytes of the shorter and `column` of the longer.
    fn length(&self, row: usize, column: usize) -> usize {
        let (whole, rest) = self.words[row * self.row_len..].split_at(column / 64);
        let partial = rest.first().map_or(0, |word| !word & ((1 << (column % 64)) - 1));
        whole.iter().map(|word| !word).chain([partial]).map(|word| word.count_ones() as usize).sum()
    }
}

/// The pairs of offsets of the subsequence, last first. Where skipping a byte of either string would
/// do, a server skips that of `right`, and so does this.
fn walk_back(left: &[u8], right: &[u8], mut visit: impl FnMut(usize, usize)) {
    let right_is_long = right.len() >= left.len();
    let (short, long) = if right_is_long { (left, right) } else { (right, left) };
    let table = Table::new(short, long);
    let (mut row, mut column) = (short.len(), long.len());
    let mut length = table.length(row, column);
    while length > 0 {
        let mut above = table.length(row - 1, column);
        // Move along the row until the way leads up.
        loop {
            if short[row - 1] == long[column - 1] {
                (column, length) = (column - 1, length - 1);
                if right_is_long {
                    visit(row - 1, column)
                } else {
                    visit(column, row - 1)
                }
                break;
            }
            let leads_up = if right_is_long { table.rises(row, column) } else { above == length };
            if leads_up {
                break;
            }
            above -= usize::from(table.rises(row - 1, column));
            column -= 1;
        }
        row -= 1;
    }
}

impl Str {
    /// Finds the [longest common subsequence](crate::lcs) of this string and `other`. If there are
    /// several, it finds the same one as a server.
    ///
    /// # Errors
    ///
    /// If the lengths of the strings are over [`MAX_PAIRS`].
    #[doc(alias = "LCS")]
    pub fn common_subsequence(&self, other: &Self) -> Result<Subsequence, TooLong> {
        let (left, right) = (self.value().to_text(), other.value().to_text());
        if (left.len() as u64 + 1).saturating_mul(right.len() as u64 + 1) > MAX_PAIRS {
            return Err(TooLong { left: left.len(), right: right.len() });
        }
        let Subsequence { mut bytes, mut matches } = Subsequence::default();
        walk_back(&left, &right, |in_left, in_right| {
            bytes.push(left[in_left]);
            let joined =
                matches.pop_if(|next| (next.left, next.right) == (in_left + 1, in_right + 1));
            let len = 1 + joined.map_or(0, |next| next.len);
            matches.push(Match { left: in_left, right: in_right, len });
        });
        bytes.reverse();
        matches.reverse();
        Ok(Subsequence { bytes, matches })
    }
}
