//! `Db::execute`. `cargo xtask compat` compares every command with real servers; these are the cases
//! that it cannot ask them, and those that should hold without one.

use std::sync::atomic::AtomicI64;
use std::sync::atomic::Ordering::Relaxed;

use robj::Profile::*;
use robj::{Db, Glob, Reply, UnixMillis};
use testkit::heap::measure;
use testkit::{Draw, specimens};

use crate::{db_of, run, with_checksum};

#[test]
fn a_hash_converts_as_the_textbooks_show() {
    let mut db = db_of(Redis62);
    assert_eq!(
        run(&mut db, "config get hash*"),
        "hash-max-ziplist-entries 512 hash-max-ziplist-value 64"
    );
    assert_eq!(run(&mut db, "hmset demo k1 apple k2 huawei\nobject encoding demo"), "ziplist");
    assert_eq!(run(&mut db, "hset demo k3 x*65\nobject encoding demo"), "hashtable");
    assert_eq!(run(&mut db, "hdel demo k3\nobject encoding demo"), "hashtable");
    assert_eq!(
        run(&mut db_of(Redis70), "hmset demo k1 apple k2 huawei\nobject encoding demo"),
        "listpack"
    );
}

#[test]
fn settings_have_both_names_and_change_together_or_not_at_all() {
    for mut db in [db_of(Redis62), db_of(Redis82)] {
        assert_eq!(
            run(
                &mut db,
                "config set hash-max-listpack-value 1kb\nconfig get hash-max-ziplist-value"
            ),
            "hash-max-ziplist-value 1024"
        );
        assert!(
            run(&mut db, "config set rdbcompression no zset-max-listpack-entries x")
                .starts_with("ERR CONFIG SET failed")
        );
        assert_eq!(
            run(&mut db, "config get rdbcompression zset-max-listpack-entries"),
            "rdbcompression yes zset-max-listpack-entries 128"
        );
    }
}

#[test]
fn a_refused_command_has_the_servers_words_and_changes_nothing() {
    let mut db = Db::new();
    run(&mut db, "set s 9223372036854775807\nhset h n 1 t text\nzadd z inf m\nrpush l a");
    let contents = |db: &Db| {
        db.iter()
            .map(|(key, object)| (key.to_vec(), object.dump(db.config()).unwrap()))
            .collect::<Vec<_>>()
    };
    let before = contents(&db);
    for (command, error) in [
        (
            "lmove l s left left",
            "WRONGTYPE Operation against a key holding the wrong kind of value",
        ),
        ("HsEt h a 1 b", "ERR wrong number of arguments for 'hset' command"),
        ("get", "ERR wrong number of arguments for 'get' command"),
        ("incr s", "ERR increment or decrement would overflow"),
        ("hincrby h t 1", "ERR hash value is not an integer"),
        ("incrbyfloat new inf", "ERR increment would produce NaN or Infinity"),
        ("zincrby z -inf m", "ERR resulting score is not a number (NaN)"),
        ("zadd z 1 a nan b", "ERR value is not a valid float"),
        ("setrange s 536870912 x", "ERR string exceeds maximum allowed size (proto-max-bulk-len)"),
        (
            "setrange new 536870911 xx",
            "ERR string exceeds maximum allowed size (proto-max-bulk-len)",
        ),
        ("set s v ex 9223372036854775807", "ERR invalid expire time in 'set' command"),
    ] {
        assert_eq!(run(&mut db, command), error);
        assert_eq!(contents(&db), before, "{command}");
    }
}

#[test]
fn an_absurd_count_is_refused_before_anything_is_allocated() {
    let mut db = Db::new();
    run(&mut db, "sadd s a\nhset h f v\nzadd z 1 m\nsadd wide x*1000000");
    for command in [
        "srandmember s -4611686018427387904",
        "hrandfield h -1048577",
        "zrandmember z -99999999999 withscores",
        "srandmember wide -1000",
    ] {
        let (reply, usage) = measure(|| run(&mut db, command));
        assert!(
            reply.contains("up to 1048576 elements and 512 MiB") && usage.peak < 100_000,
            "{reply} {usage:?}"
        );
    }
    assert_eq!(run(&mut db, "srandmember s 9223372036854775807"), "a");
    assert_eq!(run(&mut db, "srandmember s -3"), "a a a");
}

#[test]
fn times_follow_the_callers_clock() {
    let mut db = Db::new();
    db.set_clock(|| UnixMillis(5000));
    assert_eq!(run(&mut db, "set k v px 1500\npexpiretime k"), "6500");
    assert_eq!(run(&mut db, "ttl k"), "2");
    db.set_clock(|| UnixMillis(6500));
    assert_eq!(run(&mut db, "pttl k"), "0");
    db.set_clock(|| UnixMillis(6501));
    assert_eq!(
        ["keys *", "scan 0", "dbsize", "get k", "dbsize"].map(|command| run(&mut db, command)),
        ["", "0 ", "1", "nil", "0"]
    );
}

#[test]
fn replies_are_resp2_and_echoed_input_stays_on_its_line() {
    let (mut db, mut wire) = (Db::new(), Vec::new());
    let items = vec![
        Reply::OK,
        Reply::Int(-1),
        Reply::Bulk("a\r\n".into()),
        Reply::Nil,
        Reply::NilArray,
        db.execute(&["x\r\n+OK"]),
    ];
    Reply::Array(items).write_resp(&mut wire).unwrap();
    let expected = "*6\r\n+OK\r\n:-1\r\n$3\r\na\r\n\r\n$-1\r\n*-1\r\n-ERR unknown command 'x  +OK', with args beginning with: \r\n";
    assert_eq!(String::from_utf8(wire).unwrap(), expected);
}

