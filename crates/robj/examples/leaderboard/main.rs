//! Runs an application that is written for redis-rs on a keyspace in this process.
//!
//! Run it with `cargo run --example leaderboard --features redis`. To use a server instead, give
//! `tournament` the closure `|| client.get_connection()`.

mod app;

use std::sync::{Arc, Mutex};

use robj::Db;
use robj::client::Connection;

fn on_robj() -> redis::RedisResult<app::Results> {
    let db = Arc::new(Mutex::new(Db::new()));
    app::tournament(|| Ok(Connection::new(Arc::clone(&db))))
}

fn main() -> redis::RedisResult<()> {
    let results = on_robj()?;
    for (player, points) in &results.board {
        println!("{player:8}{points:>5}");
    }
    println!("{} games; {} paid in prizes, {} left", results.games, results.paid, results.pot);
    Ok(())
}

#[test]
fn no_score_is_lost_no_prize_is_paid_twice_and_an_expired_login_is_refused() {
    let board = [("yellow", 882), ("green", 735), ("blue", 588), ("red", 441)];
    let board = board.map(|(player, points)| (player.into(), points)).into();
    let expected = app::Results { board, games: 200, pot: 6, paid: 994, late_score_counted: false };
    assert_eq!(on_robj().unwrap(), expected);
}
