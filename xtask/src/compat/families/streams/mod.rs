//! The commands on streams.
//!
//! The two sides have their own clocks. Times that they record may differ by the usual slack, and both
//! then go on from our payload. Some streams start with times from long ago, so that a time which
//! only one side renews still shows.

mod checks;
mod corpus;
mod placeholders;

use std::path::Path;

use anyhow::Result;
use oracle::Binary;
use robj::{Config, Db, Encoding, Object, Profile, Reply, Stream, Type, UnixMillis, Value};
use testkit::Draw;

use super::Family;
use crate::compat::generate::{Generator, KeyGroup};
use crate::compat::replies::close_in_time;
use crate::compat::{Command, Line};

pub(super) struct Streams;

const KEYS: &[&str] = &["key:stream:1", "key:stream:2"];

const TEMPLATES: &[(usize, &str)] = &[
    (14, "xadd $stream $entry_id $entry"),
    (14, "xadd $stream $entry_id $entry"),
    (14, "xadd $stream $entry_id $entry"),
    (3, "xadd $stream [ nomkstream ] [ $references ] $trim [ nomkstream ] $entry_id $entry"),
    (3, "xtrim $stream $trim"),
    (3, "xtrim $stream ( $references $trim | $trim $references )"),
    (1, "xlen $stream"),
    (5, "( xrange | xrevrange ) $stream $id_bound $id_bound [ count $index ]"),
    (2, "( xrange $stream - $id_bound | xrevrange $stream + $id_bound ) [ count $count ]"),
    (5, "xdel $stream { $id }"),
    (3, "xdelex $stream ( [ $references ] ids $ids | ids $ids $references )"),
    (3, "xackdel $stream $group ( [ $references ] ids $ids | ids $ids $references )"),
    (3, "xread [ count $index ] [ block $count ] streams $stream $read_from"),
    (1, "xread [ count $count ] streams $stream $stream $read_from $read_from"),
    (9, "xreadgroup group $group $consumer [ count $count ] [ noack | block 1 ] streams $stream >"),
    (3, "xreadgroup [ count $index ] group $group $consumer streams $stream ( 0 | $read_from )"),
    (1, "xreadgroup group $group $consumer count 2 streams $stream $stream ( > | $id ) >"),
    (6, "xgroup create $stream $group $group_start [ mkstream ] [ entriesread $index ]"),
    (2, "xgroup setid $stream $group ( $group_start | $id_bound ) [ entriesread $index ]"),
    (2, "xgroup ( createconsumer | delconsumer ) $stream $group $consumer"),
    (1, "( xgroup destroy $stream $group | ( xgroup | xinfo ) ( help | $junk $stream ) )"),
    (3, "xack $stream $group { $id }"),
    (2, "xpending $stream $group"),
    (3, "xpending $stream $group [ idle $min_idle ] ( - + | $id_bound $id_bound ) $index [ $consumer ]"),
    (
        6,
        "xclaim $stream $group $consumer $min_idle { $id } [ force ] [ justid ] [ retrycount $index ]
         [ idle ( 0 | -5 | 2000000000 ) | time ( 1000 | -1 | $at_millis ) ] [ lastid $id ]",
    ),
    (4, "xautoclaim $stream $group $consumer $min_idle ( 0 | $id_bound ) [ count $count ] [ justid ]"),
    (4, "xinfo stream $stream [ full [ count $index ] ]"),
    (7, "xinfo groups $stream"),
    (2, "xinfo consumers $stream $group"),
    (2, "xsetid $stream $id [ entriesadded $count ] [ maxdeletedid $id ]"),
    (3, "xnack $stream $group ( silent | fail | fatal ) ids $ids [ retrycount $count ] [ force ]"),
    (1, "xcfgset $stream ( idmp-duration | idmp-maxsize ) $count"),
    (1, "restore $stream 0 $old_stream replace"),
];

