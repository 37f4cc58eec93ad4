//! Where each type changes encoding, and what that costs.

use robj::Profile::{self, *};
use robj::list::End;
use robj::{Config, Cursor, Glob, Hash, List, Object, Set, ZSet};
use testkit::heap::measure;

use crate::{db_of, run};

/// Runs each step, and returns the encoding of `k` after each.
fn encodings(profile: Profile, steps: &[&str]) -> String {
    let mut db = db_of(profile);
    steps
        .iter()
        .map(|step| run(&mut db, &format!("{step}\nobject encoding k")))
        .collect::<Vec<_>>()
        .join(" ")
}

fn packed(profile: Profile) -> &'static str {
    if profile == Redis62 { "ziplist" } else { "listpack" }
}

#[test]
fn a_hash_converts_at_its_513th_field_or_a_65th_byte_and_stays() {
    for &profile in Profile::ALL {
        let expected = format!("{} hashtable hashtable", packed(profile));
        assert_eq!(
            encodings(profile, &["hset k f0..1024", "hset k last v", "hdel k f2..1024"]),
            expected
        );
        assert_eq!(
            encodings(profile, &["hset k x*64 x*64", "hset k f x*65", "hdel k f"]),
            expected
        );
        assert_eq!(encodings(profile, &["hset k f v", "hset k x*65 v", "hdel k x*65"]), expected);
    }
}

#[test]
fn a_sorted_set_converts_at_its_129th_member_or_a_65th_byte_and_stays() {
    for &profile in Profile::ALL {
        let expected = format!("{} skiplist skiplist", packed(profile));
        assert_eq!(
            encodings(profile, &["zadd k 0..256", "zadd k 1 last", "zpopmin k 100"]),
            expected
        );
        assert_eq!(
            encodings(profile, &["zadd k 1 x*64", "zadd k 1 x*65", "zrem k x*65"]),
            expected
        );
    }
}

#[test]
fn a_set_converts_by_the_rules_of_its_profile() {
    for &profile in Profile::ALL {
        assert_eq!(
            encodings(profile, &["sadd k 0..512", "sadd k 512", "srem k 1..513"]),
            "intset hashtable hashtable"
        );
        let small = if matches!(profile, Redis62 | Redis70) { "hashtable" } else { "listpack" };
        assert_eq!(
            encodings(profile, &["sadd k 1", "sadd k m1..128", "sadd k last"]),
            format!("intset {small} hashtable")
        );
        assert_eq!(
            encodings(profile, &["sadd k x*64", "sadd k x*65"]),
            format!("{small} hashtable")
        );
    }
}

#[test]
fn a_list_of_ten_byte_items_converts_at_683_and_back_at_340() {
    let fill = "rpush k x*10\n".repeat(682);
    let steps = [&fill[..], "rpush k x*10", "rpop k 342", "rpop k"];
    for &profile in Profile::ALL {
        let small = if matches!(profile, Redis62 | Redis70) { "quicklist" } else { "listpack" };
        assert_eq!(encodings(profile, &steps), format!("{small} quicklist quicklist {small}"));
    }
}

#[test]
fn a_string_is_int_embstr_or_raw() {
    let steps =
        ["set k 12", "set k 012", "set k x*44", "set k x*45", "set k 1\nappend k 2", "incr k"];
    assert_eq!(encodings(Redis82, &steps), "int embstr embstr raw raw int");
}

/// Each type with `len` elements.
fn samples(len: i64, config: &Config) -> (Hash, Set, ZSet, List) {
    let (mut hash, mut set, mut zset, mut list) =
        (Hash::new(), Set::new(), ZSet::new(), List::new());
    for n in 0..len {
        let name = format!("member:{n:09}");
        hash.insert(&name, n, config);
        set.insert(&name, config);
        zset.insert(&name, (n * 7919 % 1000) as f64 / 8.0, config).unwrap();
        list.push(End::Back, &name, config);
    }
    (hash, set, zset, list)
}

#[test]
fn reads_do_not_allocate_in_any_encoding() {
    for (profile, len) in Profile::ALL.iter().flat_map(|&profile| [(profile, 20), (profile, 2000)])
    {
        let ((hash, set, zset, list), mut draw) =
            (samples(len, &Config::new(profile)), testkit::Draw::new(1));
        let (name, pattern) = ("member:000000007", Glob::new("*7"));
        let ((), usage) = measure(|| {
            assert!(
                hash.get(name).is_some()
                    && hash.get(7).is_none()
                    && set.contains(name)
                    && list.get(7).is_some()
            );
            assert!(zset.score(name).is_some() && zset.select(zset.rank(name).unwrap()).is_some());
            assert!(hash.random(&mut draw.rng).is_some());
            let (mut cursor, mut matches) = (Some(Cursor::START), 0);
            while let Some((next, page)) = cursor.map(|cursor| hash.scan(cursor, 20, pattern)) {
                matches += page.count();
                cursor = Some(next).filter(|&next| next != Cursor::START);
            }
            assert_eq!(matches, len as usize / 10);
            let counts = [
                hash.iter().count(),
                set.iter().count(),
                zset.range_by_score(0.0..).count(),
                list.iter().count(),
            ];
            assert_eq!(counts, [len as usize; 4]);
        });
        assert_eq!(usage.calls, 0, "{profile} at {len}");
    }
}

#[test]
fn memory_comes_back_after_nine_in_ten_elements_go() {
    let config = Config::default();
    let (mut hash, mut set, mut zset, mut list) = samples(30_000, &config);
    for name in (0..30_000).filter(|n| n % 10 != 0).map(|n| format!("member:{n:09}")) {
        assert!(
            hash.remove(&name)
                && set.remove(&name)
                && zset.remove(&name)
                && list.pop(End::Front, &config).is_some()
        );
    }
    let sizes = |(hash, set, zset, list): (Hash, Set, ZSet, List)| {
        [hash.into(), set.into(), zset.into(), list.into()]
            .map(|object: Object| object.heap_bytes())
    };
    for (left, fresh) in
        sizes((hash, set, zset, list)).into_iter().zip(sizes(samples(3000, &config)))
    {
        assert!(left * 2 <= fresh * 5, "{left} against {fresh}");
    }
}

const _: () = {
    const fn crosses_threads<T: Send + Sync>() {}
    crosses_threads::<(
        robj::Db,
        Object,
        Config,
        robj::Reply,
        robj::dump::ReadError,
        robj::list::Iter<'_>,
    )>();
    crosses_threads::<(
        robj::Sds,
        intset::IntSet,
        dict::Dict<u8, u8>,
        skiplist::SkipList<u8>,
        quicklist::QuickList,
    )>();
};
