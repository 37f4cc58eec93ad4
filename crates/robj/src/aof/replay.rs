//! Running the files of a log.

use std::io::Read;

use super::{functions, manifest};
use crate::db::fields;
use crate::dump::Cause;
use crate::dump::input::{BUFFER_SIZE, DynInput, Input, Result};
use crate::rdb::untimed::revive_fields;
use crate::rdb::{Cut, LoadOptions, Loaded, Reader};
use crate::resp::{self, Parser};
use crate::{Config, Db, Hash, List, Reply, Set, Type, UnixMillis, ZSet};

/// Most commands are shorter than this. The view of the input doubles until it holds a whole one.
const FIRST_VIEW: usize = 512;

/// Commands that a server logs, but that change no data.
const WITHOUT_EFFECT: [&str; 3] = ["publish", "spublish", "script"];

/// A file's place in its log.
#[derive(Clone, Copy)]
pub(super) struct Part {
    /// Only this one may have a preamble.
    pub(super) is_first: bool,
    /// Only this one may be cut short.
    pub(super) is_last: bool,
}

/// The commands since a `MULTI`, each with its offset.
struct Transaction {
    offset: u64,
    commands: Vec<(u64, Vec<Vec<u8>>)>,
}

pub(super) struct Replay {
    db: Db,
    now: UnixMillis,
    options: LoadOptions,
    loaded: Loaded,
    transaction: Option<Transaction>,
}

impl Replay {
    /// Starts an empty keyspace like `target`, in which nothing is evicted and nothing expires.
    pub(super) fn new(target: &Db, options: LoadOptions) -> Self {
        let (config, now) = (target.config().clone(), target.now());
        let databases = config.limits.max_databases.max(1);
        let mut db = Db::with_config(Config { maxmemory: 0, databases, ..config });
        db.set_clock(move || now);
        db.is_replaying = true;
        Self { db, now, options, loaded: Loaded::default(), transaction: None }
    }

    pub(super) fn run(&mut self, source: &mut dyn Read, part: Part) -> Result<()> {
        let mut input = Input::new(source, BUFFER_SIZE, self.db.config().limits);
        match DynInput::peek(&mut input, manifest::START.len())? {
            [] | [b'*' | b'#', ..] => {}
            manifest::START => {
                return Err(
                    Cause::Manifest("it must be opened by its path, to find its files").at(0)
                );
            }
            _ if part.is_first => {
                let mut reader = Reader::of_preamble(input, self.db.config(), self.options)?;
                self.db.config_mut().profile = reader.config().profile;
                self.loaded = self.db.load_records(&mut reader, LoadOptions::default())?;
                input = reader.into_input();
            }
            _ => {}
        }
        // Each file starts in database 0.
        self.db.databases.select(0, &self.db.config);
        let cut = self.run_commands(&mut input)?;
        let open = self.transaction.take().map(|open| Cut::Transaction { offset: open.offset });
        match open.or(cut) {
            Some(Cut::Command { offset } | Cut::Transaction { offset }) if !part.is_last => {
                return Err(Cause::Truncated.at(offset));
            }
            cut => self.loaded.cut = cut,
        }
        Ok(())
    }

    fn run_commands(&mut self, input: &mut DynInput<'_>) -> Result<Option<Cut>> {
        let size = |limit: u64| limit.try_into().unwrap_or(usize::MAX);
        let mut parser = Parser::with_limits(resp::Limits {
            arg_bytes: size(input.limits().max_string_bytes),
            array_bytes: size(input.limits().max_value_bytes),
            ..resp::Limits::default()
        });
        let mut wanted = FIRST_VIEW;
        loop {
            let (offset, view) = (input.offset(), input.peek(wanted)?);
            let len = match view.first() {
                None => return Ok(None),
                // An annotation, such as the time.
                Some(b'#') => view.iter().position(|&byte| byte == b'\n').map(|end| end + 1),
                Some(b'*') => match parser.parse(view) {
                    Ok(Some(request)) => {
                        self.take(&Vec::from_iter(request.args()), offset)?;
                        Some(request.consumed())
                    }
                    Ok(None) => None,
                    Err(error) => {
                        return Err(
                            Cause::Request(error.cause()).at(offset + error.offset() as u64)
                        );
                    }
                },
                Some(_) => {
                    return Err(Cause::Invalid("command: it does not start with *").at(offset));
                }
            };
            match len {
                Some(len) => {
                    input.skip(len)?;
                    wanted = FIRST_VIEW;
                }
                None if view.len() < wanted => return Ok(Some(Cut::Command { offset })),
                None => wanted = wanted.saturating_mul(2),
            }
        }
    }

