//! `Db::execute_into`, `Pipeline`, and the facts about commands.

use std::sync::Arc;
use std::sync::atomic::AtomicI64;
use std::sync::atomic::Ordering::Relaxed;

use robj::command::{Command, Pipeline, Progress, Stop, Verdict};
use robj::resp::Protocol::{self, Resp2, Resp3};
use robj::resp::{Limits, Writer};
use robj::{Db, Reply, UnixMillis};
use testkit::heap::measure;
use testkit::{Draw, script};

use crate::resp::array;
use crate::run;

const DATA: &str = "set s text\nset n 12 ex 1000\nhset h f v\nhset wide f0..1200\nrpush l a b c\nrpush long x*40 i0..3000
    sadd set a\nsadd many m0..200\nzadd z 1.5 a 2 b";

fn filled() -> Db {
    let mut db = Db::new();
    run(&mut db, DATA);
    // A read moves a little of any rehash, which can allocate. These let every table finish.
    run(&mut db, &"exists n wide many\n".repeat(200));
    db
}

/// The reply to `command`, with spaces for line endings.
fn wire(db: &mut Db, protocol: Protocol, command: &str) -> String {
    let mut bytes = Vec::new();
    db.execute_into(&script::parse(command), &mut Writer::new(&mut bytes, protocol));
    String::from_utf8(bytes).unwrap().replace("\r\n", " ").trim_end().into()
}

fn pipe(pipeline: &mut Pipeline, db: &mut Db, input: &[u8]) -> (Progress, String) {
    let mut bytes = Vec::new();
    let progress = pipeline.run(db, input, &mut Writer::new(&mut bytes, Resp2));
    (progress, String::from_utf8(bytes).unwrap())
}

#[test]
fn replies_have_the_shapes_of_resp3() {
    for (command, resp2, resp3) in [
        ("hgetall h", "*2 $1 f $1 v", "%1 $1 f $1 v"),
        ("hgetall none", "*0", "%0"),
        ("smembers set", "*1 $1 a", "~1 $1 a"),
        ("mget s none", "*2 $4 text $-1", "*2 $4 text _"),
        ("lpop none 2", "*-1", "_"),
        ("zscore z a", "$3 1.5", ",1.5"),
        ("zrange z 0 0 withscores", "*2 $1 a $3 1.5", "*1 *2 $1 a ,1.5"),
        ("zpopmax z", "*2 $1 b $1 2", "*2 $1 b ,2"),
        ("zpopmax z 2", "*4 $1 b $1 2 $1 a $3 1.5", "*2 *2 $1 b ,2 *2 $1 a ,1.5"),
        ("zscan z 0 match a", "*2 $1 0 *2 $1 a $3 1.5", "*2 $1 0 *2 $1 a $3 1.5"),
    ] {
        assert_eq!(wire(&mut filled(), Resp2, command), resp2);
        assert_eq!(wire(&mut filled(), Resp3, command), resp3);
    }
}

#[test]
fn a_length_that_is_known_only_afterwards_is_filled_in() {
    for count in [0, 1, 9, 10, 99, 100, 1000] {
        let mut db = Db::new();
        run(&mut db, &format!("rpush l other {}", "x ".repeat(count)));
        let positions: String = (1..=count).map(|index| format!(" :{index}")).collect();
        assert_eq!(wire(&mut db, Resp3, "lpos l x count 0"), format!("*{count}{positions}"));
    }
}

#[test]
fn a_refusal_after_part_of_a_reply_leaves_only_the_error() {
    let (mut db, mut bytes) = (filled(), Vec::new());
    let mut out = Writer::new(&mut bytes, Resp2);
    db.execute_into(&["ping"], &mut out);
    db.execute_into(&["getex", "s", "ex", "0"], &mut out);
    assert_eq!(bytes, b"+PONG\r\n-ERR invalid expire time in 'getex' command\r\n");
    assert!(wire(&mut db, Resp3, "hmget s a b").starts_with("-WRONGTYPE"));
    assert!(matches!(db.execute(&["hmget", "s", "a", "b"]), Reply::Error(_)));
}

