//! The request parser and the reply writer.

use robj::resp::{Cause, Limits, ParseError, Parser, Protocol, Writer};
use testkit::Draw;
use testkit::heap::measure;
use testkit::model::{self, Step};

type Argv = Vec<Vec<u8>>;

testkit::operations!(Kind { Array: 6, Inline: 6, Blank: 1, NegativeArray: 1 });

pub(crate) fn array(argv: &[impl AsRef<[u8]>]) -> Vec<u8> {
    let mut bytes = format!("*{}\r\n", argv.len()).into_bytes();
    for arg in argv.iter().map(AsRef::as_ref) {
        bytes.extend([format!("${}\r\n", arg.len()).as_bytes(), arg, b"\r\n"].concat());
    }
    bytes
}

/// One of the ways to spell `arg` in an inline request.
fn word(arg: &[u8], draw: &mut Draw) -> Vec<u8> {
    let letters = arg.iter().take_while(|byte| byte.is_ascii_alphanumeric()).count();
    let (bare, rest) = arg.split_at(draw.pick(&[0, letters]));
    let quoted = match draw.below(3) {
        _ if rest.is_empty() && !bare.is_empty() => String::new(),
        0 if rest.is_ascii() && !rest.contains(&b'\n') && !rest.contains(&b'\\') => {
            format!("'{}'", String::from_utf8_lossy(rest).replace('\'', "\\'"))
        }
        1 => {
            format!("\"{}\"", rest.iter().map(|byte| format!("\\x{byte:02X}")).collect::<String>())
        }
        _ => format!("\"{}\"", rest.escape_ascii()),
    };
    [bare, quoted.as_bytes()].concat()
}

fn request(kind: Kind, draw: &mut Draw) -> (Argv, Vec<u8>) {
    let arg = |draw: &mut Draw| {
        let len = draw.pick(&[0, 1, 3, 9, 10, 99, 100]);
        let alphabet: &[u8] = draw.pick(&[b"ab1", b"a \t'\"", b"a\r\n*$\\x\0\xff"]);
        (0..len).map(|_| draw.pick(alphabet)).collect()
    };
    let argv: Argv = (0..draw.pick(&[0, 1, 2, 3, 11])).map(|_| arg(draw)).collect();
    match kind {
        Kind::Array => (argv.clone(), array(&argv)),
        Kind::Inline => {
            let mut line = Vec::new();
            for arg in &argv {
                line.extend(word(arg, draw));
                line.extend(draw.pick(&[" ", "\t", "  "]).bytes());
            }
            line.truncate(line.len().saturating_sub(draw.below(2)));
            line.extend(draw.pick(&["\n", "\r\n"]).bytes());
            (argv, line)
        }
        Kind::Blank => (Vec::new(), b" \r\n".to_vec()),
        Kind::NegativeArray => (Vec::new(), b"*-1\r\n".to_vec()),
    }
}

/// Parses `stream` as it arrives in pieces of the sizes that `piece` gives, from a buffer that moves.
fn parse(
    mut stream: &[u8],
    limits: Limits,
    mut piece: impl FnMut() -> usize,
) -> (Vec<Argv>, Option<ParseError>) {
    let (mut parser, mut buffer, mut found) = (Parser::with_limits(limits), Vec::new(), Vec::new());
    loop {
        match parser.parse(&buffer) {
            Ok(Some(request)) => {
                found.push(request.args().map(Vec::from).collect());
                buffer = buffer[request.consumed()..].to_vec();
            }
            Ok(None) if stream.is_empty() => return (found, None),
            Ok(None) => buffer.extend(stream.split_off(..piece().min(stream.len())).unwrap()),
            Err(error) => return (found, Some(error)),
        }
    }
}

#[test]
fn any_split_of_a_stream_gives_the_requests_that_it_was_made_from() {
    model::check(150, 20, |steps: Vec<Step<Kind>>| {
        let made = steps.iter().map(Step::begin).map(|(kind, mut draw)| request(kind, &mut draw));
        let (expected, requests): (Vec<Argv>, Vec<Vec<u8>>) = made.unzip();
        let (stream, mut draw) = (requests.concat(), Step::setup(&steps));
        for most in [1, 7, 300, 1 << 20] {
            let parsed = parse(&stream, Limits::default(), || 1 + draw.below(most));
            assert_eq!(parsed, (expected.clone(), None));
        }
    });
}

#[test]
fn damaged_input_gives_the_same_result_however_it_is_split() {
    let stream =
        b"*2\r\n$3\r\nGET\r\n$10\r\n0123456789\r\nset \"a\\x41\" 'b'\r\n*-1\r\n*1\r\n$0\r\n\r\n";
    for damaged in testkit::damaged(stream) {
        let whole = parse(&damaged, Limits::default(), || usize::MAX);
        assert_eq!(parse(&damaged, Limits::default(), || 1), whole);
    }
}

