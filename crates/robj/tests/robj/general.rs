//! `SORT`, `LCS`, the commands across databases, and those that only Valkey has.

use robj::Profile::*;
use robj::db::Sort;
use robj::lcs::Match;
use robj::{Db, Error, Hash, List, Profile, Sds, Str, UnixMillis};
use testkit::Draw;
use testkit::heap::measure;

use crate::{db_of, run};

#[test]
fn sorting_gives_what_a_stable_sort_of_the_weights_does() {
    let mut draw = Draw::new(1);
    for _ in 0..500 {
        let (mut db, len) = (Db::new(), draw.below(40));
        let mut items = Vec::from_iter((0..len).map(|_| draw.below(15)));
        db.insert("list", List::from_iter(items.iter().map(usize::to_string)));
        let weights: [_; 15] =
            std::array::from_fn(|_| (!draw.one_in(5)).then(|| draw.below(24) as i64 - 9));
        for (item, weight) in
            weights.iter().enumerate().filter_map(|(item, weight)| Some((item, (*weight)?)))
        {
            db.insert(format!("w{item}"), Str::from(weight));
            db.insert(format!("{item}h"), Hash::from_iter([("f", weight)]));
        }

        let (by, as_text) =
            (draw.pick(&[None, Some("w*"), Some("*h->f"), Some("nosort")]), draw.one_in(2));
        let (is_descending, offset, count) =
            (draw.one_in(2), draw.below(len / 2), draw.below(2 * len));
        let key = |&item: &usize| match (
            if by.is_some() { weights[item] } else { Some(item as i64) },
            as_text,
        ) {
            (weight, true) => (0, weight.map(|weight| weight.to_string())),
            (weight, false) => (weight.unwrap_or(0), Some(item.to_string())),
        };
        match (by, is_descending) {
            (Some("nosort"), true) => items.reverse(),
            (Some("nosort"), false) => {}
            (_, true) => items.sort_by_key(|item| std::cmp::Reverse(key(item))),
            (_, false) => items.sort_by_key(key),
        }
        let values = |&item: &usize| {
            [Some(item as i64), weights[item]].map(|int| Some(Sds::from(int?.to_string())))
        };
        let expected = Vec::from_iter(items.iter().skip(offset).take(count).flat_map(values));

        let mut sort = Sort::new().limit(offset, count).get("#").get("w*");
        sort = by.into_iter().fold(sort, Sort::by);
        sort = if as_text { sort.as_text() } else { sort };
        sort = if is_descending { sort.descending() } else { sort };
        assert_eq!(db.sort("list", &sort).unwrap(), expected);
        assert_eq!(db.sort_into("list", &sort, "list"), Ok(expected.len()));
        let stored = db.get_as::<List>("list").unwrap().into_iter().flatten();
        assert!(
            stored
                .map(|item| Sds::from(item.value()))
                .eq(expected.into_iter().map(Option::unwrap_or_default))
        );
        db.check_invariants();
    }
}

#[test]
fn each_profile_takes_the_weights_that_its_server_does() {
    let takes = |text: &str| {
        [Redis70, Redis82, Valkey91].map(|profile| {
            let mut db = db_of(profile);
            db.insert("list", List::from_iter([text]));
            db.sort("list", &Sort::new()).is_ok()
        })
    };
    assert_eq!(
        ["", " 1", "0x10"].map(takes),
        [[true, true, false], [true, false, false], [true, false, false]]
    );
    assert_eq!(
        ["1e400", "5e-324", "nan"].map(takes),
        [[false, true, false], [false, true, true], [false; 3]]
    );
}

#[test]
fn a_refused_sort_keeps_its_destination() {
    let mut db = Db::new();
    run(&mut db, "zadd z 1 a 2 b\nset out kept");
    assert_eq!(db.sort_into("z", &Sort::new(), "out"), Err(Error::NotAFloat));
    assert!(matches!(db.sort_into("out", &Sort::new(), "z"), Err(Error::WrongType { .. })));
    assert_eq!(run(&mut db, "get out"), "kept");
    assert_eq!(run(&mut db, "object encoding z"), "skiplist");
    assert_eq!(run(&mut db, "sort z by nosort desc limit 1 5"), "a");
}

/// The offsets of the subsequence, from the plain table of lengths.
fn plain_subsequence(left: &[u8], right: &[u8]) -> Vec<(usize, usize)> {
    let mut table = vec![vec![0; right.len() + 1]; left.len() + 1];
    for (i, j) in (0..left.len()).flat_map(|i| (0..right.len()).map(move |j| (i, j))) {
        let skipping = table[i][j + 1].max(table[i + 1][j]);
        table[i + 1][j + 1] = if left[i] == right[j] { table[i][j] + 1 } else { skipping };
    }
    let (mut i, mut j, mut pairs) = (left.len(), right.len(), Vec::new());
    while i > 0 && j > 0 {
        if left[i - 1] == right[j - 1] {
            (i, j) = (i - 1, j - 1);
            pairs.insert(0, (i, j));
        } else if table[i - 1][j] > table[i][j - 1] {
            i -= 1;
        } else {
            j -= 1;
        }
    }
    pairs
}