#[test]
fn every_command_writes_the_bytes_of_its_reply() {
    let words =
        ["0", "1", "2", "-1", "s", "h", "l", "set", "z", "a", "f", "left", "min", "withscores"];
    let mut draw = Draw::new(1);
    let mut db = Db::new();
    db.set_clock(|| UnixMillis(0));
    run(&mut db, "set s 1\nhset h f 1\nrpush l a b c\nsadd set a\nzadd z 1.5 a 2 b");
    // A clone may use less memory than the original.
    for name in robj::command::names().filter(|&name| name != "memory") {
        for _ in 0..200 {
            let args = (0..draw.below(6)).map(|_| draw.pick(&words));
            let argv: Vec<&str> = [name].into_iter().chain(args).collect();
            let (mut expected, mut found) = (Vec::new(), Vec::new());
            db.clone().execute(&argv).write_resp(&mut expected).unwrap();
            db.clone().execute_into(&argv, &mut Writer::new(&mut found, Resp2));
            assert_eq!(found, expected, "{argv:?}");
        }
    }
}

const READS: &str = "get s\nget n\nget none\nget h\nmget s n k0..50\nstrlen s\ngetrange s 1 2\nexists s n h\ntype h\nttl n
    hget h f\nhgetall h\nhgetall wide\nhmget wide f0..70\nhscan h 0\nlindex l 1\nlrange long 0 -1\nlpos l b count 0
    sismember many m1\nsmismember many m0..70\nsmembers many\nzrank z a\nzrange z 0 -1\nzcount z 1 2\nping
    zscore z a\nzrange z 0 -1 withscores";

#[test]
fn an_ordinary_read_allocates_nothing() {
    let (mut db, mut bytes) = (filled(), Vec::with_capacity(1 << 20));
    for protocol in [Resp2, Resp3] {
        for argv in script::lines(READS).map(script::parse) {
            let mut out = Writer::new(&mut bytes, protocol);
            let ((), usage) = measure(|| db.execute_into(&argv, &mut out));
            assert_eq!(usage.calls, 0, "{}", argv.join(&b' ').escape_ascii());
        }
    }
}

#[test]
fn a_warm_pipeline_of_reads_allocates_nothing() {
    let (mut db, mut bytes) = (filled(), Vec::with_capacity(1 << 20));
    let input = script::lines(READS).flat_map(|line| array(&script::parse(line)));
    let input = Vec::from_iter(input).repeat(3);
    let mut pipeline = Pipeline::with_limits(Limits::default(), usize::MAX);
    let mut run = || pipeline.run(&mut db, &input, &mut Writer::new(&mut bytes, Resp3)).consumed;
    run();
    let (consumed, usage) = measure(run);
    assert_eq!((consumed, usage.calls), (input.len(), 0));
}

#[test]
fn any_split_and_any_output_limit_give_the_same_replies() {
    let request = |n: usize| match n % 7 {
        0 => b"\r\nINCR \"\\x6e\"\r\n".to_vec(),
        1 => array(&["incr", "n", &"x".repeat(n * 100)]),
        _ => array(&["incr", "n"]),
    };
    let (stream, mut count) = (Vec::from_iter((0..300).flat_map(request)), 0);
    let expected = String::from_iter((0..300).map(|n| {
        if n % 7 == 1 {
            return "-ERR wrong number of arguments for 'incr' command\r\n".into();
        }
        count += 1;
        format!(":{count}\r\n")
    }));
    for mut draw in (0..40).map(Draw::new) {
        let (limit, piece) = (draw.pick(&[0, 10, 100, 1 << 20]), draw.pick(&[20, 5000, 1 << 20]));
        let (mut db, mut pipeline) = (Db::new(), Pipeline::with_limits(Limits::default(), limit));
        let (mut start, mut end, mut replies) = (0, 0, String::new());
        while start < stream.len() {
            let (progress, output) = pipe(&mut pipeline, &mut db, &stream[start..end]);
            let last = output.lines().last().map_or(0, |line| line.len() + 2);
            assert!(output.len() - last < limit.max(1), "it stops at its limit");
            start += progress.consumed;
            replies += &output;
            if progress.stop == Stop::NeedsInput {
                assert!(end < stream.len() || start == end);
                end = stream.len().min(end + 1 + draw.below(piece));
            }
        }
        assert_eq!(replies, expected);
    }
}