#[test]
fn an_error_names_its_cause_and_offset() {
    let mut limits = Limits::default();
    (limits.args, limits.arg_bytes, limits.array_bytes, limits.inline_bytes) = (3, 10, 36, 16);
    for (input, text, offset) in [
        ("*x", "invalid multibulk length", 0),
        ("*01", "invalid multibulk length", 0),
        ("*1\n", "invalid multibulk length", 0),
        ("*1\r\n$-1\r\n", "invalid bulk length", 4),
        ("*1\r\n$+1\r\n", "invalid bulk length", 4),
        ("*1\r\n$18446744073709551617", "invalid bulk length", 4),
        ("*1\r\n\x1b", "expected '$', got '\\x1b'", 4),
        ("*1\r\n$1\r\nab\r\n", "expected CRLF after a bulk string", 9),
        ("get \"a\n", "unbalanced quotes", 4),
        ("get 'a'b\n", "unbalanced quotes", 4),
        ("*4\r\n", "more than 3 arguments", 0),
        ("a b c d\n", "more than 3 arguments", 6),
        ("*1\r\n$11\r\n", "an argument is longer than 10 bytes", 4),
        ("a 0123456789a\n", "an argument is longer than 10 bytes", 2),
        ("*2\r\n$10\r\n0123456789\r\n$10\r\n", "the request is longer than 36 bytes", 21),
        ("a 0123456789 abc", "the request is longer than 16 bytes", 16),
    ] {
        let error = Parser::with_limits(limits).parse(input.as_bytes()).unwrap_err();
        assert_eq!((error.cause().to_string(), error.offset()), (text.into(), offset), "{input:?}");
    }
    for at_the_limits in ["*2\r\n$10\r\n0123456789\r\n$9\r\n012345678\r\n", "a 0123456789 ab\n"] {
        assert!(Parser::with_limits(limits).parse(at_the_limits.as_bytes()).unwrap().is_some());
    }
}

#[test]
fn arguments_are_borrowed_and_a_warm_parser_allocates_nothing() {
    let mut parser = Parser::new();
    for input in [&array(&["set", "a b", "c"])[..], b"set \"a b\" 'c'\r\n"] {
        let request = parser.parse(input).unwrap().unwrap();
        assert!(request.args().all(|arg| input.as_ptr_range().contains(&arg.as_ptr())));
    }
    let mut count = |input| parser.parse(input).unwrap().unwrap().args().len();
    count(b"set \"\\n\" c\n");
    let (counts, usage) = measure(|| [count(b"*1\r\n$1\r\na\r\n"), count(b"get \"\\t\"\n")]);
    assert_eq!((counts, usage.calls), ([1, 2], 0));
}

#[test]
fn a_claimed_length_allocates_nothing() {
    let input = b"*2147483647\r\n$536870912\r\nabc";
    let (is_waiting, usage) = measure(|| Parser::new().parse(input).unwrap().is_none());
    assert_eq!((is_waiting, usage.calls), (true, 0));
}

#[test]
fn what_has_been_read_of_a_request_is_not_read_again() {
    // Damage to bytes that the parser has passed shows whether it goes back to them.
    let mut parser = Parser::new();
    assert!(parser.parse(b"*2\r\n$1\r\na\r\n$1").unwrap().is_none());
    let request = parser.parse(b"????????a??$1\r\nb\r\n").unwrap().unwrap();
    assert!(request.args().eq([b"a", b"b"]));

    assert!(parser.parse(b"a b").unwrap().is_none());
    assert_eq!(parser.parse(b"\n\n\n\n").unwrap().unwrap().consumed(), 4);
}

#[test]
fn a_parser_starts_afresh_after_an_error_or_on_shorter_input() {
    let mut parser = Parser::new();
    assert!(parser.parse(b"*2\r\n$4\r\nping\r\n").unwrap().is_none());
    assert!(parser.parse(b"a\n").unwrap().unwrap().args().eq([b"a"]));
    assert_eq!(parser.parse(b"a 'b\n").unwrap_err().cause(), Cause::UnbalancedQuotes);
    assert!(parser.parse(b"c\n").unwrap().unwrap().args().eq([b"c"]));
}

fn written(protocol: Protocol, write: impl FnOnce(&mut Writer<'_>)) -> String {
    let mut bytes = Vec::new();
    write(&mut Writer::new(&mut bytes, protocol));
    String::from_utf8(bytes).unwrap()
}

#[test]
fn each_protocol_gets_its_own_shapes() {
    let all = |out: &mut Writer<'_>| {
        out.array(1);
        out.set(2);
        out.map(3);
        out.double("1.5");
        out.null();
        out.null_array();
    };
    assert_eq!(written(Protocol::Resp2, all), "*1\r\n*2\r\n*6\r\n$3\r\n1.5\r\n$-1\r\n*-1\r\n");
    assert_eq!(written(Protocol::Resp3, all), "*1\r\n~2\r\n%3\r\n,1.5\r\n_\r\n_\r\n");
}

#[test]
fn numbers_are_written_as_std_prints_them() {
    for int in (-120..1100).chain([i64::MIN, i64::MAX]) {
        let (text, len) = (int.to_string(), int.to_string().len());
        assert_eq!(written(Protocol::Resp2, |out| out.int(int)), format!(":{text}\r\n"));
        assert_eq!(written(Protocol::Resp2, |out| out.bulk(int)), format!("${len}\r\n{text}\r\n"));
    }
}

#[test]
fn text_cannot_break_out_of_its_line() {
    let lines = written(Protocol::Resp3, |out| {
        out.status("a\r\n+b");
        out.error("c\n");
        out.double("1\r\n:2");
    });
    assert_eq!(lines, "+a  +b\r\n-c \r\n,1  :2\r\n");
}
