//! One connection's state over a [`Db`] that many share.
//!
//! A [`Client`] has a selected database, a protocol and a transaction. With the feature `redis`,
//! `Connection` offers one to programs that are written for redis-rs.

mod commands;
#[cfg(feature = "redis")]
mod connection;
mod greeting;
mod habits;
mod info;
mod queue;
mod replies;
mod session;
mod table;
mod transaction;

#[cfg(feature = "redis")]
pub use self::connection::{Connection, Shared};
use self::session::{Session, Shapes, Turn};
use self::table::Own;
use crate::command::{Command, Pipeline, Progress, Stop, Verdict};
use crate::resp::{Protocol, Writer};
use crate::{Db, Reply};

/// The state of one connection: the selected database, the protocol, a name, the watched keys and
/// the queued commands. Make one with [`new`](Self::new) for each connection.
///
/// A client runs every command that a [`Db`] does, and also `MULTI`, `EXEC`, `DISCARD`, `WATCH`,
/// `UNWATCH`, `HELLO`, `AUTH`, `RESET`, `QUIT`, `CLIENT`, `COMMAND` and `INFO`. It borrows the `Db`
/// for one call at a time, so any number of clients can share one. Give a client the same `Db` in
/// every call. Dropping it discards its transaction and ends its watches.
///
/// ```
/// use robj::{Client, Db, Reply};
///
/// let (mut db, mut ada, mut bob) = (Db::new(), Client::new(), Client::new());
/// ada.execute(&mut db, &["WATCH", "stock"]);
/// ada.execute(&mut db, &["MULTI"]);
/// ada.execute(&mut db, &["DECR", "stock"]);
///
/// bob.execute(&mut db, &["SET", "stock", "0"]);
/// assert_eq!(ada.execute(&mut db, &["EXEC"]), Reply::NilArray);
/// ```
#[derive(Debug)]
pub struct Client {
    session: Session,
    pipeline: Pipeline,
}

impl Client {
    /// A client in database 0 that speaks RESP2.
    pub fn new() -> Self {
        Self::with_pipeline(Pipeline::new())
    }

    /// A client whose [`run`](Self::run) has the limits of `pipeline`.
    pub fn with_pipeline(pipeline: Pipeline) -> Self {
        Self { session: Session::new(), pipeline }
    }

    /// A number that no other client in this process has.
    #[doc(alias = "CLIENT ID")]
    pub fn id(&self) -> u64 {
        self.session.id
    }

    /// The number of this client's database. It is independent of [`Db::selected`].
    pub fn selected(&self) -> u32 {
        self.session.selected
    }

    /// The protocol that `HELLO` last chose.
    pub fn protocol(&self) -> Protocol {
        self.session.protocol
    }

    /// Whether commands are being queued for `EXEC`.
    pub fn in_transaction(&self) -> bool {
        self.session.queue.is_some()
    }

    /// Whether the client has sent `QUIT` or a malformed request. It runs nothing after that.
    pub fn is_closed(&self) -> bool {
        self.session.is_closed
    }

    /// Runs or queues one command, and returns its reply. The [`Reply`] has the shapes of RESP2,
    /// whatever the client's protocol.
    #[doc(alias = "MULTI", alias = "EXEC", alias = "DISCARD")]
    #[doc(alias = "WATCH", alias = "UNWATCH")]
    pub fn execute(&mut self, db: &mut Db, argv: &[impl AsRef<[u8]>]) -> Reply {
        self.session.visit(db, |session, db| {
            if session.passes_on(Command::find(argv)) {
                return db.execute(argv);
            }
            let mut wire = Vec::new();
            let out = &mut Writer::new(&mut wire, Protocol::Resp2);
            Turn { session, db, out, shapes: Shapes::Resp2 }.answer(&borrow_all(argv));
            replies::read_back(&wire)
        })
    }

