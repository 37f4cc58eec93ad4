//! What is known about a command before it runs, and finding it by name.

use std::fmt;
use std::ops::RangeInclusive;

use super::args::{Arg, gather};
use super::out::Out;
use super::places::{self, Layout, Places};
use super::refusal::Outcome;
use super::table::FAMILIES;
use crate::Db;

/// Runs a command on the arguments after its name, whose number is within its arity.
pub(super) type Handler = fn(&mut Db, &[Arg<'_>], &mut Out<'_>) -> Outcome;

/// The upper end of an arity that has none.
pub(super) const ANY: usize = usize::MAX;

/// What a command may do to the keyspace.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Access {
    Reads,
    /// It writes, and a server runs it even when its memory is full.
    Edits,
    /// It writes, and a server refuses it when its memory is full.
    Grows,
}

pub(super) enum Action {
    Run(Handler),
    /// The first argument names one of these subcommands.
    Choose(&'static [Command]),
}

/// The facts about a command that `COMMAND INFO` and `COMMAND GETKEYS` give on a server.
///
/// ```
/// use robj::command::Command;
///
/// let argv = ["ZUNIONSTORE", "out", "2", "a", "b", "WEIGHTS", "1", "2"];
/// let command = Command::find(&argv).unwrap();
/// assert!(command.writes() && command.arity().contains(&argv.len()));
/// assert!(command.key_positions(&argv).map(|at| argv[at]).eq(["out", "a", "b"]));
///
/// assert_eq!(Command::find(&["OBJECT", "ENCODING"]).unwrap().name(), "object|encoding");
/// ```
#[doc(alias = "COMMAND INFO")]
pub struct Command {
    name: &'static str,
    /// How many words the name takes in a request: 2 for a subcommand.
    words: usize,
    /// How many arguments may follow them.
    args: RangeInclusive<usize>,
    access: Access,
    layout: Layout,
    pub(super) action: Action,
}

/// A row of the table.
pub(super) const fn command(
    name: &'static str,
    args: RangeInclusive<usize>,
    access: Access,
    layout: Layout,
    run: Handler,
) -> Command {
    Command { name, words: 1, args, access, layout, action: Action::Run(run) }
}

/// A row for a subcommand, whose name is written `container|subcommand`. Its arguments are those
/// after both words.
pub(super) const fn subcommand(
    name: &'static str,
    args: RangeInclusive<usize>,
    access: Access,
    layout: Layout,
    run: Handler,
) -> Command {
    Command { words: 2, ..command(name, args, access, layout, run) }
}

/// A row for a command that only has subcommands.
pub(super) const fn container(name: &'static str, subcommands: &'static [Command]) -> Command {
    let (access, action) = (Access::Reads, Action::Choose(subcommands));
    Command { name, words: 1, args: 1..=ANY, access, layout: places::keyless, action }
}

impl Command {
    /// The command that a request names, in any letter case. If the second word names one of its
    /// subcommands, this returns the subcommand.
    #[inline]
    pub fn find(argv: &[impl AsRef<[u8]>]) -> Option<&'static Self> {
        let command = by_name(argv.first()?.as_ref())?;
        let (Action::Choose(subcommands), Some(word)) = (&command.action, argv.get(1)) else {
            return Some(command);
        };
        let own_name = |sub: &Self| &sub.name.as_bytes()[command.name.len() + "|".len()..];
        let named =
            subcommands.iter().find(|sub| own_name(sub).eq_ignore_ascii_case(word.as_ref()));
        named.or(Some(command))
    }

    /// The name, in lower case. That of a subcommand has the form `object|encoding`.
    pub fn name(&self) -> &'static str {
        self.name
    }

    /// How many words a request may have, counting the name. With no upper bound, the range ends at
    /// `usize::MAX`.
    pub fn arity(&self) -> RangeInclusive<usize> {
        self.args.start() + self.words..=self.args.end().saturating_add(self.words)
    }

    /// Whether the command may change keys. A server flags it `write`.
    pub fn writes(&self) -> bool {
        self.access != Access::Reads
    }

    /// Whether a server refuses the command when its memory is full. It flags it `denyoom`.
    pub fn may_grow(&self) -> bool {
        self.access == Access::Grows
    }

    /// The subcommands, if it has any.
    pub fn subcommands(&self) -> &'static [Self] {
        match self.action {
            Action::Run(_) => &[],
            Action::Choose(subcommands) => subcommands,
        }
    }

    /// The indexes in `argv` of the keys, ascending. `argv` starts with the command's name.
    ///
    /// A request that is outside the arity has no keys, and a wrong `numkeys` counts none.
    #[doc(alias = "COMMAND GETKEYS")]
    pub fn key_positions<A: AsRef<[u8]>>(
        &self,
        argv: &[A],
    ) -> impl Iterator<Item = usize> + use<A> {
        let places = gather(argv.iter().map(AsRef::as_ref), |argv| {
            self.args_of(argv).map_or(Places::NONE, self.layout)
        });
        let words = self.words;
        places.map(move |index| words + index)
    }

    /// What follows the name in `argv`, if that is within the arity.
    #[inline]
    pub(super) fn args_of<'a, 'b>(&self, argv: &'b [Arg<'a>]) -> Option<&'b [Arg<'a>]> {
        argv.get(self.words..).filter(|args| self.args.contains(&args.len()))
    }

    /// Where the keys are among `args`, which came from [`args_of`](Self::args_of).
    #[inline]
    pub(super) fn places(&self, args: &[Arg<'_>]) -> Places {
        (self.layout)(args)
    }
}

impl fmt::Debug for Command {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut debug = f.debug_struct("Command");
        debug.field("name", &self.name).field("arity", &self.arity());
        debug.field("writes", &self.writes()).finish_non_exhaustive()
    }
}

const SLOTS: usize = 1 << 10;

/// A hash table of the commands, with linear probing. It is built at compile time.
static INDEX: [Option<&Command>; SLOTS] = {
    let (mut slots, mut families, mut count) = ([None; SLOTS], FAMILIES, 0);
    while let [family, later @ ..] = families {
        let mut commands = *family;
        while let [command, rest @ ..] = commands {
            let mut slot = first_slot(command.name.as_bytes());
            while slots[slot].is_some() {
                slot = (slot + 1) % SLOTS;
            }
            slots[slot] = Some(command);
            (commands, count) = (rest, count + 1);
        }
        families = later;
    }
    assert!(count <= SLOTS / 3, "probes stay short");
    slots
};

/// Hashes the length and the two ends of a name, ignoring the bit in which letter cases differ.
#[inline]
const fn first_slot(name: &[u8]) -> usize {
    const CASE_BITS: u64 = u64::from_le_bytes([0x20; 8]);
    const GOLDEN_RATIO: u64 = 0x9e37_79b9_7f4a_7c15;
    let (&[a, b, c, ..], &[.., x, y, z]) = (name, name) else { return 0 };
    let sample = u64::from_le_bytes([a, b, c, x, y, z, name.len() as u8, 0]) | CASE_BITS;
    (sample.wrapping_mul(GOLDEN_RATIO) >> (u64::BITS - SLOTS.ilog2())) as usize
}

#[inline]
fn by_name(name: &[u8]) -> Option<&'static Command> {
    let mut slot = first_slot(name);
    loop {
        let command = INDEX[slot]?;
        if name.eq_ignore_ascii_case(command.name.as_bytes()) {
            return Some(command);
        }
        slot = (slot + 1) % SLOTS;
    }
}
