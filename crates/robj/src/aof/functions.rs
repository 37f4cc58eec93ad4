//! The commands in a log that change function libraries. The libraries are kept, and never run.

use crate::dump::input::{DynInput, Input};
use crate::rdb::{Extra, library, opcode};
use crate::{Config, Db, OpaqueKind, dump};

type Outcome<T = ()> = Result<T, &'static str>;

/// What becomes of a library with the name of a new one.
#[derive(Clone, Copy, PartialEq)]
enum Clash {
    Refuse,
    Replace,
}

/// Runs `FUNCTION` with `args`.
pub(super) fn run(db: &mut Db, args: &[&[u8]]) -> Outcome {
    let is = |index: usize, word: &str| args[index].eq_ignore_ascii_case(word.as_bytes());
    let mut extras = Vec::from_iter(db.extras());
    match *args {
        [_, source] if is(0, "load") => add(&mut extras, source, Clash::Refuse)?,
        [_, _, source] if is(0, "load") && is(1, "replace") => {
            add(&mut extras, source, Clash::Replace)?;
        }
        [_, name] if is(0, "delete") => extras.retain(|extra| name_of(extra) != Some(name)),
        [_] | [_, _] if is(0, "flush") => flush(&mut extras),
        [_, payload] | [_, payload, _] if is(0, "restore") => {
            let has = |policy| args.len() == 3 && is(2, policy);
            if has("flush") {
                flush(&mut extras);
            }
            let clash = if has("replace") { Clash::Replace } else { Clash::Refuse };
            for source in sources(payload, db.config()).ok_or("ERR the payload is damaged")? {
                add(&mut extras, &source, clash)?;
            }
        }
        _ => return Err("ERR unknown subcommand or wrong number of arguments"),
    }
    db.set_extras(extras);
    Ok(())
}

fn name_of(extra: &Extra) -> Option<&[u8]> {
    library::name(extra.as_bytes()).filter(|_| extra.kind() == OpaqueKind::FunctionLibrary)
}

fn flush(extras: &mut Vec<Extra>) {
    extras.retain(|extra| extra.kind() != OpaqueKind::FunctionLibrary);
}

fn add(extras: &mut Vec<Extra>, source: &[u8], clash: Clash) -> Outcome {
    let name = library::name(source).ok_or("ERR the library has no name")?;
    match extras.iter_mut().find(|extra| name_of(extra) == Some(name)) {
        Some(_) if clash == Clash::Refuse => return Err("ERR the library exists already"),
        Some(old) => *old = Extra::function_library(source),
        None => extras.push(Extra::function_library(source)),
    }
    Ok(())
}

/// The libraries in a payload of `FUNCTION DUMP`, which frames them as a file does.
fn sources(payload: &[u8], config: &Config) -> Option<Vec<Vec<u8>>> {
    let (body, mut sources) = (dump::open(payload, config).ok()?.0, Vec::new());
    let input: &mut DynInput<'_> = &mut Input::new(body, body.len(), config.limits);
    while input.offset() < body.len() as u64 {
        input.byte().ok().filter(|&byte| byte == opcode::FUNCTION)?;
        sources.push(input.string().ok()?.into_vec());
    }
    Some(sources)
}
