//! Summarises an RDB file: keys and bytes by type and encoding, and the largest keys. Values are
//! skipped, not built, so memory does not grow with the file.
//!
//! Run it with `cargo run --release --example inspect -- FILE`.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BinaryHeap};
use std::error::Error;
use std::fs::File;
use std::io::{self, IsTerminal, Read, Write};
use std::path::PathBuf;
use std::process::ExitCode;

use lexopt::prelude::*;
use robj::rdb::{Flavor, KeyInfo, Reader, Record, Stored};
use robj::{Config, Encoding, Type};

const HELP: &str = "\
inspect [OPTIONS] FILE

--top N    list the N largest keys (10)
--newer    try a file of a newer RDB version
";

/// Longer keys are shown cut to this many bytes.
const SHOWN_KEY: usize = 60;

type Result<T = ()> = std::result::Result<T, Box<dyn Error>>;

#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Large {
    bytes: u64,
    db: u32,
    key: String,
    type_of: Type,
}

#[derive(Default)]
struct Summary {
    /// Keys and bytes.
    groups: BTreeMap<(Type, Encoding), (u64, u64)>,
    largest: BinaryHeap<Reverse<Large>>,
    expiring: u64,
    extras: u64,
}

impl Summary {
    fn read(
        reader: &mut Reader<impl Read>,
        top: usize,
        mut progress: impl FnMut(u64),
    ) -> Result<Self> {
        let mut summary = Self::default();
        while let Some(record) = reader.next_filtered(|_| false) {
            match record? {
                Record::Skipped(info, stored) => summary.add(&info, stored, top),
                Record::Extra(_) => summary.extras += 1,
                _ => {}
            }
            progress(reader.offset());
        }
        Ok(summary)
    }

    fn add(&mut self, info: &KeyInfo, stored: Stored, top: usize) {
        let (keys, bytes) = self.groups.entry((stored.type_of, stored.encoding)).or_default();
        (*keys, *bytes) = (*keys + 1, *bytes + stored.file_bytes);
        self.expiring += u64::from(info.expires_at.is_some());
        if self.largest.len() < top
            || self.largest.peek().is_some_and(|least| least.0.bytes < stored.file_bytes)
        {
            let (shown, rest) = info.key.split_at(info.key.len().min(SHOWN_KEY));
            let key =
                format!("\"{}\"{}", shown.escape_ascii(), if rest.is_empty() { "" } else { "..." });
            self.largest.push(Reverse(Large {
                bytes: stored.file_bytes,
                db: info.db,
                key,
                type_of: stored.type_of,
            }));
            if self.largest.len() > top {
                self.largest.pop();
            }
        }
    }

    fn print(self, out: &mut impl Write) -> io::Result<()> {
        let (keys, bytes) =
            self.groups.values().fold((0, 0), |(k, b), (keys, bytes)| (k + keys, b + bytes));
        writeln!(
            out,
            "keys: {keys}, with an expiry: {}; function libraries and module records: {}",
            self.expiring, self.extras
        )?;
        writeln!(out, "\n{:<8}{:<12}{:>12}{:>16}", "type", "saved as", "keys", "bytes in file")?;
        for ((type_of, encoding), (keys, bytes)) in self.groups {
            writeln!(out, "{type_of:<8}{encoding:<12}{keys:>12}{bytes:>16}")?;
        }
        writeln!(out, "{:<20}{keys:>12}{bytes:>16}", "all")?;
        writeln!(out, "\n{:>14}{:>5}  {:<8}largest keys", "bytes in file", "db", "type")?;
        for Reverse(Large { bytes, db, key, type_of }) in self.largest.into_sorted_vec() {
            writeln!(out, "{bytes:>14}{db:>5}  {type_of:<8}{key}")?;
        }
        Ok(())
    }
}

fn run() -> Result {
    let (mut path, mut top, mut newer) = (None, 10, false);
    let mut args = lexopt::Parser::from_env();
    while let Some(arg) = args.next()? {
        match arg {
            Long("top") => top = args.value()?.parse()?,
            Long("newer") => newer = true,
            Long("help") | Short('h') => return Ok(io::stdout().write_all(HELP.as_bytes())?),
            Value(file) if path.is_none() => path = Some(PathBuf::from(file)),
            _ => return Err(format!("{}; try --help", arg.unexpected()).into()),
        }
    }
    let path = path.ok_or("which file? Try --help")?;
    inspect(File::open(&path), top, newer)
        .map_err(|error| format!("{}: {error}", path.display()).into())
}

fn inspect(file: io::Result<File>, top: usize, newer: bool) -> Result {
    let file = file?;
    let (size, on_terminal, mut shown) = (file.metadata()?.len(), io::stderr().is_terminal(), None);
    let open = if newer { Reader::with_any_version } else { Reader::new };
    let mut reader = open(file, &Config::default())?;
    let summary = Summary::read(&mut reader, top, |offset| {
        let percent = (offset * 100).checked_div(size).filter(|_| on_terminal);
        if let Some(percent) = percent.filter(|_| percent != shown) {
            eprint!("\rreading {percent:>3}%");
        }
        shown = percent;
    });
    if shown.is_some() {
        eprint!("\r{:12}\r", "");
    }
    let (summary, out) = (summary?, &mut io::stdout().lock());
    let whose = if reader.flavor() == Flavor::Valkey { "Valkey " } else { "" };
    writeln!(out, "{whose}RDB version {}, {} bytes", reader.version(), reader.offset())?;
    Ok(summary.print(out)?)
}

fn main() -> ExitCode {
    run().map_or_else(
        |error| {
            eprintln!("inspect: {error}");
            ExitCode::FAILURE
        },
        |()| ExitCode::SUCCESS,
    )
}

#[test]
fn keys_are_grouped_ranked_and_escaped() {
    let (mut db, mut file, mut text) = (robj::Db::new(), Vec::new(), Vec::new());
    db.execute(&["mset", "a", "1", "b", "2", "c\x1b[2J", "hello"]);
    db.execute(&["sadd", "s", "1", "2", "3"]);
    db.save_to(&mut file, Default::default()).unwrap();
    let mut reader = Reader::new(&file[..], db.config()).unwrap();
    Summary::read(&mut reader, 2, drop).unwrap().print(&mut text).unwrap();
    let text = String::from_utf8(text).unwrap().split_whitespace().collect::<Vec<_>>().join(" ");
    assert!(text.contains("string int 2 4 string embstr 1 6 set intset 1 15 all 4 25"), "{text}");
    assert!(text.ends_with(r#"largest keys 15 0 set "s" 6 0 string "c\x1b[2J""#), "{text}");
}
