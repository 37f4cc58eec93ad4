//! Redis's commands, run against a [`Db`].
//!
//! This layer reads arguments and shapes replies. Everything that it does to data is a call of the
//! typed API.

mod args;
mod expiry;
mod hashes;
mod keys;
mod lists;
mod quirks;
mod random;
mod refusal;
mod reply;
mod scan;
mod server;
mod sets;
mod strings;
mod table;
mod zset_algebra;
mod zset_ranges;
mod zsets;

use std::sync::OnceLock;

use self::args::Arg;
pub use self::random::{MAX_RANDOM_BYTES, MAX_RANDOM_COUNT};
use self::refusal::{Outcome, Refusal, quote, require};
pub use self::reply::Reply;
use crate::{Db, Error, Str};

/// The names of the commands, in lower case and in order.
pub fn names() -> impl Iterator<Item = &'static str> {
    table::COMMANDS.iter().map(|command| command.name)
}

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
        let argv: Vec<Arg<'_>> = argv.iter().map(|arg| Arg(arg.as_ref())).collect();
        self.frozen = Some(OnceLock::new());
        let outcome = dispatch(self, &argv);
        self.frozen = None;
        outcome.unwrap_or_else(|refusal| Reply::Error(refusal.0))
    }
}

fn dispatch(db: &mut Db, argv: &[Arg<'_>]) -> Outcome {
    let (name, args) = argv.split_first().unwrap_or((&Arg(b""), &[]));
    require(args.iter().all(|arg| arg.len() <= Str::MAX_LEN), Error::StringTooLong.into())?;
    let command = table::find(name).ok_or_else(|| unknown(name, args))?;
    if command.arity.contains(&args.len()) {
        (command.run)(db, args)
    } else {
        Err(Refusal::arity(command.name))
    }
}

fn unknown(name: &[u8], args: &[Arg<'_>]) -> Refusal {
    const SHOWN: usize = 128;
    let (mut shown, mut bytes) = (String::new(), 0);
    for arg in args {
        let Some(room @ 1..) = SHOWN.checked_sub(bytes) else { break };
        shown += &format!("'{}' ", quote(arg, room));
        bytes += arg.iter().take(room).take_while(|&&byte| byte != 0).count() + "'' ".len();
    }
    Refusal::err(format_args!(
        "unknown command '{}', with args beginning with: {shown}",
        quote(name, SHOWN)
    ))
}
