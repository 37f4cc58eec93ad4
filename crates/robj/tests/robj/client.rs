//! A connection's state, and transactions.

#[cfg(feature = "redis-async")]
mod library;
mod model;

use std::sync::Arc;
use std::sync::atomic::{AtomicI64, Ordering};

use robj::command::{Stop, Verdict};
use robj::resp::{Protocol, Writer};
use robj::{Client, Db, Profile, Reply, UnixMillis};

use crate::db_of;

/// Sends the lines of `script` as one buffer, and returns the replies with spaces for line endings.
fn talk(client: &mut Client, db: &mut Db, script: &str) -> String {
    let (input, mut output) = (script.replace("; ", "\n") + "\n", Vec::new());
    let _ = client.run(db, input.as_bytes(), &mut Writer::new(&mut output, Protocol::Resp2));
    String::from_utf8(output).unwrap().replace("\r\n", " ").trim_end().into()
}

fn alone(script: &str) -> String {
    talk(&mut Client::new(), &mut Db::new(), script)
}

const DOOMED: &str = "-EXECABORT Transaction discarded because of previous errors.";

#[test]
fn each_client_and_the_db_keep_their_own_database() {
    let (mut db, mut first, mut second) = (Db::new(), Client::new(), Client::new());
    db.select(5).unwrap();
    talk(&mut first, &mut db, "multi; select 1; set k one; exec");
    assert_eq!(
        talk(&mut second, &mut db, "get k; select 1; get k; reset"),
        "$-1 +OK $3 one +RESET"
    );
    assert_eq!((first.selected(), second.selected(), db.selected()), (1, 0, 5));
    assert_ne!(first.id(), second.id());
}

#[test]
fn a_refusal_while_queueing_runs_nothing_and_an_error_while_running_undoes_nothing() {
    for bad in ["nosuch", "get", "get a b", "config nosuch", "client id 1", "discard now"] {
        let replies = alone(&format!("multi; incr n; {bad}; incr n; exec; get n"));
        assert!(replies.ends_with(&format!("+QUEUED {DOOMED} $-1")), "{bad}: {replies}");
    }
    for late in ["lpop n", "ping a b", "auth x"] {
        let replies = alone(&format!("multi; incr n; {late}; incr n; exec"));
        assert!(replies.contains("*3 :1 -") && replies.ends_with(" :2"), "{late}: {replies}");
    }
    assert!(alone("multi; exec now; exec").ends_with("for 'exec' command -ERR EXEC without MULTI"));
}

#[test]
fn a_transaction_hides_no_command_from_the_interceptor() {
    // A command of the keyspace, one of the client, and one of the caller's own.
    for (name, times_handled) in [("flushall", 1), ("info", 1), ("mine", 0)] {
        let (mut db, mut output, mut handled) = (Db::new(), Vec::new(), 0);
        let input = format!("set k v\nmulti\nincr n\n{name}\nexec\n");
        let out = &mut Writer::new(&mut output, Protocol::Resp2);
        let _ = Client::new().run_with(&mut db, input.as_bytes(), out, |_, argv, out| {
            if argv[0] != name.as_bytes() {
                return Verdict::Run;
            }
            handled += 1;
            out.error("ERR refused");
            Verdict::Handled
        });
        assert!(output.ends_with(format!("{DOOMED}\r\n").as_bytes()), "{name}");
        assert_eq!((handled, db.contains_key("k"), db.len()), (times_handled, true, 1), "{name}");
    }
}

#[test]
fn the_profiles_differ_on_nesting_and_on_subcommands() {
    let end = |profile, script| talk(&mut Client::new(), &mut db_of(profile), script);
    assert!(end(Profile::Redis82, "multi; multi; watch k; exec").ends_with("not allowed *0"));
    assert!(end(Profile::Valkey91, "multi; multi; exec").ends_with(DOOMED));
    assert!(end(Profile::Redis62, "multi; config nosuch; exec").starts_with("+OK +QUEUED *1 -ERR"));
}

#[test]
fn too_many_words_doom_a_transaction_where_the_server_has_no_options_for_them() {
    let end = |profile, script| talk(&mut Client::new(), &mut db_of(profile), script);
    let script = "multi; zrevrank k m withscore x; exec";
    assert!(end(Profile::Redis70, script).ends_with(DOOMED));
    assert!(end(Profile::Redis82, script).starts_with("+OK +QUEUED *1 -ERR wrong number"));
    assert_eq!(end(Profile::Redis70, "multi; zrank k m withscore; exec"), "+OK +QUEUED *1 *-1");
    assert!(end(Profile::Redis70, "command info zrank").contains("zrank :3 "));
}

