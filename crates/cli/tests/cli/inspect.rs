//! `robj inspect`.

use robj::UnixMillis;
use serde_json::{Value, json};

use crate::sandbox::{Sandbox, every_type};

fn column(rows: &Value, name: &str) -> Value {
    rows.as_array().unwrap().iter().map(|row| row[name].clone()).collect()
}

#[test]
fn bytes_include_names_and_expiry_times() {
    let soon = UnixMillis::now().0 + 3 * 3_600_000;
    let commands = [
        "mset user:1:name ada user:2:name bob user:2:age 7",
        "sadd ids 1 2 3",
        "set old v pxat 5000",
    ];
    let sandbox =
        Sandbox::after(&[&commands[..], &["select 2", &format!("set k v pxat {soon}")]].concat());
    let report = sandbox.run("inspect a.rdb --json --top 3").json();
    assert_eq!([&report["keys"], &report["bytes"], &report["expired_keys"]], [5, 82, 1]);
    assert_eq!(column(&report["types"], "bytes"), json!([62, 20]));
    assert_eq!(column(&report["encodings"], "encoding"), json!(["embstr", "intset", "int"]));
    assert_eq!(report["databases"][1], json!({"db": 2, "keys": 1, "expiring": 1, "bytes": 14}));
    assert_eq!(column(&report["expiries"], "expires"), json!(["under a day", "never"]));
    assert_eq!(column(&report["prefixes"], "prefix"), json!(["user:*:*", "ids", "k"]));
    assert_eq!(
        column(&report["prefixes"][0]["prefixes"], "prefix"),
        json!(["user:*:name", "user:*:age"])
    );
    assert_eq!(column(&report["largest"], "bytes"), json!([20, 17, 17]));

    let report = sandbox.run("inspect a.rdb --json --depth 1 --keep-expired").json();
    assert_eq!(report["prefixes"][0]["prefix"], "user:*");
    assert_eq!(report["expiries"][0]["expires"], "expired");
}

#[test]
fn every_breakdown_adds_up_to_the_total() {
    let report = Sandbox::after(&every_type()).run("inspect a.rdb --json --top 100").json();
    let sum = |rows: &str| -> u64 {
        column(&report[rows], "bytes").as_array().unwrap().iter().filter_map(Value::as_u64).sum()
    };
    for rows in ["types", "encodings", "databases", "expiries", "prefixes", "largest"] {
        assert_eq!(report["bytes"], sum(rows), "{rows}");
    }
    assert!(report["file_bytes"].as_u64().unwrap() - sum("types") < 40);
}

#[test]
fn no_key_becomes_markup_or_a_terminal_escape() {
    let sandbox = Sandbox::after(&["set \"><script>&' 1", "set \u{9b}2J\u{202e}:\x1b[2J 1"]);
    for format in ["", " --json", " --html"] {
        let ran = sandbox.run(&format!("inspect a.rdb{format}")).exits(0);
        assert!(!ran.text().contains(|c: char| c.is_control() && c != '\n'), "{format}");
    }
    assert!(sandbox.run("inspect a.rdb").text().contains(r#""\xc2\x9b2J\xe2\x80\xae:\x1b[2J""#));
    sandbox.run("inspect a.rdb --html -o report.html").exits(0);
    let page = String::from_utf8(sandbox.read("report.html")).unwrap();
    assert!(
        !page.contains("<script") && page.contains("title=\"&#34;&#62;&#60;script&#62;&#38;&#39;")
    );
}

#[test]
fn an_empty_keyspace_has_a_report() {
    let sandbox = Sandbox::after(&["ping"]);
    assert!(sandbox.run("inspect a.rdb").exits(0).text().contains("0 keys in 0 B"));
    assert!(!sandbox.run("inspect a.rdb --html").exits(0).text().contains("NaN"));
}
