//! Reading arguments.

use std::ops::Range;

use sds::Value;

use super::refusal::{NOT_AN_INTEGER, Outcome, Refusal, SYNTAX, require};

/// One argument of a command, borrowed from the request.
pub(super) type Arg<'a> = &'a [u8];

/// The ways in which commands read an argument.
pub(super) trait Argument: AsRef<[u8]> {
    /// Whether this is `word`, in any letter case.
    #[inline]
    fn is(&self, word: &str) -> bool {
        self.as_ref().eq_ignore_ascii_case(word.as_bytes())
    }

    /// The meaning of this among `words`.
    #[inline]
    fn find<T: Copy>(&self, words: &[(&str, T)]) -> Option<T> {
        words.iter().find(|(word, _)| self.is(word)).map(|&(_, meaning)| meaning)
    }

    #[inline]
    fn int(&self) -> Outcome<i64> {
        Value::Bytes(self.as_ref()).to_int().ok_or(NOT_AN_INTEGER)
    }

    fn int_between(&self, min: i64, max: i64) -> Outcome<i64> {
        match self.int()? {
            int if (min..=max).contains(&int) => Ok(int),
            _ => Err(Refusal::err(format_args!(
                "value is out of range, value must between {min} and {max}"
            ))),
        }
    }

    /// An integer whose negation is one too.
    fn negatable(&self) -> Outcome<i64> {
        self.int_between(-i64::MAX, i64::MAX)
    }

    /// A count of at least `min`. Anything else, integer or not, gets `message`.
    fn at_least(&self, min: i64, message: &str) -> Outcome<usize> {
        let int = self.int().ok().filter(|&int| int >= min);
        int.map(magnitude).ok_or_else(|| Refusal::err(message))
    }

    /// How many elements to pop.
    fn count(&self) -> Outcome<usize> {
        self.at_least(0, "value is out of range, must be positive")
    }

    /// How many keys follow.
    fn numkeys(&self) -> Outcome<usize> {
        self.at_least(1, "numkeys should be greater than 0")
    }

    /// The `LIMIT` of a cardinality, where 0 means none.
    fn limit(&self) -> Outcome<usize> {
        self.at_least(0, "LIMIT can't be negative").map(zero_is_unlimited)
    }
}

impl Argument for [u8] {}

/// Lends `work` the items as a slice, which is on the stack unless there are very many.
#[inline]
pub(super) fn gather<T: Copy + Default, R>(
    items: impl ExactSizeIterator<Item = T>,
    work: impl FnOnce(&[T]) -> R,
) -> R {
    // Room has to be cleared before it is used, so a short command gets little.
    const FEW: usize = 8;
    const SOME: usize = 128;
    let (mut few, mut some, mut many);
    let slots = match items.len() {
        len @ ..=FEW => {
            few = [T::default(); FEW];
            &mut few[..len]
        }
        len @ ..=SOME => {
            some = [T::default(); SOME];
            &mut some[..len]
        }
        len => {
            many = vec![T::default(); len];
            &mut many[..]
        }
    };
    for (slot, item) in slots.iter_mut().zip(items) {
        *slot = item;
    }
    work(slots)
}

/// The options that end a command.
pub(super) struct Options<'a, 'b>(pub(super) &'b [Arg<'a>]);

impl<'a> Options<'a, '_> {
    pub(super) fn next(&mut self) -> Option<Arg<'a>> {
        self.0.split_off_first().copied()
    }

    /// The argument of the option just read.
    pub(super) fn value(&mut self) -> Outcome<Arg<'a>> {
        self.next().ok_or(SYNTAX)
    }
}

pub(super) fn magnitude(int: i64) -> usize {
    int.unsigned_abs().try_into().unwrap_or(usize::MAX)
}

pub(super) fn zero_is_unlimited(count: usize) -> usize {
    if count == 0 { usize::MAX } else { count }
}

/// The index that `index` names among `len`, counting from the end if it is negative.
pub(super) fn index_in(index: i64, len: usize) -> Option<usize> {
    if index < 0 { len.checked_sub(magnitude(index)) } else { Some(magnitude(index)) }
}

/// The indexes from `start` to `stop` inclusive, as `LRANGE` reads them.
pub(super) fn range_in((start, stop): (i64, i64), len: usize) -> Range<usize> {
    let end = index_in(stop, len).map_or(0, |stop| stop.saturating_add(1).min(len));
    index_in(start, len).unwrap_or(0).min(end)..end
}

/// Reads `numkeys key... where [COUNT count]`, for `LMPOP` and `ZMPOP`.
pub(super) fn multi_pop<'a, 'b, T: Copy>(
    args: &'b [Arg<'a>],
    ends: &[(&str, T)],
) -> Outcome<(&'b [Arg<'a>], T, usize)> {
    let (keys, rest) = args[1..].split_at_checked(args[0].numkeys()?).ok_or(SYNTAX)?;
    let mut options = Options(rest);
    let (end, mut count) = (options.value()?.find(ends).ok_or(SYNTAX)?, None);
    while let Some(option) = options.next() {
        require(option.is("count") && count.is_none(), SYNTAX)?;
        count = Some(options.value()?.at_least(1, "count should be greater than 0")?);
    }
    Ok((keys, end, count.unwrap_or(1)))
}
