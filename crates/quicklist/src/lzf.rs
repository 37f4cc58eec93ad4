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

const MAX_LITERALS: usize = 32;
const MAX_DISTANCE: usize = 1 << 13;
const MIN_MATCH: usize = 3;
const MAX_MATCH: usize = 255 + 9;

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
    if input.len() < 512 {
        compress_with::<256>(input, limit)
    } else {
        compress_with::<4096>(input, limit)
    }
}

/// Greedy matching against a table of where each hash of three bytes was last seen.
fn compress_with<const TABLE: usize>(input: &[u8], limit: usize) -> Option<Vec<u8>> {
    // Sixteen bits of a position tell its distance within the window. A stale entry only proposes
    // a match that the comparison then rejects.
    let mut last_seen = [0_u16; TABLE];
    let mut output = Vec::new();
    let (mut at, mut unwritten) = (0, 0);
    while let Some(&[a, b, c]) = input[at..].first_chunk() {
        let hash =
            u32::from_le_bytes([a, b, c, 0]).wrapping_mul(0x9e37_79b1) >> (32 - TABLE.ilog2());
        let seen = core::mem::replace(&mut last_seen[hash as usize], at as u16);
        let distance = usize::from((at as u16).wrapping_sub(seen));
        if !(1..=MAX_DISTANCE).contains(&distance)
            || input[at - distance..][..MIN_MATCH] != [a, b, c]
        {
            at += 1;
            continue;
        }
        let pairs = input[at..].iter().zip(&input[at - distance..]);
        let len = pairs.take(MAX_MATCH).take_while(|(a, b)| a == b).count();
        write_literals(&mut output, &input[unwritten..at]);
        let [high, low] = (distance as u16 - 1).to_be_bytes();
        match len {
            ..9 => output.extend([(len as u8 - 2) << 5 | high, low]),
            _ => output.extend([0xe0 | high, (len - 9) as u8, low]),
        }
        at += len;
        unwritten = at;
    }
    let literals = &input[unwritten..];
    (output.len() + literals.len() + literals.len().div_ceil(MAX_LITERALS) <= limit).then(|| {
        write_literals(&mut output, literals);
        output
    })
}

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
            Instruction::Literals(bytes) => bytes.len(),
            Instruction::Repeat { distance, len } => (distance <= actual).then_some(len)?,
        };
        (actual <= claimed).then_some(())
    })?;
    if actual < claimed {
        return Err(Error::Short { claimed, actual });
    }

    // Short copies are made at a fixed size, which is faster, and may run over by this much.
    const SLACK: usize = 16;
    let (mut output, mut at) = (alloc::vec![0; claimed + SLACK], 0);
    for_each_instruction(input, |instruction| {
        match instruction {
            Instruction::Literals(bytes) => {
                sds::internal::copy_short(&mut output[at..], bytes);
                at += bytes.len();
            }
            Instruction::Repeat { distance, len } if len <= distance.min(SLACK) => {
                output.copy_within(at - distance..at - distance + SLACK, at);
                at += len;
            }
            Instruction::Repeat { distance, len } => {
                // The source may overlap the copy. Each round doubles what can be copied at once.
                let (from, end) = (at - distance, at + len);
                while at < end {
                    let step = (at - from).min(end - at);
                    output.copy_within(from..from + step, at);
                    at += step;
                }
            }
        }
        Some(())
    })?;
    output.truncate(claimed);
    Ok(output)
}

enum Instruction<'a> {
    Literals(&'a [u8]),
    Repeat { distance: usize, len: usize },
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
            [op @ ..0x20, ref data @ ..] if data.len() > op.into() => {
                (Instruction::Literals(&data[..=op.into()]), usize::from(op) + 2)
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
