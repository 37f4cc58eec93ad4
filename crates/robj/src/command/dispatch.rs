//! Running one command: finding its handler, holding the clock still, and answering a refusal.

mod evidence;

use std::sync::OnceLock;

use super::Reply;
use super::args::{Arg, gather};
use super::facts::{Action, Command};
use super::out::Out;
use super::refusal::{Outcome, Refusal, quote};
use crate::resp::Writer;
use crate::{Db, Error, Str, UnixMillis};

impl Db {
    /// Runs one command, given as its name and arguments. Names and options match in any letter
    /// case. Replies and errors are those of Redis 8.2, and a refused command changes no contents.
    ///
    /// ```
    /// use robj::{Db, Reply};
    ///
    /// let mut db = Db::new();
    /// assert_eq!(db.execute(&["HSET", "user:1", "name", "ada"]), Reply::Int(1));
    ///
    /// let mut wire = Vec::new();
    /// db.execute(&["hgetall", "user:1"]).write_resp(&mut wire)?;
    /// assert_eq!(wire, b"*2\r\n$4\r\nname\r\n$3\r\nada\r\n");
    /// # Ok::<(), std::io::Error>(())
    /// ```
    pub fn execute(&mut self, argv: &[impl AsRef<[u8]>]) -> Reply {
        gather(argv.iter().map(AsRef::as_ref), |argv| {
            Call::new(argv).reply(self, &mut Moment::default())
        })
    }

    /// As [`execute`](Self::execute), but writes the reply to `out`, in its protocol. No [`Reply`] is
    /// built, so an ordinary read allocates nothing once the buffer has room.
    ///
    /// ```
    /// use robj::Db;
    /// use robj::resp::{Protocol, Writer};
    ///
    /// let (mut db, mut wire) = (Db::new(), Vec::new());
    /// let mut out = Writer::new(&mut wire, Protocol::Resp3);
    /// db.execute_into(&["HSET", "user:1", "name", "ada"], &mut out);
    /// db.execute_into(&["HGETALL", "user:1"], &mut out);
    /// assert_eq!(wire, b":1\r\n%1\r\n$4\r\nname\r\n$3\r\nada\r\n");
    /// ```
    pub fn execute_into(&mut self, argv: &[impl AsRef<[u8]>], out: &mut Writer<'_>) {
        gather(argv.iter().map(AsRef::as_ref), |argv| {
            Call::new(argv).write(self, &mut Moment::default(), out);
        });
    }
}

/// The one time that some commands see. The clock is read when the first of them needs it.
#[derive(Default)]
pub(super) struct Moment(OnceLock<UnixMillis>);

impl Moment {
    #[inline]
    pub(super) fn hold<R>(&mut self, db: &mut Db, work: impl FnOnce(&mut Db) -> R) -> R {
        db.collect_garbage();
        db.frozen = Some(std::mem::take(&mut self.0));
        let result = work(db);
        self.0 = db.frozen.take().unwrap_or_default();
        result
    }
}

/// A request, and the command that it names.
#[derive(Clone, Copy, Default)]
pub(super) struct Call<'a> {
    pub(super) argv: &'a [Arg<'a>],
    pub(super) command: Option<&'static Command>,
}

impl<'a> Call<'a> {
    #[inline]
    pub(super) fn new(argv: &'a [Arg<'a>]) -> Self {
        Self { argv, command: Command::find(argv) }
    }

    pub(super) fn reply(self, db: &mut Db, moment: &mut Moment) -> Reply {
        let mut reply = Reply::Nil;
        let mut out = Out::tree(&mut reply, db.config().profile);
        match moment.hold(db, |db| self.run(db, &mut out)) {
            Ok(_) => reply,
            Err(refusal) => Reply::Error(refusal.0),
        }
    }

    pub(super) fn write(self, db: &mut Db, moment: &mut Moment, writer: &mut Writer<'_>) {
        let start = writer.buffer().len();
        let mut out = Out::wire(writer, db.config().profile);
        if let Err(refusal) = moment.hold(db, |db| self.run(db, &mut out)) {
            writer.buffer().truncate(start);
            writer.error(&refusal.0);
        }
    }

    #[inline]
    fn run(self, db: &mut Db, out: &mut Out<'_>) -> Outcome {
        if self.argv.iter().skip(1).any(|arg| arg.len() > Str::MAX_LEN) {
            return Err(Error::StringTooLong.into());
        }
        let command = self.command.ok_or_else(|| unknown_command(self.argv))?;
        let args = command.args_of(self.argv).ok_or_else(|| Refusal::arity(command.name()))?;
        let Action::Run(handler) = command.action else {
            return Err(unknown_subcommand(command, args[0]));
        };
        let outcome = if db.is_supervised() {
            supervise(db, command, args, |db| handler(db, args, out))
        } else {
            handler(db, args, out)
        };
        debug_assert!(outcome.is_err() || out.has_one_reply(), "{command:?} replies once");
        outcome
    }
}

/// Runs a command's handler under a memory limit, or for those who follow changes.
#[inline(never)]
fn supervise(
    db: &mut Db,
    command: &Command,
    args: &[Arg<'_>],
    run: impl FnOnce(&mut Db) -> Outcome,
) -> Outcome {
    if let Err(full) = db.admit_command()
        && command.may_grow()
    {
        return Err(full.into());
    }
    if db.changes.are_followed() { db.judge(evidence::of(command, args), run) } else { run(db) }
}

/// How many of a user's bytes an error repeats.
const SHOWN: usize = 128;

#[cold]
fn unknown_command(argv: &[Arg<'_>]) -> Refusal {
    let (name, mut shown, mut bytes) =
        (argv.first().copied().unwrap_or_default(), String::new(), 0);
    for arg in argv.iter().skip(1) {
        let Some(room @ 1..) = SHOWN.checked_sub(bytes) else { break };
        shown += &format!("'{}' ", quote(arg, room));
        bytes += arg.iter().take(room).take_while(|&&byte| byte != 0).count() + "'' ".len();
    }
    Refusal::err(format_args!(
        "unknown command '{}', with args beginning with: {shown}",
        quote(name, SHOWN)
    ))
}

#[cold]
fn unknown_subcommand(container: &Command, name: Arg<'_>) -> Refusal {
    let (name, container) = (quote(name, SHOWN), container.name().to_ascii_uppercase());
    Refusal::err(format_args!("unknown subcommand '{name}'. Try {container} HELP."))
}
