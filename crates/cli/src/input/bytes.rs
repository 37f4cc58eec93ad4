//! Opening a file or a pipe, and finding out what it holds.

use std::fs::File;
use std::io::{self, BufReader, Cursor, IsTerminal, Read, Seek};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use flate2::bufread::MultiGzDecoder;
use robj::dump::Cause;
use robj::rdb::{LoadOptions, Loaded, Reader, Record};
use robj::{Config, Db};

use super::Reading;
use super::scan::LeftOut;
use crate::terminal::{self, Progress, say};

/// Enough of a file's start to hold the fields that describe it.
const HEAD: u64 = 4096;

const GZIP: &[u8] = b"\x1f\x8b";

/// Containers that robj does not open: the offset and bytes of each one's mark, and its name.
const OTHER_CONTAINERS: [(usize, &[u8], &str); 6] = [
    (0, b"\x28\xb5\x2f\xfd", "zstd"),
    (0, b"\xfd7zXZ\0", "xz"),
    (0, b"BZh", "bzip2"),
    (0, b"\x04\x22\x4d\x18", "lz4"),
    (0, b"PK\x03\x04", "zip"),
    (257, b"ustar", "tar"),
];

pub(crate) fn is_stdin(path: &Path) -> bool {
    path == Path::new("-")
}

pub(crate) struct Input {
    /// What messages call it.
    pub(super) name: String,
    pub(super) format: Format,
    /// Whether it was written by Valkey, as far as its start shows.
    pub(super) is_from_valkey: bool,
    pub(super) reading: Reading,
    data: Data,
}

#[derive(Clone, PartialEq)]
pub(super) enum Format {
    Rdb,
    /// Commands, which may follow an RDB preamble.
    Log,
    /// The manifest or the folder of a log in several parts.
    Parts(PathBuf),
}

enum Data {
    /// It can be read again. It may be gzipped.
    File(File),
    /// It can be read once, and has been decompressed.
    Pipe(Box<dyn Read + Send>),
    Gone,
}

impl Input {
    pub(crate) fn open(path: &Path, reading: &Reading) -> Result<Self> {
        let name =
            if is_stdin(path) { "standard input".into() } else { path.display().to_string() };
        let (format, reading) = (Format::Rdb, reading.clone());
        let mut input = Self { name, format, is_from_valkey: false, reading, data: Data::Gone };
        input.identify(path).with_context(|| input.name.clone())?;
        Ok(input)
    }

    /// An RDB file that stands for this input.
    pub(super) fn replaced_by(self, file: File) -> Self {
        Self { format: Format::Rdb, data: Data::File(file), ..self }
    }

    fn identify(&mut self, path: &Path) -> Result<()> {
        if !is_stdin(path) && path.is_dir() {
            self.format = Format::Parts(path.into());
            return Ok(());
        }
        self.data = self.connect(path)?;
        let head = self.head()?;
        ensure!(!head.is_empty(), "it is empty");
        if is_manifest(&head) {
            ensure!(
                self.can_be_read_again(),
                "this is the manifest of a log; give its path, so that the parts can be found"
            );
            self.format = Format::Parts(path.into());
            return Ok(());
        }
        let hints = match Reader::with_any_version(&head[..], &Config::default()) {
            Ok(reader) => Hints::of(reader),
            Err(error) if matches!(error.cause(), Cause::AppendOnlyLog) => {
                self.identify_log(path);
                return Ok(());
            }
            Err(error) => {
                let is_marked = |(at, mark, _): &&(usize, &[u8], _)| {
                    head.get(*at..).is_some_and(|rest| rest.starts_with(mark))
                };
                match OTHER_CONTAINERS.iter().find(is_marked) {
                    Some((.., name)) => bail!("this is a {name} file; unpack it first"),
                    None => return Err(error.into()),
                }
            }
        };
        self.is_from_valkey = hints.is_from_valkey;
        if (hints.is_base || hints.is_preamble) && self.has_commands()? {
            self.format = Format::Log;
        } else if hints.is_base || is_named(path, ".base.rdb") {
            self.warn_of_other_parts("later");
        }
        Ok(())
    }

    fn identify_log(&mut self, path: &Path) {
        self.format = Format::Log;
        if is_named(path, ".base.aof") {
            self.warn_of_other_parts("later");
        } else if is_named(path, ".incr.aof") {
            self.warn_of_other_parts("other");
        }
    }

    fn warn_of_other_parts(&self, which: &str) {
        say!(
            "{}: this is one part of an append-only log, and {which} writes are in the other \
             files; give their folder or manifest to read them all",
            self.name
        );
    }

    fn connect(&self, path: &Path) -> Result<Data> {
        let pipe: Box<dyn Read + Send> = if is_stdin(path) {
            ensure!(!io::stdin().is_terminal(), "it is a terminal; pipe a file in, or name one");
            Box::new(io::stdin())
        } else {
            let file = File::open(path)?;
            if file.metadata()?.is_file() {
                return Ok(Data::File(file));
            }
            Box::new(file)
        };
        Ok(Data::Pipe(decompressed(Box::new(Progress::new(pipe, &self.name, None)))?))
    }

