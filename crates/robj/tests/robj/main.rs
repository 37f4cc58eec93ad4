//! Tests of the `robj` crate.

mod bitmaps;
mod cache;
mod client;
mod commands;
mod crash;
mod direct;
mod encodings;
mod field_expiry;
mod floors;
mod general;
mod geo;
mod golden;
mod hyperloglog;
mod keyspace;
mod model;
mod numbers;
mod payloads;
mod pipeline;
mod rdb;
mod resp;
mod storage;
mod storage_model;
mod streams;

use robj::{Config, Db, Profile, Reply};

#[global_allocator]
static HEAP: testkit::heap::Counting = testkit::heap::Counting;

fn db_of(profile: Profile) -> Db {
    Db::with_config(Config::new(profile))
}

/// Runs each line of `script`, and returns the last reply as flat text.
fn run(db: &mut Db, script: &str) -> String {
    fn flatten(reply: &Reply) -> String {
        match reply {
            Reply::Status(text) | Reply::Error(text) => text.to_string(),
            Reply::Int(int) => int.to_string(),
            Reply::Bulk(bytes) => bytes.escape_ascii().to_string(),
            Reply::Array(items) => items.iter().map(flatten).collect::<Vec<_>>().join(" "),
            _ => "nil".into(),
        }
    }
    let replies: Vec<_> = testkit::script::lines(script)
        .map(|line| db.execute(&testkit::script::parse(line)))
        .collect();
    flatten(replies.last().unwrap())
}

/// CRC-64/Jones, bit by bit, as a check on the crate that the library uses.
fn crc64(bytes: &[u8]) -> [u8; 8] {
    let step = |crc: u64, _| (crc >> 1) ^ ((crc & 1) * 0x95ac_9329_ac4b_c9b5);
    bytes.iter().fold(0, |crc, &byte| (0..8).fold(crc ^ u64::from(byte), step)).to_le_bytes()
}

fn with_checksum(bytes: Vec<u8>) -> Vec<u8> {
    [&bytes[..], &crc64(&bytes)].concat()
}

/// A string as payloads and files frame it.
fn framed(bytes: &[u8]) -> Vec<u8> {
    [&[0x80][..], &(bytes.len() as u32).to_be_bytes(), bytes].concat()
}
