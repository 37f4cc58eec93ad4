//! The commands that need a connection.

use std::ops::RangeInclusive;

use self::Action::{Choose, Control, Run};
use super::replies::Outcome;
use super::session::Turn;
use super::{commands, greeting, info, transaction};

/// Runs a command on the arguments after its name. It refuses before it writes anything.
type Handler = fn(&mut Turn<'_, '_>, &[&[u8]]) -> Outcome;

const ANY: usize = usize::MAX;

#[derive(Clone, Copy)]
pub(super) enum Action {
    /// A transaction queues it.
    Run(Handler),
    /// It runs at once, even in a transaction.
    Control(Handler),
    /// The first argument names a subcommand. The handler is for a request with no argument.
    Choose(&'static [Own], Option<Handler>),
}

/// A command that a client answers itself.
pub(super) struct Own {
    /// That of a subcommand has the form `client|id`.
    pub(super) name: &'static str,
    /// How many words a request may have, counting the name.
    pub(super) arity: RangeInclusive<usize>,
    pub(super) action: Action,
}

const fn own(name: &'static str, arity: RangeInclusive<usize>, action: Action) -> Own {
    Own { name, arity, action }
}

pub(super) static COMMANDS: &[Own] = &[
    own("auth", 2..=ANY, Run(greeting::auth)),
    own("client", 2..=ANY, Choose(CLIENT, None)),
    own("command", 1..=ANY, Choose(COMMAND, Some(commands::info))),
    own("discard", 1..=1, Control(transaction::discard)),
    own("exec", 1..=1, Control(transaction::exec)),
    own("hello", 1..=ANY, Run(greeting::hello)),
    own("info", 1..=ANY, Run(info::info)),
    own("multi", 1..=1, Control(transaction::multi)),
    own("quit", 1..=ANY, Control(greeting::quit)),
    own("reset", 1..=1, Control(greeting::reset)),
    own("unwatch", 1..=1, Run(transaction::unwatch)),
    own("watch", 2..=ANY, Control(transaction::watch)),
];

static CLIENT: &[Own] = &[
    own("client|getname", 2..=2, Run(greeting::getname)),
    own("client|help", 2..=2, Run(greeting::help)),
    own("client|id", 2..=2, Run(greeting::id)),
    own("client|info", 2..=2, Run(info::client)),
    own("client|setinfo", 4..=4, Run(greeting::setinfo)),
    own("client|setname", 3..=3, Run(greeting::setname)),
];

static COMMAND: &[Own] = &[
    own("command|count", 2..=2, Run(commands::count)),
    own("command|getkeys", 3..=ANY, Run(commands::getkeys)),
    own("command|help", 2..=2, Run(commands::help)),
    own("command|info", 2..=ANY, Run(commands::info)),
    own("command|list", 2..=ANY, Run(commands::list)),
];

impl Own {
    /// The command that a request names, or its subcommand if the second word names one.
    pub(super) fn find(argv: &[&[u8]]) -> Option<&'static Self> {
        let named = |rows: &'static [Self], skipped: usize, word: &[u8]| {
            rows.iter().find(|row| row.name.as_bytes()[skipped..].eq_ignore_ascii_case(word))
        };
        let command = named(COMMANDS, 0, argv.first()?)?;
        let skipped = command.name.len() + "|".len();
        argv.get(1).and_then(|word| named(command.subcommands(), skipped, word)).or(Some(command))
    }

    /// How many words the name takes in a request.
    pub(super) fn words(&self) -> usize {
        1 + usize::from(self.name.contains('|'))
    }

    pub(super) fn subcommands(&self) -> &'static [Self] {
        if let Choose(subcommands, _) = self.action { subcommands } else { &[] }
    }
}
