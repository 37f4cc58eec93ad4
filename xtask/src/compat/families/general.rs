//! `SORT`, `LCS`, the commands across databases, and those that only Valkey has.

use std::collections::BTreeSet;

use robj::db::Sort;
use robj::{Db, Encoding, Object, Profile, Reply, Value};

use super::Family;
use crate::compat::generate::{Generator, KeyGroup};
use crate::compat::{Command, Line, replies};

pub(super) struct General;

/// A command that changes nothing but a Redis server's `errno`, which it clears. `SORT` refuses
/// every number while that says that some earlier one was out of range, so this goes before each.
pub(in crate::compat) const BEFORE_SORT: [&str; 6] = ["georadius_ro", "absent", "0", "0", "0", "m"];

const PATTERNS: &[&str] = &[
    "key:weight:*",
    "key:weight:*",
    "key:weight:*",
    "key:record:*->f",
    "key:record:*->f",
    "key:record:*->g",
    "key:record:*",
    "key:record:*->",
    "key:weight:*->f",
    "key:hash:*->1",
    "key:*ring:1",
    "*",
    "#",
    "#",
    "nosort",
    "no\0*",
];

impl Family for General {
    fn templates(&self) -> &'static [(usize, &'static str)] {
        &[
            (
                6,
                "( rpush $sortable { $digit } | sadd $sortable { $digit } | zadd $sortable { $score $digit } | del $sortable | mset { $weight $number } | hset $record f $number g $value )",
            ),
            (
                7,
                "( sort | sort | sort_ro ) $sortable [ by $pattern ] [ limit $index $index ] [ { get $pattern } ] [ asc | desc ] [ alpha ] [ [ by $pattern ] ] [ store $list ]",
            ),
            (
                2,
                "( sort | sort_ro ) ( $list | $set | $zset ) [ by $pattern ] [ limit $index $index ] [ desc ] [ alpha | alpha store $list | store $list ]",
            ),
            (2, "mset key:text:1 $letters key:text:2 $letters $text $letters"),
            (
                3,
                "lcs ( $text $text | $text $text | $string $string ) [ len | idx | idx | idx len ] [ minmatchlen $index ] [ withmatchlen ]",
            ),
            (1, "( substr $string $index $index | touch { $key } | echo $value | time )"),
            (1, "( move $key $db | move $key $db | move $key $db | swapdb $db $db )"),
            (1, "object refcount ( $string | $key )"),
            (2, "set $key_value_and_guess [ get ] [ nx | ex $secs | keepttl | ifeq $value | | ]"),
            (1, "delifeq $key_and_guess"),
            (
                2,
                "msetex $counted_pairs [ nx | xx ] [ ex $secs | px $millis | exat $at | pxat $at_millis | keepttl ]",
            ),
            (1, "( zscan $zset | zscan $zset | hscan $hash | scan ) 0 [ match $glob ] noscores"),
        ]
    }

    fn key_groups(&self) -> &'static [KeyGroup] {
        &[
            ("sortable", &["key:sortable:1", "key:sortable:2", "key:sortable:3"]),
            ("text", &["key:text:1", "key:text:2"]),
        ]
    }

    fn fill(&self, name: &str, generator: &mut Generator, db: &mut Db) -> Option<Command> {
        let draw = &mut generator.draw;
        Some(vec![match name {
            "digit" if draw.one_in(30) => generator.one("value"),
            "digit" => draw.below(6).to_string().into(),
            "weight" | "record" => format!("key:{name}:{}", draw.below(6)).into(),
            "number" if draw.one_in(30) => {
                draw.pick(&["", " 1", "1\0x", "1e400", "1e-400", "nan", "x"]).into()
            }
            "number" => generator.one("score"),
            "pattern" => draw.pick(PATTERNS).into(),
            "letters" => {
                let (longest, letters) = (draw.pick(&[4, 20, 70, 300]), draw.pick(&[2, 4, 26]));
                (0..draw.below(longest)).map(|_| b'a' + draw.below(letters) as u8).collect()
            }
            "key_and_guess" | "key_value_and_guess" => {
                let (key, is_right) = (generator.one("string"), generator.draw.one_in(2));
                let guess = match db.get(&key) {
                    Some(Object::Str(string)) if is_right => string.value().to_vec(),
                    _ => generator.one("value"),
                };
                let middle = [generator.one("value"), b"ifeq".into()].into_iter();
                let middle = middle.filter(|_| name == "key_value_and_guess");
                return Some([key].into_iter().chain(middle).chain([guess]).collect());
            }
            "counted_pairs" => {
                let count = 1 + draw.below(3);
                let pairs =
                    (0..count).flat_map(|_| [generator.one("string"), generator.one("value")]);
                return Some([count.to_string().into()].into_iter().chain(pairs).collect());
            }
            _ => return None,
        }])
    }

    fn server_lacks(&self, profile: Profile, line: &Line<'_>) -> bool {
        match &*line.name {
            "sort_ro" | "lcs" => profile == Profile::Redis62,
            "delifeq" => profile != Profile::Valkey91,
            "msetex" => !matches!(profile, Profile::Redis810 | Profile::Valkey91),
            _ => false,
        }
    }

    fn has_no_single_answer(&self, db: &mut Db, line: &Line<'_>) -> bool {
        match &*line.name {
            "sort" | "sort_ro" => order_is_unspecified(db, line) || sets_errno(db, line),
            // The keys could expire between the two sides.
            "msetex" => (1..line.args.len()).any(|index| {
                let time = Value::from(&line.args[index]).to_int();
                (line.is(index - 1, "ex") || line.is(index - 1, "px"))
                    && time.is_some_and(|time| (1..10_000_000).contains(&time))
            }),
            _ => false,
        }
    }

    fn agree(&self, _: &mut Db, line: &Line<'_>, ours: &Reply, theirs: &Reply) -> bool {
        match (&*line.name, ours, theirs) {
            ("time", ..) => {
                let both = millis_of(ours).zip(millis_of(theirs));
                both.is_some_and(|(ours, theirs)| replies::close_in_time(ours, theirs, 1))
            }
            // `COPY` gives a small integer an object of its own, and robj does not remember that.
            ("object", &Reply::Int(ours), Reply::Int(1)) => ours == i64::from(i32::MAX),
            _ => false,
        }
    }
}

