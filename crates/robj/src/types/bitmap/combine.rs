//! Combining bitmaps.
//!
//! The result is made a block at a time. A block starts as a copy of one source, and stays in the
//! nearest cache while the others are folded into it. So each source is read once, and the result
//! is written once.

use sds::{Sds, Text};

use crate::Str;
use crate::types::simd;

/// When [`Str::combine`] sets a bit of its result.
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

const BLOCK: usize = 4096;

/// Changes each byte of `block` by the byte of `source` beside it, as far as there is one.
#[inline(always)]
fn fold(block: &mut [u8], source: &[u8], operation: impl Fn(u8, u8) -> u8) {
    for (byte, &other) in block.iter_mut().zip(source) {
        *byte = operation(*byte, other);
    }
}

/// As [`fold`] with `&`, for a source that goes on as zeros.
#[inline(always)]
fn intersect(block: &mut [u8], source: &[u8]) {
    fold(block, source, |a, b| a & b);
    if let Some(rest) = block.get_mut(source.len()..) {
        rest.fill(0);
    }
}

impl Operation {
    /// The source that a block starts as.
    fn seed(self) -> usize {
        usize::from(matches!(self, Self::Diff1 | Self::AndOr))
    }

    /// Finishes a `block` that is a copy of the seed. `parts` are the same block of every source.
    #[inline(always)]
    fn finish<'a>(self, block: &mut [u8], mut parts: impl Iterator<Item = &'a [u8]>) {
        let first = parts.next().unwrap_or_default();
        let others = parts.skip(self.seed());
        if self == Self::One {
            return keep_single_bits(block, others);
        }
        for part in others {
            match self {
                Self::And => intersect(block, part),
                Self::Xor => fold(block, part, |a, b| a ^ b),
                Self::Diff => fold(block, part, |a, b| a & !b),
                _ => fold(block, part, |a, b| a | b),
            }
        }
        match self {
            Self::Diff1 => fold(block, first, |a, b| a & !b),
            Self::AndOr => intersect(block, first),
            Self::Not => {
                for byte in block {
                    *byte = !*byte;
                }
            }
            _ => {}
        }
    }
}

#[inline(always)]
fn keep_single_bits<'a>(block: &mut [u8], others: impl Iterator<Item = &'a [u8]>) {
    let mut repeated = [0; BLOCK];
    for part in others {
        for ((seen, repeated), &byte) in block.iter_mut().zip(&mut repeated).zip(part) {
            *repeated |= *seen & byte;
            *seen |= byte;
        }
    }
    fold(block, &repeated, |seen, repeated| seen & !repeated);
}

#[inline(always)]
fn combine(operation: Operation, sources: &mut Vec<Text<'_>>) -> Sds {
    let len = sources.iter().map(|source| source.len()).max().unwrap_or(0);
    let mut result = Sds::with_capacity(len);
    for start in (0..len).step_by(BLOCK) {
        let end = len.min(start + BLOCK);
        // Sources that have ended all act alike, so many short ones do not slow down a long one.
        let mut ended = 0;
        sources.retain(|source| {
            ended += usize::from(source.len() <= start);
            source.len() > start || ended <= 2
        });
        let parts =
            sources.iter().map(|source| &source[start.min(source.len())..end.min(source.len())]);
        result.extend_from_slice(parts.clone().nth(operation.seed()).unwrap_or_default());
        result.extend_from_slice(&[0; BLOCK][..end - result.len()]);
        operation.finish(&mut result[start..], parts);
    }
    result
}

impl Str {
    /// Combines [bitmaps](crate::bitmap) bit by bit. The result is as long as the longest source,
    /// and shorter ones count as padded with zeros.
    #[doc(alias = "BITOP")]
    pub fn combine(operation: Operation, sources: &[&Self]) -> Self {
        let mut sources = Vec::from_iter(sources.iter().map(|source| source.value().to_text()));
        Self::raw(simd::widest(
            #[inline(always)]
            || combine(operation, &mut sources),
        ))
    }
}
