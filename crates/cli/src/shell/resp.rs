//! Requests and replies as RESP.

use std::io::{ErrorKind, Read, Write};

use anyhow::{Result, anyhow};
use robj::Db;
use robj::command::{Stop, Verdict};
use robj::resp::{Protocol, Writer};

use super::{SWEEP, Shell, is_save};
use crate::exit;

/// The least that is asked of each read.
const READ_BYTES: usize = 128 << 10;

/// The most sweeps after one batch of requests. They can remove more keys than one read can add.
const MOST_SWEEPS: usize = 1024;

impl Shell {
    /// Answers requests until the input ends. Replies are flushed before each read, so a pipeline
    /// gets few writes and a lone request is never kept waiting.
    pub(super) fn serve_resp(&mut self, input: impl Read, mut output: impl Write) -> Result<()> {
        let (mut requests, mut replies) = (Requests::new(input), Vec::new());
        loop {
            let mut out = Writer::new(&mut replies, self.client.protocol());
            let progress = self.client.run_with(
                &mut self.db,
                requests.waiting(),
                &mut out,
                |db, argv, out| {
                    if !is_save(argv) {
                        return Verdict::Run;
                    }
                    match self.saver.save(db, argv) {
                        Ok(()) => out.status("OK"),
                        Err(error) => {
                            exit::explain(&error);
                            out.error(&format!("ERR {error:#}"));
                        }
                    }
                    Verdict::Handled
                },
            );
            requests.start += progress.consumed;
            sweep(&mut self.db);
            output.write_all(&replies)?;
            replies.clear();
            if progress.stop == Stop::OutputFull {
                continue;
            }
            output.flush()?;
            match progress.stop {
                Stop::Invalid(error) => return Err(error.into()),
                Stop::Closed => return Ok(()),
                _ => {}
            }
            if requests.read_more()? == 0 {
                break;
            }
        }
        if requests.waiting().is_empty() {
            return self.ensure_no_transaction();
        }
        let error = format!("the input ends {} bytes into a request", requests.waiting().len());
        Writer::new(&mut replies, Protocol::Resp2).error(&format!("ERR Protocol error: {error}"));
        output.write_all(&replies)?;
        output.flush()?;
        Err(anyhow!(error))
    }
}

/// Removes expired keys, and goes on for as long as more than a quarter of those seen had expired.
fn sweep(db: &mut Db) {
    for _ in 0..MOST_SWEEPS {
        let sweep = db.sweep(SWEEP);
        if 4 * sweep.removed <= sweep.examined {
            break;
        }
    }
}

/// The input, and the bytes of it that have been read but not run. Memory follows the bytes that
/// arrive, never a claimed length.
struct Requests<R> {
    input: R,
    buffer: Vec<u8>,
    start: usize,
    end: usize,
}

impl<R: Read> Requests<R> {
    fn new(input: R) -> Self {
        Self { input, buffer: Vec::new(), start: 0, end: 0 }
    }

    fn waiting(&self) -> &[u8] {
        &self.buffer[self.start..self.end]
    }

    /// Waits for more bytes, and returns how many came.
    fn read_more(&mut self) -> std::io::Result<usize> {
        if self.start > 0 {
            self.buffer.copy_within(self.start..self.end, 0);
            (self.start, self.end) = (0, self.end - self.start);
        }
        if self.buffer.len() < self.end + READ_BYTES {
            self.buffer.resize(self.end + READ_BYTES, 0);
        }
        loop {
            match self.input.read(&mut self.buffer[self.end..]) {
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                read => return read.inspect(|count| self.end += count),
            }
        }
    }
}
