//! `COMMAND`: the facts about the commands of a `Db` and of a client.

use std::ops::RangeInclusive;

use super::habits::Habits;
use super::replies::{Outcome, SYNTAX};
use super::session::Turn;
use super::table::{self, Own};
use crate::Glob;
use crate::command::{self, Command};
use crate::resp::Writer;

/// A command or a subcommand.
#[derive(Clone, Copy)]
enum Entry {
    Db(&'static Command),
    Own(&'static Own),
}

impl Entry {
    fn all() -> impl Iterator<Item = Self> {
        let of_db = command::names().filter_map(|name| Command::find(&[name]));
        of_db.map(Self::Db).chain(table::COMMANDS.iter().map(Self::Own))
    }

    fn find(argv: &[&[u8]]) -> Option<Self> {
        Command::find(argv).map(Self::Db).or_else(|| Own::find(argv).map(Self::Own))
    }

    /// The entry with a name such as `get` or `object|encoding`.
    fn named(name: &[u8]) -> Option<Self> {
        let words = Vec::from_iter(name.splitn(2, |&byte| byte == b'|'));
        Self::find(&words).filter(|entry| entry.name().as_bytes().eq_ignore_ascii_case(name))
    }

    fn name(self) -> &'static str {
        match self {
            Self::Db(command) => command.name(),
            Self::Own(own) => own.name,
        }
    }

    fn arity(self) -> RangeInclusive<usize> {
        match self {
            Self::Db(command) => command.arity(),
            Self::Own(own) => own.arity.clone(),
        }
    }

    fn subcommands(self) -> Vec<Self> {
        match self {
            Self::Db(command) => command.subcommands().iter().map(Self::Db).collect(),
            Self::Own(own) => own.subcommands().iter().map(Self::Own).collect(),
        }
    }

    fn key_positions(self, argv: &[&[u8]]) -> Vec<usize> {
        match self {
            Self::Db(command) => command.key_positions(argv).collect(),
            Self::Own(own) if own.name == "watch" => (1..argv.len()).collect(),
            Self::Own(_) => Vec::new(),
        }
    }

    /// The keys of a request that is all one `word`, and `extra` words longer than the shortest if
    /// the command allows that.
    fn sample(self, word: &str, extra: usize) -> Vec<usize> {
        let (least, most) = self.arity().into_inner();
        self.key_positions(&vec![word.as_bytes(); most.min(least + extra)])
    }

    /// The first key, the last key and the step between keys, for the keys whose places are fixed.
    /// A last key of -1 is the last argument.
    fn key_range(self) -> [i64; 3] {
        let (few, many) = (self.sample("x", 2), self.sample("x", 4));
        let (Some(&first), Some(&last)) = (few.first(), few.last()) else { return [0; 3] };
        let step = few.get(1).map_or(1, |second| second - first);
        [first as i64, if few == many { last as i64 } else { -1 }, step as i64]
    }

    /// Whether a count or a keyword among the arguments says where keys are.
    fn has_movable_keys(self) -> bool {
        let moves = |word| (3..5).any(|extra| self.sample(word, extra) != self.sample("x", extra));
        ["1", "store", "streams"].into_iter().any(moves)
    }

    fn flags(self) -> Vec<&'static str> {
        let Self::Db(command) = self else { return Vec::new() };
        let is_movable = self.has_movable_keys();
        let uses_keys = is_movable
            || self.key_range() != [0; 3]
            || matches!(command.name(), "dbsize" | "keys" | "randomkey" | "scan");
        let flags = [
            ("write", command.writes()),
            ("readonly", uses_keys && !command.writes()),
            ("denyoom", command.may_grow()),
            ("movablekeys", is_movable),
        ];
        flags.into_iter().filter_map(|(flag, applies)| applies.then_some(flag)).collect()
    }

    fn write(self, out: &mut Writer<'_>, habits: &Habits) {
        let with_subcommands = habits.knows_subcommands;
        out.array(if with_subcommands { 10 } else { 7 });
        out.bulk(self.name());
        let (least, most) = habits.arity(self.name(), self.arity()).into_inner();
        out.int(if least == most { least as i64 } else { -(least as i64) });
        let flags = self.flags();
        out.set(flags.len());
        for flag in flags {
            out.status(flag);
        }
        for number in self.key_range() {
            out.int(number);
        }
        // There are no ACL categories, and then no tips and no key specifications.
        out.set(0);
        if with_subcommands {
            out.set(0);
            out.set(0);
            let subcommands = self.subcommands();
            out.array(subcommands.len());
            for subcommand in subcommands {
                subcommand.write(out, habits);
            }
        }
    }
}

/// `COMMAND` and `COMMAND INFO [name ...]`
pub(super) fn info(turn: &mut Turn<'_, '_>, names: &[&[u8]]) -> Outcome {
    let entries: Vec<_> = match names {
        [] => Entry::all().map(Some).collect(),
        _ => names.iter().map(|name| Entry::named(name)).collect(),
    };
    let habits = turn.habits();
    turn.out.array(entries.len());
    for entry in entries {
        match entry {
            Some(entry) => entry.write(turn.out, habits),
            None => turn.out.null(),
        }
    }
    Ok(())
}

pub(super) fn count(turn: &mut Turn<'_, '_>, _: &[&[u8]]) -> Outcome {
    turn.out.int(Entry::all().count() as i64);
    Ok(())
}

/// `COMMAND LIST [FILTERBY PATTERN pattern | FILTERBY MODULE name]`
pub(super) fn list(turn: &mut Turn<'_, '_>, args: &[&[u8]]) -> Outcome {
    let entries = Entry::all().flat_map(|entry| [vec![entry], entry.subcommands()].concat());
    let mut names = Vec::from_iter(entries.map(Entry::name));
    let words = Vec::from_iter(args.iter().map(|word| word.to_ascii_lowercase()));
    match Vec::from_iter(words.iter().map(Vec::as_slice))[..] {
        [] => {}
        [b"filterby", b"pattern", pattern] => names.retain(|name| Glob::new(pattern).matches(name)),
        [b"filterby", b"module", _] => names.clear(),
        _ => return Err(SYNTAX.into()),
    }
    turn.out.array(names.len());
    for name in names {
        turn.out.bulk(name);
    }
    Ok(())
}

/// `COMMAND GETKEYS command [arg ...]`
pub(super) fn getkeys(turn: &mut Turn<'_, '_>, argv: &[&[u8]]) -> Outcome {
    let entry = Entry::find(argv).ok_or("ERR Invalid command specified")?;
    if entry.key_range() == [0; 3] && !entry.has_movable_keys() {
        return Err("ERR The command has no key arguments".into());
    }
    if !entry.arity().contains(&argv.len()) {
        return Err("ERR Invalid number of arguments specified for command".into());
    }
    let positions = entry.key_positions(argv);
    if positions.is_empty() {
        return Err("ERR Invalid arguments specified for command".into());
    }
    turn.out.array(positions.len());
    for position in positions {
        turn.out.bulk(argv[position]);
    }
    Ok(())
}

pub(super) fn help(turn: &mut Turn<'_, '_>, _: &[&[u8]]) -> Outcome {
    turn.lines(&[
        "COMMAND",
        "COMMAND COUNT",
        "COMMAND GETKEYS <command> [<arg> ...]",
        "COMMAND INFO [<name> ...]",
        "COMMAND LIST [FILTERBY <PATTERN|MODULE> <value>]",
    ])
}
