//! The sparse form: runs of equal registers, which cover all 16,384 in order.
//!
//! ```text
//! 00llllll             l + 1 zeros, up to 64
//! 01llllll llllllll    l + 1 zeros, up to 16,384
//! 1vvvvvll             l + 1 registers, up to 4, with the value v + 1, up to 32
//!
//! 43 e7        89           12          7c 02
//! 1,000 zeros  two of 3     19 zeros    15,363 zeros
//! ```
//!
//! The same registers can be written in many ways. [`raise`] splits and joins runs just where a
//! server does, so the same elements in the same order give the same bytes.

use std::hint::select_unpredictable;

use sds::Sds;

use super::element::Observation;
use super::seek::{Found, Place};
use super::{HEADER, HyperLogLogError, REGISTERS};
use crate::Error;

const MAX_SHORT_ZEROS: usize = 64;
const MAX_VALUE: u8 = 32;
const MAX_VALUES: usize = 4;

/// Neighbouring registers with one value.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Run {
    ShortZeros(usize),
    LongZeros(usize),
    Values(u8, usize),
}

impl Run {
    fn new(value: u8, len: usize) -> Self {
        match (value, len) {
            (0, ..=MAX_SHORT_ZEROS) => Self::ShortZeros(len),
            (0, _) => Self::LongZeros(len),
            _ => Self::Values(value, len),
        }
    }

    /// The run that starts with `first`. Only long zeros use `second`.
    #[inline]
    const fn of_bytes(first: u8, second: u8) -> Self {
        let low = first as usize & 0x3f;
        match first {
            0x80.. => Self::Values((first >> 2 & 0x1f) + 1, low % MAX_VALUES + 1),
            0x40.. => Self::LongZeros((low << 8 | second as usize) + 1),
            _ => Self::ShortZeros(low + 1),
        }
    }

    /// The run at `at`, unless the bytes end first.
    #[inline]
    pub(super) fn read(runs: &[u8], at: usize) -> Option<Self> {
        let run = Self::of_bytes(*runs.get(at)?, runs.get(at + 1).copied().unwrap_or(0));
        (at + run.size() <= runs.len()).then_some(run)
    }

    /// Writes the run at the start of `room`.
    #[inline]
    fn write(self, room: &mut [u8]) {
        let len = self.len() - 1;
        match self {
            Self::ShortZeros(_) => room[0] = len as u8,
            Self::LongZeros(_) => room[..2].copy_from_slice(&(0x4000 | len as u16).to_be_bytes()),
            Self::Values(value, _) => room[0] = 0x80 | (value - 1) << 2 | len as u8,
        }
    }

    /// The number of registers.
    #[inline]
    pub(super) const fn len(self) -> usize {
        let (Self::ShortZeros(len) | Self::LongZeros(len) | Self::Values(_, len)) = self;
        len
    }

    #[inline]
    const fn value(self) -> u8 {
        if let Self::Values(value, _) = self { value } else { 0 }
    }

    /// The number of bytes.
    #[inline]
    pub(super) fn size(self) -> usize {
        1 + usize::from(matches!(self, Self::LongZeros(_)))
    }
}

/// Checks that `runs` cover every register and no more. It reads at most 32 KiB of them.
pub(super) fn check(runs: &[u8]) -> Result<(), Error> {
    match Place::FIRST.seek(runs, REGISTERS).place {
        Place { at, register: REGISTERS } if at == runs.len() => Ok(()),
        Place { at, register } => {
            Err(HyperLogLogError::Damaged { offset: HEADER + at, registers: register }.into())
        }
    }
}

/// Checks `runs`, and reads them.
#[cfg(feature = "command")]
pub(super) fn runs(runs: &[u8]) -> Result<impl Iterator<Item = Run>, Error> {
    check(runs)?;
    let mut at = 0;
    Ok(std::iter::from_fn(move || {
        let run = Run::read(runs, at)?;
        at += run.size();
        Some(run)
    }))
}

