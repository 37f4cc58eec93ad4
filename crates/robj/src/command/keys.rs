//! The commands on keys of any type.

use std::borrow::Cow;

use super::args::{Arg, Argument, Options};
use super::expiry::Time;
use super::out::Out;
use super::overlap::count_keys;
use super::refusal::{NO_SUCH_DATABASE, NO_SUCH_KEY, Outcome, Refusal, SYNTAX, require};
use super::shapes::Status;
use crate::db::last_use::Hint;
use crate::dump::{Cause, KeyMetadata};
use crate::{Db, Object};

pub(super) fn del(db: &mut Db, keys: &[Arg<'_>], out: &mut Out<'_>) -> Outcome {
    out.reply(count_keys(db, keys, |db, key| db.delete(key)))
}

pub(super) fn unlink(db: &mut Db, keys: &[Arg<'_>], out: &mut Out<'_>) -> Outcome {
    out.reply(count_keys(db, keys, |db, key| db.unlink(key)))
}

pub(super) fn exists(db: &mut Db, keys: &[Arg<'_>], out: &mut Out<'_>) -> Outcome {
    out.reply(count_keys(db, keys, |db, key| db.contains_key(key)))
}

pub(super) fn touch(db: &mut Db, keys: &[Arg<'_>], out: &mut Out<'_>) -> Outcome {
    out.reply(count_keys(db, keys, |db, key| db.get(key).is_some()))
}

pub(super) fn type_name(object: &Object) -> Cow<'static, str> {
    let module = if let Object::Opaque(opaque) = object { opaque.module_name() } else { None };
    module.map_or(object.type_of().name().into(), Cow::Owned)
}

pub(super) fn type_of(db: &mut Db, args: &[Arg<'_>], out: &mut Out<'_>) -> Outcome {
    out.reply(Status(db.inspect(args[0]).map_or("none".into(), type_name)))
}

pub(super) fn rename(db: &mut Db, args: &[Arg<'_>], out: &mut Out<'_>) -> Outcome {
    out.reply(require(db.rename(args[0], args[1]), NO_SUCH_KEY)?)
}

pub(super) fn renamenx(db: &mut Db, args: &[Arg<'_>], out: &mut Out<'_>) -> Outcome {
    require(db.contains_key(args[0]), NO_SUCH_KEY)?;
    out.reply(!db.contains_key(args[1]) && db.rename(args[0], args[1]))
}

pub(super) fn database_number(arg: Arg<'_>) -> Outcome<u32> {
    arg.int_between(i32::MIN.into(), i32::MAX.into())?.try_into().map_err(|_| NO_SUCH_DATABASE)
}

pub(super) fn copy(db: &mut Db, args: &[Arg<'_>], out: &mut Out<'_>) -> Outcome {
    let (here, mut there, mut replace) = (db.selected(), db.selected(), false);
    let mut options = Options(&args[2..]);
    while let Some(option) = options.next() {
        if option.is("db") {
            there = database_number(options.value()?)?;
            in_database(db, there, |_| ())?;
        } else {
            require(option.is("replace"), SYNTAX)?;
            replace = true;
        }
    }
    require(
        (here, args[0]) != (there, args[1]),
        Refusal::new("ERR source and destination objects are the same"),
    )?;
    if !replace && in_database(db, there, |db| db.contains_key(args[1]))? {
        return out.reply(false);
    }
    let Some(object) = db.get(args[0]).cloned() else { return out.reply(false) };
    let expiry = db.expiry(args[0]);
    in_database(db, there, |db| {
        db.store(args[1], object, expiry);
        db.forget_uses(args[1]);
    })?;
    out.reply(true)
}

/// Runs `work` with database `number` selected.
fn in_database<R>(db: &mut Db, number: u32, work: impl FnOnce(&mut Db) -> R) -> Outcome<R> {
    let here = db.selected();
    db.select(number)?;
    let result = work(db);
    db.select(here)?;
    Ok(result)
}

pub(super) fn dump(db: &mut Db, args: &[Arg<'_>], out: &mut Out<'_>) -> Outcome {
    super::streams::prepare_for_dump(db, args[0]);
    let config = db.config().clone();
    let metadata = db.metadata().get(db.selected(), args[0]).cloned();
    let metadata = metadata.filter(|_| KeyMetadata::is_held_by(config.profile));
    let payload =
        db.get_as_held(args[0]).map(|object| object.dump_with(metadata.as_ref(), &config));
    let payload = payload.transpose();
    out.reply(payload.map_err(Refusal::err)?.as_deref())
}

bitflags::bitflags! {
    /// The options of `RESTORE`.
    #[derive(Clone, Copy)]
    struct RestoreFlags: u8 {
        const REPLACE = 1;
        const ABSTTL = 1 << 1;
        const IDLETIME = 1 << 2;
        const FREQ = 1 << 3;
    }
}

fn restore_options(args: &[Arg<'_>]) -> Outcome<(RestoreFlags, Option<Hint>)> {
    const BAD_IDLETIME: Refusal = Refusal::new("ERR Invalid IDLETIME value, must be >= 0");
    const BAD_FREQ: Refusal = Refusal::new("ERR Invalid FREQ value, must be >= 0 and <= 255");
    let (mut flags, mut hint, mut options) = (RestoreFlags::empty(), None, Options(args));
    while let Some(option) = options.next() {
        flags |=
            RestoreFlags::all().iter_names().find(|(name, _)| option.is(name)).ok_or(SYNTAX)?.1;
        require(!flags.contains(RestoreFlags::IDLETIME | RestoreFlags::FREQ), SYNTAX)?;
        if option.is("idletime") {
            hint = Some(Hint::IdleSeconds(
                options.value()?.int()?.try_into().map_err(|_| BAD_IDLETIME)?,
            ));
        } else if option.is("freq") {
            hint = Some(Hint::Frequency(options.value()?.int()?.try_into().map_err(|_| BAD_FREQ)?));
        }
    }
    Ok((flags, hint))
}

pub(super) fn restore(db: &mut Db, args: &[Arg<'_>], out: &mut Out<'_>) -> Outcome {
    let (key, payload, (flags, hint)) = (args[0], args[2], restore_options(&args[3..])?);
    let is_free = flags.contains(RestoreFlags::REPLACE) || !db.contains_key(key);
    require(is_free, Refusal::new("BUSYKEY Target key name already exists."))?;
    let ttl = args[1].int()?;
    require(ttl >= 0, Refusal::new("ERR Invalid TTL value, must be >= 0"))?;
    let object = Object::restore_for_use(payload, db.config());
    let (object, metadata) = object.map_err(|error| match error.cause() {
        Cause::OverLimit { .. } => Refusal::err(error),
        cause
            if payload.len() < 10
                || matches!(cause, Cause::Checksum { .. } | Cause::UnsupportedVersion { .. }) =>
        {
            Refusal::new("ERR DUMP payload version or checksum are wrong")
        }
        _ => Refusal::new("ERR Bad data format"),
    })?;
    super::streams::check_restored(&object, db.config())?;
    let time = if flags.contains(RestoreFlags::ABSTTL) { Time::UNIX_MILLIS } else { Time::MILLIS };
    let expiry = (ttl > 0).then(|| time.read(db, args[1], 1, "restore")).transpose()?;
    if expiry.is_some_and(|time| time <= db.expiry_now()) {
        db.delete(key);
        return out.reply(());
    }
    db.store(key, object, expiry);
    db.set_metadata(db.selected(), key, metadata);
    match hint {
        Some(hint) => db.set_hint(key, hint),
        None => db.forget_uses(key),
    }
    out.reply(())
}
