//! Saving and restoring in a process that is killed, or starved of disk or memory.
#![cfg(unix)]

use std::os::unix::fs::{PermissionsExt, symlink};
use std::path::Path;
use std::process::{Command, Stdio};
use std::{env, fs, thread};

use robj::rdb::SaveOptions;
use robj::{Config, Db, Object, Str};

use crate::payloads::payload;

const CHILD: &str = "ROBJ_TEST_CHILD";

/// A command that runs the current test again, with `path` in [`CHILD`], after the shell's `limits`.
fn child(limits: &str, path: &Path) -> Command {
    let mut command = Command::new("sh");
    command.args(["-c", &format!("{limits} exec \"$0\" --exact \"$1\" --nocapture")]);
    command
        .arg(env::current_exe().unwrap())
        .arg(thread::current().name().unwrap())
        .env(CHILD, path);
    command
}

fn assert_passes(mut child: Command) {
    let output = child.output().unwrap();
    assert!(String::from_utf8_lossy(&output.stdout).contains("1 passed"), "{output:?}");
}

fn db_with(keys: i64) -> Db {
    let mut db = Db::new();
    (0..keys).for_each(|n| _ = db.insert(format!("key:{n}"), Str::from(n)));
    db
}

fn keys_in(path: &Path) -> usize {
    let mut db = Db::new();
    db.load(path).unwrap();
    db.len()
}

#[test]
fn a_process_killed_while_saving_leaves_a_whole_file() {
    if let Some(path) = env::var_os(CHILD) {
        let db = db_with(200_000);
        return (0..200).for_each(|_| _ = db.save(&path, SaveOptions::default()).unwrap());
    }
    // The kill can come too late, just after a rename. Then there is no temporary file, so try again.
    let killed_midway = (0..20).any(|_| {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("dump.rdb");
        db_with(10).save(&path, SaveOptions::default()).unwrap();
        let files = || fs::read_dir(&folder).unwrap().flatten();
        let is_writing = || {
            files()
                .any(|file| file.path() != path && file.metadata().is_ok_and(|file| file.len() > 0))
        };
        let mut saver = child("", &path).stdout(Stdio::null()).spawn().unwrap();
        while !is_writing() && saver.try_wait().unwrap().is_none() {
            thread::yield_now();
        }
        saver.kill().and(saver.wait()).unwrap();
        assert!([10, 200_000].contains(&keys_in(&path)));
        files().count() == 2 && keys_in(&path) == 10
    });
    assert!(killed_midway);
}

#[test]
fn a_save_whose_writes_fail_leaves_the_old_file_and_nothing_else() {
    if let Some(path) = env::var_os(CHILD) {
        let error = db_with(50_000).save(path, SaveOptions::default()).unwrap_err();
        return assert!(
            matches!(error, robj::dump::WriteError::Io(error) if error.kind() == std::io::ErrorKind::FileTooLarge)
        );
    }
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("dump.rdb");
    db_with(10).save(&path, SaveOptions::default()).unwrap();
    assert_passes(child("trap '' XFSZ; ulimit -f 200 &&", &path));
    assert_eq!((keys_in(&path), fs::read_dir(&folder).unwrap().count()), (10, 1));
}

#[test]
fn saving_keeps_a_link_and_the_files_permissions() {
    let folder = tempfile::tempdir().unwrap();
    let (path, link) = (folder.path().join("dump.rdb"), folder.path().join("link"));
    db_with(1).save(&path, SaveOptions::default()).unwrap();
    fs::set_permissions(&path, fs::Permissions::from_mode(0o600))
        .and(symlink(&path, &link))
        .unwrap();
    db_with(2).save(&link, SaveOptions::default()).unwrap();
    assert_eq!(
        (keys_in(&path), fs::metadata(&path).unwrap().permissions().mode() & 0o777),
        (2, 0o600)
    );
    assert!(link.is_symlink() && db_with(1).save(&folder, SaveOptions::default()).is_err());
}

#[test]
#[cfg(target_os = "linux")]
fn impossible_sizes_are_refused_under_a_256_mb_memory_cap() {
    if env::var_os(CHILD).is_none() {
        return assert_passes(child("ulimit -v 250000 &&", Path::new("-")));
    }
    assert!(Vec::<u8>::new().try_reserve(256 << 20).is_err(), "the cap is in force");
    let mut db = Db::new();
    for script in
        ["setrange k 300000000 x", "setbit k 2400000000 1", "bitfield k set u8 2400000000 1"]
    {
        let refusal = "ERR out of memory for a string of 300000001 bytes";
        assert_eq!([crate::run(&mut db, script), crate::run(&mut db, "exists k")], [refusal, "0"]);
        crate::run(&mut db, "set k kept");
        assert_eq!(
            [crate::run(&mut db, script), crate::run(&mut db, "getdel k")],
            [refusal, "kept"]
        );
    }
    let mut config = Config::default();
    config.limits.max_string_bytes = u64::MAX;
    for body in ["00 80ffffffff 00000000", "00 c3 02 80ffffffff 0061", "02 80ffffffff 0161 0162"] {
        let payload = payload(&testkit::hex(body), 12);
        assert!(payload.len() == 20 && Object::restore(&payload, &config).is_err());
    }
}
