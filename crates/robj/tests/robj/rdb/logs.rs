//! Append-only logs.

use std::fs;

use robj::Profile::*;
use robj::dump::{Cause, ReadError};
use robj::rdb::{Cut, LoadOptions, Loaded, SaveOptions};
use robj::{Db, UnixMillis};

use super::{file, save};
use crate::{db_of, run, with_checksum};

fn array(words: &[impl AsRef<[u8]>]) -> Vec<u8> {
    let bulk = |word: &[u8]| [format!("${}\r\n", word.len()).as_bytes(), word, b"\r\n"].concat();
    let head = format!("*{}\r\n", words.len()).into_bytes();
    words.iter().fold(head, |wire, word| [wire, bulk(word.as_ref())].concat())
}

fn log(script: &str) -> Vec<u8> {
    script.lines().flat_map(|line| array(&testkit::script::parse(line))).collect()
}

fn replay(log: &[u8], options: LoadOptions) -> Result<(Db, Loaded), ReadError> {
    let mut db = Db::new();
    db.set_clock(|| UnixMillis(10_000));
    let loaded = db.load_log_from(log, options)?;
    db.check_invariants();
    Ok((db, loaded))
}

#[test]
fn a_preamble_is_followed_by_commands_under_its_own_profile() {
    let mut old = db_of(Redis62);
    run(&mut old, "set a 1\nhset h f v");
    let tail = log("select 3\nset b x*2000\nselect 0\nhset h g w\nsadd s a");
    let bytes = [save(&old, SaveOptions::default()).unwrap(), b"#TS:1\r\n".into(), tail].concat();
    let (mut db, loaded) = replay(&bytes, LoadOptions::default()).unwrap();
    assert_eq!((loaded.keys, loaded.commands, loaded.cut), (4, 5, None));
    assert_eq!(run(&mut db, "hgetall h"), "f v g w");
    assert_eq!(run(&mut db, "object encoding h"), "listpack");
    assert_eq!(run(&mut db, "select 3\nstrlen b"), "2000");
}

