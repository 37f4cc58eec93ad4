//! `robj export`.

use robj::Db;
use serde_json::json;

use crate::sandbox::{LATER, Sandbox, assembled, every_type, saved};

#[test]
fn json_has_the_contents_of_every_type() {
    let sandbox = Sandbox::after(&every_type());
    let line = |key: &str| sandbox.run(&format!("export a.rdb --match {key}")).json();
    assert_eq!(
        line("text"),
        json!({"db": 0, "key": "text", "type": "string", "expires_at": LATER, "value": "hello"})
    );
    assert_eq!(line("number")["value"], "12");
    assert_eq!(line("list")["value"], json!(["a", "2", "c"]));
    assert_eq!(line("ints")["value"], json!(["1", "2", "3"]));
    assert_eq!(line("hash")["value"], json!([["f", "v"], ["n", "7"]]));
    assert_eq!(line("zset")["value"], json!([["zero", 0], ["a", 1.5], ["b", "inf"]]));
    assert_eq!(
        line("stream")["value"],
        json!({
            "entries": [{"id": "2-0", "fields": [["g", "5"]]}],
            "last_id": "2-0", "max_deleted_id": "1-1", "entries_added": 2,
            "groups": [{
                "name": "readers", "last_delivered_id": "2-0", "entries_read": 2,
                "pending": [{"id": "2-0", "consumer": "ada", "delivered_at": 1000, "deliveries": 1}],
                "consumers": [{"name": "ada", "seen_at": 1000, "active_at": 1000}],
            }],
        })
    );
    for key in ["big:set", "big:hash", "big:zset", "big:list"] {
        assert_eq!(line(key)["value"].as_array().unwrap().len(), 600);
    }
    assert_eq!(line("elsewhere")["db"], 3);
}

#[test]
fn json_has_field_times_hints_and_arrays() {
    let sandbox =
        Sandbox::after(&[format!("hsetex h pxat {LATER} fields 1 f v"), "hset h g w".into()]);
    assert_eq!(sandbox.run("export a.rdb").json()["value"], json!([["f", "v", LATER], ["g", "w"]]));
    let hinted = sandbox.pipe(assembled("f8 07 00 01ff 02fe00"), "export -").json();
    assert_eq!(hinted["idle_seconds"], 7);
    assert_eq!(
        [&hinted["key"], &hinted["value"]],
        [&json!({"base64": "/w=="}), &json!({"base64": "/gA="})]
    );

    let mut array = assembled("1c 0161 01 00 05 00 026869");
    array[..9].copy_from_slice(b"REDIS0015");
    let value = json!({"elements": [[5, "hi"]], "next_index": null});
    assert_eq!(sandbox.pipe(array, "export -").json()["value"], value);
}

#[test]
fn csv_has_a_row_of_facts_for_each_key() {
    let sandbox = Sandbox::after(&["rpush =l a bcd".into(), format!("pexpireat =l {LATER}")]);
    let ran = sandbox.run("export a.rdb --format csv").exits(0);
    let rows: Vec<_> = ran.text().lines().collect();
    assert_eq!(rows[0].split(',').count(), 10);
    assert_eq!(rows[1..], [format!(r#"0,"\x3dl",list,quicklist,31,2,3,{LATER},,"#)]);
}

#[test]
fn commands_rebuild_the_keyspace_even_when_values_must_be_split() {
    let sandbox = Sandbox::after(&every_type());
    for (profile, limit) in [("redis-6.2", "512mb"), ("redis-8.2", "1kb")] {
        let args = format!("export a.rdb --format resp --to {profile} --max-payload {limit}");
        let commands = sandbox.run(&args).exits(0).stdout;
        assert_eq!(String::from_utf8_lossy(&commands).contains("\r\nSADD\r\n"), limit == "1kb");
        let args = format!("shell --resp --profile {profile} --save b.rdb");
        let replies = sandbox.pipe([&commands[..], b"save\r\n"].concat(), &args).exits(0);
        assert!(!replies.text().contains("\n-"), "{}", replies.text());
        sandbox.run("diff a.rdb b.rdb").exits(0);
    }
}

#[test]
fn no_command_is_written_unless_all_can_be() {
    let mut commands: Vec<_> = (0..5000).map(|n| format!("set key:{n} value")).collect();
    commands.extend(["select 1".into(), format!("hsetex h pxat {LATER} fields 1 f v")]);
    let sandbox = Sandbox::after(&commands);
    let whole = sandbox.read("a.rdb");
    let cases: [(&[u8], &str, &str); 4] = [
        (&whole, "redis-7.0", "--drop-field-expiry"),
        (&whole, "redis-8.2 --databases 1", "database 1"),
        (&whole[..whole.len() - 1], "redis-8.2", "ends early"),
        (&assembled("00 0161 0131 00 0161 0132"), "redis-8.2", "key \"a\" in database 0"),
    ];
    for (bytes, options, cause) in cases {
        let ran = sandbox.pipe(bytes, &format!("export - --format resp --to {options}"));
        assert!(ran.exits(1).says(cause).stdout.is_empty());
    }
    let ran = sandbox.run("export a.rdb --format resp --to redis-7.0 --drop-unsupported").exits(0);
    assert_eq!(ran.stderr.matches("dropped: key \"h\"").count(), 1);
}

#[test]
fn a_failed_export_leaves_its_output_file_alone() {
    let sandbox = Sandbox::new();
    let whole = saved(&Db::new());
    sandbox.write("a.rdb", &whole[..whole.len() - 1]);
    sandbox.write("out.json", "older");
    sandbox.run("export a.rdb -o out.json").exits(1);
    assert_eq!(sandbox.read("out.json"), b"older");
    sandbox.run("export a.rdb -o ./a.rdb").exits(1).says("is the file being read");
}

#[test]
fn options_that_would_do_nothing_are_refused() {
    let sandbox = Sandbox::after(&["set a 1"]);
    sandbox.run("export a.rdb --replace").exits(1).says("need --format resp");
    sandbox.run("export a.rdb --format resp").exits(2).says("--to");
}