/// Checks `runs`, and calls `visit` with the index and the value of each register that is not 0. It
/// also calls it with the value 0 and indexes up to `REGISTERS`, so that it has no branch to guess.
#[inline]
pub(super) fn each_value(runs: &[u8], mut visit: impl FnMut(usize, u8)) -> Result<(), Error> {
    /// For a byte that starts a run: its value, and the registers that this byte accounts for.
    const FIRST_BYTES: [(u8, u16); 256] = {
        let (mut table, mut byte) = ([(0, 0); 256], 0);
        while byte < table.len() {
            let run = Run::of_bytes(byte as u8, 0);
            table[byte] = (run.value(), run.len() as u16);
            byte += 1;
        }
        table
    };
    check(runs)?;
    let (mut index, mut is_second) = (0, false);
    for &byte in runs {
        let (value, len) =
            select_unpredictable(is_second, (0, byte.into()), FIRST_BYTES[usize::from(byte)]);
        visit(index, value);
        let others = select_unpredictable(value > 0, len.into(), 0);
        for other in 1..others {
            visit(index + other, value);
        }
        index += usize::from(len);
        is_second = !is_second & (byte >> 6 == 1);
    }
    Ok(())
}

/// Whether [`raise`] raised a register.
pub(super) enum Raised {
    Yes,
    /// It was that high already.
    No,
    /// It takes the dense form: the value is too great, or the string would be too long.
    DoesNotFit,
}

/// Raises a register of `text`, whose runs have been checked. The search starts from `near` if that
/// is not too far on, and leaves it near this register, so ascending registers take one pass in all.
pub(super) fn raise(text: &mut Sds, seen: Observation, near: &mut Place, max_len: usize) -> Raised {
    let (Observation { index, rank }, runs) = (seen, &text[HEADER..]);
    if rank > MAX_VALUE {
        return Raised::DoesNotFit;
    }
    let is_before = Run::read(runs, near.at).is_some_and(|run| near.register + run.len() <= index);
    let Found { place, previous } = if is_before { *near } else { Place::FIRST }.seek(runs, index);
    let old = Run::read(runs, place.at).expect("the runs cover every register");
    if old.value() >= rank {
        return Raised::No;
    }

    let (before, after) = (index - place.register, place.register + old.len() - index - 1);
    let (mut new, mut size) = ([0; 5], 0);
    for (value, len) in [(old.value(), before), (rank, 1), (old.value(), after)] {
        if len > 0 {
            let run = Run::new(value, len);
            run.write(&mut new[size..]);
            size += run.size();
        }
    }
    if size > old.size() && text.len() + size - old.size() > max_len {
        return Raised::DoesNotFit;
    }

    *near = previous;
    splice(text, HEADER + place.at, old.size(), &new[..size]);
    join_values(text, near.at);
    Raised::Yes
}

/// Puts `new` in place of the `old` bytes at `at`.
fn splice(text: &mut Sds, at: usize, old: usize, new: &[u8]) {
    let len = text.len();
    if let Some(extra) = new.get(old..) {
        text.extend_from_slice(extra);
    }
    text.copy_within(at + old..len, at + new.len());
    text[at..][..new.len()].copy_from_slice(new);
    text.truncate(len + new.len() - old);
}

/// Joins neighbouring runs of one value, from the run at `at`. It takes five steps, each of which
/// joins two runs or moves past one.
fn join_values(text: &mut Sds, mut at: usize) {
    for _ in 0..5 {
        let runs = &text[HEADER..];
        match (Run::read(runs, at), Run::read(runs, at + 1)) {
            (Some(Run::Values(value, len)), Some(Run::Values(next, more)))
                if value == next && len + more <= MAX_VALUES =>
            {
                let mut joined = [0];
                Run::Values(value, len + more).write(&mut joined);
                splice(text, HEADER + at, 2, &joined);
            }
            (Some(run), _) => at += run.size(),
            (None, _) => return,
        }
    }
}
