//! LZF, for list nodes and for the `robj` crate's payloads. Not public API.
//!
//! ```text
//! 000nnnnn + bytes                 n + 1 literal bytes
//! nnnddddd dddddddd                repeat n + 2 bytes from d + 1 back, for n from 1 to 6
//! 111ddddd nnnnnnnn dddddddd       repeat n + 9 bytes from d + 1 back
//!
//! 00 61  e0 00 00                  "a", then nine more
//! ```
//!
//! The published crates clear a match table of 256 KiB or more on the stack for every call, which is
//! too slow for the many short strings of a snapshot and too deep for a `no_std` stack.

use alloc::vec::Vec;
use core::ops::Range;

const MAX_LITERALS: usize = 32;
const MAX_DISTANCE: usize = 1 << 13;
const MAX_MATCH: usize = 255 + 9;

/// The format allows 3, but such a match saves nothing if it splits a run of literals.
const MIN_MATCH: usize = 4;

/// Short copies are made at a fixed size, which is faster, and may run over by this much.
pub const SLACK: usize = MAX_LITERALS;

/// Why a block is not valid.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Error {
    #[error("{compressed} bytes of LZF cannot hold the {claimed} that they claim")]
    Impossible { compressed: usize, claimed: usize },
    #[error("the LZF instruction at byte {offset} of its block reaches outside the data")]
    BadInstruction { offset: usize },
    #[error("the LZF block claims {claimed} bytes and holds {actual}")]
    Short { claimed: usize, actual: usize },
}

/// Compresses `input`, if that takes at most `limit` bytes.
pub fn compress(input: &[u8], limit: usize) -> Option<Vec<u8>> {
    let mut output = Vec::new();
    compress_into(input, limit, &mut output).then_some(output)
}

/// Replaces `output` with `input` compressed, and tells whether that took at most `limit` bytes. If
/// not, `output` is of no use.
pub fn compress_into(input: &[u8], limit: usize, output: &mut Vec<u8>) -> bool {
    output.clear();
    let unwritten = match input.len() {
        ..64 => write_matches::<128>(input, output),
        64..512 => write_matches::<512>(input, output),
        _ => write_matches::<4096>(input, output),
    };
    let literals = &input[unwritten..];
    let fits = output.len() + literals.len() + literals.len().div_ceil(MAX_LITERALS) <= limit;
    if fits {
        write_literals(output, literals);
    }
    fits
}

/// Greedy matching against a table of where each hash of four bytes was last seen. Returns where the
/// last match ends.
fn write_matches<const TABLE: usize>(input: &[u8], output: &mut Vec<u8>) -> usize {
    let word_at = |at: usize| input.get(at..)?.first_chunk().copied().map(u32::from_le_bytes);
    // Sixteen bits of a position tell its distance within the window. A stale or unused entry only
    // proposes a match that the comparison then rejects.
    let mut last_seen = [0_u16; TABLE];
    let (mut at, mut unwritten) = (1, 0);
    while let Some(word) = word_at(at) {
        let hash = word.wrapping_mul(0x9e37_79b1) >> (32 - TABLE.ilog2());
        let seen = core::mem::replace(&mut last_seen[hash as usize], at as u16);
        let distance = usize::from((at as u16).wrapping_sub(seen));
        if word_at(at.wrapping_sub(distance)) != Some(word)
            || !(1..=MAX_DISTANCE).contains(&distance)
        {
            // The longer that nothing has matched, the less likely it is to, so the steps grow.
            at += 1 + ((at - unwritten) >> 4).min(7);
            continue;
        }
        // A step may have passed the start of the match.
        while at > unwritten.max(distance) && input[at - 1] == input[at - 1 - distance] {
            at -= 1;
        }
        let rest = &input[at + MIN_MATCH..input.len().min(at + MAX_MATCH)];
        let len = MIN_MATCH + common_prefix(rest, &input[at + MIN_MATCH - distance..]);
        write_literals(output, &input[unwritten..at]);
        let [high, low] = (distance as u16 - 1).to_be_bytes();
        match len {
            ..9 => output.extend_from_slice(&[(len as u8 - 2) << 5 | high, low]),
            _ => output.extend_from_slice(&[0xe0 | high, (len - 9) as u8, low]),
        }
        at += len;
        unwritten = at;
    }
    unwritten
}

/// How many bytes start both `a` and `b`, which is no shorter. They are compared eight at a time.
#[inline(always)]
fn common_prefix(a: &[u8], b: &[u8]) -> usize {
    let (words, rest) = a.as_chunks();
    for (index, (&x, &y)) in words.iter().zip(b.as_chunks().0).enumerate() {
        let difference = u64::from_le_bytes(x) ^ u64::from_le_bytes(y);
        if difference != 0 {
            return 8 * index + difference.trailing_zeros() as usize / 8;
        }
    }
    let whole = a.len() - rest.len();
    whole + rest.iter().zip(&b[whole..]).take_while(|(x, y)| x == y).count()
}

