//! The list of a log's files.
//!
//! ```text
//! file appendonly.aof.2.base.rdb seq 2 type b
//! file appendonly.aof.1.incr.aof seq 1 type h
//! file appendonly.aof.2.incr.aof seq 2 type i startoffset 0
//! ```
//!
//! A line is pairs of words, quoted as in an inline request. The types are base, history and
//! incremental. A history file is one that the base has replaced.

use std::fs;
use std::io::Read;
use std::path::{Component, Path, PathBuf};

use super::open;
use crate::Value;
use crate::dump::input::Result;
use crate::dump::{Cause, ReadError};
use crate::resp::Parser;

/// A server's manifest has a few lines of under 1 KiB.
const MAX_BYTES: u64 = 1 << 20;

/// How a server starts every manifest.
pub(super) const START: &[u8] = b"file ";

fn failed(error: std::io::Error) -> ReadError {
    Cause::Io(error).at(0)
}

fn is_named_as_one(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension == "manifest")
}

/// The files to replay, in order, if `path` is a manifest or a folder with one.
pub(super) fn files_of(path: &Path) -> Result<Option<Vec<PathBuf>>> {
    let path = if path.is_dir() { find_in(path)? } else { path.into() };
    // A pipe can be read only once.
    if !path.is_file() {
        return Ok(None);
    }
    let mut text = Vec::new();
    open(&path)?.take(MAX_BYTES + 1).read_to_end(&mut text).map_err(failed)?;
    if !is_named_as_one(&path) && !text.starts_with(START) {
        return Ok(None);
    }
    let names = parse(&text).map_err(|error| error.in_file(&path))?;
    Ok(Some(names.iter().map(|name| path.with_file_name(name)).collect()))
}

fn find_in(folder: &Path) -> Result<PathBuf> {
    let mut found = Vec::new();
    for entry in fs::read_dir(folder).map_err(failed)? {
        let entry = entry.map_err(failed)?;
        // A server writes its next manifest under this prefix, and then renames it.
        let is_unfinished = entry.file_name().as_encoded_bytes().starts_with(b"temp-");
        found.extend(Some(entry.path()).filter(|path| is_named_as_one(path) && !is_unfinished));
    }
    match <[_; 1]>::try_from(found) {
        Ok([path]) => Ok(path),
        Err(none) if none.is_empty() => Err(Cause::Manifest("the folder has none").at(0)),
        Err(_) => Err(Cause::Manifest("the folder has several; name one").at(0)),
    }
}

fn parse(text: &[u8]) -> Result<Vec<String>> {
    if text.len() as u64 > MAX_BYTES {
        return Err(Cause::Manifest("it is longer than 1 MiB").at(MAX_BYTES));
    }
    let (mut listing, mut offset) = (Listing::default(), 0);
    for line in text.split_inclusive(|&byte| byte == b'\n') {
        if !line.starts_with(b"#") {
            listing.add(line).map_err(|flaw| Cause::Manifest(flaw).at(offset))?;
        }
        offset += line.len() as u64;
    }
    let names = Vec::from_iter(listing.base.into_iter().chain(listing.incremental));
    if names.is_empty() { Err(Cause::Manifest("it lists no file").at(0)) } else { Ok(names) }
}

#[derive(Default)]
struct Listing {
    base: Option<String>,
    incremental: Vec<String>,
    last_number: i64,
}

impl Listing {
    fn add(&mut self, line: &[u8]) -> std::result::Result<(), &'static str> {
        // A line that is cut short may name another file than was meant.
        let (mut parser, spaced) = (Parser::new(), [b" ", line].concat());
        let request = parser.parse(&spaced).map_err(|_| "a line cannot be split into words")?;
        let words = Vec::from_iter(request.ok_or("the last line has no ending")?.args());
        let (pairs, []) = words.as_chunks::<2>() else { return Err("a word has no value") };
        let field = |wanted: &[u8]| {
            let pair = pairs.iter().rfind(|[name, _]| name.eq_ignore_ascii_case(wanted));
            pair.map(|[_, value]| *value).ok_or("a line lacks its file, seq or type")
        };
        let name = str::from_utf8(field(b"file")?).map_err(|_| "a file's name is not UTF-8")?;
        // Otherwise a manifest could have any file on the machine read.
        if !Path::new(name).components().eq([Component::Normal(name.as_ref())]) {
            return Err("a file's name is a path");
        }
        let number = Value::Bytes(field(b"seq")?).to_int().ok_or("a seq is not a number")?;
        match field(b"type")? {
            b"h" => {}
            b"b" if self.base.is_some() => return Err("it has two base files"),
            b"b" => self.base = Some(name.into()),
            b"i" if number <= self.last_number => return Err("its files are out of order"),
            b"i" => {
                self.last_number = number;
                self.incremental.push(name.into());
            }
            _ => return Err("a type is not b, h or i"),
        }
        Ok(())
    }
}
