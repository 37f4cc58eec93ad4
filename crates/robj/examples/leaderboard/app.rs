//! A game's leaderboard with logins that expire. It knows redis-rs, and nothing of robj.

use std::thread;
use std::time::Duration;

use redis::{Commands, ConnectionLike, RedisResult};

const PLAYERS: [&str; 4] = ["red", "green", "blue", "yellow"];
const ROUNDS: u32 = 50;
const LONG_LOGIN: Duration = Duration::from_secs(3600);
const SHORT_LOGIN: Duration = Duration::from_millis(20);

/// How a tournament ended. It does not depend on the order in which the threads ran.
#[derive(Debug, PartialEq)]
pub(crate) struct Results {
    /// Each player and their points, best first.
    pub(crate) board: Vec<(String, u32)>,
    pub(crate) games: u32,
    /// What is left of the prize money, and what the players hold of it together.
    pub(crate) pot: u32,
    pub(crate) paid: u32,
    /// Whether a score was taken from a player whose login had expired.
    pub(crate) late_score_counted: bool,
}

fn log_in(store: &mut impl ConnectionLike, player: &str, lasts: Duration) -> RedisResult<String> {
    let token = format!("login:{}", store.incr::<_, _, u64>("logins", 1)?);
    let () = store.pset_ex(&token, player, lasts.as_millis() as u64)?;
    Ok(token)
}

/// Adds a game's points, and tells whether the login was still good.
fn submit(store: &mut impl ConnectionLike, token: &str, points: u32) -> RedisResult<bool> {
    let Some(player): Option<String> = store.get(token)? else { return Ok(false) };
    redis::pipe().atomic().zincr("board", player, points).incr("games", 1).exec(store)?;
    Ok(true)
}

/// Moves a prize from the pot to the player, if the pot has enough. Without `WATCH`, two threads
/// could both take the same money.
fn claim_prize(store: &mut impl ConnectionLike, player: &str, prize: u32) -> RedisResult<()> {
    redis::transaction(store, &["pot"], |store, pipe| {
        match store.get::<_, u32>("pot")?.checked_sub(prize) {
            Some(left) => pipe.set("pot", left).hincr("prizes", player, prize).query(store),
            None => Ok(Some(())),
        }
    })
}

fn play(mut store: impl ConnectionLike, player: &str) -> RedisResult<()> {
    let token = log_in(&mut store, player, LONG_LOGIN)?;
    for round in 0..ROUNDS {
        submit(&mut store, &token, round % 7 * player.len() as u32)?;
        claim_prize(&mut store, player, 7)?;
    }
    store.del(token)
}

/// Runs a tournament with a thread and a connection for each player.
pub(crate) fn tournament<C: ConnectionLike>(
    connect: impl Fn() -> RedisResult<C> + Sync,
) -> RedisResult<Results> {
    let (connect, mut store) = (&connect, connect()?);
    let () = store.set("pot", 1000)?;
    let late_token = log_in(&mut store, "grey", SHORT_LOGIN)?;
    thread::scope(|scope| {
        let threads = PLAYERS.map(|player| scope.spawn(move || play(connect()?, player)));
        threads.into_iter().try_for_each(|thread| thread.join().expect("no player panics"))
    })?;
    thread::sleep(2 * SHORT_LOGIN);
    Ok(Results {
        late_score_counted: submit(&mut store, &late_token, 1_000_000)?,
        board: store.zrevrange_withscores("board", 0, -1)?,
        games: store.get("games")?,
        pot: store.get("pot")?,
        paid: store.hvals::<_, Vec<u32>>("prizes")?.iter().sum(),
    })
}
