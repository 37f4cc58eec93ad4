//! A number's text, held in place and written from right to left.

use std::fmt;
use std::ops::Deref;

use super::decimal::Digits;

/// Room for a sign, twenty digits, a point and seventeen decimals. No score needs as much.
const CAPACITY: usize = 39;

/// The digits of each number below 100.
const PAIRS: [[u8; 2]; 100] = {
    let (mut pairs, mut number) = ([[0; 2]; 100], 0);
    while number < 100 {
        pairs[number as usize] = [b'0' + number / 10, b'0' + number % 10];
        number += 1;
    }
    pairs
};

/// The text of a number. It dereferences to `[u8]`.
#[derive(Clone, Copy)]
pub(crate) struct NumberText {
    /// The text is at the end. The bytes before it are all `0`, ready to serve as padding.
    bytes: [u8; CAPACITY],
    start: u8,
}

impl NumberText {
    pub(super) const EMPTY: Self = Self { bytes: [b'0'; CAPACITY], start: CAPACITY as u8 };

    pub(crate) fn as_str(&self) -> &str {
        str::from_utf8(self).expect("a number is ASCII")
    }

    #[inline]
    pub(super) fn prepend<const N: usize>(&mut self, text: &[u8; N]) {
        self.start -= N as u8;
        self.bytes[usize::from(self.start)..][..N].copy_from_slice(text);
    }

    /// Prepends `number`, with zeros before it if it has fewer digits than `width`.
    #[inline]
    pub(super) fn prepend_number(&mut self, mut number: u64, width: u32) {
        let padded_start = self.start - width as u8;
        while number >= 100 {
            number = self.prepend_pair(number);
        }
        self.prepend_pair(number);
        self.start += u8::from(number < 10);
        self.start = self.start.min(padded_start);
    }

    /// Prepends the last two digits of `number`, and returns the others.
    #[inline]
    fn prepend_pair(&mut self, number: u64) -> u64 {
        self.prepend(&PAIRS[(number % 100) as usize]);
        number / 100
    }

    /// Prepends a number with no exponent.
    #[inline]
    pub(super) fn prepend_positional(&mut self, Digits { mut digits, place }: Digits) {
        if place >= 0 {
            self.start -= place as u8;
        } else {
            for _ in 0..-place / 2 {
                digits = self.prepend_pair(digits);
            }
            if place % 2 != 0 {
                self.prepend(&[b'0' + (digits % 10) as u8]);
                digits /= 10;
            }
            self.prepend(b".");
        }
        self.prepend_number(digits, 1);
    }

    /// Prepends a number with one digit before its point, and an exponent of at least `width` digits.
    pub(super) fn prepend_scientific(&mut self, number: Digits, width: u32) {
        let exponent = number.exponent();
        self.prepend_number(exponent.unsigned_abs().into(), width);
        self.prepend(if exponent < 0 { b"e-" } else { b"e+" });
        self.prepend_positional(Digits { place: number.place - exponent, ..number });
    }
}

impl Deref for NumberText {
    type Target = [u8];

    #[inline]
    fn deref(&self) -> &[u8] {
        &self.bytes[usize::from(self.start)..]
    }
}

impl AsRef<[u8]> for NumberText {
    #[inline]
    fn as_ref(&self) -> &[u8] {
        self
    }
}

impl fmt::Debug for NumberText {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.as_str().fmt(f)
    }
}
