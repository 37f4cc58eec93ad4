//! The commands on the keyspace as a whole, and those with subcommands.

use std::collections::HashSet;

use super::args::{Arg, Argument, Options};
use super::keys::database_number;
use super::out::Out;
use super::quirks::Quirk;
use super::refusal::{Outcome, Refusal, SYNTAX, quote, require};
use super::shapes::{Array, Map, Status};
use crate::{Config, Db, Glob, Object, Value};

pub(super) fn ping(_: &mut Db, args: &[Arg<'_>], out: &mut Out<'_>) -> Outcome {
    match args.first() {
        Some(&message) => out.reply(message),
        None => out.reply(Status("PONG".into())),
    }
}

pub(super) fn select(db: &mut Db, args: &[Arg<'_>], out: &mut Out<'_>) -> Outcome {
    out.reply(db.select(database_number(args[0])?)?)
}

pub(super) fn move_key(db: &mut Db, args: &[Arg<'_>], out: &mut Out<'_>) -> Outcome {
    let number = database_number(args[1])?;
    require(
        number != db.selected(),
        Refusal::new("ERR source and destination objects are the same"),
    )?;
    out.reply(db.move_key(args[0], number)?)
}

pub(super) fn swapdb(db: &mut Db, args: &[Arg<'_>], out: &mut Out<'_>) -> Outcome {
    for (arg, which) in args.iter().zip(["first", "second"]) {
        let number = arg.int_between(i32::MIN.into(), i32::MAX.into());
        number.map_err(|_| Refusal::err(format_args!("invalid {which} DB index")))?;
    }
    out.reply(db.swap_databases(database_number(args[0])?, database_number(args[1])?)?)
}

/// The seconds and microseconds on the keyspace's clock, which counts milliseconds.
pub(super) fn time(db: &mut Db, _: &[Arg<'_>], out: &mut Out<'_>) -> Outcome {
    let millis = db.now().0;
    out.reply((Value::Int(millis.div_euclid(1000)), Value::Int(millis.rem_euclid(1000) * 1000)))
}

pub(super) fn flush(
    db: &mut Db,
    args: &[Arg<'_>],
    out: &mut Out<'_>,
    clear: fn(&mut Db),
    unlink: fn(&mut Db),
) -> Outcome {
    match args {
        [] => clear(db),
        [mode] if mode.is("sync") => clear(db),
        [mode] if mode.is("async") => unlink(db),
        _ => return Err(SYNTAX),
    }
    out.reply(())
}

pub(super) fn help(out: &mut Out<'_>, lines: &[&'static str]) -> Outcome {
    out.reply(Array(lines.iter().map(|&line| Status(line.into()))))
}

pub(super) fn object_encoding(db: &mut Db, args: &[Arg<'_>], out: &mut Out<'_>) -> Outcome {
    out.reply(db.get_as_held(args[0]).map(|object| object.encoding().name().as_bytes()))
}

/// No two keys share an object here. This tells which a server would share.
pub(super) fn object_refcount(db: &mut Db, args: &[Arg<'_>], out: &mut Out<'_>) -> Outcome {
    // A shared object could not remember when each of its keys was used.
    let needs_own = db.config().maxmemory > 0 && db.config().maxmemory_policy.tracks_use();
    let shares = Quirk::SharedIntegers.applies_to(db) && !needs_own;
    out.reply(db.inspect(args[0]).map(|object| match object {
        Object::Str(string) if shares && matches!(string.value(), Value::Int(0..10_000)) => {
            i32::MAX.into()
        }
        _ => 1_i64,
    }))
}

/// The refusal to tell of a key's use under a policy that keeps the other measure.
fn not_tracked(why: &str) -> Refusal {
    Refusal::err(format_args!(
        "{why} Please note that when switching between policies at runtime LRU and LFU data will \
         take some time to adjust."
    ))
}

pub(super) fn object_idletime(db: &mut Db, args: &[Arg<'_>], out: &mut Out<'_>) -> Outcome {
    let idle = db.idle_time(args[0]);
    if idle.is_some() && db.config().maxmemory_policy.counts_uses() {
        return Err(not_tracked("An LFU maxmemory policy is selected, idle time not tracked."));
    }
    out.reply(idle.map(|idle| idle.as_secs().cast_signed()))
}

pub(super) fn object_freq(db: &mut Db, args: &[Arg<'_>], out: &mut Out<'_>) -> Outcome {
    let frequency = db.frequency(args[0]);
    if frequency.is_some() && !db.config().maxmemory_policy.counts_uses() {
        return Err(not_tracked(
            "An LFU maxmemory policy is not selected, access frequency not tracked.",
        ));
    }
    out.reply(frequency.map(i64::from))
}

pub(super) fn memory_usage(db: &mut Db, args: &[Arg<'_>], out: &mut Out<'_>) -> Outcome {
    // The answer is exact, so a sample size is checked and then unused.
    let mut options = Options(&args[1..]);
    while let Some(option) = options.next() {
        require(option.is("samples") && options.value()?.int()? >= 0, SYNTAX)?;
    }
    out.reply(db.memory_usage(args[0]))
}

pub(super) fn config_get(db: &mut Db, patterns: &[Arg<'_>], out: &mut Out<'_>) -> Outcome {
    let (config, mut found) = (db.config(), Vec::<(&str, String)>::new());
    for pattern in patterns {
        let mut answer = |name| {
            if !found.iter().any(|(earlier, _)| earlier.eq_ignore_ascii_case(name)) {
                found.extend(config.get(name).map(|value| (name, value)));
            }
        };
        if pattern.iter().any(|byte| b"*?[\\".contains(byte)) {
            let lower = pattern.to_ascii_lowercase();
            for name in config.listed_names().filter(|name| Glob::new(&lower).matches(name)) {
                answer(name);
            }
        } else if let Ok(name) = str::from_utf8(pattern) {
            // An exact name is answered as it was typed, even if a glob would not list it.
            answer(name);
        }
    }
    let folded = |name: &str| name.to_ascii_lowercase();
    found.sort_by_cached_key(|(name, _)| folded(name));
    out.reply(Map(found.iter().map(|(name, value)| (name.as_bytes(), value.as_bytes()))))
}

pub(super) fn config_set(db: &mut Db, settings: &[Arg<'_>], out: &mut Out<'_>) -> Outcome {
    let (settings, []) = settings.as_chunks::<2>() else { return Err(SYNTAX) };
    let settings = settings.iter().map(|pair| pair.map(String::from_utf8_lossy));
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
        if Config::is_fixed(&name) {
            return Err(failed(&name, &"can't set immutable config"));
        }
        let mut known_as = name.to_ascii_lowercase();
        if Quirk::AliasIsDuplicate.applies_to(db) {
            known_as = known_as.replace("ziplist", "listpack");
        }
        if !seen.insert(known_as) {
            return Err(failed(&name, &"duplicate parameter"));
        }
    }
    for [name, value] in settings {
        config.set(&name, &value).map_err(|error| failed(&name.to_ascii_lowercase(), &error))?;
    }
    *db.config_mut() = config;
    out.reply(())
}
