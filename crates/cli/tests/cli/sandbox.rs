//! A folder to run `robj` in, and files to give it.

use std::fs;
use std::io::Write;
use std::path::PathBuf;
use std::process::{Command, Stdio};

use robj::rdb::SaveOptions;
use robj::{Db, Profile, Reply, UnixMillis};
use serde_json::Value;
use tempfile::TempDir;
use testkit::hex;

/// A time in the year 2100.
pub(crate) const LATER: i64 = 4_102_444_800_000;

/// A key of each type that every profile has, in small and large encodings.
pub(crate) fn every_type() -> Vec<String> {
    let many = |pair: fn(u32) -> String| (0..600).map(pair).collect::<Vec<_>>().join(" ");
    let fixed = [
        "set text hello",
        "set number 12",
        "rpush list a 2 c",
        "sadd ints 1 2 3",
        "hset hash f v n 7",
        "zadd zset -0 zero 1.5 a inf b",
        "xadd stream 1-1 f v",
        "xadd stream 2-0 g 5",
        "xdel stream 1-1",
        "xgroup create stream readers 0",
        "xreadgroup group readers ada streams stream >",
    ];
    let built = [
        format!("pexpireat text {LATER}"),
        format!("sadd big:set {}", many(|n| format!("m{n}"))),
        format!("hset big:hash {}", many(|n| format!("f{n} {n}"))),
        format!("zadd big:zset {}", many(|n| format!("{n}.25 m{n}"))),
        format!("rpush big:list {}", many(|n| format!("item-{n:020}"))),
        "select 3".into(),
        "set elsewhere 1".into(),
    ];
    fixed.map(String::from).into_iter().chain(built).collect()
}

/// A keyspace whose clock is early in 1970, after `commands`.
pub(crate) fn keyspace(commands: &[impl AsRef<str>]) -> Db {
    let mut db = Db::new();
    db.set_clock(|| UnixMillis(1000));
    for command in commands {
        let reply = db.execute(&command.as_ref().split(' ').collect::<Vec<_>>());
        assert!(!matches!(reply, Reply::Error(_)), "{}: {reply}", command.as_ref());
    }
    db
}

pub(crate) fn saved(db: &Db) -> Vec<u8> {
    let mut file = Vec::new();
    db.save_to(&mut file, SaveOptions::default().profile(Profile::Redis82)).unwrap();
    file
}

/// An RDB 12 file of these records, which are in hexadecimal. It has no checksum.
pub(crate) fn assembled(records: &str) -> Vec<u8> {
    [b"REDIS0012", &hex(records)[..], &[0xff], &[0; 8]].concat()
}

/// An append-only log of `commands`.
pub(crate) fn log(commands: &[&str]) -> Vec<u8> {
    let mut log = Vec::new();
    for command in commands {
        let words = command.split(' ').map(|word| Reply::Bulk(word.into())).collect();
        Reply::Array(words).write_resp(&mut log).unwrap();
    }
    log
}

pub(crate) struct Sandbox(TempDir);

pub(crate) struct Ran {
    pub(crate) status: i32,
    pub(crate) stdout: Vec<u8>,
    pub(crate) stderr: String,
}

impl Sandbox {
    pub(crate) fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    /// A sandbox with the file `a.rdb`, which holds the outcome of `commands`.
    pub(crate) fn after(commands: &[impl AsRef<str>]) -> Self {
        let sandbox = Self::new();
        sandbox.save("a.rdb", commands);
        sandbox
    }

    pub(crate) fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub(crate) fn write(&self, name: &str, bytes: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), bytes).unwrap();
    }

    pub(crate) fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    pub(crate) fn save(&self, name: &str, commands: &[impl AsRef<str>]) {
        self.write(name, saved(&keyspace(commands)));
    }

    pub(crate) fn load(&self, name: &str) -> Db {
        let mut db = Db::new();
        db.load(self.path(name)).unwrap();
        db
    }

    pub(crate) fn command(&self, args: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_robj"));
        command.args(args.split(' ')).current_dir(&self.0);
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        command
    }

    pub(crate) fn run(&self, args: &str) -> Ran {
        self.pipe(b"", args)
    }

    pub(crate) fn pipe(&self, input: impl AsRef<[u8]>, args: &str) -> Ran {
        let mut child = self.command(args).spawn().unwrap();
        let (mut stdin, input) = (child.stdin.take().unwrap(), input.as_ref());
        let output = std::thread::scope(|scope| {
            // A command that fails need not read all of its input.
            scope.spawn(move || stdin.write_all(input).ok());
            child.wait_with_output().unwrap()
        });
        let stderr = String::from_utf8(output.stderr).unwrap();
        Ran { status: output.status.code().unwrap(), stdout: output.stdout, stderr }
    }

    /// The keys that `robj export` gives with these arguments, in order.
    pub(crate) fn keys(&self, args: &str) -> Vec<String> {
        self.run(&format!("export {args}")).keys()
    }
}

impl Ran {
    #[track_caller]
    pub(crate) fn exits(self, status: i32) -> Self {
        assert_eq!(self.status, status, "{}", self.stderr);
        self
    }

    #[track_caller]
    pub(crate) fn says(self, text: &str) -> Self {
        assert!(self.stderr.contains(text), "no {text:?} in {:?}", self.stderr);
        self
    }

    pub(crate) fn text(&self) -> &str {
        str::from_utf8(&self.stdout).unwrap()
    }

    #[track_caller]
    pub(crate) fn json_lines(self) -> Vec<Value> {
        self.exits(0).text().lines().map(|line| serde_json::from_str(line).unwrap()).collect()
    }

    #[track_caller]
    pub(crate) fn json(self) -> Value {
        serde_json::from_slice(&self.exits(0).stdout).unwrap()
    }

    #[track_caller]
    pub(crate) fn keys(self) -> Vec<String> {
        let lines = self.json_lines();
        let mut keys: Vec<String> =
            lines.iter().filter_map(|line| Some(line["key"].as_str()?.into())).collect();
        keys.sort();
        keys
    }
}
