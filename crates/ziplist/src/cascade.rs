//! Repairing the prevlens after an edit.
//!
//! An edit changes the size of what comes before some entry, the *follower*, whose prevlen must be
//! rewritten. If that field widens from one byte to five, the follower grows. If it had 250 to 253
//! bytes it now has 254 or more, so the next field widens too, and so on down the list.
//!
//! Making room entry by entry would be quadratic. Instead [`Cascade::plan`] counts the fields that
//! will widen without changing anything, the caller opens all the room at once, and
//! [`Cascade::apply`] walks forward, moving each entry into its place.
//!
//! Only the follower's field can narrow. One further down that is wider than it needs to be stays
//! so, as in Redis 6.2, since narrowing it could start a cascade of its own.

use packed::END;

use crate::entry;
use crate::prevlen::Width;

/// The repair that one edit needs.
pub(crate) struct Cascade {
    /// The size of the entry that will precede the follower.
    prevlen: usize,
    /// The follower's field before and after, or `None` if the edit is at the end of the list.
    field: Option<(Width, Width)>,
    /// How many fields after the follower's will widen.
    widened: usize,
}

impl Cascade {
    /// Plans the repair of `rest`, the list from the follower on. `width` is given the follower's
    /// field and picks its new width.
    pub(crate) fn plan(rest: &[u8], prevlen: usize, width: impl FnOnce(Width) -> Width) -> Self {
        if rest[0] == END {
            return Self { prevlen, field: None, widened: 0 };
        }
        let old = Width::of(rest);
        let new = width(old).max(Width::for_value(prevlen));
        let mut widened = 0;
        if new > old {
            let mut rest = rest;
            loop {
                let size = entry::decode(rest).1;
                rest = &rest[size..];
                if rest[0] == END || Width::of(rest) >= Width::for_value(size + Width::GAIN) {
                    break;
                }
                widened += 1;
            }
        }
        Self { prevlen, field: Some((old, new)), widened }
    }

    /// The bytes to cut from the start of the follower.
    pub(crate) fn removed(&self) -> usize {
        self.field.map_or(0, |(old, _)| old.size())
    }

    /// The room to open in their place.
    pub(crate) fn added(&self) -> usize {
        self.field.map_or(0, |(_, new)| new.size() + self.widened * Width::GAIN)
    }

    /// Repairs `rest`, which starts with the room that was opened. If the repair reaches the end of
    /// the list, returns the size of the last entry.
    pub(crate) fn apply(&self, rest: &mut [u8]) -> Option<usize> {
        let (mut write, mut prevlen) = (0, self.prevlen);
        if let Some((_, mut width)) = self.field {
            let mut read = self.added();
            for _ in 0..=self.widened {
                let body = entry::decode_body(&rest[read..]).1;
                width.write(&mut rest[write..], prevlen);
                if read != write + width.size() {
                    rest.copy_within(read..read + body, write + width.size());
                }
                prevlen = width.size() + body;
                write += prevlen;
                read += body + Width::Narrow.size();
                width = Width::Wide;
            }
        }
        let next = &mut rest[write..];
        if next[0] == END {
            return Some(prevlen);
        }
        Width::of(next).write(next, prevlen);
        None
    }
}
