//! What all commands share: the kinds of input, the filters and the limits.

use std::io::{Read, Write};

use flate2::write::GzEncoder;
use testkit::specimens::{FUNCTION, MODULE_AUX, MODULE_VALUE};

use crate::sandbox::{Sandbox, assembled, log};

const AOF_PREAMBLE: &str = "fa 0c 616f662d707265616d626c65 c001";
const AOF_BASE: &str = "fa 08 616f662d62617365 c001";
/// The key `a`, with the value `1`.
const KEY_A: &str = "00 0161 0131";

fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), Default::default());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

#[test]
fn every_command_takes_every_kind_of_input_from_a_file_or_a_pipe_with_or_without_gzip() {
    let sandbox = Sandbox::after(&["set a 1", "set b 2"]);
    let after = |aux: &str| [assembled(&format!("{aux} {KEY_A}")), log(&["set b 2"])].concat();
    let kinds = [
        sandbox.read("a.rdb"),
        log(&["set a 1", "incrby b 2"]),
        after(AOF_PREAMBLE),
        after(AOF_BASE),
    ];
    for bytes in kinds.iter().flat_map(|plain| [plain.clone(), gzip(plain)]) {
        sandbox.write("input", &bytes);
        for file in ["input", "-"] {
            let run = |args: &str| sandbox.pipe(&bytes, &args.replace("FILE", file)).exits(0);
            assert_eq!(run("export FILE").keys(), ["a", "b"]);
            assert_eq!(run("inspect FILE --json").json()["keys"], 2);
            assert_eq!(run("check FILE --json").json()["keys"], 2);
            run("diff a.rdb FILE");
            run("convert FILE --to redis-6.2 -o out.rdb");
            assert_eq!(sandbox.load("out.rdb").len(), 2);
            for args in ["export FILE --format resp --to redis-7.0", "shell --load FILE --export"] {
                assert_eq!(
                    String::from_utf8_lossy(&run(args).stdout).matches("RESTORE").count(),
                    2
                );
            }
        }
    }
}

#[test]
fn a_log_in_parts_is_read_whole_and_a_part_alone_is_called_one() {
    let sandbox = Sandbox::new();
    sandbox.write("log/x.1.base.rdb", assembled(&format!("{AOF_BASE} {KEY_A}")));
    sandbox.write("log/x.1.incr.aof", log(&["set b 2"]));
    sandbox.write(
        "log/x.manifest",
        "file x.1.base.rdb seq 1 type b\nfile x.1.incr.aof seq 1 type i\n",
    );
    assert_eq!(sandbox.keys("log"), ["a", "b"]);
    assert_eq!(sandbox.keys("log/x.manifest"), ["a", "b"]);
    assert_eq!(
        sandbox.run("export log/x.1.base.rdb").says("later writes are in the other").keys(),
        ["a"]
    );
    assert_eq!(sandbox.run("export log/x.1.incr.aof").says("one part of").keys(), ["b"]);
    sandbox.run("shell --load log/x.1.base.rdb").says("later writes are in the other");
    sandbox.pipe(sandbox.read("log/x.manifest"), "export -").exits(1).says("give its path");
}

#[test]
fn a_cut_log_is_reported_and_an_unknown_command_stops_the_load() {
    let (sandbox, whole) = (Sandbox::new(), log(&["set a 1", "set b 2"]));
    let cut = &whole[..whole.len() - 3];
    assert_eq!(sandbox.pipe(cut, "export -").says("inside the command at offset 27").keys(), ["a"]);
    sandbox.pipe(cut, "check -").exits(1);
    sandbox.pipe(log(&["set a 1", "json.set b $ 1"]), "export -").exits(1).says("offset 27");
}

#[test]
fn what_is_not_a_readable_file_is_named_with_its_cause() {
    let sandbox = Sandbox::after(&["set a 1"]);
    let whole = sandbox.read("a.rdb");
    let mut bad_gzip = gzip(&whole);
    *bad_gzip.iter_mut().nth_back(5).unwrap() ^= 1;
    let cases: [(&[u8], &str); 6] = [
        (b"", "it is empty"),
        (b"hello, world", "not an RDB file"),
        (b"\x28\xb5\x2f\xfd........", "zstd"),
        (&whole[..whole.len() - 2], "ends early"),
        (&bad_gzip, "checksum"),
        (b"REDIS0040\xff\0\0\0\0\0\0\0\0", "--newer"),
    ];
    for (bytes, cause) in cases {
        sandbox.write("bad", bytes);
        for args in ["inspect bad", "check bad", "export bad", "shell --load bad"] {
            sandbox.run(args).exits(1).says("robj: bad: ").says(cause);
        }
    }
    sandbox.run("inspect bad --newer").exits(0);
    sandbox.run("inspect no\x1bsuch").exits(1).says("robj: no\\x1bsuch: ");
}