    /// Runs or queues one command, and writes its reply to `out`. It sets `out` to the client's
    /// protocol first.
    ///
    /// ```
    /// use robj::resp::Writer;
    /// use robj::{Client, Db};
    ///
    /// let (mut db, mut client, mut wire) = (Db::new(), Client::new(), Vec::new());
    /// client.execute(&mut db, &["HELLO", "3"]);
    /// let mut out = Writer::new(&mut wire, client.protocol());
    /// client.execute_into(&mut db, &["GET", "absent"], &mut out);
    /// assert_eq!(wire, b"_\r\n");
    /// ```
    pub fn execute_into(&mut self, db: &mut Db, argv: &[impl AsRef<[u8]>], out: &mut Writer<'_>) {
        out.set_protocol(self.protocol());
        self.session.visit(db, |session, db| {
            if session.passes_on(Command::find(argv)) {
                db.execute_into(argv, out);
            } else {
                Turn { session, db, out, shapes: Shapes::Negotiated }.answer(&borrow_all(argv));
            }
        });
    }

    /// Runs the whole requests at the start of `input`, as [`Pipeline::run`] does. `out` is set to
    /// the client's protocol first. It ends with [`Stop::Closed`] after `QUIT`.
    ///
    /// ```
    /// use robj::command::Stop;
    /// use robj::resp::Writer;
    /// use robj::{Client, Db};
    ///
    /// let (mut db, mut client, mut output) = (Db::new(), Client::new(), Vec::new());
    /// let mut out = Writer::new(&mut output, client.protocol());
    /// let progress = client.run(&mut db, b"MULTI\r\nINCR n\r\nEXEC\r\nQUIT\r\n", &mut out);
    /// assert_eq!(output, b"+OK\r\n+QUEUED\r\n*1\r\n:1\r\n+OK\r\n");
    /// assert_eq!(progress.stop, Stop::Closed);
    /// ```
    pub fn run(&mut self, db: &mut Db, input: &[u8], out: &mut Writer<'_>) -> Progress {
        self.run_with(db, input, out, |_, _, _| Verdict::Run)
    }

    /// As [`run`](Self::run), but first shows each request to `intercept`, as
    /// [`Pipeline::run_with`] does.
    ///
    /// In a transaction, `intercept` sees a request before it is queued. Answering that request
    /// counts as refusing it, so `EXEC` will fail. `intercept` does not see commands there that robj
    /// does not know: they cannot be queued, and are refused as unknown.
    ///
    /// ```
    /// use robj::command::{Command, Verdict};
    /// use robj::resp::Writer;
    /// use robj::{Client, Db};
    ///
    /// fn read_only(_: &mut Db, argv: &[&[u8]], out: &mut Writer<'_>) -> Verdict {
    ///     if !Command::find(argv).is_some_and(Command::writes) {
    ///         return Verdict::Run;
    ///     }
    ///     out.error("READONLY writes are disabled");
    ///     Verdict::Handled
    /// }
    ///
    /// let (mut db, mut client, mut output) = (Db::new(), Client::new(), Vec::new());
    /// let mut out = Writer::new(&mut output, client.protocol());
    /// _ = client.run_with(&mut db, b"GET n\r\nINCR n\r\n", &mut out, read_only);
    /// assert_eq!(output, b"$-1\r\n-READONLY writes are disabled\r\n");
    /// ```
    pub fn run_with(
        &mut self,
        db: &mut Db,
        input: &[u8],
        out: &mut Writer<'_>,
        mut intercept: impl FnMut(&mut Db, &[&[u8]], &mut Writer<'_>) -> Verdict,
    ) -> Progress {
        if self.is_closed() {
            return Progress { consumed: 0, stop: Stop::Closed };
        }
        out.set_protocol(self.protocol());
        let mut progress = self.session.visit(db, |session, db| {
            self.pipeline.run_batches(db, input, out, &mut |db, argv, command, out| {
                let is_queueing = session.queue.is_some();
                if !is_queueing || command.is_some() || Own::find(argv).is_some() {
                    let verdict = intercept(db, argv, out);
                    if verdict != Verdict::Run {
                        session.doom();
                        return verdict;
                    }
                }
                if !is_queueing && command.is_some() {
                    return Verdict::Run;
                }
                Turn { session, db, out, shapes: Shapes::Negotiated }.answer(argv);
                if session.is_closed { Verdict::Stop } else { Verdict::Handled }
            })
        });
        match progress.stop {
            Stop::Invalid(_) => self.session.close(),
            _ if self.is_closed() => progress.stop = Stop::Closed,
            _ => {}
        }
        progress
    }
}

impl Default for Client {
    fn default() -> Self {
        Self::new()
    }
}

fn borrow_all(argv: &[impl AsRef<[u8]>]) -> Vec<&[u8]> {
    argv.iter().map(AsRef::as_ref).collect()
}