    fn head(&mut self) -> Result<Vec<u8>> {
        let (head, whole) = peek(self.stream()?, HEAD)?;
        if !self.can_be_read_again() {
            self.data = Data::Pipe(whole);
        }
        Ok(head)
    }

    /// Whether commands follow the RDB data. Only reading to its end can tell.
    fn has_commands(&mut self) -> Result<bool> {
        self.keep()?;
        let config = self.reading.config(Default::default());
        let mut reader = Reader::with_any_version(self.stream()?, &config)?;
        while let Some(record) = reader.next_filtered(|_| false) {
            match record {
                Err(error) if matches!(error.cause(), Cause::AppendOnlyLog) => return Ok(true),
                record => drop(record?),
            }
        }
        Ok(false)
    }

    pub(super) fn can_be_read_again(&self) -> bool {
        matches!(self.data, Data::File(_))
    }

    /// Copies a pipe to a temporary file, so that it can be read more than once.
    pub(super) fn keep(&mut self) -> Result<()> {
        if let Data::Pipe(pipe) = &mut self.data {
            let mut file = temporary_file()?;
            io::copy(pipe, &mut file).context("cannot copy it to a temporary file")?;
            self.data = Data::File(file);
        }
        Ok(())
    }

    /// The decompressed bytes, from the start.
    pub(super) fn stream(&mut self) -> Result<Box<dyn Read + Send>> {
        if let Data::File(file) = &mut self.data {
            file.rewind()?;
            let progress =
                Progress::new(file.try_clone()?, &self.name, Some(file.metadata()?.len()));
            return Ok(decompressed(Box::new(progress))?);
        }
        match std::mem::replace(&mut self.data, Data::Gone) {
            Data::Pipe(pipe) => Ok(pipe),
            _ => bail!("it cannot be read twice"),
        }
    }

    /// Replaces the contents of `db` with those of the input, and says what was left out.
    pub(crate) fn load(&mut self, db: &mut Db, keep_expired: bool) -> Result<Loaded> {
        let mut options = LoadOptions::default();
        if keep_expired {
            options = options.keep_expired();
        }
        if self.reading.newer {
            options = options.any_version();
        }
        let loaded = self.load_with(db, options).with_context(|| self.name.clone())?;
        terminal::clear_progress();
        LeftOut::in_loading(&loaded).tell(&self.name);
        if let Some(cut) = &loaded.cut {
            say!("{}: {cut}", self.name);
        }
        Ok(loaded)
    }

    fn load_with(&mut self, db: &mut Db, options: LoadOptions) -> Result<Loaded> {
        if let Format::Parts(path) = &self.format {
            terminal::show_progress("replaying", &self.name, "");
            return Ok(db.load_log(path, options)?);
        }
        let mut stream = self.stream()?;
        let loaded = match self.format {
            Format::Log => db.load_log_from(&mut stream, options)?,
            _ => db.load_with(&mut stream, options)?,
        };
        // The checksum of gzip comes after all the data.
        io::copy(&mut stream, &mut io::sink())?;
        Ok(loaded)
    }
}

/// What the fields at the start of an RDB file say about it.
#[derive(Default)]
struct Hints {
    is_preamble: bool,
    is_base: bool,
    is_from_valkey: bool,
}

impl Hints {
    fn of(mut reader: Reader<&[u8]>) -> Self {
        let mut hints = Self::default();
        while let Some(Ok(Record::Aux(name, value))) = reader.next_filtered(|_| false) {
            hints.is_preamble |= name == "aof-preamble" && value == "1";
            hints.is_base |= name == "aof-base" && value == "1";
            hints.is_from_valkey |= name == "valkey-ver";
        }
        hints
    }
}

fn is_manifest(head: &[u8]) -> bool {
    let mut lines = head.split(|&byte| byte == b'\n');
    lines.find(|line| !line.starts_with(b"#")).is_some_and(|line| line.starts_with(b"file "))
}

fn is_named(path: &Path, suffix: &str) -> bool {
    path.to_string_lossy().trim_end_matches(".gz").ends_with(suffix)
}

/// Returns the first `len` bytes, and a reader that still has them.
fn peek(mut source: Box<dyn Read + Send>, len: u64) -> io::Result<(Vec<u8>, Box<dyn Read + Send>)> {
    let mut head = Vec::new();
    source.by_ref().take(len).read_to_end(&mut head)?;
    Ok((head.clone(), Box::new(Cursor::new(head).chain(source))))
}

fn decompressed(source: Box<dyn Read + Send>) -> io::Result<Box<dyn Read + Send>> {
    let (head, whole) = peek(source, GZIP.len() as u64)?;
    if head != GZIP {
        return Ok(whole);
    }
    Ok(Box::new(MultiGzDecoder::new(BufReader::with_capacity(64 << 10, whole))))
}

/// A file with no name, which is gone once it is closed.
pub(crate) fn temporary_file() -> Result<File> {
    tempfile::tempfile().with_context(|| {
        let folder = std::env::temp_dir();
        format!("cannot make a temporary file in {}; TMPDIR names another folder", folder.display())
    })
}
