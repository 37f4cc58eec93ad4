//! The request parser, and the pipeline runner's use of it.

use robj::Db;
use robj::command::{Pipeline, Stop, Verdict};
use robj::resp::{Limits, ParseError, Parser, Protocol, Writer};

/// The requests that are not empty, how many bytes were consumed, and any error after those.
type Parsed = (Vec<Vec<Vec<u8>>>, usize, Option<ParseError>);

/// The input is a choice of limits and of the size of a piece, and then a connection's bytes.
/// However they are split, the parser and a pipeline must find the same requests.
pub(crate) fn requests(bytes: &[u8]) {
    let Some((&choice, stream)) = bytes.split_first() else { return };
    let mut limits = Limits::default();
    if choice >= 128 {
        (limits.args, limits.arg_bytes, limits.array_bytes, limits.inline_bytes) = (4, 12, 60, 40);
    }
    let whole = parse(stream, limits, usize::MAX);
    for piece in [usize::from(choice % 16) + 1, usize::MAX] {
        assert_eq!(parse(stream, limits, piece), whole);
        assert_eq!(intercept(stream, limits, piece), whole);
    }
}

fn parse(stream: &[u8], limits: Limits, piece: usize) -> Parsed {
    let (mut parser, mut found) = (Parser::with_limits(limits), Vec::new());
    let (mut start, mut end) = (0, 0);
    loop {
        match parser.parse(&stream[start..end]) {
            Ok(Some(request)) => {
                let argv = Vec::from_iter(request.args().map(Vec::from));
                assert!(argv.len() <= limits.args);
                assert!(argv.iter().all(|arg| arg.len() <= limits.arg_bytes));
                found.extend(Some(argv).filter(|argv| !argv.is_empty()));
                start += request.consumed();
            }
            Ok(None) if end < stream.len() => end = stream.len().min(end.saturating_add(piece)),
            Ok(None) => return (found, start, None),
            Err(error) => {
                assert!(start + error.offset() <= end);
                return (found, start, Some(error));
            }
        }
    }
}

fn intercept(stream: &[u8], limits: Limits, piece: usize) -> Parsed {
    let (mut db, mut pipeline, mut found) =
        (Db::new(), Pipeline::with_limits(limits, 8), Vec::new());
    let (mut start, mut end, mut output) = (0, 0, Vec::new());
    loop {
        let mut out = Writer::new(&mut output, Protocol::Resp2);
        let progress = pipeline.run_with(&mut db, &stream[start..end], &mut out, |_, argv, out| {
            found.push(argv.iter().map(|arg| arg.to_vec()).collect());
            out.status("OK");
            Verdict::Handled
        });
        start += progress.consumed;
        match progress.stop {
            Stop::OutputFull => {}
            Stop::Invalid(error) => return (found, start, Some(error)),
            _ if end < stream.len() => end = stream.len().min(end.saturating_add(piece)),
            _ => return (found, start, None),
        }
    }
}
