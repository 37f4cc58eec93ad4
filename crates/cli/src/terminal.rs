//! Standard error: messages, and a line of progress when it is a terminal.

use std::fmt;
use std::io::{self, IsTerminal, Read, Write};
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use crate::text::{Printable, Size};

/// How long a read runs before progress appears, and between redraws.
const REDRAW: Duration = Duration::from_millis(200);

/// The most characters of a file's name in the line, which must not wrap.
const SHOWN_NAME: usize = 40;

static SHOWS_PROGRESS: AtomicBool = AtomicBool::new(false);

/// Prints one line on standard error, with any control characters escaped.
macro_rules! say {
    ($($arg:tt)+) => { $crate::terminal::print_line(format_args!($($arg)+)) };
}
pub(crate) use say;

pub(crate) fn print_line(message: fmt::Arguments<'_>) {
    clear_progress();
    print(&format!("robj: {}\n", Printable(message.to_string().as_bytes())));
}

/// There is nowhere to report that standard error has failed.
fn print(text: &str) {
    _ = io::stderr().write_all(text.as_bytes());
}

pub(crate) fn show_progress(verb: &str, name: &str, detail: &str) {
    if io::stderr().is_terminal() {
        let start = name.char_indices().nth_back(SHOWN_NAME).map_or(0, |(index, _)| index);
        print(&format!("\r{verb} {} {detail}\x1b[K", Printable(&name.as_bytes()[start..])));
        SHOWS_PROGRESS.store(true, Ordering::Relaxed);
    }
}

pub(crate) fn clear_progress() {
    if SHOWS_PROGRESS.swap(false, Ordering::Relaxed) {
        print("\r\x1b[K");
    }
}

/// A reader that shows how far it has got.
pub(crate) struct Progress<R> {
    source: R,
    name: String,
    size: Option<u64>,
    done: u64,
    drawn_at: Instant,
}

impl<R> Progress<R> {
    pub(crate) fn new(source: R, name: &str, size: Option<u64>) -> Self {
        Self { source, name: name.into(), size, done: 0, drawn_at: Instant::now() }
    }
}

impl<R: Read> Read for Progress<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.source.read(buffer)?;
        self.done += count as u64;
        if self.drawn_at.elapsed() >= REDRAW {
            let detail = match self.size {
                Some(size) => format!("{}% of {}", self.done * 100 / size.max(1), Size(size)),
                None => Size(self.done).to_string(),
            };
            show_progress("reading", &self.name, &detail);
            self.drawn_at = Instant::now();
        }
        Ok(count)
    }
}

impl<R> Drop for Progress<R> {
    fn drop(&mut self) {
        clear_progress();
    }
}
