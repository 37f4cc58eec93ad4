//! Grows each type across its limits under Redis 6 and Redis 8 rules and shows its bytes. Then shows a
//! hash with field expiry and a stream, and edits a payload from a real server.
//!
//! Run it with `cargo run --release --example tour`.

use std::error::Error;
use std::io::{self, Write};

use intset::IntSetView;
use listpack::ListpackView;
use robj::hash::ExpireFlags;
use robj::list::End;
use robj::stream::{ReadOptions, StreamId};
use robj::{
    Config, Encoding, Hash, List, Object, Profile, Set, Str, Stream, Typed, UnixMillis, ZSet,
};
use ziplist::ZiplistView;

type Result<T = ()> = std::result::Result<T, Box<dyn Error>>;

/// What Redis 6.2.14 answered to `HSET user name Ada born 1815` and then `DUMP user`.
const CAPTURED: &[u8] = b"\x0d\x20\x20\x00\x00\x00\x1b\x00\x00\x00\x04\x00\x00\x04\x6e\x61\x6d\x65\x06\x03\
    \x41\x64\x61\x05\x04\x62\x6f\x72\x6e\x06\xc0\x17\x07\xff\x09\x00\x73\xd9\xc0\x5c\xa3\x84\x3e\xb5";

fn main() -> Result {
    let out = &mut io::stdout().lock();
    let mut tour = || -> Result {
        for profile in [Profile::Redis62, Profile::Redis82] {
            writeln!(out, "\n======== {profile} ========")?;
            types(out, &Config::new(profile))?;
        }
        writeln!(out, "\n======== types that keep time ========")?;
        field_expiry(out)?;
        stream(out)?;
        writeln!(out, "\n======== a payload from a real server ========")?;
        payload(out)
    };
    // A reader such as `head` may stop early.
    match tour() {
        Err(error)
            if error
                .downcast_ref::<io::Error>()
                .is_some_and(|error| error.kind() == io::ErrorKind::BrokenPipe) =>
        {
            Ok(())
        }
        other => other,
    }
}

fn types(out: &mut dyn Write, config: &Config) -> Result {
    writeln!(out, "\nstring")?;
    for text in ["1815".into(), "x".repeat(44), "x".repeat(45)] {
        summary(out, &format!("{} bytes", text.len()), &Str::from(&text).into())?;
    }
    grow(out, "hash", "fields", Hash::new(), 513, |hash, n| {
        _ = hash.insert(format!("f{n}"), n * 900, config)
    })?;
    grow(out, "set of integers", "members", Set::new(), 513, |set, n| {
        _ = set.insert(n * 10, config)
    })?;
    grow(out, "set of text", "members", Set::new(), 129, |set, n| {
        _ = set.insert(format!("m{n}"), config)
    })?;
    grow(out, "sorted set", "members", ZSet::new(), 129, |zset, n| {
        _ = zset.insert(format!("m{n}"), n as f64 / 10.0, config)
    })?;
    let mut list = grow(out, "list", "items", List::new(), 683, |list, n| {
        list.push(End::Back, format!("item:{n:05}"), config)
    })?;
    list.retain_range(..340, config);
    summary(out, "back to 340", &list.into())
}

fn field_expiry(out: &mut dyn Write) -> Result {
    let (config, now, soon) = (Config::default(), UnixMillis(1000), UnixMillis(5000));
    writeln!(out, "\nhash with field expiry")?;
    let mut user = Hash::from_iter([("name", "ada"), ("code", "k3x9")]);
    user.expire_at("code", soon, ExpireFlags::empty(), now, &config)?;
    let object = user.clone().into();
    summary(out, "after HEXPIRE", &object)?;
    // The payload starts with its type and the earliest time.
    packed_parts(out, Encoding::Listpack, &listpack_in_payload(&object, 1 + 8)?)?;
    user.remove_expired(UnixMillis(soon.0 + 1));
    Ok(writeln!(out, "  once that time has passed: {user:?}")?)
}

fn stream(out: &mut dyn Write) -> Result {
    let (config, now) = (Config::default(), UnixMillis(1000));
    writeln!(out, "\nstream")?;
    let mut jobs = Stream::new();
    let first = jobs.add(now, [("resize", "cat.png")], &config)?;
    jobs.add(now, [("resize", "dog.png")], &config)?;
    let object = jobs.clone().into();
    summary(out, "2 entries", &object)?;
    // The payload starts with its type, the number of nodes, and a string of the node's first ID.
    packed_parts(out, Encoding::Listpack, &listpack_in_payload(&object, 1 + 1 + 17)?)?;

    jobs.create_group("workers", StreamId::MIN)?;
    let read = jobs.read_group("workers", "ada", ReadOptions::default(), now, &config)?.len();
    let finished = jobs.acknowledge("workers", [first])?;
    Ok(writeln!(out, "  a consumer has read {read} entries, and acknowledged {finished}")?)
}

