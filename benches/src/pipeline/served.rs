//! The shell and the servers, as processes that take RESP and give RESP.

use std::io::{Read, Write};
use std::os::unix::net::UnixStream;
use std::process::{Child, Command, Stdio};
use std::{env, thread};

use anyhow::{Context, Result, bail, ensure};
use oracle::{Binary, Server};

use crate::data::{Store, Stream};
use crate::figures::OURS;
use crate::process::idle_process_nanos;

/// The request that follows every stream, and its reply.
const END: (&[u8], &[u8]) = (b"*2\r\n$4\r\nPING\r\n$7\r\nthe-end\r\n", b"$7\r\nthe-end\r\n");

/// Commands as RESP. Running a command on it records the command.
#[derive(Debug, Default)]
pub(super) struct Wire(Vec<u8>);

impl Store for Wire {
    fn run(&mut self, stream: &mut Stream, count: usize) -> Result<()> {
        for _ in 0..count {
            stream.encode(&mut self.0);
        }
        Ok(())
    }
}

impl Wire {
    /// The words of every command, in one list.
    pub(super) fn args(&self) -> Result<Vec<&[u8]>> {
        let mut args = Vec::new();
        walk(&self.0, |leaf| {
            if let Leaf::Bulk(arg) = leaf {
                args.push(arg);
            }
        })?;
        Ok(args)
    }
}

enum Leaf<'a> {
    Int(i64),
    Bulk(&'a [u8]),
}

/// Visits each integer and string in `resp`. It fails at an error reply.
fn walk<'a>(mut resp: &'a [u8], mut visit: impl FnMut(Leaf<'a>)) -> Result<()> {
    while let Some((kind, rest)) = resp.split_first() {
        let end = rest.iter().position(|&byte| byte == b'\r').context("a line is cut short")?;
        let text = str::from_utf8(&rest[..end])?;
        let mut skip = end + 2;
        match (kind, text) {
            (b'+' | b'*', _) | (b'$', "-1") => {}
            (b':', _) => visit(Leaf::Int(text.parse()?)),
            (b'$', _) => {
                let len: usize = text.parse()?;
                visit(Leaf::Bulk(rest.get(skip..skip + len).context("a string is cut short")?));
                skip += len + 2;
            }
            _ => bail!("a command was refused: {text}"),
        }
        resp = rest.get(skip..).context("a line is cut short")?;
    }
    Ok(())
}

/// The sum of the [weights](super::weight) of `replies`. It fails if one is an error.
pub(super) fn weigh(replies: &[u8]) -> Result<i64> {
    let mut sum = 0_i64;
    walk(replies, |leaf| sum = sum.wrapping_add(if let Leaf::Int(int) = leaf { int } else { 1 }))?;
    Ok(sum)
}

/// Ends the shell when dropped.
struct Shell(Child);

impl Drop for Shell {
    fn drop(&mut self) {
        _ = self.0.kill();
        _ = self.0.wait();
    }
}

/// A running process, which ends when this is dropped.
pub(super) struct Served {
    pub(super) name: &'static str,
    pub(super) pid: u32,
    requests: Box<dyn Write + Send>,
    replies: Box<dyn Read>,
    _process: Box<dyn Send>,
}

impl Served {
    /// The `shell` example that was built beside this program, on two pipes.
    pub(super) fn shell() -> Result<Self> {
        let program = env::current_exe()?.with_file_name("examples/shell");
        let mut command = Command::new(&program);
        command.arg("--resp").stdin(Stdio::piped()).stdout(Stdio::piped());
        let missing = || format!("cannot run {}; `cargo xtask bench` builds it", program.display());
        let mut shell = Shell(command.spawn().with_context(missing)?);
        Ok(Self {
            name: OURS,
            pid: shell.0.id(),
            requests: Box::new(shell.0.stdin.take().context("no input pipe")?),
            replies: Box::new(shell.0.stdout.take().context("no output pipe")?),
            _process: Box::new(shell),
        })
    }

    /// A server, on its Unix socket.
    pub(super) fn server(binary: &Binary) -> Result<Self> {
        let server = Server::start(binary)?;
        let socket = UnixStream::connect(server.socket())?;
        Ok(Self {
            name: binary.profile.name(),
            pid: server.pid(),
            requests: Box::new(socket.try_clone()?),
            replies: Box::new(socket),
            _process: Box::new(server),
        })
    }

    /// Writes all of `wire` without waiting for replies, while it reads them.
    pub(super) fn exchange(&mut self, wire: &Wire) -> Result<Vec<u8>> {
        let Self { name, requests, replies, .. } = self;
        thread::scope(|scope| {
            let writer = scope.spawn(|| {
                requests.write_all(&wire.0)?;
                requests.write_all(END.0)
            });
            let (mut all, mut chunk) = (Vec::new(), vec![0; 1 << 18]);
            while !all.ends_with(END.1) {
                let len = replies.read(&mut chunk)?;
                ensure!(len > 0, "{name} stopped answering");
                all.extend(&chunk[..len]);
            }
            writer.join().expect("writing does not panic")?;
            all.truncate(all.len() - END.1.len());
            Ok(all)
        })
    }

    /// As [`exchange`](Self::exchange), with the nanoseconds of CPU time that the process used.
    pub(super) fn timed_exchange(&mut self, wire: &Wire) -> Result<(Vec<u8>, f64)> {
        let before = idle_process_nanos(self.pid)?;
        let replies = self.exchange(wire)?;
        Ok((replies, idle_process_nanos(self.pid)? - before))
    }
}

#[test]
fn replies_weigh_their_integers_and_strings_and_an_error_fails() {
    assert_eq!(weigh(b"+OK\r\n:40\r\n*3\r\n$4\r\n-\r\n:\r\n$-1\r\n$0\r\n\r\n").unwrap(), 42);
    assert!(weigh(b":1\r\n-ERR no\r\n").is_err());
}