#[test]
fn requests_before_a_malformed_one_run_and_those_after_it_do_not() {
    let mut db = Db::new();
    let (progress, output) = pipe(&mut Pipeline::new(), &mut db, b"incr n\n*1\r\n:1\r\nincr n\n");
    let error = "-ERR Protocol error: expected '$', got ':', at offset 4 of the request";
    assert_eq!(output, format!(":1\r\n{error}\r\n"));
    assert!(matches!(progress, Progress { consumed: 7, stop: Stop::Invalid(_), .. }));
    assert_eq!(run(&mut db, "get n"), "1");
}

#[test]
fn the_caller_sees_each_request_in_turn_and_can_change_the_protocol() {
    let (mut db, mut bytes) = (Db::new(), Vec::new());
    let input = b"get k\nhello\nget k\nset k v\nkeycount\nquit\ndel k\n";
    let mut out = Writer::new(&mut bytes, Resp2);
    let progress = Pipeline::new().run_with(&mut db, input, &mut out, |db, argv, out| {
        match argv[0] {
            b"hello" => out.set_protocol(Resp3),
            b"keycount" => out.int(db.len() as i64),
            b"quit" => return Verdict::Stop,
            _ => return Verdict::Run,
        }
        Verdict::Handled
    });
    assert_eq!(bytes, b"$-1\r\n_\r\n+OK\r\n:1\r\n");
    assert_eq!((progress.stop, &input[progress.consumed..]), (Stop::Asked, &b"del k\n"[..]));
}

#[test]
fn a_batch_reads_the_clock_once_and_leaves_it_running() {
    let (mut db, readings) = (Db::new(), Arc::new(AtomicI64::new(0)));
    let clock = Arc::clone(&readings);
    db.set_clock(move || UnixMillis(clock.fetch_add(1, Relaxed)));
    let (_, output) = pipe(&mut Pipeline::new(), &mut db, b"set k v px 9\npttl k\npttl k\n");
    assert_eq!(output, "+OK\r\n:9\r\n:9\r\n");
    assert_eq!([db.now(), db.now()], [UnixMillis(1), UnixMillis(2)]);
}

#[test]
fn commands_on_many_members_of_a_table_cover_them_all() {
    let mut db = filled();
    let scored: String = (0..200).map(|n| format!(" {n} m{n}")).collect();
    assert_eq!(run(&mut db, &format!("zadd big{scored}\nzadd big ch{scored} 7 new 7 m0")), "2");
    assert_eq!(
        run(&mut db, "zmscore big m1..200"),
        Vec::from_iter((1..200).map(|n| n.to_string())).join(" ")
    );
    assert_eq!(run(&mut db, "zrem big m100..300"), "100");
    assert_eq!(run(&mut db, "sadd many m150..250"), "50");
    assert_eq!(run(&mut db, "srem many m0..400"), "250");
    assert_eq!(run(&mut db, "hset wide f1100..1300"), "50");
    assert_eq!(run(&mut db, "hdel wide f0..1400"), "650");
    assert_eq!(run(&mut db, "mset k0..200\nexists many wide k0..200"), "100");
    assert_eq!(run(&mut db, "unlink k0..100"), "50");
}

#[test]
fn every_command_is_found_by_its_name_alone() {
    assert!(robj::command::names().is_sorted_by(|a, b| a < b));
    for name in robj::command::names() {
        let command = Command::find(&[name.to_uppercase()]).unwrap();
        assert_eq!(command.name(), name);
        assert!(Command::find(&[format!("{name} ")]).is_none());
        for subcommand in command.subcommands() {
            let words = Vec::from_iter(subcommand.name().split('|'));
            assert_eq!(Command::find(&words).unwrap().name(), subcommand.name());
            assert!(Command::find(&[subcommand.name()]).is_none());
        }
    }
}

#[test]
fn keys_are_found_in_every_layout() {
    for (request, keys) in [
        ("ping a", ""),
        ("get", ""),
        ("hset a f v", "a"),
        ("copy a b db 1", "a b"),
        ("del a b c", "a b c"),
        ("mset a 1 b 2", "a b"),
        ("lmpop 2 a b left", "a b"),
        ("zunion 3 a b", ""),
        ("zunion 9223372036854775807 a", ""),
        ("zinterstore a 2 b c weights 1 2", "a b c"),
        ("memory usage a samples 1", "a"),
        ("object nosuch a", ""),
    ] {
        let argv = Vec::from_iter(request.split(' '));
        let found = Command::find(&argv).unwrap().key_positions(&argv).map(|at| argv[at]);
        assert_eq!(Vec::from_iter(found).join(" "), keys, "{request}");
    }
}
