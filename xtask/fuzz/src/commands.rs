//! Command arguments and glob patterns.

use robj::command::Command;
use robj::resp::{Protocol, Writer};
use robj::{Db, Glob, Value};

/// The input is a choice of configuration, then commands on lines, with arguments between spaces.
pub(crate) fn command(bytes: &[u8]) {
    let Some((&choice, script)) = bytes.split_first() else { return };
    let mut db = Db::with_config(crate::objects::config(choice));
    db.set_clock(|| robj::UnixMillis(1_000_000));
    db.set_seed(0);
    for line in script.split(|&byte| byte == b'\n') {
        let argv: Vec<&[u8]> = line.split(|&byte| byte == b' ').collect();
        // These rightly build hundreds of megabytes, which would only slow the search down.
        let is_large = |index: usize| {
            argv.get(index)
                .and_then(|arg| Value::from(arg).to_int())
                .is_some_and(|int| (2000..=1 << 29).contains(&int.unsigned_abs()))
        };
        let name = argv[0].to_ascii_lowercase();
        if is_large(2) && (name == b"setrange" || name.windows(4).any(|part| part == b"rand")) {
            continue;
        }
        let is_far = |arg: &&[u8]| {
            let offset = Value::from(arg.strip_prefix(b"#").unwrap_or(arg)).to_int();
            offset.is_some_and(|offset| (100_000..1 << 32).contains(&offset))
        };
        if name == b"pfselftest"
            || (matches!(&name[..], b"setbit" | b"bitfield") && argv.iter().any(is_far))
        {
            continue;
        }
        if let Some(command) = Command::find(&argv) {
            assert!(command.key_positions(&argv).all(|at| (1..argv.len()).contains(&at)));
        }
        match line.len() % 3 {
            0 => db.execute(&argv).write_resp(&mut std::io::sink()).unwrap(),
            1 => db.execute_into(&argv, &mut Writer::new(&mut Vec::new(), Protocol::Resp2)),
            _ => db.execute_into(&argv, &mut Writer::new(&mut Vec::new(), Protocol::Resp3)),
        }
    }
    db.check_invariants();
}

/// The input is a pattern and a text, between which is a newline.
pub(crate) fn glob(bytes: &[u8]) {
    let mut parts = bytes.splitn(2, |&byte| byte == b'\n');
    let (pattern, text) = (parts.next().unwrap_or_default(), parts.next().unwrap_or_default());
    let matches = Glob::new(pattern).matches(text);
    let escaped: Vec<u8> = text.iter().flat_map(|&byte| [b'\\', byte]).collect();
    assert!(Glob::new(&escaped).matches(text));
    if !text.is_empty() && text.len() <= 64 {
        // A leading star is the choice of any suffix. The empty one matches only stars.
        let by_suffix = (0..text.len()).any(|start| Glob::new(pattern).matches(&text[start..]))
            || pattern.iter().all(|&byte| byte == b'*');
        assert_eq!(Glob::new(&[b"*", pattern].concat()).matches(text), by_suffix);
        assert!(by_suffix || !matches);
    }
}
