//! `robj check`.

use serde_json::json;
use testkit::specimens::MODULE_VALUE;

use crate::sandbox::{Sandbox, assembled};

#[test]
fn it_says_which_servers_load_a_file_and_what_they_need() {
    let sandbox = Sandbox::new();
    sandbox.write("a.rdb", assembled(&format!("fe 28 {MODULE_VALUE}")));
    let report = sandbox.run("check a.rdb --json").json();
    assert_eq!(report["loads_on"], json!(["redis-8.2", "redis-8.10"]));
    assert!(report["converts_to"].as_array().unwrap().contains(&json!("valkey-9.1")));
    assert_eq!((&report["modules"], &report["databases"]), (&json!(["ReJSON-RL"]), &json!(41)));
    assert!(sandbox.run("check a.rdb --for redis-8.2").exits(0).text().contains("ReJSON-RL"));
    sandbox.run("check a.rdb --for redis-7.0").exits(1).says("redis-7.0 cannot load it");
}

#[test]
fn filters_narrow_the_answers_but_all_of_the_file_is_validated() {
    let sandbox = Sandbox::new();
    sandbox.write("a.rdb", assembled(&format!("00 0161 0131 fe 28 {MODULE_VALUE}")));
    for filter in ["--drop-modules", "--db 0", "--type string"] {
        let report = sandbox.run(&format!("check a.rdb --json {filter}")).json();
        assert_eq!((&report["keys"], &report["selected_keys"]), (&json!(2), &json!(1)));
        assert_eq!((&report["modules"], &report["databases"]), (&json!([]), &json!(1)));
        assert_eq!(report["loads_on"], json!(["redis-8.2", "redis-8.10"]));
    }
    sandbox.pipe(assembled("00 0161 0131 00 0161 0131"), "check - --match b").exits(1);
}

#[test]
fn it_finds_what_inspect_passes_over() {
    let (sandbox, key) = (Sandbox::new(), "00 0161 0131");
    let cases = [
        (assembled(&format!("{key} {key}")), "offset 14, in key \"a\""),
        (assembled("0d 0168 0b 0c000000 0a000000 0000 ff"), "bad ziplist"),
        ([assembled(key), b"junk".into()].concat(), "followed by 4 bytes"),
    ];
    for (bytes, cause) in cases {
        sandbox.pipe(&bytes, "inspect -").exits(0);
        sandbox.pipe(&bytes, "check -").exits(1).says(cause);
    }
}

#[test]
fn the_mark_that_ends_a_transfer_to_a_replica_is_no_fault() {
    let file = |tail: &str| [assembled(""), tail.repeat(20).into()].concat();
    Sandbox::new().pipe(file("7f"), "check -").exits(0);
    Sandbox::new().pipe(file("7x"), "check -").exits(1);
    Sandbox::new().pipe(file("7x"), "export -").exits(0).says("ignored 40 bytes");
}