#[test]
fn filters_combine() {
    let sandbox =
        Sandbox::after(&["set u:1 a", "sadd u:2 a", "set v:1 a", "select 1", "rpush u:3 a"]);
    assert_eq!(sandbox.keys("a.rdb --match u:*"), ["u:1", "u:2", "u:3"]);
    assert_eq!(sandbox.keys("a.rdb --match v* --match *:[23]"), ["u:2", "u:3", "v:1"]);
    assert_eq!(sandbox.keys("a.rdb --type set,LIST"), ["u:2", "u:3"]);
    assert_eq!(sandbox.keys("a.rdb --match u:* --db 0 --type string"), ["u:1"]);
    let shell = sandbox.pipe("keys *\nselect 1\ndbsize", "shell --load a.rdb --type set");
    assert_eq!(shell.text(), "1) \"u:2\"\nOK\n(integer) 0\n");
}

#[test]
fn expired_keys_and_fields_are_counted_or_kept() {
    let sandbox = Sandbox::after(&[
        "set old v pxat 5000",
        "hsetex gone pxat 5000 fields 1 f v",
        "hsetex part pxat 5000 fields 1 f v",
        "hset part g w",
    ]);
    let lines = sandbox
        .run("export a.rdb")
        .says("2 expired keys")
        .says("1 expired hash field")
        .json_lines();
    assert!(lines.len() == 1 && lines[0]["value"] == serde_json::json!([["g", "w"]]));
    assert_eq!(sandbox.run("export a.rdb --keep-expired --match old").json()["expires_at"], 5000);

    sandbox.run("convert a.rdb --to redis-6.2 -o b.rdb --keep-expired").exits(0);
    let mut db = sandbox.load("b.rdb");
    assert_eq!((db.len(), db.execute(&["hlen", "part"])), (3, robj::Reply::Int(2)));
    assert_eq!(sandbox.pipe("get old", "shell --load a.rdb --keep-expired").text(), "\"v\"\n");
}

#[test]
fn modules_and_functions_are_dropped_by_name() {
    let sandbox = Sandbox::new();
    sandbox
        .write("a.rdb", assembled(&format!("{FUNCTION} {} {MODULE_VALUE} {KEY_A}", MODULE_AUX[0])));
    let kept = sandbox.run("export a.rdb").json_lines();
    let types: Vec<_> = kept.iter().map(|line| line["type"].as_str().unwrap()).collect();
    assert_eq!(types, ["function", "module-state", "module", "string"]);
    let ran = sandbox.run("export a.rdb --drop-modules --drop-functions");
    let ran = ran.says("dropped: function library").says("module \"ReJSON-RL\"").says("key \"m\"");
    assert_eq!(ran.json()["key"], "a");
}

#[test]
fn a_limit_names_its_flag() {
    let sandbox =
        Sandbox::after(&["sadd s a b c", "set k 0123456789abcdef", "select 1", "set k v"]);
    for flag in ["--max-elements", "--max-string-bytes", "--max-value-bytes"] {
        sandbox.run(&format!("export a.rdb {flag} 2")).exits(1).says(&format!("{flag} raises"));
        sandbox.run(&format!("export a.rdb {flag} 100")).exits(0);
    }
    sandbox.run("inspect a.rdb --max-databases 1").exits(1).says("--max-databases raises");
}

#[test]
fn a_closed_pipe_ends_every_command_quietly() {
    let sets: Vec<_> = (0..20_000).map(|n| format!("set key:number:{n} value")).collect();
    let sandbox = Sandbox::after(&sets);
    sandbox.save("empty.rdb", &["ping"]);
    for args in [
        "export a.rdb",
        "export a.rdb --format csv",
        "export a.rdb --format resp --to redis-8.2",
        "convert a.rdb --to redis-8.2 -o -",
        "inspect a.rdb --top 20000",
        "diff a.rdb empty.rdb",
        "shell --load a.rdb --export",
    ] {
        let mut child = sandbox.command(args).spawn().unwrap();
        child.stdout.take().unwrap().read_exact(&mut [0]).unwrap();
        let output = child.wait_with_output().unwrap();
        assert_eq!((output.status.code(), &output.stderr[..]), (Some(141), &b""[..]), "{args}");
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_full_disk_fails_every_command() {
    let sandbox = Sandbox::after(&["set a 1"]);
    for args in [
        "export a.rdb",
        "export a.rdb --format csv",
        "export a.rdb --format resp --to redis-8.2",
        "convert a.rdb --to redis-8.2 -o -",
        "inspect a.rdb",
        "check a.rdb",
        "shell --load a.rdb --export",
        "completions bash",
    ] {
        let full = std::fs::File::options().write(true).open("/dev/full").unwrap();
        let output = sandbox.command(args).stdout(full).output().unwrap();
        assert_eq!(output.status.code(), Some(1), "{args}");
        assert!(String::from_utf8_lossy(&output.stderr).contains("cannot write standard output"));
    }
}

#[test]
fn completions_know_the_commands_and_the_profiles() {
    let ran = Sandbox::new().run("completions bash").exits(0);
    assert!(ran.text().contains("convert") && ran.text().contains("valkey-9.1"));
}
