//! The connection for redis-rs. The example `leaderboard` tests it on several threads.

use std::pin::pin;
use std::sync::{Arc, Mutex, RwLock};
use std::task::{Context, Poll, Waker};

use redis::{ConnectionLike, ErrorKind, ServerErrorKind, Value, cmd, pipe};
use robj::client::Connection;
use robj::{Db, UnixMillis};

fn connect() -> Connection {
    Connection::new(Arc::new(Mutex::new(Db::new())))
}

/// Polls `future` once, with no runtime.
fn now<T>(future: impl Future<Output = T>) -> T {
    match pin!(future).poll(&mut Context::from_waker(Waker::noop())) {
        Poll::Ready(value) => value,
        Poll::Pending => panic!("the future waits"),
    }
}

#[test]
fn an_atomic_pipeline_with_a_bad_command_writes_nothing() {
    let mut connection = connect();
    let error = pipe().atomic().set("k", 1).cmd("GET").exec(&mut connection).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Server(ServerErrorKind::ExecAbort));
    assert!(error.to_string().contains("command 1: "), "{error}");
    assert_eq!(cmd("GET").arg("k").query(&mut connection), Ok(Value::Nil));
}

#[test]
fn an_async_transaction_is_retried_after_another_connection_writes() {
    let db = Arc::new(RwLock::new(Db::new()));
    let (connection, mut rival, mut tries) =
        (Connection::new(Arc::clone(&db)), Connection::new(db), 0);
    let doubled = redis::aio::transaction_async(connection, &["n"], |mut connection, mut pipe| {
        tries += 1;
        if tries == 1 {
            cmd("SET").arg("n").arg(21).exec(&mut rival).unwrap();
        }
        async move {
            let n: i64 = cmd("GET").arg("n").query_async(&mut connection).await?;
            pipe.incr("n", n).query_async(&mut connection).await
        }
    });
    assert_eq!(now(doubled), Ok((42,)));
    assert_eq!(tries, 2);
}

#[test]
fn hello_3_gives_the_values_of_resp3() {
    let mut connection = connect();
    pipe()
        .cmd("HELLO")
        .arg(3)
        .cmd("SELECT")
        .arg(2)
        .zadd("z", "m", 1.5)
        .exec(&mut connection)
        .unwrap();
    assert_eq!(cmd("ZSCORE").arg("z").arg("m").query(&mut connection), Ok(Value::Double(1.5)));
    assert_eq!(connection.get_db(), 2);
}

#[test]
fn quit_and_bad_bytes_end_the_connection() {
    for last in [&b"QUIT\r\n"[..], b"*x\r\n", b"*1\r\n$4\r\nPI"] {
        let mut connection = connect();
        assert!(connection.check_connection());
        assert_eq!(connection.req_packed_command(last).is_ok(), last == b"QUIT\r\n");
        assert!(!connection.is_open());
        assert!(cmd("PING").exec(&mut connection).unwrap_err().is_connection_dropped());
    }
}

#[test]
fn requests_sweep_out_keys_that_are_never_read() {
    let db = Arc::new(Mutex::new(Db::new()));
    let mut connection = Connection::new(Arc::clone(&db));
    pipe().set_ex("a", 1, 60).set_ex("b", 1, 60).exec(&mut connection).unwrap();
    db.lock().unwrap().set_clock(|| UnixMillis(i64::MAX));
    assert!(connection.check_connection() && connection.check_connection());
    assert!(db.lock().unwrap().is_empty());
}
