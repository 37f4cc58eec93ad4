//! The commands with which a connection starts, names itself and ends.

use super::replies::{Outcome, SYNTAX, shown};
use super::session::{Turn, switch};
use crate::Value;
use crate::resp::Protocol;

/// `HELLO [version [AUTH user password] [SETNAME name]]`
pub(super) fn hello(turn: &mut Turn<'_, '_>, args: &[&[u8]]) -> Outcome {
    let protocol = match args.first().map(|&version| Value::Bytes(version).to_int()) {
        None => turn.session.protocol,
        Some(Some(2)) => Protocol::Resp2,
        Some(Some(3)) => Protocol::Resp3,
        Some(Some(_)) => return Err("NOPROTO unsupported protocol version".into()),
        Some(None) => return Err("ERR Protocol version is not an integer or out of range".into()),
    };
    let (habits, mut options) = (turn.habits(), args.get(1..).unwrap_or_default());
    let (mut user, mut name) = (None, None);
    loop {
        options = match options {
            [] => break,
            [option, given, _password, rest @ ..] if option.eq_ignore_ascii_case(b"auth") => {
                user = Some(*given);
                rest
            }
            [option, given, rest @ ..] if option.eq_ignore_ascii_case(b"setname") => {
                name = Some(label(given, "Client names")?);
                rest
            }
            [option, ..] => {
                return Err(format!("ERR Syntax error in HELLO option '{}'", shown(option)).into());
            }
        };
        if habits.greets_eagerly {
            introduce(turn, user.take(), name.take())?;
        }
    }
    introduce(turn, user, name)?;
    turn.set_protocol(protocol);

    let out = &mut *turn.out;
    out.map(7);
    for (field, text) in [("server", habits.server), ("version", habits.version)] {
        out.bulk(field);
        out.bulk(text);
    }
    for (field, int) in [("proto", number_of(protocol)), ("id", turn.session.id.cast_signed())] {
        out.bulk(field);
        out.int(int);
    }
    for word in ["mode", "standalone", "role", "master", "modules"] {
        out.bulk(word);
    }
    out.array(0);
    Ok(())
}

pub(super) fn number_of(protocol: Protocol) -> i64 {
    match protocol {
        Protocol::Resp2 => 2,
        Protocol::Resp3 => 3,
    }
}

fn introduce(turn: &mut Turn<'_, '_>, user: Option<&[u8]>, name: Option<String>) -> Outcome {
    if let Some(user) = user {
        log_in(user)?;
    }
    if let Some(name) = name {
        turn.session.name = name;
    }
    Ok(())
}

/// As on a server with no password, the one user is `default`, and any password will do.
fn log_in(user: &[u8]) -> Outcome {
    match user {
        b"default" => Ok(()),
        _ => Err("WRONGPASS invalid username-password pair or user is disabled.".into()),
    }
}

pub(super) fn auth(turn: &mut Turn<'_, '_>, args: &[&[u8]]) -> Outcome {
    const NO_PASSWORD: &str = "ERR AUTH <password> called without any password configured for the \
        default user. Are you sure your configuration is correct?";
    match args {
        [_password] => return Err(NO_PASSWORD.into()),
        [user, _password] => log_in(user)?,
        _ => return Err(SYNTAX.into()),
    }
    turn.ok()
}

pub(super) fn reset(turn: &mut Turn<'_, '_>, _: &[&[u8]]) -> Outcome {
    turn.session.end_transaction();
    turn.session.name.clear();
    turn.set_protocol(Protocol::Resp2);
    switch(turn.db, 0);
    turn.out.status("RESET");
    Ok(())
}

pub(super) fn quit(turn: &mut Turn<'_, '_>, _: &[&[u8]]) -> Outcome {
    turn.session.close();
    turn.ok()
}

pub(super) fn id(turn: &mut Turn<'_, '_>, _: &[&[u8]]) -> Outcome {
    turn.out.int(turn.session.id.cast_signed());
    Ok(())
}

pub(super) fn getname(turn: &mut Turn<'_, '_>, _: &[&[u8]]) -> Outcome {
    match turn.session.name.as_str() {
        "" => turn.out.null(),
        name => turn.out.bulk(name),
    }
    Ok(())
}

pub(super) fn setname(turn: &mut Turn<'_, '_>, args: &[&[u8]]) -> Outcome {
    turn.session.name = label(args[0], "Client names")?;
    turn.ok()
}

pub(super) fn setinfo(turn: &mut Turn<'_, '_>, args: &[&[u8]]) -> Outcome {
    let option = shown(args[0]);
    let field = match option.to_ascii_lowercase().as_str() {
        "lib-name" => &mut turn.session.library,
        "lib-ver" => &mut turn.session.library_version,
        _ => return Err(format!("ERR Unrecognized option '{option}'").into()),
    };
    *field = label(args[1], &option)?;
    turn.ok()
}

pub(super) fn help(turn: &mut Turn<'_, '_>, _: &[&[u8]]) -> Outcome {
    turn.lines(&[
        "CLIENT GETNAME",
        "CLIENT ID",
        "CLIENT INFO",
        "CLIENT SETINFO <LIB-NAME|LIB-VER> <value>",
        "CLIENT SETNAME <name>",
    ])
}

/// `word` as a name that is safe to list among others, with spaces between them.
fn label(word: &[u8], what: &str) -> Outcome<String> {
    if !word.iter().all(u8::is_ascii_graphic) {
        let refusal = format!("ERR {what} cannot contain spaces, newlines or special characters.");
        return Err(refusal.into());
    }
    Ok(word.iter().copied().map(char::from).collect())
}
