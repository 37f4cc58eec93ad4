//! Transactions.
//!
//! After `MULTI`, a request is checked only for its name, its number of words and the memory limit,
//! and then queued. If one is refused, `EXEC` runs none. Otherwise `EXEC` runs them all, unless a
//! watched key has changed. An error of a command that runs is just its reply: nothing is undone.

use std::mem;
use std::ops::RangeInclusive;

use super::queue::Queue;
use super::replies::{Outcome, Refusal};
use super::session::Turn;
use super::table::{Action, Own};
use crate::command::{Command, Series};

const FULL: &str = "OOM command not allowed when used memory > 'maxmemory'.";

pub(super) fn multi(turn: &mut Turn<'_, '_>, _: &[&[u8]]) -> Outcome {
    turn.forbid_nesting("multi", "ERR MULTI calls can not be nested")?;
    turn.session.queue = Some(Queue::default());
    turn.ok()
}

pub(super) fn discard(turn: &mut Turn<'_, '_>, _: &[&[u8]]) -> Outcome {
    turn.session.queue.take().ok_or("ERR DISCARD without MULTI")?;
    turn.session.end_transaction();
    turn.ok()
}

pub(super) fn watch(turn: &mut Turn<'_, '_>, keys: &[&[u8]]) -> Outcome {
    turn.forbid_nesting("watch", "ERR WATCH inside MULTI is not allowed")?;
    let number = turn.db.selected();
    for &key in keys {
        let watch = turn.session.watches.entry((number, key.into()));
        watch.or_insert_with(|| turn.db.watch(number, key));
    }
    turn.ok()
}

pub(super) fn unwatch(turn: &mut Turn<'_, '_>, _: &[&[u8]]) -> Outcome {
    turn.session.end_transaction();
    turn.ok()
}

pub(super) fn exec(turn: &mut Turn<'_, '_>, _: &[&[u8]]) -> Outcome {
    let queue = turn.session.queue.take().ok_or("ERR EXEC without MULTI")?;
    // Room is made once, and first, since evicting a watched key changes it.
    if turn.db.make_room().is_err() && queue.may_grow {
        return Err(turn.abort(FULL));
    }
    let (watches, mut series) = (mem::take(&mut turn.session.watches), Series::default());
    if queue.is_doomed() {
        return Err("EXECABORT Transaction discarded because of previous errors.".into());
    }
    if series.hold(turn.db, |db| watches.into_values().any(|watch| db.has_changed(&watch))) {
        turn.out.null_array();
        return Ok(());
    }
    turn.out.array(queue.len());
    turn.db.transact(|db| {
        let mut turn = Turn { session: turn.session, db, out: turn.out, shapes: turn.shapes };
        queue.each(|argv| turn.run(argv, &mut series));
    });
    Ok(())
}

impl Turn<'_, '_> {
    pub(super) fn answer_in_transaction(&mut self, argv: &[&[u8]]) {
        let (own, command) = (Own::find(argv), Command::find(argv));
        let is_control = own.is_some_and(|own| matches!(own.action, Action::Control(_)));
        let is_well_formed = self.is_well_formed(argv, own, command);
        if !is_well_formed {
            self.session.doom();
        }
        if is_control || !is_well_formed {
            // Running a malformed request only words its refusal.
            return self.run(argv, &mut Series::default());
        }
        match self.enqueue(argv, command.is_some_and(Command::may_grow)) {
            Ok(()) => self.out.status("QUEUED"),
            Err(refusal) => {
                self.session.doom();
                self.out.error(&refusal);
            }
        }
    }

    /// Whether a request passes the checks that a server makes before it queues it.
    fn is_well_formed(&self, argv: &[&[u8]], own: Option<&Own>, command: Option<&Command>) -> bool {
        let (name, arity, has_subcommands) = match (own, command) {
            (Some(own), _) => (own.name, own.arity.clone(), !own.subcommands().is_empty()),
            (_, Some(command)) => {
                (command.name(), command.arity(), !command.subcommands().is_empty())
            }
            (None, None) => return false,
        };
        // A subcommand that exists would have been found in the place of its container.
        let is_unknown = has_subcommands && argv.len() > 1;
        if (is_unknown || name.contains('|')) && !self.habits().knows_subcommands {
            return true;
        }
        // A newer option works under every profile, so only what robj refuses too is refused early.
        !is_unknown
            && (arity.contains(&argv.len())
                || is_within_declared(&self.habits().arity(name, arity), argv.len()))
    }

    fn enqueue(&mut self, argv: &[&[u8]], may_grow: bool) -> Outcome {
        if self.db.make_room().is_err() && (may_grow || self.habits().queues_nothing_when_full) {
            return Err(FULL.into());
        }
        let queue = self.session.queue.get_or_insert_default();
        if !queue.has_room_for(argv) {
            return Err("ERR the transaction is larger than 1 GiB".into());
        }
        queue.may_grow |= may_grow;
        queue.push(argv);
        Ok(())
    }

    /// Ends the transaction, and returns the refusal of `EXEC`.
    pub(super) fn abort(&mut self, reason: &str) -> Refusal {
        self.session.end_transaction();
        format!("EXECABORT Transaction discarded because of: {reason}").into()
    }

    fn forbid_nesting(&mut self, name: &str, mild_refusal: &'static str) -> Outcome {
        if self.session.queue.is_none() {
            return Ok(());
        }
        if !self.habits().nesting_aborts {
            return Err(mild_refusal.into());
        }
        self.session.doom();
        Err(format!("ERR Command '{name}' not allowed inside a transaction").into())
    }
}

/// A server declares either the exact number of words or the least. The command itself refuses too
/// many, once it runs.
fn is_within_declared(arity: &RangeInclusive<usize>, words: usize) -> bool {
    if arity.start() == arity.end() { arity.contains(&words) } else { words >= *arity.start() }
}