#[test]
fn every_command_is_found_and_survives_any_few_arguments() {
    let words = [
        "",
        "0",
        "1",
        "2",
        "-1",
        "s",
        "l",
        "h",
        "z",
        "set",
        "left",
        "-9223372036854775808",
        "9223372036854775807",
    ];
    let (mut db, mut draw) = (Db::new(), Draw::new(1));
    assert!(matches!(db.execute(&[""; 0]), Reply::Error(_)));
    for name in robj::command::names() {
        run(&mut db, "flushall\nset s 1\nrpush l a b\nhset h 1 2\nzadd z 1 1 2 2\nsadd set 1 2");
        for _ in 0..300 {
            let argv: Vec<&str> =
                [name].into_iter().chain((0..draw.below(7)).map(|_| draw.pick(&words))).collect();
            assert!(
                !matches!(db.execute(&argv), Reply::Error(text) if text.contains("unknown command"))
            );
        }
        db.check_invariants();
    }
}

#[test]
fn globs_match_as_on_the_server() {
    let matching = [
        ("h?llo", "hello"),
        ("h*o", "ho"),
        ("[^a-c]", "d"),
        ("[c-a]", "b"),
        ("\\*", "*"),
        ("[\\]]", "]"),
        ("a\\", "a\\"),
        ("[ab", "b"),
        ("*", ""),
    ];
    assert!(matching.iter().all(|(pattern, text)| Glob::new(pattern).matches(text)));
    let others = [
        ("h?llo", "hllo"),
        ("[^a-c]", "b"),
        ("\\*", "a"),
        ("[]", "]"),
        ("a", "ab"),
        ("", "a"),
        ("**", ""),
    ];
    assert!(!others.iter().any(|(pattern, text)| Glob::new(pattern).matches(text)));
}

#[test]
fn a_glob_with_many_stars_does_not_explode() {
    // Backtracking over every star would take about 2^1000 steps.
    assert!(!Glob::new(&("a*".repeat(1000) + "b")).matches("a".repeat(5000)));
}

#[test]
fn one_command_sees_one_time() {
    for (command, reply) in [("zrank z m withscore", "0 1"), ("copy z y\nexists y", "1")] {
        let (mut db, ticks) = (Db::new(), AtomicI64::new(0));
        db.set_clock(|| UnixMillis(0));
        run(&mut db, "zadd z 1 m\npexpireat z 1000");
        // The key's last millisecond for the first reading of each command, and later for any other.
        let readings = command.lines().count() as i64;
        db.set_clock(move || UnixMillis(1000 + ticks.fetch_add(1, Relaxed) / readings));
        assert_eq!(run(&mut db, command), reply);
    }
}

#[test]
fn an_argument_past_512_mib_is_refused() {
    // The zeroed pages are never touched.
    let (mut db, huge) = (Db::new(), vec![0; robj::Str::MAX_LEN + 1]);
    for name in ["set", "append", "rpush"] {
        assert!(
            matches!(db.execute(&[name.as_bytes(), b"k", &huge]), Reply::Error(text) if text.contains("maximum allowed size"))
        );
    }
    assert!(db.is_empty());
}

#[test]
fn a_write_that_its_condition_rules_out_copies_nothing() {
    let mut db = Db::new();
    run(&mut db, "rpush large i0..20000\nset taken 1");
    for command in [
        "copy large taken",
        "setnx taken x*100000",
        "set taken x*100000 nx",
        "set free x*100000 xx",
    ] {
        let argv = testkit::script::parse(command);
        let (reply, usage) = measure(|| db.execute(&argv));
        assert!(matches!(reply, Reply::Int(0) | Reply::Nil) && usage.calls == 0, "{command}");
    }
}

#[test]
fn repeated_picks_from_a_packed_object_are_uniform() {
    let mut db = Db::new();
    db.set_seed(1);
    run(&mut db, &format!("hset h{}", String::from_iter((0..20).map(|n| format!(" {n} v")))));
    let mut counts = [0; 20];
    for _ in 0..200 {
        for field in run(&mut db, "hrandfield h -10").split(' ') {
            counts[field.parse::<usize>().unwrap()] += 1;
        }
    }
    testkit::assert_uniform(&counts);
}

#[test]
fn a_value_that_is_not_modelled_still_has_a_type() {
    let mut db = Db::new();
    db.set_clock(|| UnixMillis(0));
    let [.., (_, hash), _] = specimens::expiring_hashes();
    for (key, record) in [("stream", specimens::stream()), ("hash", hash)] {
        let payload = with_checksum([&record[..1], &record[3..], &[12, 0]].concat());
        assert_eq!(db.execute(&[b"restore", key.as_bytes(), b"0", &payload]), Reply::OK);
        for command in ["get $", "incr $", "lpush $ a", "sinter $", "zunion 1 $", "set $ v get"] {
            assert!(run(&mut db, &command.replace('$', key)).starts_with("WRONGTYPE"), "{command}");
        }
    }
    assert!(run(&mut db, "hget stream a").starts_with("WRONGTYPE"));
}