/// The short listpack whose length is at `offset` in the payload of `object`.
fn listpack_in_payload(object: &Object, offset: usize) -> Result<Vec<u8>> {
    let mut config = Config::default();
    config.rdb_compression = false;
    let payload = object.dump(&config)?;
    // A length below 64 takes one byte, and one below 16,384 two.
    let (len, rest) = match &payload[offset..] {
        [len @ ..64, rest @ ..] => (usize::from(*len), rest),
        [high @ ..128, low, rest @ ..] => (usize::from(high - 64) << 8 | usize::from(*low), rest),
        _ => return Err("the listpack is not short".into()),
    };
    Ok(rest[..len].to_vec())
}

/// Adds elements up to `last`. Shows the bytes at two elements, and the sizes on both sides of `last`.
fn grow<T: Typed + Clone>(
    out: &mut dyn Write,
    title: &str,
    unit: &str,
    mut value: T,
    last: i64,
    add: impl Fn(&mut T, i64),
) -> Result<T> {
    writeln!(out, "\n{title}")?;
    for n in 1..=last {
        add(&mut value, n);
        if n == 2 || n >= last - 1 {
            let object = value.clone().into();
            summary(out, &format!("{n} {unit}"), &object)?;
            if n == 2 {
                packed_bytes(out, &object)?;
            }
        }
    }
    Ok(value)
}

fn summary(out: &mut dyn Write, what: &str, object: &Object) -> Result {
    let bytes = size_of::<Object>() + object.heap_bytes();
    Ok(writeln!(out, "  {what:<13}{:<11}{bytes:>6} bytes in memory", object.encoding())?)
}

fn hex(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02x}")).collect::<Vec<_>>().join(" ")
}

fn packed_bytes(out: &mut dyn Write, object: &Object) -> Result {
    object.packed_bytes().map_or(Ok(()), |bytes| packed_parts(out, object.encoding(), bytes))
}

/// Prints packed bytes, one field or entry to a line.
fn packed_parts(out: &mut dyn Write, encoding: Encoding, mut bytes: &[u8]) -> Result {
    let field = |size, name: &str| (size, name.to_string());
    let mut parts = Vec::new();
    match encoding {
        Encoding::Intset => {
            let set = IntSetView::from_bytes(bytes)?;
            parts.extend([field(4, "width"), field(4, "count")]);
            parts.extend(set.iter().map(|member| (set.width().size(), member.to_string())));
        }
        Encoding::Ziplist => {
            parts.extend([
                field(4, "total bytes"),
                field(4, "offset of the last entry"),
                field(2, "count"),
            ]);
            let entries = ZiplistView::from_bytes(bytes)?.entries();
            parts.extend(entries.map(|entry| {
                (
                    entry.as_bytes().len(),
                    format!("prevlen, {:?} {:?}", entry.encoding(), entry.value()),
                )
            }));
            parts.push(field(1, "end"));
        }
        _ => {
            parts.extend([field(4, "total bytes"), field(2, "count")]);
            let entries = ListpackView::from_bytes(bytes)?.entries();
            parts.extend(entries.map(|entry| {
                (
                    entry.as_bytes().len(),
                    format!("{:?} {:?}, backlen", entry.encoding(), entry.value()),
                )
            }));
            parts.push(field(1, "end"));
        }
    }
    for (size, label) in parts {
        for (row, piece) in bytes.split_off(..size).unwrap_or_default().chunks(12).enumerate() {
            writeln!(
                out,
                "{}",
                format!("      {:<37}{}", hex(piece), if row == 0 { &label } else { "" })
                    .trim_end()
            )?;
        }
    }
    Ok(())
}

fn payload(out: &mut dyn Write) -> Result {
    writeln!(out, "\nDUMP from Redis 6.2.14:\n  {}", CAPTURED.escape_ascii())?;
    for profile in [Profile::Redis62, Profile::Redis82] {
        let config = Config::new(profile);
        let mut object = Object::restore(CAPTURED, &config)?;
        writeln!(out, "\nrestored under {profile}: {object:?}")?;
        object.downcast_mut::<Hash>()?.insert("died", 1852, &config);
        summary(out, "after HSET", &object)?;
        packed_bytes(out, &object)?;
        writeln!(out, "  dumped again, for RESTORE:\n  {}", object.dump(&config)?.escape_ascii())?;
    }
    Ok(())
}