impl Family for Streams {
    fn templates(&self) -> &'static [(usize, &'static str)] {
        TEMPLATES
    }

    fn key_groups(&self) -> &'static [KeyGroup] {
        &[("stream", KEYS)]
    }

    fn settings(&self, draw: &mut Draw) -> Vec<(&'static str, &'static str)> {
        vec![
            ("stream-node-max-entries", draw.pick(&["100", "100", "0", "1", "3", "5", "30"])),
            ("stream-node-max-bytes", draw.pick(&["4096", "4096", "0", "120"])),
        ]
    }

    fn fill(&self, name: &str, generator: &mut Generator, db: &mut Db) -> Option<Command> {
        placeholders::fill(name, generator, db)
    }

    fn server_lacks(&self, profile: Profile, line: &Line<'_>) -> bool {
        if self.is_left_to_server(line) {
            return true;
        }
        let before_8_2 = match &*line.name {
            "xdelex" | "xackdel" => true,
            "xadd" | "xtrim" => ["keepref", "delref", "acked"].iter().any(|word| line.has(word)),
            _ => false,
        };
        let before_7_4 = line.name == "xread" && line.has("+");
        let before_7_0 = match &*line.name {
            "xadd" => line.args.iter().any(|arg| arg.ends_with(b"-*")),
            "xgroup" => line.has("entriesread"),
            "xinfo" => line.is(0, "help") && line.args.len() > 1,
            "xsetid" => line.args.len() > 2,
            _ => false,
        };
        match profile {
            Profile::Redis62 => before_7_0 || before_7_4 || before_8_2,
            Profile::Redis70 => before_7_4 || before_8_2,
            Profile::Valkey81 | Profile::Valkey91 => before_8_2,
            _ => false,
        }
    }

    fn is_left_to_server(&self, line: &Line<'_>) -> bool {
        matches!(&*line.name, "xnack" | "xcfgset")
    }

    fn has_no_single_answer(&self, db: &mut Db, line: &Line<'_>) -> bool {
        let int = |index: usize| line.args.get(index).and_then(|arg| Value::from(arg).to_int());
        let after = |word| (0..line.args.len()).rfind(|&at| line.is(at, word)).map(|at| at + 1);
        let is_brief =
            |index: usize| int(index).is_some_and(|millis| (1..1_000_000).contains(&millis));
        match &*line.name {
            // `*` follows the clock unless the stream is ahead of it. `checks` covers that case.
            "xadd" if line.has("*") => {
                let stream = db.get_as::<Stream>(&line.args[0]).ok().flatten();
                stream.is_none_or(|stream| stream.last_id().millis < placeholders::FUTURE)
            }
            "xread" | "xreadgroup" => after("block").is_some_and(|at| would_wait(db, line, at - 1)),
            "xpending" => line.is(2, "idle") && is_brief(3),
            "xclaim" => is_brief(3),
            // A server allocates for the whole count, and may run out of memory.
            "xautoclaim" => is_brief(3) || after("count").and_then(int) == Some(1 << 32),
            _ => false,
        }
    }

    fn agree(&self, db: &mut Db, line: &Line<'_>, ours: &Reply, theirs: &Reply) -> bool {
        match &*line.name {
            // The help is in our own words.
            "xgroup" | "xinfo" if line.is(0, "help") && line.args.len() == 1 => {
                matches!((ours, theirs), (Reply::Array(_), Reply::Array(_)))
            }
            "xgroup" | "xinfo"
                if let (Reply::Error(ours), Reply::Error(theirs)) = (ours, theirs) =>
            {
                // Servers repeat a subcommand as it was typed. Redis 6.2 looks for the key and the
                // group before it sees that a request is malformed.
                let is_malformed = ours.contains("wrong number") || ours.contains("unknown sub");
                is_malformed
                    && (ours.eq_ignore_ascii_case(theirs)
                        || db.config().profile == Profile::Redis62)
            }
            "xpending" if line.args.len() > 2 => same_but_for_times(ours, theirs, &[2]),
            "xinfo" if line.is(0, "stream") => is_same_info(db.config().profile, ours, theirs),
            "xinfo" if line.is(0, "consumers") => same_but_for_times(ours, theirs, &[5, 7]),
            _ => false,
        }
    }

    fn are_alike(&self, ours: &Object, theirs: &Object) -> bool {
        let (Object::Stream(ours), Object::Stream(theirs)) = (ours, theirs) else { return false };
        differ_only_in_times(ours, theirs)
    }

    fn encodings(&self, _: Profile) -> Vec<(Type, Encoding)> {
        vec![(Type::Stream, Encoding::Stream)]
    }

    fn checks(&self, binary: &Binary, all: &[Binary]) -> Vec<Result<String>> {
        vec![checks::clock_ids(binary), checks::long_stream(binary, all), checks::damage(binary)]
    }

    fn corpus(&self, folder: &Path, binaries: &[Binary]) -> Option<Result<String>> {
        Some(corpus::check(folder, binaries))
    }
}

