//! Programs that are written for redis-rs, on a `Connection` and on a real server.

#[path = "../../../crates/robj/examples/leaderboard/app.rs"]
mod app;

use std::sync::{Arc, Mutex};

use anyhow::{Result, ensure};
use oracle::{Binary, Server};
use redis::{ConnectionLike, RedisResult, Value, cmd, pipe};
use robj::client::Connection;
use robj::{Config, Db};

pub(super) fn check(binary: &Binary) -> Result<String> {
    let mut compared = 0;
    for (protocol, version) in [("resp2", 2), ("resp3", 3)] {
        let server = Server::start(binary)?;
        let address = format!("redis+unix://{}?protocol={protocol}", server.socket().display());
        let client = redis::Client::open(address)?;
        let db = Arc::new(Mutex::new(Db::with_config(Config::new(binary.profile))));
        let connect = || {
            let mut connection = Connection::new(Arc::clone(&db));
            cmd("HELLO").arg(version).exec(&mut connection).map(|()| connection)
        };

        let (ours, theirs) =
            (app::tournament(connect)?, app::tournament(|| client.get_connection())?);
        ensure!(ours == theirs, "the leaderboard is {ours:?}, and on the server {theirs:?}");

        let ours = outcomes(&mut connect()?, &mut connect()?);
        let theirs = outcomes(&mut client.get_connection()?, &mut client.get_connection()?);
        for (ours, theirs) in ours.iter().zip(&theirs) {
            ensure!(
                ours == theirs,
                "in {protocol}, redis-rs gives {ours}, and from the server {theirs}"
            );
            compared += 1;
        }
    }
    Ok(format!("the leaderboard and {compared} values and errors of redis-rs agree"))
}

/// What redis-rs makes of each type of reply, and of each way in which a pipeline can end.
fn outcomes<C: ConnectionLike>(store: &mut C, rival: &mut C) -> Vec<String> {
    let results: [RedisResult<Value>; 16] = [
        cmd("SET").arg("text").arg(b"\xff\r\n").query(store),
        cmd("GET").arg("text").query(store),
        cmd("GET").arg("absent").query(store),
        cmd("ZADD").arg(&["z", "1.5", "a", "inf", "b"]).query(store),
        cmd("ZRANGE").arg(&["z", "0", "-1", "WITHSCORES"]).query(store),
        pipe().hset("h", "f", 1).hgetall("h").sadd("s", 1).smembers("s").query(store),
        cmd("INFO").arg("cluster").query(store),
        cmd("INCR").arg("text").query(store),
        cmd("LPOP").arg("text").query(store),
        cmd("").query::<Value>(store),
        pipe().incr("n", 1).llen("text").incr("n", 1).query(store),
        pipe().atomic().incr("n", 1).llen("text").incr("n", 1).query(store),
        pipe().atomic().incr("n", 1).cmd("GET").query(store),
        cmd("WATCH").arg("n").exec(store).and_then(|()| cmd("INCR").arg("n").query(rival)),
        pipe().atomic().incr("n", 1).query(store),
        pipe().atomic().incr("n", 1).ignore().get("n").query(store),
    ];
    let describe = |result: RedisResult<Value>| match result {
        Ok(value) => format!("{value:?}"),
        Err(error) => format!("{:?} {:?}", error.kind(), error.code()),
    };
    results.map(describe).into()
}
