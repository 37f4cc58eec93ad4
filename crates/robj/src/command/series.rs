//! Commands that see one time on the clock, as those of a transaction do.

use super::args::Arg;
use super::dispatch::{Call, Moment};
use crate::Db;
use crate::resp::Writer;

/// The clock is read once for all that runs through this, when the first step needs it.
#[derive(Default)]
pub(crate) struct Series(Moment);

impl Series {
    /// Runs a command, and writes its reply.
    pub(crate) fn write(&mut self, db: &mut Db, argv: &[Arg<'_>], out: &mut Writer<'_>) {
        Call::new(argv).write(db, &mut self.0, out);
    }

    /// Runs `work`, which is not a command.
    pub(crate) fn hold<R>(&mut self, db: &mut Db, work: impl FnOnce(&mut Db) -> R) -> R {
        self.0.hold(db, work)
    }
}