    /// Runs a command, or holds it until its transaction is whole.
    fn take(&mut self, argv: &[&[u8]], offset: u64) -> Result<()> {
        let name = argv.first().ok_or_else(|| Cause::Invalid("command: it is empty").at(offset))?;
        let is = |word: &[u8]| name.eq_ignore_ascii_case(word);
        match self.transaction.take() {
            None if is(b"multi") => {
                self.transaction = Some(Transaction { offset, commands: Vec::new() });
            }
            None => self.execute(argv, offset)?,
            Some(whole) if is(b"exec") => {
                for (offset, argv) in &whole.commands {
                    self.execute(&Vec::from_iter(argv.iter().map(Vec::as_slice)), *offset)?;
                }
            }
            Some(mut open) => {
                open.commands.push((offset, argv.iter().map(|arg| arg.to_vec()).collect()));
                self.transaction = Some(open);
            }
        }
        Ok(())
    }

    fn execute(&mut self, argv: &[&[u8]], offset: u64) -> Result<()> {
        let is = |word: &str| argv[0].eq_ignore_ascii_case(word.as_bytes());
        let refusal = if is("function") {
            functions::run(&mut self.db, &argv[1..]).err().map(String::from)
        } else if WITHOUT_EFFECT.into_iter().any(is) {
            None
        } else if is("config") || crate::command::Command::find(argv).is_none() {
            Some("robj does not have it".into())
        } else if let Reply::Error(text) = self.db.execute(argv) {
            Some(text.into_owned())
        } else {
            None
        };
        self.loaded.commands += 1;
        match refusal {
            Some(reason) => Err(Cause::Command { name: argv[0].into(), reason }.at(offset)),
            None => Ok(()),
        }
    }

    /// Expires what is due, and gives the keys to `target`.
    pub(super) fn hand_over(mut self, target: &mut Db) -> Loaded {
        let is_foreign = self.db.config().profile != target.config().profile;
        self.db.config_mut().profile = target.config().profile;
        self.loaded.keys = 0;
        for number in Vec::from_iter(self.db.databases()) {
            self.db.databases.select(number, &self.db.config);
            self.settle_expiry();
            if is_foreign {
                self.conform();
            }
            self.loaded.keys += self.db.len() as u64;
        }
        target.replace_metadata(self.db.metadata().clone());
        target.extras = self.db.extras;
        target.replace_databases(self.db.databases);
        self.loaded
    }

    fn settle_expiry(&mut self) {
        let (db, now) = (&mut self.db, self.now);
        let is_past = |time: Option<UnixMillis>| time.is_some_and(|time| time < now);
        let due = db.databases.current().all_stored().filter_map(|stored| {
            let times = [stored.expiry(), fields::next_work(stored.object)].map(is_past);
            times
                .contains(&true)
                .then(|| (stored.entry.key.to_vec(), times, stored.has_expired(now)))
        });
        for (key, [key_is_due, fields_are_due], is_gone) in Vec::from_iter(due) {
            if self.options.keep_expired {
                if key_is_due {
                    db.persist(&key);
                }
                if fields_are_due {
                    _ = db.modify(&key, |hash: &mut Hash, _| revive_fields(hash, now));
                }
            } else if is_gone {
                db.delete(&key);
                self.loaded.expired_keys += 1;
            }
        }
    }

    /// Gives each packed object an encoding of the profile, as any edit does.
    fn conform(&mut self) {
        let packed = self.db.databases.current().all_stored().filter(|stored| {
            !matches!(stored.object, crate::Object::Opaque(_))
                && !matches!(stored.object.type_of(), Type::Str | Type::Stream)
        });
        let keys = packed.map(|stored| (stored.entry.key.to_vec(), stored.object.type_of()));
        for (key, type_of) in Vec::from_iter(keys) {
            _ = match type_of {
                Type::List => self.db.modify(key, |_: &mut List, _| ()),
                Type::Set => self.db.modify(key, |_: &mut Set, _| ()),
                Type::ZSet => self.db.modify(key, |_: &mut ZSet, _| ()),
                _ => self.db.modify(key, |_: &mut Hash, _| ()),
            };
        }
    }
}
