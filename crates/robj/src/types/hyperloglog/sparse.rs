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

use std::iter;

use sds::Sds;

use super::element::Observation;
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

#[inline(always)]
fn starts_long_zeros(byte: u8) -> bool {
    byte & 0xc0 == 0x40
}

impl Run {
    fn new(value: u8, len: usize) -> Self {
        match (value, len) {
            (0, ..=MAX_SHORT_ZEROS) => Self::ShortZeros(len),
            (0, _) => Self::LongZeros(len),
            _ => Self::Values(value, len),
        }
    }

    /// The run at `at`, unless the bytes end first.
    #[inline]
    fn read(runs: &[u8], at: usize) -> Option<Self> {
        let byte = *runs.get(at)?;
        let low = usize::from(byte & 0x3f);
        Some(match byte {
            0x80.. => Self::Values((byte >> 2 & 0x1f) + 1, low % MAX_VALUES + 1),
            0x40.. => Self::LongZeros((low << 8 | usize::from(*runs.get(at + 1)?)) + 1),
            _ => Self::ShortZeros(low + 1),
        })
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
    pub(super) fn len(self) -> usize {
        let (Self::ShortZeros(len) | Self::LongZeros(len) | Self::Values(_, len)) = self;
        len
    }

    #[inline]
    pub(super) fn value(self) -> u8 {
        if let Self::Values(value, _) = self { value } else { 0 }
    }

    /// The number of bytes.
    #[inline]
    fn size(self) -> usize {
        1 + usize::from(matches!(self, Self::LongZeros(_)))
    }
}

/// Where a run starts.
#[derive(Clone, Copy)]
pub(super) struct Place {
    /// The offset from the first run.
    at: usize,
    register: usize,
}

impl Place {
    pub(super) const FIRST: Self = Self { at: 0, register: 0 };

    /// Moves on to the run that holds register `index`, or to the end of the whole runs.
    #[inline]
    fn seek(mut self, runs: &[u8], index: usize) -> Self {
        while self.at < BEHIND && self.step(runs, index) {}
        while let Some(window) =
            self.at.checked_sub(BEHIND).and_then(|from| runs[from..].first_chunk())
            && let Some((size, len)) = measure_block(window)
            && self.register + len <= index
        {
            self = Self { at: self.at + size, register: self.register + len };
        }
        while self.step(runs, index) {}
        self
    }

    /// Moves past one run if it ends before register `index`, and tells whether it did.
    #[inline]
    fn step(&mut self, runs: &[u8], index: usize) -> bool {
        match Run::read(runs, self.at) {
            Some(run) if self.register + run.len() <= index => {
                *self = Self { at: self.at + run.size(), register: self.register + run.len() };
                true
            }
            _ => false,
        }
    }
}

/// The bytes that [`measure_block`] reads side by side, and how many before them it looks at.
const BLOCK: usize = 32;
const BEHIND: usize = 2;

/// The bytes and the registers of the runs that start in a block, which itself starts with one.
///
/// A plain walk must read each run to find the next, since the second byte of long zeros can look
/// like anything. But a byte is such a second byte just if the one before it looks like long zeros
/// and the one before that does not. So every byte can be judged alone. The rule fails only where
/// three in a row look like long zeros, which no server writes; then this returns `None`.
#[inline]
fn measure_block(window: &[u8; BEHIND + BLOCK + 1]) -> Option<(usize, usize)> {
    let looks_long = |at: usize| starts_long_zeros(window[at]);
    let is_second = |at: usize| looks_long(at - 1) & !looks_long(at - 2);
    let (mut len, mut high, mut is_ambiguous) = (0_u16, 0_u16, false);
    for at in BEHIND..BEHIND + BLOCK {
        let (byte, is_long) = (window[at], looks_long(at));
        let short = if byte >= 0x80 { byte & 3 } else { byte };
        let low = if is_long { window[at + 1] } else { short };
        len += if is_second(at) { 0 } else { u16::from(low) + 1 };
        high += u16::from(if is_long & !is_second(at) { byte & 0x3f } else { 0 });
        is_ambiguous |= is_long & looks_long(at - 1) & looks_long(at - 2);
    }
    let size = BLOCK + usize::from(is_second(BEHIND + BLOCK));
    (!is_ambiguous).then_some((size, usize::from(len) + (usize::from(high) << 8)))
}

/// Checks that `runs` cover every register and no more. It reads at most 32 KiB of them.
pub(super) fn check(runs: &[u8]) -> Result<(), Error> {
    match Place::FIRST.seek(runs, REGISTERS) {
        Place { at, register: REGISTERS } if at == runs.len() => Ok(()),
        Place { at, register } => {
            Err(HyperLogLogError::Damaged { offset: HEADER + at, registers: register }.into())
        }
    }
}

/// Checks `runs`, and reads them.
pub(super) fn runs(runs: &[u8]) -> Result<impl Iterator<Item = Run>, Error> {
    check(runs)?;
    let mut at = 0;
    Ok(iter::from_fn(move || {
        let run = Run::read(runs, at)?;
        at += run.size();
        Some(run)
    }))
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
    let start = if near.register <= index { *near } else { Place::FIRST };
    let place = start.seek(runs, index);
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

    *near = match place.register.checked_sub(1) {
        Some(previous) if start.at < place.at => start.seek(runs, previous),
        Some(previous) => Place::FIRST.seek(runs, previous),
        None => place,
    };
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

#[test]
fn seeking_by_blocks_ends_where_a_plain_walk_does() {
    let mut draw = testkit::Draw::new(1);
    for _ in 0..3000 {
        let (len, rarity) = (draw.below(200), draw.pick(&[2, 6, 40]));
        let mut runs = draw.bytes(len);
        for byte in &mut runs {
            if starts_long_zeros(*byte) && !draw.one_in(rarity) {
                *byte |= 0x80;
            }
        }
        let (mut plain, index) = (Place::FIRST, draw.below(60_000));
        while plain.step(&runs, index) {}
        let fast = Place::FIRST.seek(&runs, index);
        assert_eq!((fast.at, fast.register), (plain.at, plain.register), "{runs:02x?}");
    }
}
