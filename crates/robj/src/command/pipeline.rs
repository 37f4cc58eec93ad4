//! Running the requests in a buffer, in batches whose lookups overlap.
//!
//! A lookup in a large keyspace mostly waits for memory. So the runner parses a batch of requests,
//! and runs them one by one and in order, while it starts the loads for the keys of the coming ones.

use std::mem;

use super::Command;
use super::args::Arg;
use super::dispatch::{Call, Moment};
use crate::Db;
use crate::db::{Lookahead, Lookup};
use crate::resp::{Limits, ParseError, Parser, Writer};
use crate::store::Reach;

/// The most requests in a batch.
const BATCH: usize = 32;

/// How many of each request's keys are loaded ahead. A command with more overlaps its own.
const KEYS_AHEAD: usize = 16;

/// How far a batch reads past its first request. A batch that stops early is parsed again, and this
/// bounds that waste.
const LOOKAHEAD_BYTES: usize = 16 << 10;

/// The runner keeps room for this many arguments after a batch that had more.
const KEPT_ARGS: usize = 1 << 14;

const DEFAULT_OUTPUT_BYTES: usize = 64 << 10;

/// Runs the requests of one connection, from RESP in to RESP out.
///
/// This is the fastest way to run many commands. It takes them in batches of up to 32, and overlaps
/// the cache misses of their lookups. The commands of one batch see the same time on the clock.
///
/// ```
/// use robj::Db;
/// use robj::command::{Pipeline, Stop};
/// use robj::resp::{Protocol, Writer};
///
/// let (mut db, mut pipeline, mut output) = (Db::new(), Pipeline::new(), Vec::new());
/// let mut input = b"*2\r\n$4\r\nINCR\r\n$1\r\nn\r\nGET n\r\n*1\r\n$4\r\nPI".to_vec();
///
/// let progress = pipeline.run(&mut db, &input, &mut Writer::new(&mut output, Protocol::Resp2));
/// assert_eq!(output, b":1\r\n$1\r\n1\r\n");
/// assert_eq!(progress.stop, Stop::NeedsInput);
///
/// // Keep the rest, and add the bytes that arrive next.
/// input.drain(..progress.consumed);
/// assert_eq!(input, b"*1\r\n$4\r\nPI");
/// ```
#[derive(Clone, Debug)]
pub struct Pipeline {
    parser: Parser,
    output_bytes: usize,
    /// Always empty. They keep the memory of a batch's arguments and lookups for the next batch.
    spare_args: Vec<Arg<'static>>,
    spare_lookups: Vec<Lookup<'static>>,
}

/// What one call of [`Pipeline::run`] did.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[must_use]
pub struct Progress {
    /// How many bytes of the input were run. The next call's input must start with the rest.
    pub consumed: usize,
    /// Why it went no further.
    pub stop: Stop,
}

/// Why a [`Pipeline`] stopped.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Stop {
    /// No whole request is left. Send the output, and wait for more input.
    NeedsInput,
    /// The output has reached its limit. Send it, and call again without waiting for input.
    OutputFull,
    /// The caller's function returned [`Verdict::Stop`].
    Asked,
    /// The next request is malformed or too large, and has been answered with an error. Send the
    /// output, and close the connection.
    Invalid(ParseError),
    /// The [`Client`](crate::Client) has quit. Send the output, and close the connection.
    Closed,
}

/// What is to become of a request that [`Pipeline::run_with`] has shown to its caller.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Verdict {
    /// The pipeline runs it.
    Run,
    /// The caller has dealt with it.
    Handled,
    /// The caller has dealt with it, and the pipeline stops after it.
    Stop,
}

/// Where a request of a batch ends.
#[derive(Clone, Copy, Default)]
struct End {
    /// In the input.
    byte: usize,
    /// Among the batch's arguments.
    arg: usize,
}

impl Pipeline {
    /// A runner with the default limits on requests, which stops after 64 KiB of output.
    pub fn new() -> Self {
        Self::with_limits(Limits::default(), DEFAULT_OUTPUT_BYTES)
    }

    /// A runner with other limits. A call stops after the reply that brings its output to
    /// `output_bytes`, so it writes at most one reply more than that.
    pub fn with_limits(requests: Limits, output_bytes: usize) -> Self {
        Self {
            parser: Parser::with_limits(requests),
            output_bytes,
            spare_args: Vec::new(),
            spare_lookups: Vec::new(),
        }
    }

    /// Runs the whole requests at the start of `input` in order, and writes their replies to `out`.
    /// An empty request gets no reply.
    pub fn run(&mut self, db: &mut Db, input: &[u8], out: &mut Writer<'_>) -> Progress {
        self.run_with(db, input, out, |_, _, _| Verdict::Run)
    }