#[test]
fn a_common_subsequence_is_that_of_the_plain_table() {
    let mut draw = Draw::new(1);
    for _ in 0..600 {
        let letters = draw.pick(&[1, 2, 4, 40]);
        let [left, right] = [(); 2].map(|()| {
            let len = draw.pick(&[0, 1, 5, 63, 64, 128, 200]) + draw.below(2);
            Vec::from_iter((0..len).map(|_| b'0' + draw.below(letters) as u8))
        });
        let common = Str::from(&left).common_subsequence(&Str::from(&right)).unwrap();
        let expected = plain_subsequence(&left, &right);
        let pairs = |&Match { left, right, len }: &Match| (left..left + len).zip(right..);
        assert_eq!(Vec::from_iter(common.matches.iter().flat_map(pairs)), expected);
        assert!(common.bytes.into_iter().eq(expected.iter().map(|&(at, _)| left[at])));
        assert_eq!(
            common.matches.len(),
            expected.chunk_by(|a, b| (a.0 + 1, a.1 + 1) == *b).count()
        );
    }
}

#[test]
fn the_memory_of_a_common_subsequence_is_bounded() {
    let mut draw = Draw::new(1);
    for (short, long) in [(11_584, 11_584), (255, 524_287)] {
        let [left, right, longer] = [short, long, long + 1].map(|len| Str::from(draw.bytes(len)));
        let (result, usage) = measure(|| right.common_subsequence(&left));
        assert!(result.is_ok() && usage.peak < 33 << 20);
        let (result, usage) = measure(|| left.common_subsequence(&longer));
        assert!(result.is_err() && usage.calls == 0);
    }
    let script = "mset a ohmytext b mynewtext\nlcs a b idx minmatchlen 3 withmatchlen";
    assert_eq!(run(&mut Db::new(), script), "matches 4 7 5 8 4 len 6");
}

#[test]
fn keys_move_between_databases_with_their_expiry() {
    let mut db = Db::new();
    run(
        &mut db,
        "select 3\nset taken there\nselect 0\nset taken here\nsadd set 0..1000\nexpireat set 4000000000",
    );
    assert_eq!(
        ["set", "taken", "absent"].map(|key| db.move_key(key, 3)),
        [Ok(true), Ok(false), Ok(false)]
    );
    assert_eq!(db.move_key("taken", 0), Ok(false));
    assert!(
        db.move_key("taken", 16).is_err()
            && db.swap_databases(0, 16).is_err()
            && db.swap_databases(16, 0).is_err()
    );
    assert_eq!(run(&mut db, "swapdb 0 0\nmget taken"), "here");

    db.swap_databases(3, 0).unwrap();
    assert_eq!((db.selected(), run(&mut db, "get taken")), (0, "there".into()));
    assert_eq!(run(&mut db, "expiretime set"), "4000000000");
    assert_eq!(run(&mut db, "swapdb 3 9\nselect 9\nget taken"), "here");
    assert!(db.databases().eq([0, 9]));
    db.check_invariants();
    testkit::heap::assert_heap_bytes(db, Db::heap_bytes);
}

#[test]
fn the_time_is_that_of_the_keyspace() {
    let mut db = Db::new();
    db.set_clock(|| UnixMillis(1_700_000_000_042));
    assert_eq!(run(&mut db, "time"), "1700000000 42000");
}

#[test]
fn only_older_servers_share_small_integers() {
    let counts = |script| {
        Vec::from_iter(Profile::ALL.iter().map(|&profile| run(&mut db_of(profile), script)))
    };
    let shared = "2147483647";
    assert_eq!(counts("set n 9999\nobject refcount n"), [shared, shared, "1", "1", "1", "1"]);
    assert_eq!(counts("set n 10000\nobject refcount n"), ["1"; 6]);
}

#[test]
fn valkey_writes_on_conditions() {
    let mut db = db_of(Valkey91);
    assert_eq!(run(&mut db, "set k 1\nset k 2 ifeq 01"), "nil");
    assert_eq!(run(&mut db, "set k 2 ifeq 1 get\nmget k"), "2");
    assert_eq!([run(&mut db, "delifeq k 1"), run(&mut db, "delifeq k 2")], ["0", "1"]);
    assert_eq!(run(&mut db, "msetex 2 a 1 b 2 nx exat 4000000000"), "1");
    assert_eq!(run(&mut db, "msetex 2 a 3 c 4 xx\nmget a c"), "1 nil");
    assert_eq!(run(&mut db, "msetex 1 a 3 keepttl\nexpiretime a"), "4000000000");
    assert_eq!(run(&mut db, "zadd z 1 m\nzscan z 0 noscores"), "0 m");
    let twice = "set k 1\nset k 2 ifeq 0 ifeq 1";
    assert_eq!(
        [Profile::Redis810, Valkey91].map(|it| run(&mut db_of(it), twice)),
        ["OK", "ERR syntax error"]
    );
    assert_eq!(run(&mut db_of(Redis82), "set k 2 ifeq 1"), "ERR syntax error");
}

#[test]
fn only_redis_8_10_refuses_a_setting_under_both_its_names() {
    let script = "config set zset-max-listpack-entries 3 ZSET-max-ziplist-entries 4";
    assert_eq!(run(&mut db_of(Redis82), script), "OK");
    assert!(run(&mut db_of(Profile::Redis810), script).ends_with("duplicate parameter"));
}
