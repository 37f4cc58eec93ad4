//! What the stream commands do that a comparison with a server cannot show, and each profile's ways.

use robj::Profile::{Redis62, Redis70, Redis82, Valkey91};
use robj::command::Command;
use robj::resp::{Protocol, Writer};
use robj::{Profile, UnixMillis};

use super::db_at;
use crate::run;

const THREE_ENTRIES: &str = "xadd s 1 f a\nxadd s 2 f b\nxadd s 3 f c\nxgroup create s g 0";

/// The last reply of `script` under `profile`, on a stream of three entries with one group.
fn after_three(profile: Profile, script: &str) -> String {
    run(&mut db_at(profile, 1000), &format!("{THREE_ENTRIES}\n{script}"))
}

#[test]
fn ids_follow_the_clock_but_never_go_back() {
    let mut db = db_at(Redis82, 1000);
    assert_eq!([(); 2].map(|()| run(&mut db, "xadd s * f v")), ["1000-0", "1000-1"]);
    db.set_clock(|| UnixMillis(-5));
    assert_eq!(run(&mut db, "xadd s * f v"), "1000-2");
    assert_eq!(run(&mut db, "xsetid s 1000-18446744073709551615\nxadd s * f v"), "1001-0");
}

#[test]
fn an_empty_stream_stays_but_a_refused_command_creates_none() {
    assert_eq!(after_three(Redis82, "xtrim s maxlen 0\nexists s"), "1");
    assert_eq!(after_three(Redis82, "xadd t 0-0 f v\nxgroup create t g x mkstream\nexists t"), "0");
    assert_eq!(after_three(Redis82, "xdel s 1 2 x\nxlen s"), "3");
}

#[test]
fn block_is_refused_only_when_it_would_wait_and_then_changes_nothing() {
    assert_eq!(after_three(Redis82, "xread block 0 streams s 2"), "s 3-0 f c");
    assert_eq!(after_three(Redis82, "xreadgroup group g ada block 5 streams s 0"), "s ");
    let wait = "xgroup setid s g $\nxreadgroup group g ada block 5 streams s >";
    for script in ["xread block 0 streams s $", "xread block 9 streams nothing 0", wait] {
        assert!(after_three(Redis82, script).starts_with("ERR BLOCK would have to wait"));
    }
    assert_eq!(after_three(Redis82, &format!("{wait}\nxinfo consumers s g")), "");
}

#[test]
fn idle_times_are_exact() {
    let mut db = db_at(Redis82, 1000);
    run(&mut db, &format!("{THREE_ENTRIES}\nxreadgroup group g ada count 2 streams s >"));
    db.set_clock(|| UnixMillis(1500));
    assert_eq!(run(&mut db, "xclaim s g bob 501 1 justid"), "");
    assert_eq!(run(&mut db, "xclaim s g eve 500 1 idle 30 justid"), "1-0");
    assert_eq!(run(&mut db, "xpending s g idle 30 - + 9"), "1-0 eve 30 1 2-0 ada 500 1");
    assert_eq!(run(&mut db, "xpending s g idle 31 - + 9"), "2-0 ada 500 1");
    db.set_clock(|| UnixMillis(1600));
    assert_eq!(
        run(&mut db, "xreadgroup group g ada streams s 0\nxinfo consumers s g"),
        "name ada pending 1 idle 0 inactive 600 name bob pending 0 idle 100 inactive -1 \
         name eve pending 1 idle 100 inactive 100"
    );
}

#[test]
fn each_profile_keeps_its_servers_ways() {
    let each =
        |script| [Redis62, Redis70, Redis82, Valkey91].map(|profile| after_three(profile, script));
    assert_eq!(
        each("xreadgroup group g ada count 1 streams s >\nxdel s 1\nxautoclaim s g bob 0 0"),
        ["0-0 nil", "0-0  1-0", "0-0  1-0", "0-0  1-0"]
    );
    assert_eq!(each("xclaim s g bob 0 1\nxgroup createconsumer s g bob"), ["1", "1", "0", "0"]);
    assert_eq!(each("xdel s 3\nxread streams s +")[2..], ["s 2-0 f b", "nil"]);
    assert_eq!(each("xtrim s maxlen ~ 0 delref")[2..], ["0", "3"]);
    assert_eq!(each("xdel s 3\nxsetid s 2").map(|reply| reply == "OK"), [true, true, false, false]);
}

#[test]
fn a_read_is_a_map_in_resp3() {
    let (mut db, mut wire) = (db_at(Redis82, 0), Vec::new());
    run(&mut db, "xadd s 1 f 7");
    let read = ["xread", "streams", "s", "nothing", "0", "0"];
    db.execute_into(&read, &mut Writer::new(&mut wire, Protocol::Resp3));
    assert_eq!(wire, b"%1\r\n$1\r\ns\r\n*1\r\n*2\r\n$3\r\n1-0\r\n*2\r\n$1\r\nf\r\n$1\r\n7\r\n");
}

#[test]
fn the_keys_of_a_read_follow_its_options() {
    let keys = |line: &str| {
        let argv = Vec::from_iter(line.split(' '));
        Vec::from_iter(Command::find(&argv).unwrap().key_positions(&argv))
    };
    assert_eq!(keys("xreadgroup group streams streams noack streams a b > >"), [6, 7]);
    assert_eq!(keys("xread count 1 streams a b 0"), []);
    assert_eq!(keys("xread count 1 group"), []);
}

#[test]
fn a_trim_by_length_ends_in_a_node_of_pending_entries() {
    let mut db = db_at(Profile::Redis82, 1000);
    db.config_mut().stream_node_max_entries = 3;
    for id in 1..=6 {
        run(&mut db, &format!("xadd s {id} f v"));
    }
    run(&mut db, "xgroup create s g 0\nxreadgroup group g c streams s >\nxack s g 4 5 6");
    assert_eq!(run(&mut db, "xtrim s maxlen 4 acked"), "0");
    assert_eq!(run(&mut db, "xtrim s maxlen 3 acked"), "3");
}
