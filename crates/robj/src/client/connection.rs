//! A connection for redis-rs.
//!
//! Requests arrive as the bytes that redis-rs would send, and replies go through its own parser. So
//! values and errors are what they would be from a server.

use std::sync::{Arc, Mutex, MutexGuard, RwLock};
use std::{fmt, io};

use redis::{ErrorKind, RedisError, RedisResult, ServerErrorKind, Value};

use super::Client;
use crate::Db;
use crate::command::{Pipeline, Stop};
use crate::resp::{Limits, Writer};

/// How many keys with an expiry are looked at for each command. A command rarely adds more than one.
const SWEPT_PER_COMMAND: usize = 4;

/// A lock around a [`Db`]: a `Mutex`, an `RwLock`, or a type of your own.
pub trait Shared: Send + Sync {
    /// Calls `work` once, with the `Db` locked. If the lock is poisoned, it returns without
    /// calling `work`, and the request fails.
    fn with_db(&self, work: &mut dyn FnMut(&mut Db));
}

impl Shared for Mutex<Db> {
    fn with_db(&self, work: &mut dyn FnMut(&mut Db)) {
        if let Ok(mut db) = self.lock() {
            work(&mut db);
        }
    }
}

impl Shared for RwLock<Db> {
    fn with_db(&self, work: &mut dyn FnMut(&mut Db)) {
        if let Ok(mut db) = self.write() {
            work(&mut db);
        }
    }
}

/// A connection for redis-rs to a [`Db`] in this process. It implements `redis::ConnectionLike`.
/// With the feature `redis-async` it implements `redis::aio::ConnectionLike` too, and its futures
/// are ready when they are first polled.
///
/// Make one with [`new`](Self::new) for each thread, as with a server. A clone is the same
/// connection, with the same database and watches. A request holds the lock on the `Db` while it
/// runs, and [sweeps](Db::sweep) a few keys.
///
/// ```
/// use std::sync::{Arc, Mutex};
///
/// use robj::Db;
/// use robj::client::Connection;
///
/// let db = Arc::new(Mutex::new(Db::new()));
/// let mut connection = Connection::new(Arc::clone(&db));
/// let (visits,): (i64,) = redis::pipe().atomic().incr("visits", 1).query(&mut connection)?;
/// assert_eq!(visits, 1);
/// # Ok::<(), redis::RedisError>(())
/// ```
#[derive(Clone)]
pub struct Connection {
    db: Arc<dyn Shared>,
    client: Arc<Mutex<Client>>,
}

impl Connection {
    /// A new connection to `db`, in database 0 and RESP2. Send `SELECT` or `HELLO 3` for others.
    pub fn new(db: Arc<impl Shared + 'static>) -> Self {
        let client = Client::with_pipeline(Pipeline::with_limits(Limits::default(), usize::MAX));
        Self { db, client: Arc::new(Mutex::new(client)) }
    }

    fn client(&self) -> RedisResult<MutexGuard<'_, Client>> {
        self.client.lock().map_err(|_| broken("a request on this connection panicked"))
    }

    fn selected(&self) -> i64 {
        self.client().map_or(0, |client| client.selected().into())
    }

    /// Runs `count` requests, and returns their replies.
    fn exchange(&self, requests: &[u8], count: usize) -> RedisResult<Vec<Value>> {
        let (mut client, mut wire, mut progress) = (self.client()?, Vec::new(), None);
        self.db.with_db(&mut |db| {
            let mut out = Writer::new(&mut wire, client.protocol());
            progress = Some(client.run(db, requests, &mut out));
            db.sweep(count.saturating_mul(SWEPT_PER_COMMAND));
        });
        let progress = progress.ok_or_else(|| broken("the lock on the keyspace is poisoned"))?;
        match progress.stop {
            Stop::Invalid(error) => return Err(broken(&format!("protocol error: {error}"))),
            Stop::Closed if progress.consumed < requests.len() => {
                return Err(broken("the connection is closed"));
            }
            _ if progress.consumed < requests.len() => {
                client.session.close();
                return Err(broken("the last request is cut short"));
            }
            _ => drop(client),
        }
        let (mut parser, mut wire) = (redis::Parser::new(), &wire[..]);
        (0..count).map(|_| parser.parse_value(&mut wire)).collect()
    }

    fn request(&self, request: &[u8]) -> RedisResult<Value> {
        if request.is_empty() || request == b"*0\r\n" {
            return Err((ErrorKind::Client, "the command is empty").into());
        }
        Ok(self.exchange(request, 1)?.remove(0))
    }

    /// Runs a pipeline, and returns `count` replies after the first `offset`. In an atomic pipeline,
    /// those first ones answer `MULTI` and the queueing of each command.
    fn pipeline(&self, requests: &[u8], offset: usize, count: usize) -> RedisResult<Vec<Value>> {
        let mut skipped = self.exchange(requests, offset.saturating_add(count))?;
        let replies = skipped.split_off(offset);
        let mut refusals = Vec::new();
        for (index, reply) in skipped.iter().enumerate() {
            match (index.checked_sub(1), reply) {
                (Some(index), Value::ServerError(error)) => {
                    refusals.push(format!("command {index}: {error}"));
                }
                (None, Value::ServerError(error)) => refusals.push(format!("MULTI: {error}")),
                _ => {}
            }
        }
        if refusals.is_empty() {
            return Ok(replies);
        }
        let kind = ErrorKind::Server(ServerErrorKind::ExecAbort);
        Err((kind, "the transaction was aborted", refusals.join("; ")).into())
    }
}

/// An error that redis-rs takes for a lost connection.
fn broken(reason: &str) -> RedisError {
    io::Error::new(io::ErrorKind::BrokenPipe, reason).into()
}

impl redis::ConnectionLike for Connection {
    fn req_packed_command(&mut self, request: &[u8]) -> RedisResult<Value> {
        self.request(request)
    }

    fn req_packed_commands(
        &mut self,
        requests: &[u8],
        offset: usize,
        count: usize,
    ) -> RedisResult<Vec<Value>> {
        self.pipeline(requests, offset, count)
    }

    fn get_db(&self) -> i64 {
        self.selected()
    }

    fn check_connection(&mut self) -> bool {
        self.request(b"PING\r\n").is_ok()
    }

    fn is_open(&self) -> bool {
        self.client().is_ok_and(|client| !client.is_closed())
    }
}

#[cfg(feature = "redis-async")]
impl redis::aio::ConnectionLike for Connection {
    fn req_packed_command<'a>(&'a mut self, cmd: &'a redis::Cmd) -> redis::RedisFuture<'a, Value> {
        Box::pin(async { self.request(&cmd.get_packed_command()) })
    }

    fn req_packed_commands<'a>(
        &'a mut self,
        pipeline: &'a redis::Pipeline,
        offset: usize,
        count: usize,
    ) -> redis::RedisFuture<'a, Vec<Value>> {
        Box::pin(async move { self.pipeline(&pipeline.get_packed_pipeline(), offset, count) })
    }

    fn get_db(&self) -> i64 {
        self.selected()
    }
}

impl fmt::Debug for Connection {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Connection").field("client", &self.client).finish_non_exhaustive()
    }
}