    /// As [`run`](Self::run), but first shows each request to `intercept`, which may answer it.
    ///
    /// `intercept` gets the command's name and arguments, which are never empty. All earlier
    /// requests have run by then. After a request that it handles, the clock is read anew.
    ///
    /// ```
    /// use robj::Db;
    /// use robj::command::{Pipeline, Stop, Verdict};
    /// use robj::resp::{Protocol, Writer};
    ///
    /// let (mut db, mut output) = (Db::new(), Vec::new());
    /// let mut out = Writer::new(&mut output, Protocol::Resp2);
    /// let input = b"INCR n\r\nQUIT\r\nINCR n\r\n";
    /// let progress = Pipeline::new().run_with(&mut db, input, &mut out, |_db, argv, out| {
    ///     if !argv[0].eq_ignore_ascii_case(b"quit") {
    ///         return Verdict::Run;
    ///     }
    ///     out.status("OK");
    ///     Verdict::Stop
    /// });
    /// assert_eq!((progress.stop, &output[..]), (Stop::Asked, &b":1\r\n+OK\r\n"[..]));
    /// ```
    pub fn run_with(
        &mut self,
        db: &mut Db,
        input: &[u8],
        out: &mut Writer<'_>,
        mut intercept: impl FnMut(&mut Db, &[&[u8]], &mut Writer<'_>) -> Verdict,
    ) -> Progress {
        self.run_batches(db, input, out, &mut |db, argv, _, out| intercept(db, argv, out))
    }

    /// Not generic, so that it is compiled once, beside the code that it inlines.
    pub(crate) fn run_batches(
        &mut self,
        db: &mut Db,
        input: &[u8],
        out: &mut Writer<'_>,
        intercept: &mut Intercept<'_>,
    ) -> Progress {
        let full = out.buffer().len().saturating_add(self.output_bytes);
        let (mut consumed, mut ends) = (0, [End::default(); BATCH]);
        loop {
            let rest = &input[consumed..];
            let ends = match self.parse_batch(rest, &mut ends) {
                Ok([]) => return Progress { consumed, stop: Stop::NeedsInput },
                Ok(ends) => ends,
                Err(error) => {
                    out.error(&format!("ERR Protocol error: {error}"));
                    return Progress { consumed, stop: Stop::Invalid(error) };
                }
            };
            let mut args = recycle(mem::take(&mut self.spare_args));
            let mut lookups = recycle(mem::take(&mut self.spare_lookups));
            args.extend(self.parser.args(rest));
            let (last, stop) = run_batch(db, &args, ends, &mut lookups, out, full, intercept);
            self.spare_lookups = recycle(lookups);
            self.spare_args = recycle(args);
            consumed += ends[last].byte;
            if let Some(stop) = stop {
                return Progress { consumed, stop };
            }
        }
    }

    /// Parses the next batch, and returns the part of `ends` that it filled.
    fn parse_batch<'e>(
        &mut self,
        input: &[u8],
        ends: &'e mut [End; BATCH],
    ) -> Result<&'e [End], ParseError> {
        let Some(mut byte) = self.parser.first(input)? else { return Ok(&[]) };
        let ahead = &input[..input.len().min(byte + LOOKAHEAD_BYTES)];
        let mut len = 0;
        loop {
            ends[len] = End { byte, arg: self.parser.args(ahead).len() };
            len += 1;
            match (len < BATCH).then(|| self.parser.following(ahead, byte)) {
                Some(Some(next)) => byte = next,
                _ => return Ok(&ends[..len]),
            }
        }
    }
}

impl Default for Pipeline {
    fn default() -> Self {
        Self::new()
    }
}

/// It is shown each request, and the command that this names if a `Db` has it.
type Intercept<'a> =
    dyn FnMut(&mut Db, &[&[u8]], Option<&Command>, &mut Writer<'_>) -> Verdict + 'a;

/// Runs a batch until the output is `full` bytes long. Returns the index of the last request that
/// ran, and any reason to stop there.
fn run_batch<'a>(
    db: &mut Db,
    args: &'a [Arg<'a>],
    ends: &[End],
    lookups: &mut Vec<Lookup<'a>>,
    out: &mut Writer<'_>,
    full: usize,
    intercept: &mut Intercept<'_>,
) -> (usize, Option<Stop>) {
    // Each call, and the number of lookups up to its last.
    let (mut calls, mut start) = ([(Call::default(), 0); BATCH], 0);
    for ((call, needed), end) in calls.iter_mut().zip(ends) {
        *call = Call::new(&args[start..end.arg]);
        if ends.len() > 1 {
            add_lookups(call, lookups);
        }
        (*needed, start) = (lookups.len(), end.arg);
    }
    let calls = &calls[..ends.len()];
    let (mut moment, mut lookahead) = (Moment::default(), Lookahead::default());
    for (index, (call, needed)) in calls.iter().enumerate() {
        if call.argv.is_empty() {
            continue;
        }
        lookahead.advance(db, lookups, *needed);
        match intercept(db, call.argv, call.command, out) {
            Verdict::Run => call.write(db, &mut moment, out),
            Verdict::Handled => moment = Moment::default(),
            Verdict::Stop => return (index, Some(Stop::Asked)),
        }
        if out.buffer().len() >= full {
            return (index, Some(Stop::OutputFull));
        }
    }
    (calls.len() - 1, None)
}

/// Adds the first lookups that `call` will make, unless it is sure to be refused.
#[inline]
fn add_lookups<'a>(call: &Call<'a>, lookups: &mut Vec<Lookup<'a>>) {
    let Some(command) = call.command else { return };
    let Some(args) = command.args_of(call.argv) else { return };
    let places = command.places(args);
    let mut member = places.member.map(|index| args[index]);
    let reach = if command.writes() { Reach::Whole } else { Reach::Start };
    for key in places.take(KEYS_AHEAD) {
        lookups.push(Lookup::new(args[key], member.take(), reach));
    }
}

/// Empties `items`, and gives its memory to items of another lifetime. Collecting a vector into one
/// of the same layout reuses its allocation.
fn recycle<Old, New: Default>(mut items: Vec<Old>) -> Vec<New> {
    items.clear();
    items.shrink_to(KEPT_ARGS);
    items.into_iter().map(|_| New::default()).collect()
}
