//! `robj diff`.

use robj::rdb::Extra;
use serde_json::json;

use crate::sandbox::{LATER, Sandbox, assembled, every_type, keyspace, saved};

#[test]
fn differences_are_listed_in_order() {
    let sandbox = Sandbox::after(&["mset same 1 gone 1 value 1 type 1 timed 1"]);
    let mut db = keyspace(&[
        "mset same 1 new\x1b 1 value 2",
        "sadd type 1",
        &format!("set timed 1 pxat {LATER}"),
    ]);
    db.set_extras([Extra::function_library("#!lua name=cart\n")]);
    sandbox.write("b.rdb", saved(&db));
    let ran = sandbox.run("diff a.rdb b.rdb").exits(1).says("2 added, 1 removed, 3 changed");
    let expected = [
        r#"+ function "cart""#,
        r#"- db0 string "gone""#,
        r#"+ db0 string "new\x1b""#,
        r#"~ db0 string "timed" (expiry)"#,
        r#"~ db0 set "type" (type)"#,
        r#"~ db0 string "value" (value)"#,
    ];
    assert_eq!(ran.text().lines().collect::<Vec<_>>(), expected);

    let ran =
        sandbox.run("diff a.rdb b.rdb --json --match t* --ignore-expiry --drop-functions").exits(1);
    let line =
        json!({"change": "changed", "db": 0, "key": "type", "type": "set", "what": ["type"]});
    assert_eq!(serde_json::from_slice::<serde_json::Value>(&ran.stdout).unwrap(), line);
}

#[test]
fn encodings_and_the_order_of_members_do_not_count() {
    let sandbox = Sandbox::after(&["sadd s 1 2", "hset h a 1 b 2", "zadd z 0 m", "set n 12"]);
    let tables =
        ["set", "hash", "zset"].map(|name| format!("config set {name}-max-listpack-entries 0"));
    let writes =
        ["sadd s 2 x 1", "srem s x", "hset h b 2 a 1", "zadd z -0 m", "append n 1", "append n 2"];
    sandbox.save("b.rdb", &[&tables[..], &writes.map(String::from)].concat());
    assert!(sandbox.run("export b.rdb --format csv").text().contains("skiplist"));
    assert!(sandbox.run("diff a.rdb b.rdb").exits(0).stdout.is_empty());
}

#[test]
fn any_edit_of_a_value_counts() {
    let sandbox = Sandbox::after(&every_type());
    let field_time = format!("hpexpireat hash {LATER} fields 1 f");
    for edit in [
        "lmove list list left right",
        "hset hash f 7 n v",
        "srem big:set m7",
        "zadd zset 1.5000000000000002 a",
        "xack stream readers 2-0",
        "xgroup createconsumer stream readers bob",
        "xgroup setid stream readers 0",
        "xsetid stream 9-9",
        "xdel stream 2-0",
        &field_time,
    ] {
        sandbox.save("b.rdb", &[every_type(), vec!["select 0".into(), edit.into()]].concat());
        sandbox.run("diff a.rdb b.rdb").exits(1).says("0 added, 0 removed, 1 changed");
    }
}

#[test]
fn trouble_is_status_2() {
    let sandbox = Sandbox::after(&["set a 1"]);
    sandbox.run("diff a.rdb missing").exits(2).says("missing");
    sandbox.pipe(assembled("00 0161 0131 00 0161 0131"), "diff a.rdb -").exits(2).says("twice");
    sandbox.run("diff - -").exits(2);
}
