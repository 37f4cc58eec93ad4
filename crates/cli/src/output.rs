//! Where a command's result goes.

use std::fs::{self, File};
use std::io::{self, IsTerminal, Write};
use std::path::Path;

use anyhow::{Result, ensure};
use flate2::Compression;
use flate2::write::GzEncoder;
use robj::rdb::AtomicFile;

use crate::terminal;

/// A destination, which does no buffering. A file gets its new contents only at
/// [`commit`](Self::commit).
pub(crate) struct Output {
    name: String,
    sink: Sink,
}

enum Sink {
    Stdout,
    /// A named pipe or a device, which a rename would destroy.
    Special(File),
    Plain(AtomicFile),
    Gzip(Box<GzEncoder<AtomicFile>>),
}

impl Output {
    pub(crate) fn stdout() -> Self {
        Self { name: "standard output".into(), sink: Sink::Stdout }
    }

    /// Opens `path`, where `-` is standard output.
    pub(crate) fn create(path: &Path) -> io::Result<Self> {
        if path == Path::new("-") { Ok(Self::stdout()) } else { Self::create_file(path) }
    }

    /// Opens `path`. A name that ends in `.gz` gets gzip.
    pub(crate) fn create_file(path: &Path) -> io::Result<Self> {
        let sink = if fs::metadata(path).is_ok_and(|metadata| !metadata.is_file()) {
            File::options().write(true).open(path).map(Sink::Special)
        } else if path.extension().is_some_and(|extension| extension == "gz") {
            let compress =
                |file| Sink::Gzip(Box::new(GzEncoder::new(file, Compression::default())));
            AtomicFile::create(path).map(compress)
        } else {
            AtomicFile::create(path).map(Sink::Plain)
        };
        let name = path.display().to_string();
        Ok(Self { sink: sink.map_err(|error| naming(&name, &error))?, name })
    }

    /// As [`create`](Self::create), for a result that must not take the place of `input`.
    pub(crate) fn create_apart_from(path: &Path, input: &Path) -> Result<Self> {
        let is_input = fs::canonicalize(path)
            .is_ok_and(|path| path.is_file() && fs::canonicalize(input).is_ok_and(|i| i == path));
        ensure!(!is_input, "{} is the file being read; name another for --output", path.display());
        Ok(Self::create(path)?)
    }

    /// Refuses a terminal, which would act on the bytes of keys and values.
    pub(crate) fn for_raw_bytes(self) -> Result<Self> {
        ensure!(!self.is_terminal(), "this output is binary; send it to a pipe or a file");
        Ok(self)
    }

    fn is_terminal(&self) -> bool {
        match &self.sink {
            Sink::Stdout => io::stdout().is_terminal(),
            Sink::Special(file) => file.is_terminal(),
            Sink::Plain(_) | Sink::Gzip(_) => false,
        }
    }

    pub(crate) fn commit(self) -> io::Result<()> {
        let committed = match self.sink {
            Sink::Stdout => io::stdout().flush(),
            Sink::Special(_) => Ok(()),
            Sink::Plain(file) => file.commit(),
            Sink::Gzip(encoder) => encoder.finish().and_then(AtomicFile::commit),
        };
        committed.map_err(|error| naming(&self.name, &error))
    }

    fn with<T>(&mut self, act: impl FnOnce(&mut dyn Write) -> io::Result<T>) -> io::Result<T> {
        if self.is_terminal() {
            terminal::clear_progress();
        }
        let outcome = match &mut self.sink {
            Sink::Stdout => act(&mut io::stdout()),
            Sink::Special(file) => act(file),
            Sink::Plain(file) => act(file),
            Sink::Gzip(encoder) => act(encoder),
        };
        outcome.map_err(|error| naming(&self.name, &error))
    }
}

impl Write for Output {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.with(|sink| sink.write_all(bytes)).map(|()| bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.with(|sink| sink.flush())
    }
}

fn naming(name: &str, error: &io::Error) -> io::Error {
    io::Error::new(error.kind(), format!("cannot write {name}: {error}"))
}