#[inline(always)]
fn write_literals(output: &mut Vec<u8>, literals: &[u8]) {
    for run in literals.chunks(MAX_LITERALS) {
        output.push(run.len() as u8 - 1);
        output.extend_from_slice(run);
    }
}

/// Checks that a block of `compressed` bytes could hold `claimed`.
///
/// # Errors
///
/// If even the densest instruction, three bytes for 264, could not.
pub fn check_sizes(compressed: usize, claimed: usize) -> Result<(), Error> {
    if claimed.div_ceil(MAX_MATCH / 3) > compressed {
        Err(Error::Impossible { compressed, claimed })
    } else {
        Ok(())
    }
}

/// Decompresses `input`, which claims to hold `claimed` bytes.
///
/// # Errors
///
/// If it does not. That is known before anything is allocated.
pub fn decompress(input: &[u8], claimed: usize) -> Result<Vec<u8>, Error> {
    let mut actual = 0;
    for_each_instruction(input, |instruction| {
        actual += match instruction {
            Instruction::Literals { len, .. } => len,
            Instruction::Repeat { distance, len } => (distance <= actual).then_some(len)?,
        };
        (actual <= claimed).then_some(())
    })?;
    if actual < claimed {
        return Err(Error::Short { claimed, actual });
    }
    let mut output = alloc::vec![0; claimed + SLACK];
    decompress_into(input, &mut output)?;
    output.truncate(claimed);
    Ok(output)
}

/// Decompresses `input`, which claims to fill all but the last [`SLACK`] bytes of `output`.
///
/// # Errors
///
/// If it does not.
pub fn decompress_into(input: &[u8], output: &mut [u8]) -> Result<(), Error> {
    let (claimed, mut at) = (output.len().saturating_sub(SLACK), 0);
    for_each_instruction(input, |instruction| {
        let (Instruction::Literals { len, .. } | Instruction::Repeat { len, .. }) = instruction;
        if len > claimed - at {
            return None;
        }
        match instruction {
            Instruction::Literals { from, .. } => match from.first_chunk::<SLACK>() {
                Some(chunk) => output[at..][..SLACK].copy_from_slice(chunk),
                None => packed::copy_short(&mut output[at..], &from[..len]),
            },
            Instruction::Repeat { distance, .. } => {
                repeat(output, at.checked_sub(distance)?, at..at + len);
            }
        }
        at += len;
        Some(())
    })?;
    if at < claimed { Err(Error::Short { claimed, actual: at }) } else { Ok(()) }
}

/// Fills `target` with the bytes at `from`, which may run into it.
#[inline(always)]
fn repeat(output: &mut [u8], from: usize, target: Range<usize>) {
    let mut at = target.start;
    if target.len() <= (at - from).min(SLACK) {
        return output.copy_within(from..from + SLACK, at);
    }
    // Each round doubles what can be copied at once.
    while at < target.end {
        let step = (at - from).min(target.end - at);
        output.copy_within(from..from + step, at);
        at += step;
    }
}

#[derive(Clone, Copy)]
enum Instruction<'a> {
    /// The first `len` bytes of `from`, which is the rest of the block.
    Literals {
        from: &'a [u8],
        len: usize,
    },
    Repeat {
        distance: usize,
        len: usize,
    },
}

#[inline(always)]
fn for_each_instruction(
    input: &[u8],
    mut run: impl FnMut(Instruction<'_>) -> Option<()>,
) -> Result<(), Error> {
    let mut rest = input;
    while !rest.is_empty() {
        let error = Error::BadInstruction { offset: input.len() - rest.len() };
        let repeat = |op: u8, low: u8, len: usize| Instruction::Repeat {
            distance: usize::from(u16::from_be_bytes([op & 0x1f, low])) + 1,
            len,
        };
        let (instruction, size) = match *rest {
            [op @ ..0x20, ref from @ ..] if from.len() > op.into() => {
                (Instruction::Literals { from, len: usize::from(op) + 1 }, usize::from(op) + 2)
            }
            [op @ 0x20..0xe0, low, ..] => (repeat(op, low, usize::from(op >> 5) + 2), 2),
            [op @ 0xe0..=0xff, len, low, ..] => (repeat(op, low, usize::from(len) + 9), 3),
            _ => return Err(error),
        };
        run(instruction).ok_or(error)?;
        rest = &rest[size..];
    }
    Ok(())
}
