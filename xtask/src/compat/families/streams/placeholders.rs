//! Arguments that suit what the streams hold at the moment.

use robj::stream::{Claim, ReadOptions, StreamId};
use robj::{Db, Object, Stream, UnixMillis};
use testkit::Draw;

use super::KEYS;
use crate::compat::Command;
use crate::compat::generate::{FIXED_TIMES, Generator};

/// A stream whose last ID has this time is ahead of both clocks.
pub(super) const FUTURE: u64 = FIXED_TIMES.start as u64;

const GROUPS: &[&str] = &["g", "g", "g", "12", "a group with a name of some length"];
const CONSUMERS: &[&str] = &["ada", "ada", "bob", "7", ""];

const ODD_IDS: &[&str] = &[
    "0",
    "0-0",
    "0-1",
    "1-",
    "-1",
    "01-02",
    " 1-+2",
    "3--0",
    "1-1-1",
    "2-*",
    "*",
    "18446744073709551616",
];

pub(super) fn fill(name: &str, generator: &mut Generator, db: &mut Db) -> Option<Command> {
    let draw = &mut generator.draw;
    let text = match name {
        // Most commands go to one key, so that the IDs drawn from it are usually there.
        "stream" if !draw.one_in(4) => KEYS[0].into(),
        "group" => draw.pick(GROUPS).into(),
        "consumer" => draw.pick(CONSUMERS).into(),
        "references" => draw.pick(&["keepref", "delref", "acked", "ACKED"]).into(),
        "min_idle" => draw.pick(&["0", "0", "-1", "1000000000"]).into(),
        "entry_id" => new_id(draw, db),
        "id" => id(draw, db),
        "id_bound" if draw.one_in(5) => draw.pick(&["-", "+"]).into(),
        "id_bound" => format!("{}{}", draw.pick(&["", "", "("]), id(draw, db)),
        "read_from" | "group_start" if draw.one_in(2) => draw.pick(&["0", "0", "$", "+"]).into(),
        "read_from" | "group_start" => id(draw, db),
        "ids" => {
            let count = 1 + draw.below(4);
            let ids = (0..count).map(|_| id(draw, db));
            return Some([count.to_string()].into_iter().chain(ids).map(Vec::from).collect());
        }
        "trim" => return Some(trim(draw, db).split_whitespace().map(Vec::from).collect()),
        "entry" => return Some(entry(generator)),
        "old_stream" => return Some(vec![old_stream(draw, db)?]),
        _ => return None,
    };
    Some(vec![String::into_bytes(text)])
}

fn usual_stream(db: &mut Db) -> Option<&Stream> {
    db.get_as(KEYS[0]).ok().flatten()
}

fn new_id(draw: &mut Draw, db: &mut Db) -> String {
    let StreamId { millis, seq } = usual_stream(db).map_or(StreamId::MIN, Stream::last_id);
    let later = millis.saturating_add(draw.pick(&[1, 1, 2, 127, 128, 255, 5000, 70_000, 1 << 33]));
    match draw.below(400) {
        0 => StreamId::new(draw.pick(&[millis, 1 << 63, u64::MAX]), u64::MAX - 1).to_string(),
        1..10 => id(draw, db),
        10..30 => later.max(FUTURE).to_string(),
        30..110 if millis >= FUTURE => "*".into(),
        30..150 => format!("{}-*", draw.pick(&[millis, millis, later])),
        150..250 => StreamId::new(millis, seq.saturating_add(draw.pick(&[1, 1, 300]))).to_string(),
        _ => StreamId::new(later, draw.pick(&[0, 0, 0, 3])).to_string(),
    }
}

/// An ID that is usually that of an entry or a pending entry, or next to one.
fn id(draw: &mut Draw, db: &mut Db) -> String {
    let Some(stream) = usual_stream(db).filter(|_| !draw.one_in(30)) else {
        return draw.pick(ODD_IDS).into();
    };
    let mut ids = match draw.below(8) {
        0 => vec![stream.max_deleted_id(), stream.last_id()],
        1 => stream.iter().take(3).map(|entry| entry.id()).collect(),
        2..5 => stream.groups().flat_map(|(_, group)| group.pending(..)).map(|it| it.id).collect(),
        _ => Vec::new(),
    };
    if ids.is_empty() {
        ids.extend(stream.iter().map(|entry| entry.id()).chain([stream.last_id()]));
    }
    let id = draw.pick(&ids);
    match draw.below(12) {
        0 => id.millis.to_string(),
        1 => id.next().unwrap_or(id).to_string(),
        2 => id.previous().unwrap_or(id).to_string(),
        _ => id.to_string(),
    }
}

fn trim(draw: &mut Draw, db: &mut Db) -> String {
    let len = usual_stream(db).map_or(0, Stream::len);
    let kept = len.saturating_sub(draw.pick(&[0, 1, 1, 2, 3, 7, len / 2, len]));
    let (sign, limit) = match draw.below(12) {
        0 => (draw.pick(&["", "~", "~", "~"]), format!("limit {}", draw.below(7))),
        1..5 => ("~", String::new()),
        _ => (draw.pick(&["", "="]), String::new()),
    };
    if draw.one_in(2) {
        format!("maxlen {sign} {kept} {limit}")
    } else {
        format!("{limit} minid {sign} {}", id(draw, db))
    }
}

/// Fields and values. The fields are usually those of other entries.
fn entry(generator: &mut Generator) -> Command {
    let shapes: [&[&str]; 4] = [&["f", "7"], &["f"], &["7", "f"], &["f", "f", ""]];
    let draw = &mut generator.draw;
    let fields = if draw.one_in(4) { draw.pick(&shapes) } else { shapes[0] };
    let mut entry = Vec::new();
    for &field in fields {
        entry.push(if generator.draw.one_in(30) { generator.one("member") } else { field.into() });
        entry.push(generator.one("item"));
    }
    entry
}

/// The payload of a stream whose groups were last used in 2001.
fn old_stream(draw: &mut Draw, db: &Db) -> Option<Vec<u8>> {
    let (mut stream, config, then) = (Stream::new(), db.config(), UnixMillis(1_000_000_000_000));
    for seq in 0..draw.pick(&[4, 20, 140, 300]) {
        stream.add(StreamId::new(5 + seq / 3, seq), [("f", 1), ("7", 2)], config).ok()?;
    }
    for group in &GROUPS[2..] {
        stream.create_group(group, StreamId::MIN).ok()?;
        for consumer in CONSUMERS {
            let options = ReadOptions::default().count(draw.below(5));
            stream.read_group(group, consumer, options, then, config).ok()?;
        }
        stream.auto_claim(group, Claim::new("bob", then), StreamId::MIN, 2, config).ok()?;
    }
    Object::from(stream).dump(config).ok()
}
