//! A RESP2 client.

use std::io::{self, BufRead, BufReader, BufWriter, Read, Write};
use std::os::unix::net::UnixStream;
use std::path::Path;
use std::time::Duration;

use anyhow::{Context, Result, bail};
use robj::Reply;

/// Appends a command to `wire`, as RESP.
pub fn encode(argv: &[impl AsRef<[u8]>], wire: &mut Vec<u8>) {
    _ = write!(wire, "*{}\r\n", argv.len());
    for arg in argv {
        _ = write!(wire, "${}\r\n", arg.as_ref().len());
        wire.extend(arg.as_ref());
        wire.extend(b"\r\n");
    }
}

/// A connection. Commands can be sent ahead, and their replies received in order.
#[derive(Debug)]
pub struct Client {
    reader: BufReader<UnixStream>,
    writer: BufWriter<UnixStream>,
}

impl Client {
    pub(crate) fn connect(socket: &Path) -> Result<Self> {
        let stream = UnixStream::connect(socket)?;
        stream.set_read_timeout(Some(Duration::from_secs(120)))?;
        Ok(Self {
            reader: BufReader::with_capacity(1 << 16, stream.try_clone()?),
            writer: BufWriter::with_capacity(1 << 16, stream),
        })
    }

    /// Queues a command.
    pub fn send(&mut self, argv: &[impl AsRef<[u8]>]) -> Result<()> {
        let mut wire = Vec::new();
        encode(argv, &mut wire);
        Ok(self.writer.write_all(&wire)?)
    }

    /// Sends commands that [`encode`] wrote, at once.
    pub fn send_encoded(&mut self, wire: &[u8]) -> Result<()> {
        self.writer.write_all(wire)?;
        Ok(self.writer.flush()?)
    }

    /// Waits for the next `count` replies and drops them. It fails if one is an error.
    pub fn discard(&mut self, mut count: usize) -> Result<()> {
        self.writer.flush()?;
        let mut line = Vec::new();
        while count > 0 {
            count -= 1;
            line.clear();
            self.reader.read_until(b'\n', &mut line)?;
            let [kind, text @ .., b'\r', b'\n'] = &line[..] else {
                bail!("the server closed the connection")
            };
            match (kind, text) {
                (b'+' | b':', _) | (b'$' | b'*', b"-1") => {}
                (b'*', _) => count += str::from_utf8(text)?.parse::<usize>()?,
                (b'$', _) => {
                    let len = str::from_utf8(text)?.parse::<u64>()? + 2;
                    io::copy(&mut self.reader.by_ref().take(len), &mut io::sink())?;
                }
                _ => bail!("the server answered {}", line.escape_ascii()),
            }
        }
        Ok(())
    }

    /// Waits for the next reply.
    pub fn receive(&mut self) -> Result<Reply> {
        self.writer.flush()?;
        let mut line = Vec::new();
        self.reader.read_until(b'\n', &mut line)?;
        let [kind, text @ .., b'\r', b'\n'] = &line[..] else {
            bail!("the server closed the connection")
        };
        let text = String::from_utf8_lossy(text).into_owned();
        Ok(match (kind, text.as_str()) {
            (b'+', _) => Reply::Status(text.into()),
            (b'-', _) => Reply::Error(text.into()),
            (b':', _) => Reply::Int(text.parse()?),
            (b'$', "-1") => Reply::Nil,
            (b'*', "-1") => Reply::NilArray,
            (b'$', _) => {
                let mut bytes = vec![0; text.parse::<usize>()? + 2];
                self.reader.read_exact(&mut bytes)?;
                Reply::Bulk(bytes[..bytes.len() - 2].into())
            }
            (b'*', _) => Reply::Array(
                (0..text.parse()?).map(|_: usize| self.receive()).collect::<Result<_>>()?,
            ),
            _ => bail!("not RESP2: {}", line.escape_ascii()),
        })
    }

    /// Runs a command.
    pub fn call(&mut self, argv: &[impl AsRef<[u8]>]) -> Result<Reply> {
        self.send(argv)?;
        self.receive()
    }

    /// Runs a command that must not be refused.
    pub fn expect(&mut self, argv: &[impl AsRef<[u8]>]) -> Result<Reply> {
        match self.call(argv)? {
            Reply::Error(text) => bail!("{} was refused: {text}", argv[0].as_ref().escape_ascii()),
            reply => Ok(reply),
        }
    }

    /// Runs a command whose reply is a string, a status or a number, and returns its bytes.
    pub fn bytes(&mut self, argv: &[impl AsRef<[u8]>]) -> Result<Vec<u8>> {
        Ok(match self.expect(argv)? {
            Reply::Bulk(bytes) => bytes.into(),
            Reply::Status(text) => text.into_owned().into(),
            Reply::Int(int) => int.to_string().into(),
            other => bail!("expected a string, got {other:?}"),
        })
    }

    /// As [`bytes`](Self::bytes), for text.
    pub fn text(&mut self, argv: &[impl AsRef<[u8]>]) -> Result<String> {
        String::from_utf8(self.bytes(argv)?).context("the reply is not text")
    }
}
