//! A connection's state, and the way of one request through it.

use std::collections::HashMap;
use std::sync::atomic::{AtomicU64, Ordering};

use super::habits::Habits;
use super::queue::Queue;
use super::replies::{Refusal, arity_error, unknown_subcommand};
use super::table::{Action, Own};
use crate::Db;
use crate::command::{Command, Series};
use crate::db::Watch;
use crate::resp::{Protocol, Writer};

#[derive(Debug)]
pub(super) struct Session {
    pub(super) id: u64,
    /// Out of date during a [`visit`](Self::visit), when the `Db` has it.
    pub(super) selected: u32,
    pub(super) protocol: Protocol,
    /// This and the two that follow are printable ASCII, and empty until they are set.
    pub(super) name: String,
    pub(super) library: String,
    pub(super) library_version: String,
    /// Present from `MULTI` to the end of the transaction.
    pub(super) queue: Option<Queue>,
    /// By database and key.
    pub(super) watches: HashMap<(u32, Box<[u8]>), Watch>,
    pub(super) is_closed: bool,
}

impl Session {
    pub(super) fn new() -> Self {
        static NEXT_ID: AtomicU64 = AtomicU64::new(1);
        Self {
            id: NEXT_ID.fetch_add(1, Ordering::Relaxed),
            selected: 0,
            protocol: Protocol::Resp2,
            name: String::new(),
            library: String::new(),
            library_version: String::new(),
            queue: None,
            watches: HashMap::new(),
            is_closed: false,
        }
    }

    /// Runs `work` with this session's database selected in `db`, and then gives `db` its own back.
    #[inline]
    pub(super) fn visit<R>(
        &mut self,
        db: &mut Db,
        work: impl FnOnce(&mut Self, &mut Db) -> R,
    ) -> R {
        let own = db.selected();
        switch(db, self.selected);
        let result = work(self, db);
        self.selected = db.selected();
        switch(db, own);
        result
    }

    /// Whether a request for `command` goes straight to the `Db`.
    #[inline]
    pub(super) fn passes_on(&self, command: Option<&Command>) -> bool {
        command.is_some() && self.queue.is_none() && !self.is_closed
    }

    /// Makes `EXEC` fail, if there is a transaction.
    pub(super) fn doom(&mut self) {
        if let Some(queue) = &mut self.queue {
            queue.doom();
        }
    }

    pub(super) fn end_transaction(&mut self) {
        self.queue = None;
        self.watches = HashMap::new();
    }

    pub(super) fn close(&mut self) {
        self.end_transaction();
        self.is_closed = true;
    }
}

/// Selects a database that was valid once. It stays usable even if `db` has fewer by now.
#[inline]
pub(super) fn switch(db: &mut Db, number: u32) {
    if db.selected() != number {
        db.databases.select(number, &db.config);
    }
}

/// Whose shapes a reply has.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Shapes {
    /// Those of the session's protocol.
    Negotiated,
    /// Those of RESP2, since it will become a [`Reply`](crate::Reply).
    Resp2,
}

/// All that one request can reach.
pub(super) struct Turn<'a, 'w> {
    pub(super) session: &'a mut Session,
    pub(super) db: &'a mut Db,
    pub(super) out: &'a mut Writer<'w>,
    pub(super) shapes: Shapes,
}

impl Turn<'_, '_> {
    pub(super) fn habits(&self) -> &'static Habits {
        Habits::of(self.db.config().profile)
    }

    pub(super) fn set_protocol(&mut self, protocol: Protocol) {
        self.session.protocol = protocol;
        if self.shapes == Shapes::Negotiated {
            self.out.set_protocol(protocol);
        }
    }

    /// Runs, queues or refuses a request, and writes one reply.
    pub(super) fn answer(&mut self, argv: &[&[u8]]) {
        if self.session.is_closed {
            self.out.error("ERR the connection is closed");
        } else if self.session.queue.is_some() {
            self.answer_in_transaction(argv);
        } else {
            self.run(argv, &mut Series::default());
        }
    }

    /// Runs a request now.
    pub(super) fn run(&mut self, argv: &[&[u8]], series: &mut Series) {
        let Some(own) = Own::find(argv) else { return series.write(self.db, argv, self.out) };
        let outcome = match own.action {
            _ if !own.arity.contains(&argv.len()) => Err(self.refuse_arity(own)),
            Action::Run(handler) | Action::Control(handler) => handler(self, &argv[own.words()..]),
            Action::Choose(_, Some(handler)) if argv.len() == 1 => handler(self, &[]),
            Action::Choose(..) => Err(unknown_subcommand(own.name, argv[1])),
        };
        if let Err(refusal) = outcome {
            self.out.error(&refusal);
        }
    }

    fn refuse_arity(&mut self, own: &Own) -> Refusal {
        let refusal = arity_error(own.name);
        // A client that has sent `EXEC` takes the transaction to be over, however it was answered.
        if own.name == "exec" { self.abort(refusal.trim_start_matches("ERR ")) } else { refusal }
    }
}
