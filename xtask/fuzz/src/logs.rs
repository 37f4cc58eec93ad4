//! Append-only logs and their manifests.

use std::fs;
use std::path::PathBuf;
use std::sync::LazyLock;

use robj::rdb::{LoadOptions, SaveOptions};
use robj::{Db, UnixMillis};

use crate::objects::config;

/// A valid command can ask for a string of 512 MiB, or for hours of work. These are the ones that
/// can, and the `command` target runs them within bounds.
const COSTLY: [&str; 7] =
    ["setrange", "setbit", "bitfield", "randmember", "randfield", "pfselftest", "lcs"];

/// The input is a choice of configuration, and then a log.
pub(crate) fn log(bytes: &[u8]) {
    let Some((&choice, log)) = bytes.split_first() else { return };
    let text = String::from_utf8_lossy(log).to_ascii_lowercase();
    if COSTLY.iter().any(|name| text.contains(name)) {
        return;
    }
    let mut db = Db::with_config(config(choice));
    db.set_clock(|| UnixMillis(1 << 40));
    let options = LoadOptions::default();
    let options = if choice & 16 == 0 { options } else { options.keep_expired() };
    let Ok(loaded) = db.load_log_from(log, options) else {
        return assert_eq!(db.databases().count(), 0);
    };
    db.check_invariants();
    let saved = db.save_to(std::io::sink(), SaveOptions::default().drop_unsupported()).unwrap();
    assert!(saved.keys as u64 <= loaded.keys);
}

/// The input is the manifest of a folder with the files `a`, `b` and `c`, which each add 1 to `n`.
pub(crate) fn manifest(bytes: &[u8]) {
    static FOLDER: LazyLock<PathBuf> = LazyLock::new(|| {
        let folder = PathBuf::from("manifest-parts");
        fs::create_dir_all(&folder).unwrap();
        for name in ["a", "b", "c"] {
            fs::write(folder.join(name), "*2\r\n$4\r\nincr\r\n$1\r\nn\r\n").unwrap();
        }
        folder
    });
    fs::write(FOLDER.join("log.manifest"), bytes).unwrap();
    if let Ok(loaded) = Db::new().load_log(&*FOLDER, LoadOptions::default()) {
        let lines = bytes.iter().filter(|&&byte| byte == b'\n').count();
        assert!(loaded.keys == 1 && (1..=lines as u64).contains(&loaded.commands));
    }
}
