//! Which of a command's arguments are keys.
//!
//! Each layout is a function of the arguments after the command's name, whose number is within its
//! arity. So a layout can follow a count, or search for a keyword.

use std::ops::Range;

use super::args::{Arg, Argument};

pub(super) type Layout = fn(&[Arg<'_>]) -> Places;

/// Indexes into a command's arguments.
pub(super) struct Places {
    /// A key that comes before the others, and apart from them.
    pub(super) lead: Option<usize>,
    /// The other keys are every `step`th of these.
    pub(super) run: Range<usize>,
    pub(super) step: usize,
    /// A field or member that the command looks up in its first key.
    pub(super) member: Option<usize>,
}

impl Places {
    pub(super) const NONE: Self = Self::run(0..0);

    pub(super) const fn run(run: Range<usize>) -> Self {
        Self { lead: None, run, step: 1, member: None }
    }
}

/// The indexes of the keys, ascending.
impl Iterator for Places {
    type Item = usize;

    #[inline]
    fn next(&mut self) -> Option<usize> {
        if self.lead.is_some() || self.run.is_empty() {
            return self.lead.take();
        }
        let index = self.run.start;
        self.run.start += self.step;
        Some(index)
    }
}

pub(super) fn keyless(_: &[Arg<'_>]) -> Places {
    Places::NONE
}

/// `key ...`
pub(super) fn one_key(_: &[Arg<'_>]) -> Places {
    Places::run(0..1)
}

/// `key member ...`
pub(super) fn member(_: &[Arg<'_>]) -> Places {
    Places { member: Some(1), ..Places::run(0..1) }
}

/// `key ... member`
pub(super) fn last_member(args: &[Arg<'_>]) -> Places {
    Places { member: Some(args.len() - 1), ..Places::run(0..1) }
}

/// `key key ...`
pub(super) fn two_keys(_: &[Arg<'_>]) -> Places {
    Places::run(0..2)
}

/// `key...`
pub(super) fn all_keys(args: &[Arg<'_>]) -> Places {
    Places::run(0..args.len())
}

/// `key value key value ...`
pub(super) fn key_values(args: &[Arg<'_>]) -> Places {
    Places { step: 2, ..all_keys(args) }
}

/// `numkeys key... ...`
pub(super) fn counted(args: &[Arg<'_>]) -> Places {
    counted_at(args, 0)
}

/// `destination numkeys key... ...`
pub(super) fn key_counted(args: &[Arg<'_>]) -> Places {
    Places { lead: Some(0), ..counted_at(args, 1) }
}

/// The keys that follow the count at `index`. A wrong count has none.
pub(super) fn counted_at(args: &[Arg<'_>], index: usize) -> Places {
    let first = index + 1;
    match args[index].numkeys() {
        Ok(count) if count <= args.len() - first => Places::run(first..first + count),
        _ => Places::NONE,
    }
}