/// Whether a `SORT` converts a subnormal score, which undoes [`BEFORE_SORT`] on the older servers.
fn sets_errno(db: &mut Db, line: &Line<'_>) -> bool {
    matches!(db.config().profile, Profile::Redis62 | Profile::Redis70)
        && matches!(line.args.first().and_then(|key| db.get(key)), Some(Object::ZSet(zset))
            if zset.encoding() != Encoding::Skiplist && zset.iter().any(|(_, score)| score.is_subnormal()))
}

fn millis_of(time: &Reply) -> Option<i64> {
    let Reply::Array(parts) = time else { return None };
    let [Reply::Bulk(seconds), Reply::Bulk(micros)] = &parts[..] else { return None };
    Some(
        seconds.to_int()? * 1000
            + micros.to_int().filter(|micros| (0..1_000_000).contains(micros))? / 1000,
    )
}

/// Whether a `SORT` shows the order of a table, or that of a server's partial sort. It does if it
/// does not sort a set, or if different elements are equal as text.
fn order_is_unspecified(db: &mut Db, line: &Line<'_>) -> bool {
    let Some(source) = line.args.first().and_then(|key| db.get(key)) else { return false };
    let (is_table, is_zset) =
        (source.encoding() == Encoding::Hashtable, matches!(source, Object::ZSet(_)));
    let patterns = Vec::from_iter(
        (2..line.args.len())
            .filter(|&index| line.is(index - 1, "by"))
            .map(|index| &line.args[index]),
    );
    let before_nul =
        |text: &[u8]| text.split(|&byte| byte == 0).next().unwrap_or_default().to_vec();
    if patterns.iter().any(|pattern| !before_nul(pattern).contains(&b'*')) {
        return is_table && !line.has("store");
    }
    if !line.has("alpha") || !(is_table || is_zset || (line.has("limit") && !patterns.is_empty())) {
        return false;
    }
    let weights =
        Sort::new().by("nosort").get("#").get(patterns.last().map_or(&b"#"[..], |last| last));
    // Sorting converts a sorted set, so this works on a copy.
    let found = db.clone().sort(&line.args[0], &weights).unwrap_or_default();
    let distinct = BTreeSet::from_iter(found.chunks(2));
    BTreeSet::from_iter(distinct.iter().map(|pair| pair[1].as_deref().map(before_nul))).len()
        < distinct.len()
}
