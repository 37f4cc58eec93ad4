//! `robj shell`, as far as its exit status and its standard error go.

use crate::sandbox::{Sandbox, assembled};

#[test]
fn a_failed_save_is_on_standard_error_and_in_the_status() {
    let sandbox = Sandbox::new();
    let ran = sandbox.pipe("set k v\nsave\nping\n", "shell --save missing/a.rdb");
    assert_eq!(ran.exits(1).says("line 2: cannot write missing/a.rdb").text(), "OK\n");

    let ran = sandbox.pipe("save\r\nping\r\n", "shell --resp --save missing/a.rdb");
    let ran = ran.exits(1).says("cannot write missing/a.rdb");
    assert!(ran.text().starts_with("-ERR cannot write") && ran.text().ends_with("+PONG\r\n"));

    sandbox.pipe("save", "shell").exits(1).says("--save FILE");
    sandbox.pipe("set k v", "shell --save a.rdb").exits(0).says("a.rdb was not written");
}

#[test]
fn a_database_that_the_server_lacks_is_refused() {
    let sandbox = Sandbox::new();
    sandbox.write("a.rdb", assembled("fe 28 00 0161 0131"));
    sandbox
        .pipe("save", "shell --load a.rdb --save b.rdb --databases 16")
        .exits(1)
        .says("database 40");
    assert!(!sandbox.path("b.rdb").exists());
    sandbox.pipe("save", "shell --load a.rdb --save b.rdb").exits(0).says("41 or more");
}

#[test]
fn an_error_reply_stops_a_script_only_on_request() {
    let script = "set k v\nmulti\nincr k\nexec\nping\n";
    assert!(Sandbox::new().pipe(script, "shell").exits(0).text().ends_with("PONG\n"));
    let ran = Sandbox::new().pipe(script, "shell -e").exits(1).says("line 4: ERR value is not");
    assert_eq!(ran.text(), "OK\nOK\nQUEUED\n");
}
