use std::io::{self, BufRead, BufReader, BufWriter, Write};

use super::{Saver, Shell, script};

fn script(input: &[u8]) -> Result<String, String> {
    let mut output = Vec::new();
    Shell::default().serve_script(input, &mut output).map_err(|error| format!("{error:#}"))?;
    Ok(String::from_utf8(output).unwrap())
}

#[test]
fn quotes_and_escapes_are_those_of_redis_cli() {
    let split = |line: &str| script::split(line.as_bytes()).ok();
    assert_eq!(
        split(r#" a "b c" 'd\'\n' e"\x41\n\q" "" "#).unwrap(),
        [&b"a"[..], b"b c", b"d'\\n", b"eA\nq", b""]
    );
    assert_eq!([split(r#""open"#), split(r#""a"b"#), split("'a")], [None, None, None]);
}

#[test]
fn replies_are_printed_as_redis_cli_prints_them() {
    let output = script(b"rpush l \"\\x1b\\\"\" 2 3 4 5 6 7 8 9 10\nlmpop 1 l left count 10\nget l\nkeys *\n\"\\x1b\"").unwrap();
    assert!(
        output.starts_with("(integer) 10\n1) \"l\"\n2)  1) \"\\x1b\\\"\"\n    2) \"2\"\n"),
        "{output}"
    );
    assert!(
        output
            .contains("   10) \"10\"\n(nil)\n(empty array)\n(error) ERR unknown command '\\u{1b}'"),
        "{output}"
    );
}

#[test]
fn crlf_a_byte_order_mark_and_blank_lines_are_fine() {
    assert_eq!(
        script("\u{feff}set k é\r\n\r\n  \r\nget k".as_bytes()).unwrap(),
        "OK\n\"\\xc3\\xa9\"\n"
    );
}

#[test]
fn other_encodings_are_named() {
    assert!(script(b"\xff\xfe\0\0p\0\0\0").unwrap_err().starts_with("line 1 is UTF-32"));
    assert!(script(b"ping\n\xff\xfep\0i\0").unwrap_err().starts_with("line 2 is UTF-16"));
    assert!(script(b"p\0i\0").unwrap_err().contains("UTF-16"));
    assert!(script(b"ping\nset k caf\xe9").unwrap_err().starts_with("line 2 is not UTF-8"));
    assert!(script(b"ping\rping\r").unwrap_err().contains("carriage return"));
}

#[test]
fn save_writes_the_file_that_was_named() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("dump.rdb");
    let saver = Saver::new(Some(path.clone()), Default::default());
    let mut shell = Shell { saver, ..Shell::default() };
    shell.serve_script(&b"set k v\nsave"[..], io::sink()).unwrap();
    let mut db = robj::Db::new();
    db.load(path).unwrap();
    assert!(db.contains_key("k"));
}

#[test]
fn a_resp_reply_is_flushed_even_when_half_of_the_next_request_has_come() {
    let ((requests, mut send), (replies, sink)) = (io::pipe().unwrap(), io::pipe().unwrap());
    let server =
        std::thread::spawn(|| Shell::default().serve_resp(requests, BufWriter::new(sink)).is_ok());
    let mut replies = BufReader::new(replies).lines().map(Result::unwrap);
    send.write_all(b"*1\r\n$4\r\nping\r\n*2\r\n$4\r\nincr").unwrap();
    assert_eq!(replies.next().unwrap(), "+PONG");
    send.write_all(b"\r\n$1\r\nk\r\n*1\r\n$4000000000\r\n").unwrap();
    assert_eq!(replies.next().unwrap(), ":1");
    assert!(replies.next().unwrap().starts_with("-ERR Protocol error: an argument is longer"));
    assert!(!server.join().unwrap());
}

#[test]
fn save_in_a_pipeline_holds_the_writes_before_it_and_none_after() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("dump.rdb");
    let saver = Saver::new(Some(path.clone()), Default::default());
    let (mut shell, mut output) = (Shell { saver, ..Shell::default() }, Vec::new());
    shell.serve_resp(&b"set a 1\r\n*1\r\n$4\r\nSAVE\r\nincr b\r\n"[..], &mut output).unwrap();
    assert_eq!(output, b"+OK\r\n+OK\r\n:1\r\n");
    let mut db = robj::Db::new();
    db.load(path).unwrap();
    assert!(db.contains_key("a") && !db.contains_key("b"));
}

#[test]
fn requests_and_replies_larger_than_the_buffers_pass_whole() {
    let value = format!("$300000\r\n{}\r\n", "x".repeat(300_000));
    let input = format!("*3\r\n$3\r\nset\r\n$1\r\nk\r\n{value}get k\nget k\nping\n");
    let mut output = Vec::new();
    Shell::default().serve_resp(input.as_bytes(), &mut output).unwrap();
    assert!(output == format!("+OK\r\n{value}{value}+PONG\r\n").as_bytes());
}

#[test]
fn input_that_ends_inside_a_request_is_a_failure() {
    let mut output = Vec::new();
    assert!(Shell::default().serve_resp(&b"ping\n*1\r\n$4\r\npi"[..], &mut output).is_err());
    assert_eq!(output, b"+PONG\r\n-ERR Protocol error: the input ends 10 bytes into a request\r\n");
}

#[test]
fn both_modes_have_transactions_and_end_at_quit() {
    let input = b"multi\nincr n\nexec\ninfo cluster\nmulti\nnope\ndiscard\nquit now\nincr n\n";
    let output = script(input).unwrap();
    assert!(
        output.starts_with("OK\nQUEUED\n1) (integer) 1\n# Cluster\ncluster_enabled:0\nOK\n(error)")
    );
    assert!(output.ends_with("\nOK\nOK\n"), "{output}");

    let mut output = Vec::new();
    Shell::default()
        .serve_resp(&b"hello 3\nmulti\nget k\nexec\nquit\nping\n"[..], &mut output)
        .unwrap();
    assert!(output.starts_with(b"%7\r\n") && output.ends_with(b"+QUEUED\r\n*1\r\n_\r\n+OK\r\n"));
}

#[test]
fn a_script_in_utf_16_runs_if_it_has_a_mark() {
    let units = || "\u{feff}set k 😀\r\nstrlen k\r\n".encode_utf16();
    let little: Vec<u8> = units().flat_map(u16::to_le_bytes).collect();
    let big: Vec<u8> = units().flat_map(u16::to_be_bytes).collect();
    assert_eq!(script(&little).unwrap(), "OK\n(integer) 4\n");
    assert_eq!(script(&big).unwrap(), "OK\n(integer) 4\n");
    assert_eq!(script(&big[..big.len() - 1]).unwrap_err(), "line 2 is not valid UTF-16");
    assert_eq!(script(&little[..16]).unwrap_err(), "line 1 is not valid UTF-16");
}

#[test]
fn a_line_that_cannot_be_split_stops_the_script_with_its_place_and_cause() {
    let error = |text: &str| script(text.as_bytes()).unwrap_err();
    assert_eq!(
        error("ping\nset \"é\"\u{a0}v"),
        "line 2: a space must follow a closing quote, but column 8 has a no-break space (U+00A0)"
    );
    assert_eq!(error(r#"set "k" "v\""#), "line 1: the quote at column 9 is never closed");
    assert!(error(r"set k 'it\'s'x").ends_with("column 14 has 'x' (U+0078)"));
}

#[test]
fn input_that_ends_inside_multi_is_a_failure() {
    for input in [&b"multi\nset k v\n"[..], b"multi\nset k v\nquit\n"] {
        assert!(script(input).unwrap_err().contains("inside MULTI"));
    }
    assert!(Shell::default().serve_resp(&b"multi\nset k v\n"[..], io::sink()).is_err());
    assert_eq!(script(b"multi\nsave").unwrap_err(), "line 2: SAVE cannot be used inside MULTI");
}
