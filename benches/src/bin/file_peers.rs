//! The `rdb` and `librdb` crates, doing the jobs of `robj inspect` and `robj export --format json`.
//!
//! `file-peers rdb|librdb inspect|export FILE`. To inspect, they only total the keys and their bytes.
//! Neither has a buffered JSON writer, so both get the one below.

use std::fs::File;
use std::io::{self, BufReader, BufWriter, StdoutLock, Write};

use anyhow::{Result, anyhow, bail};
use rdb::{RdbDecoder, RdbValue};

const BUFFER_SIZE: usize = 256 << 10;

/// What is done with each key, and then with each string and score in its value.
trait Job {
    fn key(&mut self, key: &[u8], expiry: Option<i64>);
    fn string(&mut self, bytes: &[u8]);
    fn score(&mut self, score: f64);
    fn finish(self) -> io::Result<()>;
}

#[derive(Default)]
struct Inspect {
    keys: u64,
    bytes: usize,
}

impl Job for Inspect {
    fn key(&mut self, key: &[u8], _: Option<i64>) {
        self.keys += 1;
        self.bytes += key.len();
    }

    fn string(&mut self, bytes: &[u8]) {
        self.bytes += bytes.len();
    }

    fn score(&mut self, _: f64) {
        self.bytes += size_of::<f64>();
    }

    fn finish(self) -> io::Result<()> {
        writeln!(io::stdout(), "keys: {}, bytes: {}", self.keys, self.bytes)
    }
}

/// Writes a line for each key: an array of the key, its expiry, and its elements.
struct Export {
    out: BufWriter<StdoutLock<'static>>,
    line: Vec<u8>,
}

impl Export {
    fn new() -> Self {
        Self { out: BufWriter::with_capacity(BUFFER_SIZE, io::stdout().lock()), line: Vec::new() }
    }

    fn end_line(&mut self) {
        if let Some(comma) = self.line.last_mut() {
            *comma = b']';
            self.line.push(b'\n');
            self.out.write_all(&self.line).expect("the output can be written");
            self.line.clear();
        }
    }

    fn put(&mut self, write: impl FnOnce(&mut Vec<u8>) -> serde_json::Result<()>) {
        write(&mut self.line).expect("a vector can be written");
        self.line.push(b',');
    }
}

impl Job for Export {
    fn key(&mut self, key: &[u8], expiry: Option<i64>) {
        self.end_line();
        self.line.push(b'[');
        self.string(key);
        self.put(|line| serde_json::to_writer(line, &expiry));
    }

    fn string(&mut self, bytes: &[u8]) {
        self.put(|line| match str::from_utf8(bytes) {
            Ok(text) => serde_json::to_writer(line, text),
            Err(_) => serde_json::to_writer(line, bytes),
        });
    }

    fn score(&mut self, score: f64) {
        self.put(|line| serde_json::to_writer(line, &score));
    }

    fn finish(mut self) -> io::Result<()> {
        self.end_line();
        self.out.flush()
    }
}

fn with_rdb(path: &str, mut job: impl Job) -> Result<()> {
    let source = BufReader::with_capacity(BUFFER_SIZE, File::open(path)?);
    let signed = |expiry: Option<u64>| expiry.map(u64::cast_signed);
    for value in RdbDecoder::new(source, rdb::Simple::new())? {
        match value? {
            RdbValue::String { key, value, expiry } => {
                job.key(&key, signed(expiry));
                job.string(&value);
            }
            RdbValue::List { key, values: items, expiry }
            | RdbValue::Set { key, members: items, expiry } => {
                job.key(&key, signed(expiry));
                for item in &items {
                    job.string(item);
                }
            }
            RdbValue::Hash { key, values, expiry } => {
                job.key(&key, signed(expiry));
                for (field, value) in &values {
                    job.string(field);
                    job.string(value);
                }
            }
            RdbValue::SortedSet { key, values, expiry } => {
                job.key(&key, signed(expiry));
                for (score, member) in &values {
                    job.string(member);
                    job.score(*score);
                }
            }
            _ => {}
        }
    }
    Ok(job.finish()?)
}

struct Handlers<J>(J);

impl<J: Job> librdb::RdbHandlers for Handlers<J> {
    fn handle_new_key(&mut self, key: &[u8], info: &librdb::KeyInfo) -> librdb::Result<()> {
        self.0.key(key, info.expire_time_ms);
        Ok(())
    }

    fn handle_string_value(&mut self, value: &[u8]) -> librdb::Result<()> {
        self.0.string(value);
        Ok(())
    }

    fn handle_list_item(&mut self, item: &[u8]) -> librdb::Result<()> {
        self.handle_string_value(item)
    }

    fn handle_set_member(&mut self, member: &[u8]) -> librdb::Result<()> {
        self.handle_string_value(member)
    }

    fn handle_hash_field(&mut self, field: &[u8], value: &[u8], _: i64) -> librdb::Result<()> {
        self.0.string(field);
        self.handle_string_value(value)
    }

    fn handle_zset_member(&mut self, member: &[u8], score: f64) -> librdb::Result<()> {
        self.0.string(member);
        self.0.score(score);
        Ok(())
    }
}

fn with_librdb(path: &str, job: impl Job) -> Result<()> {
    let mut parser = librdb::Parser::new(Handlers(job)).map_err(|error| anyhow!("{error}"))?;
    parser.parse_file(path).map_err(|error| anyhow!("{error}"))?;
    Ok(parser.into_handler().0.finish()?)
}

fn main() -> Result<()> {
    let args = Vec::from_iter(std::env::args().skip(1));
    match Vec::from_iter(args.iter().map(String::as_str))[..] {
        ["rdb", "inspect", path] => with_rdb(path, Inspect::default()),
        ["rdb", "export", path] => with_rdb(path, Export::new()),
        ["librdb", "inspect", path] => with_librdb(path, Inspect::default()),
        ["librdb", "export", path] => with_librdb(path, Export::new()),
        _ => bail!("file-peers rdb|librdb inspect|export FILE"),
    }
}
