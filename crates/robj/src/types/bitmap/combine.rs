//! Combining bitmaps.
//!
//! The result is made a piece at a time. A piece stays in vector registers while the same piece of
//! every source is folded into it. So each source is read once, and all of them load side by side.

use sds::Sds;

use crate::Str;
use crate::types::simd;

/// How [`Str::combine`] combines its sources. Each variant says when a bit of the result is set.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Operation {
    /// It is set in every source.
    And,
    /// It is set in any source.
    Or,
    /// It is set in an odd number of sources.
    Xor,
    /// It is set in no source. The command takes only one.
    Not,
    /// It is set in the first source, and in no other.
    Diff,
    /// It is set in any source after the first, but not in the first.
    Diff1,
    /// It is set in the first source, and in any other.
    AndOr,
    /// It is set in exactly one source.
    One,
}

const PIECE: usize = 128;
type Piece = [u8; PIECE];

const CACHE_LINE: usize = 64;

/// The bytes that are gathered before they are appended to the result.
const BLOCK: usize = 32 * PIECE;

/// Among this many sources, looking for those that have ended costs more than it saves.
const FEW: usize = 8;

/// Calls `visit` on the piece at `start` of each source, padded with zeros.
#[inline(always)]
fn each_piece(sources: &[&[u8]], start: usize, mut visit: impl FnMut(&Piece)) {
    // The processor does not prefetch across pages. What is prefetched of all the sources must stay
    // in its first cache, so many sources get a shorter lead.
    let ahead = if sources.len() <= 3 { 5 << 10 } else { 2 << 10 };
    for source in sources {
        let (rest, mut padded) = (source.get(start..).unwrap_or_default(), None);
        if let Some(later) = rest.get(ahead..ahead + PIECE) {
            for line in later.iter().step_by(CACHE_LINE) {
                dict::raw::prefetch(line);
            }
        }
        visit(rest.first_chunk().unwrap_or_else(|| {
            let piece = padded.insert([0; PIECE]);
            piece[..rest.len()].copy_from_slice(rest);
            piece
        }));
    }
}

#[inline(always)]
fn fold(
    mut piece: Piece,
    sources: &[&[u8]],
    start: usize,
    operation: impl Fn(u8, u8) -> u8,
) -> Piece {
    each_piece(
        sources,
        start,
        #[inline(always)]
        |other| {
            for (byte, &other) in piece.iter_mut().zip(other) {
                *byte = operation(*byte, other);
            }
        },
    );
    piece
}

#[inline(always)]
fn single_bits(sources: &[&[u8]], start: usize) -> Piece {
    let (mut single, mut seen) = ([0; PIECE], [0; PIECE]);
    each_piece(
        sources,
        start,
        #[inline(always)]
        |other| {
            for ((single, seen), &byte) in single.iter_mut().zip(&mut seen).zip(other) {
                *single = (*single & !byte) | (byte & !*seen);
                *seen |= byte;
            }
        },
    );
    single
}

/// Writes the piece of the result at `start`. There is at least one source.
#[inline(always)]
fn write_piece(piece: &mut Piece, operation: Operation, all: &[&[u8]], start: usize) {
    const ZEROS: Piece = [0; PIECE];
    const ONES: Piece = [0xff; PIECE];
    let (and, or, and_not) = (|a, b| a & b, |a, b| a | b, |a, b: u8| a & !b);
    let (first, others) = all.split_at(1);
    match operation {
        Operation::And => *piece = fold(ONES, all, start, and),
        Operation::Or => *piece = fold(ZEROS, all, start, or),
        Operation::Xor => *piece = fold(ZEROS, all, start, |a, b| a ^ b),
        Operation::Not => *piece = fold(ONES, all, start, and_not),
        Operation::Diff => *piece = fold(fold(ZEROS, first, start, or), others, start, and_not),
        Operation::Diff1 => *piece = fold(fold(ZEROS, others, start, or), first, start, and_not),
        Operation::AndOr => *piece = fold(fold(ZEROS, others, start, or), first, start, and),
        Operation::One => *piece = single_bits(all, start),
    }
}

#[inline(always)]
fn combine(operation: Operation, mut sources: Vec<&[u8]>) -> Sds {
    let len = sources.iter().map(|source| source.len()).max().unwrap_or(0);
    let (mut result, mut block) = (Sds::with_capacity(len), [[0; PIECE]; BLOCK / PIECE]);
    for start in (0..len).step_by(BLOCK) {
        let end = len.min(start + BLOCK);
        for (piece, start) in block.iter_mut().zip((start..end).step_by(PIECE)) {
            // Sources that have ended act alike, so many short ones need not slow down a long one.
            // Keeping the first such keeps the first source.
            if sources.len() > FEW {
                let mut is_first = true;
                sources.retain(|source| source.len() > start || std::mem::take(&mut is_first));
            }
            write_piece(piece, operation, &sources, start);
        }
        result.extend_from_slice(&block.as_flattened()[..end - start]);
    }
    result
}

impl Str {
    /// Combines [bitmaps](crate::bitmap) bit by bit. The result is as long as the longest source,
    /// and shorter ones count as padded with zeros.
    ///
    /// ```
    /// use robj::bitmap::Operation;
    /// use robj::Str;
    ///
    /// let (a, b) = (Str::from(&[0b1100]), Str::from(&[0b1010]));
    /// assert_eq!(Str::combine(Operation::Xor, &[&a, &b]), Str::from(&[0b0110]));
    /// ```
    #[doc(alias = "BITOP")]
    pub fn combine(operation: Operation, sources: &[&Self]) -> Self {
        let texts = Vec::from_iter(sources.iter().map(|source| source.value().to_text()));
        let sources = Vec::from_iter(texts.iter().map(|text| &text[..]));
        Self::raw(simd::widest(
            #[inline(always)]
            // The common operations get loops of their own, with no choice to make for each piece.
            || match operation {
                Operation::And => combine(Operation::And, sources),
                Operation::Or => combine(Operation::Or, sources),
                other => combine(other, sources),
            },
        ))
    }
}