/// Whether two replies to `XINFO STREAM` agree. Redis 8.10 leaves a spare node in its radix tree after
/// some removals, until it reloads the key, and robj counts the tree of a key that was just loaded.
fn is_same_info(profile: Profile, ours: &Reply, theirs: &Reply) -> bool {
    const TREE_NODES: usize = 5;
    let (Reply::Array(ours), Reply::Array(theirs)) = (ours, theirs) else { return false };
    let agree = |(index, pair): (usize, (&Reply, &Reply))| match (index, pair) {
        (TREE_NODES, (Reply::Int(a), Reply::Int(b))) if profile == Profile::Redis810 => a <= b,
        (_, (a, b)) => a == b,
    };
    ours.len() == theirs.len() && ours.iter().zip(theirs).enumerate().all(agree)
}

/// Whether a read finds nothing when the `BLOCK` at `index` is taken out.
fn would_wait(db: &Db, line: &Line<'_>, index: usize) -> bool {
    let mut command = [&[line.name.clone().into_bytes()], line.args].concat();
    command[1 + index] = b"count".to_vec();
    db.clone().execute(&command) == Reply::NilArray
}

/// Whether two tables are the same, apart from small differences in these columns.
fn same_but_for_times(ours: &Reply, theirs: &Reply, columns: &[usize]) -> bool {
    let same_cell = |(column, cells): (usize, (&Reply, &Reply))| match cells {
        (Reply::Int(a), Reply::Int(b)) if columns.contains(&column) => close_in_time(*a, *b, 1),
        (a, b) => a == b,
    };
    let same_row = |rows: (&Reply, &Reply)| match rows {
        (Reply::Array(a), Reply::Array(b)) => {
            a.len() == b.len() && a.iter().zip(b).enumerate().all(same_cell)
        }
        _ => false,
    };
    let (Reply::Array(ours), Reply::Array(theirs)) = (ours, theirs) else { return false };
    ours.len() == theirs.len() && ours.iter().zip(theirs).all(same_row)
}

/// Whether two streams would have one payload, if the times in their groups were the same.
fn differ_only_in_times(ours: &Stream, theirs: &Stream) -> bool {
    let without_groups = |stream: &Stream| {
        let mut bare = stream.clone();
        for (name, _) in stream.groups() {
            bare.remove_group(name);
        }
        Object::from(bare).dump(&Config::new(Profile::Redis810)).ok()
    };
    let ((our_facts, our_times), (their_facts, their_times)) = (groups(ours), groups(theirs));
    without_groups(ours) == without_groups(theirs)
        && our_facts == their_facts
        && our_times.iter().zip(their_times).all(|(a, b)| close_in_time(a.0, b.0, 1))
}

/// All that a stream's groups hold: the times, and the rest in words.
fn groups(stream: &Stream) -> (Vec<String>, Vec<UnixMillis>) {
    let (mut facts, mut times) = (Vec::new(), Vec::new());
    for (name, group) in stream.groups() {
        facts.push(format!(
            "group {name:?} {} {:?}",
            group.last_delivered_id(),
            group.entries_read()
        ));
        for pending in group.pending(..).filter(|pending| pending.is_released) {
            facts.push(format!("{pending:?}"));
        }
        facts.extend(group.released().map(|id| format!("released {id}")));
        for consumer in group.consumers() {
            facts.push(format!("consumer {:?}", consumer.name()));
            times.extend([consumer.seen_at(), consumer.active_at().unwrap_or(UnixMillis(-1))]);
            for pending in consumer.pending(..) {
                facts.push(format!("pending {} {}", pending.id, pending.deliveries));
                times.push(pending.delivered_at);
            }
        }
    }
    (facts, times)
}