#[test]
fn nothing_expires_until_the_whole_log_has_run() {
    let bytes =
        log("set n 5 pxat 100\nincr n\npersist n\nset gone 1\npexpireat gone 100\nincr gone
        hset h a 1 b 2 c 3\nhpexpireat h 100 fields 2 a b\nhpersist h fields 1 a");
    let (mut db, loaded) = replay(&bytes, LoadOptions::default()).unwrap();
    assert_eq!((loaded.keys, loaded.expired_keys), (2, 1));
    assert_eq!([run(&mut db, "mget n gone"), run(&mut db, "hmget h a b c")], ["6 nil", "1 nil 3"]);

    let (mut db, _) = replay(&bytes, LoadOptions::default().keep_expired()).unwrap();
    assert_eq!([run(&mut db, "mget n gone"), run(&mut db, "hmget h a b c")], ["6 2", "1 2 3"]);
}

#[test]
fn a_log_that_is_cut_anywhere_loads_its_whole_commands_and_transactions() {
    let (first, transaction) = (log("incr n"), log("multi\nincr n\nincr n\nexec"));
    let bytes = [&first[..], &transaction].concat();
    for len in 0..=bytes.len() {
        let (mut db, loaded) = replay(&bytes[..len], LoadOptions::default()).unwrap();
        let (count, start) = match len {
            _ if len == bytes.len() => ("3", len),
            _ if len >= first.len() => ("1", first.len()),
            _ => ("nil", 0),
        };
        assert_eq!(run(&mut db, "get n"), count);
        let offset = loaded.cut.map(|cut| match cut {
            Cut::Command { offset, .. } => (offset, false),
            Cut::Transaction { offset, .. } => (offset, true),
            _ => unreachable!(),
        });
        let is_open = len >= first.len() + log("multi").len();
        assert_eq!(offset, (len > start).then_some((start as u64, is_open)));
    }
}

#[test]
fn a_bad_command_stops_the_load_and_changes_nothing() {
    let good = log("set a x");
    for (bad, text) in [
        (log("eval x 0"), r#"cannot run the command "eval""#),
        (log("incr a"), "not an integer"),
        (log("config set maxmemory 1"), "does not have it"),
        (array(&["\x1b[2J"]), r"\x1b[2J"),
        (b"set a 1\r\n".into(), "does not start with *"),
        (b"*0\r\n".into(), "empty"),
        (b"*x\r\n".into(), "multibulk"),
    ] {
        let mut db = Db::new();
        db.insert("kept", 1);
        let error =
            db.load_log_from(&[&good[..], &bad].concat()[..], Default::default()).unwrap_err();
        assert!(error.to_string().contains(text) && error.offset() == good.len() as u64, "{error}");
        assert_eq!(run(&mut db, "keys *"), "kept");
    }
}

#[test]
fn function_commands_change_the_libraries() {
    let source = |name: &str, body: &str| format!("#!lua name={name}\n{body}").into_bytes();
    let third = source("c", "");
    let payload = with_checksum([&[245, third.len() as u8], &third[..], &[10, 0]].concat());
    let bytes = [
        array(&[b"function", &b"load"[..], &source("z", "")]),
        log("function flush"),
        array(&[b"function", &b"load"[..], &source("a", "old")]),
        array(&[b"function", &b"load"[..], &source("b", "")]),
        array(&[b"function", &b"load"[..], b"replace", &source("a", "new")]),
        log("function delete b\nscript load x"),
        array(&[b"function", &b"restore"[..], &payload]),
    ];
    let (db, _) = replay(&bytes.concat(), LoadOptions::default()).unwrap();
    let sources = Vec::from_iter(db.extras().map(|extra| extra.as_bytes().to_vec()));
    assert_eq!(sources, [source("a", "new"), third]);
}

#[test]
fn a_manifest_names_the_parts_and_only_the_last_may_be_cut() {
    let folder = tempfile::tempdir().unwrap();
    let write = |name: &str, bytes: &[u8]| fs::write(folder.path().join(name), bytes).unwrap();
    let base = file("REDIS0010", b"\xfa\x08aof-base\xc0\x01\x00\x01n\xc0\x05");
    write("the base", &base);
    write("one", &log("incr n\nselect 1"));
    write("two", &[&log("incr n")[..], b"*2"].concat());
    let load = |manifest: &str| {
        write("log.manifest", manifest.as_bytes());
        let mut db = Db::new();
        db.load_log(folder.path(), Default::default()).map(|it| (run(&mut db, "get n"), it))
    };
    let head = "# note\nfile \"the base\" seq 1 type b\nfile old seq 1 type h\n";
    let (n, loaded) =
        load(&format!("{head}file one seq 2 type i\ntype i seq 3 file two x y\n")).unwrap();
    assert!(n == "7" && loaded.cut.is_some() && !loaded.is_base_of_log);
    assert!(replay(&base, Default::default()).unwrap().1.is_base_of_log);
    assert!(Db::new().load_with(&base[..], Default::default()).unwrap().is_base_of_log);

    let error = load(&format!("{head}file two seq 2 type i\nfile one seq 3 type i\n")).unwrap_err();
    assert!(matches!(error.cause(), Cause::Truncated) && error.file().unwrap().ends_with("two"));
    let error = load("file missing seq 1 type i\n").unwrap_err();
    assert!(matches!(error.cause(), Cause::Io(_)) && error.to_string().contains("missing"));
    for manifest in [
        "",
        "file one seq 1 type i",
        "file ../one seq 1 type i\n",
        "file /one seq 1 type i\n",
        "file one seq 1\n",
        "file one seq 1 type b\nfile two seq 2 type b\n",
        "file one seq 2 type i\nfile two seq 1 type i\n",
    ] {
        assert!(matches!(load(manifest).unwrap_err().cause(), Cause::Manifest(_)), "{manifest}");
    }
}
