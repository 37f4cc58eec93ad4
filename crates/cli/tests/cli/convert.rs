//! `robj convert`.

use robj::rdb::{Extra, Reader};
use robj::{Config, Profile};
use testkit::specimens::{MODULE_AUX, MODULE_VALUE};

use crate::sandbox::{LATER, Sandbox, assembled, every_type, keyspace, saved};

#[test]
fn every_profile_gets_a_file_that_it_loads_with_the_same_contents() {
    let sandbox = Sandbox::after(&every_type());
    sandbox.write("b.rdb", sandbox.read("a.rdb"));
    // Each conversion starts from the last, in place.
    for profile in Profile::ALL {
        sandbox
            .run(&format!("convert b.rdb --to {profile} -o b.rdb"))
            .exits(0)
            .says("wrote 12 keys");
        sandbox.run(&format!("check b.rdb --for {profile}")).exits(0);
        sandbox.run("diff a.rdb b.rdb").exits(0);
    }
}

#[test]
fn the_output_can_be_a_pipe_or_gzipped() {
    let sandbox = Sandbox::after(&["set a 1"]);
    let piped = sandbox.run("convert a.rdb --to redis-7.0 -o -").exits(0).stdout;
    assert_eq!(Reader::new(&piped[..], &Config::default()).unwrap().version(), 10);
    sandbox.run("convert a.rdb --to redis-7.0 -o b.rdb.gz").exits(0);
    assert!(sandbox.read("b.rdb.gz").starts_with(b"\x1f\x8b"));
    sandbox.run("diff a.rdb b.rdb.gz").exits(0);
}

#[test]
fn what_the_server_cannot_hold_fails_or_is_named() {
    let sandbox =
        Sandbox::after(&[format!("hsetex h pxat {LATER} fields 1 f v"), "set a 1".into()]);
    let convert =
        |options: &str| sandbox.run(&format!("convert a.rdb --to redis-7.0 -o b.rdb{options}"));
    convert("").exits(1).says("key \"h\"").says("--drop-field-expiry");
    assert_eq!(std::fs::read_dir(sandbox.path("")).unwrap().count(), 1);
    convert(" --drop-unsupported").exits(0).says("dropped: key \"h\"");
    assert_eq!(sandbox.keys("b.rdb"), ["a"]);
    convert(" --drop-field-expiry").exits(0).says("kept without its field times: key \"h\"");
    assert_eq!(sandbox.keys("b.rdb"), ["a", "h"]);
}

#[test]
fn modules_and_databases_that_the_server_needs_are_named() {
    let (sandbox, file) = (Sandbox::new(), assembled(&format!("fe 28 {MODULE_VALUE}")));
    let convert =
        |options: &str| sandbox.pipe(&file, &format!("convert - --to redis-7.0 -o b.rdb{options}"));
    convert("").exits(0).says("ReJSON-RL").says("41 or more");
    convert(" --databases 16").exits(1).says("database 40");
}

#[test]
fn a_key_in_two_inputs_needs_a_rule() {
    let sandbox = Sandbox::after(&["set both first", "set a 1", "select 1", "set b 0"]);
    sandbox.save("b.rdb", &["set both second", "set b 2"]);
    sandbox.save("c.rdb", &["set both third"]);
    sandbox.save("dead.rdb", &["hsetex both pxat 5000 fields 1 f v"]);
    let merge = "convert a.rdb - c.rdb dead.rdb --to redis-8.2 -o out.rdb";
    let ran = sandbox.pipe(sandbox.read("b.rdb"), merge).exits(1);
    ran.says("key \"both\" in database 0 is in a.rdb").says("again in standard input");
    assert!(!sandbox.path("out.rdb").exists());
    for (rule, winner) in [("first", "first"), ("last", "third")] {
        let ran =
            sandbox.pipe(sandbox.read("b.rdb"), &format!("{merge} --on-duplicate {rule}")).exits(0);
        assert_eq!(ran.stderr.matches("dropped: the duplicate").count(), 2);
        assert_eq!(sandbox.keys("out.rdb"), ["a", "b", "b", "both"]);
        assert_eq!(sandbox.run("export out.rdb --match both").json()["value"], winner);
    }
}

#[test]
fn a_key_that_one_file_repeats_leaves_no_valid_output() {
    let (sandbox, file) = (Sandbox::new(), assembled("00 0161 0131 00 0161 0132"));
    let ran = sandbox.pipe(&file, "convert - --to redis-8.2 -o -").exits(1).says("offset 14");
    sandbox.pipe(ran.stdout, "inspect -").exits(1);
    let ran = sandbox.pipe(&file, "convert - --to redis-8.2 -o - --on-duplicate last").exits(0);
    assert_eq!(sandbox.pipe(ran.stdout, "export -").json()["value"], "2");
}

#[test]
fn identical_libraries_merge_and_different_ones_need_a_rule() {
    let sandbox = Sandbox::new();
    let source = |body: &str| format!("#!lua name=cart\n-- {body}");
    for (name, body) in [("a", "one"), ("b", "one"), ("c", "two")] {
        let mut db = keyspace(&[format!("set {name} 1")]);
        db.set_extras([Extra::function_library(source(body))]);
        sandbox.write(name, saved(&db));
    }
    let merge = |args: &str| sandbox.run(&format!("convert {args} --to redis-8.2 -o out"));
    let holds = |body| sandbox.load("out").extras().eq([Extra::function_library(source(body))]);
    assert!(!merge("a b").exits(0).stderr.contains("dropped") && holds("one"));
    merge("a c").exits(1).says("function library \"cart\" is in a, and differs in c");
    merge("a b c --on-duplicate last").exits(0).says("the duplicate in b of function");
    assert!(holds("two"));
    merge("a b c --on-duplicate first").exits(0).says("the duplicate in c of function");
    assert!(holds("one"));
}

#[test]
fn the_two_records_of_a_module_win_or_lose_together() {
    let sandbox = Sandbox::new();
    sandbox.write("a", assembled(&MODULE_AUX.join(" ")));
    sandbox.write("b", assembled(&MODULE_AUX[0].replace("050161", "050163")));
    let merge = |args: &str| sandbox.run(&format!("convert {args} --to redis-8.2 -o out"));
    merge("a b").exits(1).says("the state of module \"ReJSON-RL\"");
    for (args, winner) in
        [("a a", "a"), ("a b --on-duplicate last", "b"), ("b a --on-duplicate last", "a")]
    {
        merge(args).exits(0);
        assert!(sandbox.load("out").extras().eq(sandbox.load(winner).extras()), "{args}");
    }
}
