//! The commands on the keyspace as a whole, and those with subcommands.

use std::collections::{BTreeMap, HashSet};
use std::convert::identity;

use super::Reply;
use super::args::{Arg, Options};
use super::keys::database_number;
use super::refusal::{Outcome, Refusal, SYNTAX, quote, reply, require};
use super::reply::{Show, pairs};
use crate::{Db, Glob};

pub(super) fn ping(_: &mut Db, args: &[Arg<'_>]) -> Outcome {
    args.first().map_or(Ok(Reply::Status("PONG".into())), |message| reply(message.0))
}

pub(super) fn select(db: &mut Db, args: &[Arg<'_>]) -> Outcome {
    reply(db.select(database_number(args[0])?)?)
}

pub(super) fn flush(db: &mut Db, args: &[Arg<'_>], clear: fn(&mut Db)) -> Outcome {
    require(
        args.len() <= 1 && args.iter().all(|mode| mode.is("sync") || mode.is("async")),
        SYNTAX,
    )?;
    clear(db);
    reply(())
}

fn unknown_subcommand(name: Arg<'_>, command: &str) -> Outcome {
    Err(Refusal::err(format_args!(
        "unknown subcommand '{}'. Try {command} HELP.",
        quote(&name, 128)
    )))
}

fn help(lines: &[&'static str]) -> Outcome {
    Ok(Reply::Array(lines.iter().map(|&line| Reply::Status(line.into())).collect()))
}

pub(super) fn object(db: &mut Db, args: &[Arg<'_>]) -> Outcome {
    match *args {
        [sub, key] if sub.is("encoding") => {
            reply(db.get(key).map(|object| object.encoding().name().as_bytes()))
        }
        [sub, ..] if sub.is("encoding") => Err(Refusal::arity("object|encoding")),
        [sub] if sub.is("help") => help(&["OBJECT ENCODING <key>"]),
        _ => unknown_subcommand(args[0], "OBJECT"),
    }
}

pub(super) fn memory(db: &mut Db, args: &[Arg<'_>]) -> Outcome {
    match args {
        [sub, key, rest @ ..] if sub.is("usage") => {
            // The answer is exact, so a sample size is checked and then unused.
            let mut options = Options(rest);
            while let Some(option) = options.next() {
                require(option.is("samples") && options.value()?.int()? >= 0, SYNTAX)?;
            }
            reply(db.memory_usage(key))
        }
        [sub] if sub.is("usage") => Err(Refusal::arity("memory|usage")),
        [sub] if sub.is("help") => help(&["MEMORY USAGE <key> [SAMPLES <count>]"]),
        _ => unknown_subcommand(args[0], "MEMORY"),
    }
}

pub(super) fn config(db: &mut Db, args: &[Arg<'_>]) -> Outcome {
    match args {
        [sub] if sub.is("get") => Err(Refusal::arity("config|get")),
        [sub, patterns @ ..] if sub.is("get") => Ok(config_get(db, patterns)),
        [sub] | [sub, _] if sub.is("set") => Err(Refusal::arity("config|set")),
        [sub, settings @ ..] if sub.is("set") => config_set(db, settings),
        [sub] if sub.is("help") => {
            help(&["CONFIG GET <pattern> ...", "CONFIG SET <name> <value> ..."])
        }
        _ => unknown_subcommand(args[0], "CONFIG"),
    }
}

fn config_get(db: &Db, patterns: &[Arg<'_>]) -> Reply {
    let mut found = BTreeMap::new();
    for pattern in patterns {
        // An exact name is answered as it was typed, even if a glob would not list it.
        let (exact, lower) =
            (String::from_utf8_lossy(pattern).into_owned(), pattern.to_ascii_lowercase());
        for name in [exact]
            .into_iter()
            .chain(db.config().names().filter(|name| Glob::new(&lower).matches(name)))
        {
            if let Some(value) = db.config().get(&name) {
                found.entry(name.to_ascii_lowercase()).or_insert((name, value));
            }
        }
    }
    pairs(found.into_values(), Show::Both, identity)
}

fn config_set(db: &mut Db, settings: &[Arg<'_>]) -> Outcome {
    let (settings, []) = settings.as_chunks::<2>() else { return Err(SYNTAX) };
    let settings = settings.iter().map(|pair| pair.map(|arg| String::from_utf8_lossy(arg.0)));
    let failed = |name: &str, why: &dyn std::fmt::Display| {
        Refusal::err(format_args!(
            "CONFIG SET failed (possibly related to argument '{name}') - {why}"
        ))
    };
    let (mut config, mut seen) = (db.config().clone(), HashSet::new());
    for [name, _] in settings.clone() {
        if config.get(&name).is_none() {
            let name = quote(name.as_bytes(), usize::MAX);
            return Err(Refusal::err(format_args!(
                "Unknown option or number of arguments for CONFIG SET - '{name}'"
            )));
        }
        require(seen.insert(name.to_ascii_lowercase()), failed(&name, &"duplicate parameter"))?;
    }
    for [name, value] in settings {
        config.set(&name, &value).map_err(|error| failed(&name.to_ascii_lowercase(), &error))?;
    }
    *db.config_mut() = config;
    reply(())
}