#[test]
fn a_read_in_a_transaction_does_not_wait() {
    for read in ["xread block 0 streams s $", "xreadgroup group g c block 0 streams s >"] {
        let replies = alone(&format!("xgroup create s g $ mkstream; multi; {read}; exec; {read}"));
        assert!(replies.starts_with("+OK +OK +QUEUED *1 *-1 -ERR BLOCK would"), "{replies}");
    }
}

#[test]
fn only_valkey_8_refuses_the_last_entry_of_a_stream_that_never_had_one() {
    let script = "xgroup create s g $ mkstream; xread streams s +";
    let end = |profile| talk(&mut Client::new(), &mut db_of(profile), script);
    assert_eq!(end(Profile::Valkey81), "+OK -ERR the stream last element ID is 0-0");
    assert_eq!(end(Profile::Valkey91), "+OK *-1");
}

#[test]
fn a_transaction_reads_the_clock_once_and_expiry_trips_a_watch() {
    let (mut db, mut client, time) = (Db::new(), Client::new(), Arc::new(AtomicI64::new(0)));
    let clock = Arc::clone(&time);
    db.set_clock(move || UnixMillis(clock.fetch_add(10, Ordering::Relaxed)));
    talk(&mut client, &mut db, "set w 1 px 1000; watch w; multi; set k v px 1; client id; pttl k");
    let before = time.load(Ordering::Relaxed);
    assert!(talk(&mut client, &mut db, "exec").ends_with(" :1"));
    assert_eq!(time.load(Ordering::Relaxed), before + 10);

    talk(&mut client, &mut db, "watch w; multi");
    time.store(5000, Ordering::Relaxed);
    assert_eq!(talk(&mut client, &mut db, "exec"), "*-1");
}

#[test]
fn a_full_keyspace_refuses_a_transaction_whole_or_not_at_all() {
    let (mut db, mut client) = (Db::new(), Client::new());
    talk(&mut client, &mut db, "set old 1; multi; del old; set k v");
    db.config_mut().maxmemory = 1;
    let replies = talk(&mut client, &mut db, "exec; exists old");
    assert!(
        replies.starts_with("-EXECABORT Transaction discarded because of: OOM")
            && replies.ends_with(":1")
    );
    assert!(talk(&mut client, &mut db, "multi; set k v; exec").starts_with("+OK -OOM"));
    assert_eq!(talk(&mut client, &mut db, "multi; get old; exec"), "+OK +QUEUED *1 $1 1");

    db.config_mut().maxmemory = db.heap_bytes() + 1000;
    let replies = talk(&mut client, &mut db, "multi; setrange big 99999 x; set k v; exec; set k v");
    assert!(replies.contains("*2 :100000 +OK -OOM"), "{replies}");
}

#[test]
fn hello_changes_the_wire_but_not_a_reply() {
    let (mut db, mut client) = (Db::new(), Client::new());
    let Reply::Array(fields) = client.execute(&mut db, &["HELLO", "3", "SETNAME", "app"]) else {
        panic!()
    };
    assert_eq!((fields.len(), &fields[5]), (14, &Reply::Int(3)));
    assert_eq!(client.execute(&mut db, &["ZINCRBY", "z", "1.5", "m"]), Reply::Bulk("1.5".into()));
    let replies =
        talk(&mut client, &mut db, "zscore z m; hello 4; client getname; reset; client getname");
    assert_eq!(replies, ",1.5 -NOPROTO unsupported protocol version $3 app +RESET $-1");
}

#[test]
fn nothing_runs_after_quit_or_a_malformed_request() {
    for last in ["quit", "*x"] {
        let (mut db, mut client) = (Db::new(), Client::new());
        talk(&mut client, &mut db, &format!("multi; incr n; {last}; exec; incr n"));
        assert!(matches!(client.execute(&mut db, &["INCR", "n"]), Reply::Error(_)));
        let progress =
            client.run(&mut db, b"incr n\n", &mut Writer::new(&mut Vec::new(), Protocol::Resp2));
        assert_eq!((progress.consumed, progress.stop, db.len()), (0, Stop::Closed, 0));
    }
}

#[test]
fn a_library_can_ask_about_the_server() {
    assert!(alone("set a 1; setex b 99 1; info").contains("db0:keys=2,expires=1,"));
    assert!(alone("info SERVER").contains("redis_version:8.2.0"));
    assert!(alone("client setinfo LIB-NAME x; client info").contains(" resp=2 lib-name=x "));
    assert!(
        alone("command info mset").starts_with("*1 *10 $4 mset :-3 *2 +write +denyoom :1 :-1 :2")
    );
    assert_eq!(alone("command getkeys zunion 2 a b withscores"), "*2 $1 a $1 b");
    assert_eq!(alone("command list filterby pattern *|setn*"), "*1 $14 client|setname");
    assert_eq!(alone("command count"), format!(":{}", robj::command::names().count() + 12));
}
